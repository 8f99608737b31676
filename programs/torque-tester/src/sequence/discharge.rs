//! The discharge station: set the diverter and the flap by the part's verdict, confirm them, and
//! hold the ejector out while the chutes are watched.
//!
//! The ejector works in every cycle, so that a part which is not tracked goes to NOK too.

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::Route;
use takt_core::blocks::{Sorting, SortingGate};

use super::{Progress, Tracking, producing};
use crate::Scan;
use crate::chutes::expects_part;
use crate::names::{Station, Step};
use crate::signals::{flap, gate_is_at_nok, late_gate_alarm};

#[derive(Default, Serialize, Deserialize)]
pub struct Discharge {
    gate: SortingGate,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    event_identifier = "tracking",
    state(derive(Serialize, Deserialize))
)]
impl Discharge {
    #[state]
    fn ready(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if !producing(scan) || tracking.is_falling {
            return Handled;
        }
        let route = scan.route(Station::Discharge);
        if route == Route::Wait {
            scan.step(Step::Record);
            return Handled;
        }
        self.gate = SortingGate::new(route == Route::Ok);
        Transition(State::divert())
    }

    #[state]
    fn divert(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !self.follow_route(scan) {
            return Transition(State::ready());
        }
        let (inputs, flap) = (scan.inputs, flap(scan));
        let phase =
            self.gate.update_with_flap(inputs.diverter(), flap, inputs.ok_chute, inputs.nok_chute);
        if phase != Sorting::Diverting {
            return Transition(State::announce());
        }
        if scan.overdue(Step::Divert) {
            scan.raise(late_gate_alarm(self.gate.to_ok(), scan));
            return Transition(State::ready());
        }
        Handled
    }

    /// The disk must know that a reject may leave, so that it can tell after a crash.
    #[state]
    fn announce(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !self.follow_route(scan) || !producing(scan) {
            return Transition(State::ready());
        }
        if !expects_part(scan) || scan.let_go(Station::Discharge) {
            return Transition(State::eject());
        }
        scan.step(Step::Record);
        Handled
    }

    #[state]
    fn eject(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.has_landed || !self.follow_route(scan) {
            return Transition(State::spring_back());
        }
        scan.outputs.eject = true;
        if scan.overdue(Step::Eject) && !tracking.is_falling {
            scan.raise(late_gate_alarm(self.gate.to_ok(), scan));
            return Transition(State::spring_back());
        }
        Handled
    }

    /// A part that may have stayed on its fixture gets another push, towards NOK.
    #[state]
    fn spring_back(tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.is_falling || (!tracking.is_ejector_back && producing(scan)) {
            return Handled;
        }
        let is_overdue = scan.overdue(Step::Return);
        if !gate_is_at_nok(scan) {
            if !is_overdue {
                return Handled;
            }
            scan.raise(late_gate_alarm(false, scan));
        }
        Transition(if expects_part(scan) { State::ready() } else { State::done() })
    }

    #[state]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl Discharge {
    /// Drives the diverter and the flap while the part's route is the gate's. Tells whether it is.
    fn follow_route(&self, scan: &mut Scan) -> bool {
        let holds = (scan.route(Station::Discharge) == Route::Ok) == self.gate.to_ok();
        scan.outputs.divert_ok = holds && self.gate.to_ok();
        scan.outputs.open_flap = holds && self.gate.opens_flap();
        holds
    }
}

impl State {
    pub(super) fn progress(&self) -> Progress {
        match self {
            Self::Ready {} => Progress::Ready,
            Self::Done {} => Progress::Done,
            _ => Progress::Busy,
        }
    }
}

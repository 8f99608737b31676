//! The discharge station: set the diverter and the flap by the part's verdict, confirm them, and
//! hold the ejector out while the chutes are watched.
//!
//! The ejector works in every cycle, so that a part which is not tracked goes to NOK too.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::Route;
use takt_core::blocks::{Sorting, SortingGate};

use crate::chutes::expects_part;
use crate::interlocks::Tracking;
use crate::names::Station;
use crate::signals::{flap, gate_is_at_nok, late_gate_alarm};
use crate::{Scan, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Discharge {
    gate: SortingGate,
}

#[takt_core::sequence(initial = "State::ready()", event_identifier = "tracking")]
impl Discharge {
    /// Waiting for the part's record to reach the disk.
    #[step(30, name = "record", budget = Duration::from_secs(2), idle)]
    fn ready(&mut self, step: Step, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if !scan.is_producing() || tracking.is_falling {
            return Handled;
        }
        let route = scan.route(Station::Discharge);
        if route == Route::Wait {
            scan.activate(step);
            return Handled;
        }
        self.gate = SortingGate::new(route == Route::Ok);
        Transition(State::divert())
    }

    /// Waiting for the diverter and any flap to be in position, and both chutes clear.
    ///
    /// The flap opens once the diverter is set, and may take as long.
    #[step(31, budget = machine.diverter_time * if machine.ok_flap { 2 } else { 1 })]
    fn divert(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        if self.route_has_changed(scan) {
            return Transition(State::ready());
        }
        scan.outputs.divert_ok = self.gate.to_ok();
        scan.outputs.open_flap = self.gate.opens_flap();
        let (inputs, flap) = (scan.inputs, flap(scan));
        let phase =
            self.gate.update_with_flap(inputs.diverter(), flap, inputs.ok_chute, inputs.nok_chute);
        if phase != Sorting::Diverting {
            return Transition(State::announce());
        }
        if scan.activate(step).is_overdue {
            scan.raise(late_gate_alarm(self.gate.to_ok(), scan));
            return Transition(State::ready());
        }
        Handled
    }

    /// The disk must know that a reject may leave, so that it can tell after a crash.
    #[step(Self::RECORD)]
    fn announce(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        if self.route_has_changed(scan) {
            return Transition(State::ready());
        }
        scan.outputs.divert_ok = self.gate.to_ok();
        scan.outputs.open_flap = self.gate.opens_flap();
        if !scan.is_producing() {
            return Transition(State::ready());
        }
        if !expects_part(scan) || scan.let_go(Station::Discharge) {
            return Transition(State::eject());
        }
        scan.activate(step);
        Handled
    }

    /// Waiting for the part to pass its chute sensor.
    #[step(32, budget = machine.eject_time())]
    fn eject(&mut self, step: Step, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.has_landed || self.route_has_changed(scan) {
            return Transition(State::spring_back());
        }
        scan.outputs.divert_ok = self.gate.to_ok();
        scan.outputs.open_flap = self.gate.opens_flap();
        scan.outputs.eject = true;
        if scan.activate(step).is_overdue && !tracking.is_falling {
            scan.raise(late_gate_alarm(self.gate.to_ok(), scan));
            return Transition(State::spring_back());
        }
        Handled
    }

    /// Waiting for the diverter to return to NOK.
    ///
    /// A part that may have stayed on its fixture gets another push, towards NOK.
    #[step(33, name = "return", budget = machine.diverter_time)]
    fn spring_back(step: Step, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.is_falling || (!tracking.is_ejector_back && scan.is_producing()) {
            return Handled;
        }
        let step = scan.activate(step);
        if !gate_is_at_nok(scan) {
            if !step.is_overdue {
                return Handled;
            }
            scan.raise(late_gate_alarm(false, scan));
        }
        Transition(if expects_part(scan) { State::ready() } else { State::done() })
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl Discharge {
    fn route_has_changed(&self, scan: &mut Scan) -> bool {
        (scan.route(Station::Discharge) == Route::Ok) != self.gate.to_ok()
    }
}

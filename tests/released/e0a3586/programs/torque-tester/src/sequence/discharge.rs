//! The discharge station: set the diverter by the part's verdict, confirm it, eject the part, and
//! see it pass the matching chute sensor.
//!
//! The ejector works in every cycle, so that a part which is not tracked goes to NOK too.

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::Route;
use takt_core::blocks::{Sorting, SortingGate, Travel};

use super::{Progress, producing};
use crate::Scan;
use crate::names::{Alarm, Station, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Discharge {
    gate: SortingGate,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize))
)]
impl Discharge {
    #[state]
    fn ready(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !producing(scan) {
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
        if self.sort(scan) == Sorting::Releasing {
            return Transition(State::eject());
        }
        if scan.overdue(Step::Divert) {
            scan.raise(Alarm::DiverterTimeout);
            return Transition(State::ready());
        }
        Handled
    }

    #[state]
    fn eject(&mut self, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.eject = true;
        let was_empty = scan.step(Step::Eject) > scan.machine().chute_time
            && scan.part(Station::Discharge).is_none()
            && !scan.retained.part_at_discharge;
        match self.sort(scan) {
            Sorting::WrongChute => missorted(Alarm::WrongChute, scan),
            _ if scan.overdue(Step::Eject) => missorted(Alarm::NoChute, scan),
            Sorting::Sorted => {}
            Sorting::Releasing if was_empty && scan.inputs.nok_chute.is_off() => {}
            _ => return Handled,
        }
        scan.leave(Station::Discharge);
        scan.retained.part_at_discharge = false;
        Transition(State::spring_back())
    }

    #[state]
    fn spring_back(scan: &mut Scan) -> Outcome<State> {
        match scan.inputs.diverter().retracting(scan, Step::Return, Alarm::DiverterTimeout) {
            Travel::Moving => Handled,
            Travel::Arrived | Travel::TimedOut => Transition(State::done()),
        }
    }

    #[state]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl Discharge {
    fn sort(&mut self, scan: &mut Scan) -> Sorting {
        scan.outputs.divert_ok = self.gate.to_ok();
        self.gate.update(scan.inputs.diverter(), scan.inputs.ok_chute, scan.inputs.nok_chute)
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

fn missorted(alarm: Alarm, scan: &mut Scan) {
    scan.raise(alarm);
    scan.retained.ok_rack_suspect = true;
}

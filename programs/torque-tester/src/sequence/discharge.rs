//! The discharge station: set the diverter by the part's verdict, confirm it, eject the part, and
//! see it pass the matching chute sensor.
//!
//! The ejector works in every cycle, so that a part which is not tracked goes to NOK too.

use statig::prelude::*;
use takt_core::Route;

use super::{Progress, producing};
use crate::Scan;
use crate::names::{Alarm, Station, Step};

#[derive(Default)]
pub struct Discharge {
    to_ok: bool,
}

#[state_machine(initial = "State::ready()", context_identifier = "scan")]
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
        self.to_ok = route == Route::Ok;
        Transition(State::divert())
    }

    #[state]
    fn divert(&mut self, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.divert_ok = self.to_ok;
        let inputs = scan.inputs;
        let in_position = if self.to_ok { inputs.diverter_at_ok } else { inputs.diverter_at_nok };
        if in_position.is_on() && inputs.ok_chute.is_off() && inputs.nok_chute.is_off() {
            return Transition(State::eject(false));
        }
        if scan.overdue(Step::Divert) {
            scan.raise(Alarm::DiverterTimeout);
            return Transition(State::ready());
        }
        Handled
    }

    #[state]
    fn eject(&mut self, seen: &mut bool, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.divert_ok = self.to_ok;
        scan.outputs.eject = true;
        let (ok_chute, nok_chute) = (scan.inputs.ok_chute, scan.inputs.nok_chute);
        let (right, wrong) = if self.to_ok { (ok_chute, nok_chute) } else { (nok_chute, ok_chute) };
        *seen |= right.is_on();
        let expected = scan.part(Station::Discharge).is_some();
        let time = scan.step(Step::Eject);

        if wrong.is_on() {
            missorted(Alarm::WrongChute, scan);
        } else if scan.overdue(Step::Eject) {
            missorted(Alarm::NoChute, scan);
        } else if !(right.is_off() && (*seen || (!expected && time > scan.machine().chute_time))) {
            return Handled;
        }
        scan.leave(Station::Discharge);
        Transition(State::spring_back())
    }

    #[state]
    fn spring_back(scan: &mut Scan) -> Outcome<State> {
        let stuck = scan.overdue(Step::Return);
        scan.raise_if(Alarm::DiverterTimeout, stuck);
        if stuck || scan.inputs.diverter_at_nok.is_on() {
            Transition(State::done())
        } else {
            Handled
        }
    }

    #[state]
    fn done() -> Outcome<State> {
        Handled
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

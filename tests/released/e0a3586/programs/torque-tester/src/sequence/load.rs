//! The load station: takes a part from the welder, or the master part from the operator.

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::State as PackMl;
use takt_core::blocks::Handshake;

use super::{Progress, chain_is_loaded, producing};
use crate::Scan;
use crate::data::Master;
use crate::names::{Alarm, Station, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Load {
    welder: Handshake,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize))
)]
impl Load {
    #[state]
    fn ready(&mut self, scan: &mut Scan) -> Outcome<State> {
        let Some(occupied) = scan.inputs.part_at_load.get().filter(|_| producing(scan)) else {
            return Handled;
        };
        match scan.retained.master {
            _ if occupied || scan.part(Station::Load).is_some() || !wants_parts(scan) => {
                Transition(State::done())
            }
            Master::Passed => {
                self.welder = Handshake::default();
                Transition(State::await_part())
            }
            Master::Due => Transition(State::await_master(false)),
            Master::AtLoad => {
                // The fixture is empty, so it has been taken off again.
                scan.retained.master = Master::Due;
                Handled
            }
            Master::AtTest => Handled,
        }
    }

    #[state]
    fn await_part(&mut self, scan: &mut Scan) -> Outcome<State> {
        let starved = waited_too_long(Step::AwaitPart, scan);
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            return take(scan);
        }
        // While the link is down a whole handshake may pass unseen.
        let is_blind = scan.inputs.part_placed.get().is_none();
        if starved || is_blind || !wants_parts(scan) || scan.retained.master != Master::Passed {
            return Transition(State::withdraw(starved));
        }
        scan.outputs.ready_for_part = self.welder.request();
        Handled
    }

    #[state]
    fn withdraw(&mut self, starved: &mut bool, scan: &mut Scan) -> Outcome<State> {
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            take(scan)
        } else if scan.step(Step::Withdraw) < scan.machine().placing_time {
            Handled
        } else {
            Transition(if *starved { State::done() } else { State::ready() })
        }
    }

    #[state]
    fn take_part(&mut self, scan: &mut Scan) -> Outcome<State> {
        if self.welder.update(scan.inputs.part_placed) == Handshake::Done
            && scan.inputs.part_at_load.is_on()
        {
            return Transition(State::done());
        }
        if scan.overdue(Step::TakePart) {
            scan.raise(Alarm::WelderHandshake);
            return Transition(State::ready());
        }
        Handled
    }

    /// The button must be seen off first, so that a stuck one cannot confirm a master part.
    #[state]
    fn await_master(button_was_off: &mut bool, scan: &mut Scan) -> Outcome<State> {
        *button_was_off |= scan.inputs.master_placed.is_off();
        if *button_was_off && scan.inputs.master_placed.is_on() && scan.inputs.part_at_load.is_on()
        {
            scan.retained.master = Master::AtLoad;
            return Transition(State::done());
        }
        if waited_too_long(Step::AwaitMaster, scan) && scan.inputs.part_at_load.is_off() {
            return Transition(State::done());
        }
        scan.outputs.master_wanted = true;
        if wants_parts(scan) { Handled } else { Transition(State::ready()) }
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

fn wants_parts(scan: &Scan) -> bool {
    scan.state() == PackMl::Execute && !scan.changeover_pending()
}

fn waited_too_long(step: Step, scan: &mut Scan) -> bool {
    scan.step(step) > scan.machine().run_out_delay && chain_is_loaded(scan)
}

fn take(scan: &mut Scan) -> Outcome<State> {
    let part_id = scan.inputs.part_id.get().filter(|&id| id != 0);
    scan.enter(Station::Load, part_id);
    Transition(State::take_part())
}

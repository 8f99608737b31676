//! The load station: takes a part from the welder, or a master from the operator.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::blocks::Handshake;
use takt_core::{Master, PartId, State as PackMl};

use super::{Progress, Tracking, chain_is_loaded, producing};
use crate::Scan;
use crate::data::MasterCheck;
use crate::names::{Alarm, Station, Step};
use crate::verdict::Reason;

#[derive(Default, Serialize, Deserialize)]
pub struct Load {
    welder: Handshake,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    event_identifier = "tracking",
    state(derive(Serialize, Deserialize))
)]
impl Load {
    #[state]
    fn ready(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        let Some(occupied) = scan.inputs.part_at_load.get().filter(|_| producing(scan)) else {
            return Handled;
        };
        let is_taken = occupied || scan.part(Station::Load).is_some() || tracking.is_load_in_doubt;
        match scan.retained.master {
            _ if is_taken || !wants_parts(scan) => Transition(State::done()),
            MasterCheck::Passed => {
                self.welder = Handshake::default();
                Transition(State::await_part())
            }
            MasterCheck::Due => {
                scan.retained.master_is_good = scan.master_due() == Some(Master::Good);
                Transition(State::await_master(false))
            }
            MasterCheck::AtLoad => {
                // The fixture is empty, so it has been taken off again.
                scan.retained.master = MasterCheck::Due;
                Handled
            }
            MasterCheck::AtTest => Handled,
        }
    }

    #[state]
    fn await_part(&mut self, scan: &mut Scan) -> Outcome<State> {
        let starved = waited_too_long(Step::AwaitPart, scan);
        // A part that is there before it was asked for is left over from an earlier request.
        if self.welder == Handshake::Clearing && scan.inputs.part_at_load.is_on() {
            return Transition(State::ready());
        }
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            scan.outputs.ready_for_part = true;
            return Transition(State::identify(None));
        }
        // While the link is down a whole handshake may pass unseen.
        let is_blind = scan.inputs.part_placed.get().is_none();
        if starved || is_blind || !wants_parts(scan) || scan.retained.master != MasterCheck::Passed
        {
            return Transition(State::withdraw(starved));
        }
        scan.outputs.ready_for_part = self.welder.request();
        Handled
    }

    #[state]
    fn withdraw(&mut self, starved: &mut bool, scan: &mut Scan) -> Outcome<State> {
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            Transition(State::identify(None))
        } else if scan.step(Step::Withdraw) < scan.machine().placing_time {
            Handled
        } else {
            Transition(if *starved { State::done() } else { State::ready() })
        }
    }

    /// The part's number is taken from a reading made after both the answer and the part have
    /// shown. An earlier one may still be the last part's.
    #[state]
    fn identify(&mut self, seen: &mut Option<Duration>, scan: &mut Scan) -> Outcome<State> {
        self.welder.update(scan.inputs.part_placed);
        let (part_id, now) = (scan.inputs.part_id, scan.now());
        if scan.inputs.part_at_load.is_on() {
            let waited = now - *seen.get_or_insert(now);
            if part_id.age() < waited || part_id.get().is_none() {
                let id = part_id.get().map(|PartId(id)| id).filter(|&id| id != 0);
                scan.enter_with_id(Station::Load, id);
                return Transition(State::take_part());
            }
        }
        // The welder shows the number for as long as it is asked.
        scan.outputs.ready_for_part = scan.inputs.part_placed.is_on();
        if scan.overdue(Step::TakePart) {
            // The fixture counts as taken, in case it is the part's switch that has failed.
            scan.enter(Station::Load, None);
            scan.reject(Station::Load, Reason::LostTrack);
            scan.raise(Alarm::WelderHandshake);
            return Transition(State::ready());
        }
        Handled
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
            scan.retained.master = MasterCheck::AtLoad;
            return Transition(State::done());
        }
        if waited_too_long(Step::AwaitMaster, scan) && scan.inputs.part_at_load.is_off() {
            return Transition(State::done());
        }
        scan.outputs.master_wanted = true;
        scan.outputs.good_master_wanted = scan.retained.master_is_good;
        let is_still_due =
            (scan.master_due() == Some(Master::Good)) == scan.retained.master_is_good;
        if wants_parts(scan) && is_still_due { Handled } else { Transition(State::ready()) }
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

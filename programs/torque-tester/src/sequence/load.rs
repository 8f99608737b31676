//! The load station: takes a part from the welder, or a master from the operator.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::blocks::Handshake;
use takt_core::{ActiveStep, Master, PartId, State as PackMl};

use crate::data::MasterCheck;
use crate::interlocks::Tracking;
use crate::names::{Alarm, Station};
use crate::tracking::chain_is_loaded;
use crate::verdict::Reason;
use crate::{Scan, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Load {
    welder: Handshake,
}

#[takt_core::sequence(initial = "State::ready()", event_identifier = "tracking")]
impl Load {
    #[state(idle)]
    fn ready(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        let Some(occupied) = scan.inputs.part_at_load.get().filter(|_| scan.is_producing()) else {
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

    /// Waiting for the welder to place a part.
    #[step(10)]
    fn await_part(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        // A part that is there before it was asked for is left over from an earlier request.
        if self.welder == Handshake::Clearing && scan.inputs.part_at_load.is_on() {
            return Transition(State::ready());
        }
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            scan.outputs.ready_for_part = true;
            return Transition(State::identify(None));
        }
        let starved = has_waited_too_long(step, scan);
        // While the link is down a whole handshake may pass unseen.
        let is_blind = scan.inputs.part_placed.get().is_none();
        if starved || is_blind || !wants_parts(scan) || scan.retained.master != MasterCheck::Passed
        {
            return Transition(State::withdraw(starved));
        }
        scan.outputs.ready_for_part = self.welder.request();
        Handled
    }

    /// Waiting in case a part is already being placed.
    #[step(12)]
    fn withdraw(&mut self, step: Step, starved: &mut bool, scan: &mut Scan) -> Outcome<State> {
        if self.welder.update(scan.inputs.part_placed) == Handshake::Answered {
            Transition(State::identify(None))
        } else if scan.activate(step).time < scan.machine().placing_time {
            Handled
        } else {
            Transition(if *starved { State::done() } else { State::ready() })
        }
    }

    /// The part's number is taken from a reading made after both the answer and the part have
    /// shown. An earlier one may still be the last part's.
    #[step(Self::TAKE_PART)]
    fn identify(
        &mut self,
        step: Step,
        seen: &mut Option<Duration>,
        scan: &mut Scan,
    ) -> Outcome<State> {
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
        if scan.activate(step).is_overdue {
            // The fixture counts as taken, in case it is the part's switch that has failed.
            scan.enter(Station::Load, None);
            scan.reject(Station::Load, Reason::LostTrack);
            scan.raise(Alarm::WelderHandshake);
            return Transition(State::ready());
        }
        Handled
    }

    /// Waiting for the welder to end its handshake.
    #[step(13, budget = machine.placing_time)]
    fn take_part(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        if self.welder.update(scan.inputs.part_placed) == Handshake::Done
            && scan.inputs.part_at_load.is_on()
        {
            return Transition(State::done());
        }
        if scan.activate(step).is_overdue {
            scan.raise(Alarm::WelderHandshake);
            return Transition(State::ready());
        }
        Handled
    }

    /// Waiting for the operator to place a master.
    ///
    /// The button must be seen off first, so that a stuck one cannot confirm a master part.
    #[step(11)]
    fn await_master(step: Step, button_was_off: &mut bool, scan: &mut Scan) -> Outcome<State> {
        *button_was_off |= scan.inputs.master_placed.is_off();
        if *button_was_off && scan.inputs.master_placed.is_on() && scan.inputs.part_at_load.is_on()
        {
            scan.retained.master = MasterCheck::AtLoad;
            return Transition(State::done());
        }
        let step = scan.activate(step);
        if has_waited_too_long(step, scan) && scan.inputs.part_at_load.is_off() {
            return Transition(State::done());
        }
        scan.outputs.master_wanted = true;
        scan.outputs.good_master_wanted = scan.retained.master_is_good;
        let is_still_due =
            (scan.master_due() == Some(Master::Good)) == scan.retained.master_is_good;
        if wants_parts(scan) && is_still_due { Handled } else { Transition(State::ready()) }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

fn wants_parts(scan: &Scan) -> bool {
    scan.state() == PackMl::Execute && !scan.changeover_pending()
}

fn has_waited_too_long(step: ActiveStep, scan: &Scan) -> bool {
    step.time > scan.machine().run_out_delay && chain_is_loaded(scan)
}

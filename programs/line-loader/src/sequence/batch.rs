//! One batch on the flipper: drop it, then look and act on what the camera sees until the leaf is
//! empty. Each part is judged on a picture of its own, so a disturbed neighbour misleads nobody.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Command, Fate, Mode, Quality, State as PackMl};

use super::job::{Job, robots_have_left};
use super::turn::{Pace, Turn};
use super::{producing, reject};
use crate::Scan;
use crate::budget::timeout;
use crate::names::{Alarm, Nest, Station, Step};
use crate::verdict::{Action, Reason, Sighting};

#[derive(Default, Serialize, Deserialize)]
pub struct Batch {
    job: Job,
    turn: StateMachine<Turn>,
    /// Where the part in the gripper belongs.
    nest: Option<Nest>,
    /// The time spent on this batch, without waits for the line; `None` before the first drop.
    worked: Option<Duration>,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize))
)]
impl Batch {
    #[state]
    fn ready(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !producing(scan) || !robots_have_left(Step::AwaitView, scan) {
            return Handled;
        }
        self.job = Job::default();
        Transition(State::look())
    }

    #[state(superstate = "working")]
    fn look(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !self.job.look(scan) {
            return Super;
        }
        self.job = Job::default();
        let Some(sighting) = Sighting::read(&scan.inputs) else { return Super };
        match sighting.judge(scan) {
            _ if !producing(scan) => Transition(State::ready()),
            Action::EndBatch => Transition(State::end_batch()),
            Action::Load(nest) => Transition(State::await_gripper(sighting, nest)),
            Action::TurnOver => {
                self.turn = StateMachine::default();
                Transition(State::turn_over())
            }
            Action::Return(reason) => {
                track(&sighting, scan);
                reject(Station::Leaf, reason, scan);
                Transition(State::remove(sighting))
            }
        }
    }

    #[state(superstate = "working")]
    fn await_gripper(sighting: &mut Sighting, nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        scan.step(Step::AwaitGripper);
        if !producing(scan) {
            return Transition(State::ready());
        }
        if scan.part(Station::Gripper).is_some() {
            return Super;
        }
        if !scan.inputs.grip_ok.is_off() {
            scan.raise_if(Alarm::GripperNotEmpty, scan.inputs.grip_ok.is_on());
            return Super;
        }
        track(sighting, scan);
        Transition(State::grip(*sighting, *nest, Step::Grip))
    }

    #[state(superstate = "working")]
    fn grip(
        &mut self,
        sighting: &mut Sighting,
        nest: &mut Nest,
        attempt: &mut Step,
        scan: &mut Scan,
    ) -> Outcome<State> {
        sighting.give_pose(&mut scan.outputs);
        if !self.job.grip(*attempt, scan) {
            return Super;
        }
        self.job = Job::default();
        if scan.inputs.grip_ok.is_on() {
            scan.transfer(Station::Leaf, Station::Gripper);
            self.nest = Some(*nest);
            return Transition(State::ready());
        }
        if *attempt == Step::Regrip {
            reject(Station::Leaf, Reason::GripFailed, scan);
        }
        Transition(State::empty_gripper(*sighting, (*attempt == Step::Grip).then_some(*nest)))
    }

    /// The gripper's switch may have missed a part, which must not pass for the next one.
    #[state(superstate = "working")]
    fn empty_gripper(
        &mut self,
        sighting: &mut Sighting,
        retry: &mut Option<Nest>,
        scan: &mut Scan,
    ) -> Outcome<State> {
        if !self.job.place(Step::EmptyGripper, Nest::Bin, scan) {
            return Super;
        }
        self.job = Job::default();
        match *retry {
            Some(nest) => Transition(State::grip(*sighting, nest, Step::Regrip)),
            None => Transition(State::give_way(*sighting)),
        }
    }

    #[state(superstate = "working")]
    fn give_way(sighting: &mut Sighting, scan: &mut Scan) -> Outcome<State> {
        if robots_have_left(Step::AwaitView, scan) {
            Transition(State::remove(*sighting))
        } else {
            Super
        }
    }

    #[state(superstate = "working")]
    fn remove(&mut self, sighting: &mut Sighting, scan: &mut Scan) -> Outcome<State> {
        sighting.give_pose(&mut scan.outputs);
        if !self.job.remove(scan) {
            return Super;
        }
        scan.leave_to(Station::Leaf, Fate::NokSide);
        Transition(State::ready())
    }

    #[state(superstate = "working")]
    fn turn_over(&mut self, scan: &mut Scan) -> Outcome<State> {
        self.turn.handle_with_context(&Pace::Production, scan);
        if self.turn.state().is_done() { Transition(State::ready()) } else { Super }
    }

    /// A new recipe takes effect here, once the last part has its verdict.
    #[state]
    fn end_batch(&mut self, scan: &mut Scan) -> Outcome<State> {
        if scan.part(Station::Gripper).is_some_and(|part| part.verdict().is_none()) {
            return Handled;
        }
        if let Some(worked) = self.worked.take() {
            scan.end_cycle();
            scan.raise_if(Alarm::BehindLine, worked > scan.recipe().batch_allowance());
            if scan.mode() == Mode::Maintenance {
                scan.command(Command::Hold);
            }
        }
        Transition(State::await_batch())
    }

    #[state]
    fn await_batch(&mut self, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        let no_supply = inputs.container_present.is_off() || inputs.container_empty.is_on();
        let is_starved = no_supply && inputs.batch_ready.is_off();
        scan.raise_if(Alarm::NoParts, is_starved && !scan.is_completing());
        if scan.state() != PackMl::Execute {
            return Handled;
        }
        let late = scan.step(Step::AwaitBatch) > timeout(scan.recipe().fetch_time, scan);
        let limit = scan.machine().oil_limit;
        let oils = [inputs.oil_temp_a, inputs.oil_temp_b];
        let cool = oils.iter().all(|oil| oil.is(|it| it < limit));
        let stale = oils.iter().any(|oil| oil.quality() == Quality::Stale);
        scan.raise_if(Alarm::OilHot, !cool && !stale);
        scan.raise_if(Alarm::MagnetTimeout, late);
        if !inputs.batch_ready.is_on() || !cool {
            return Handled;
        }
        let recipe = *scan.recipe();
        scan.retained.note_drop(&recipe);
        (self.job, self.worked) = (Job::default(), Some(Duration::ZERO));
        Transition(State::drop_batch())
    }

    #[state(superstate = "working")]
    fn drop_batch(&mut self, scan: &mut Scan) -> Outcome<State> {
        if self.job.drop_batch(scan) { Transition(State::ready()) } else { Super }
    }

    #[superstate]
    fn working(&mut self, scan: &mut Scan) -> Outcome<State> {
        self.worked = self.worked.map(|worked| worked + scan.elapsed());
        Handled
    }
}

impl Batch {
    pub fn nest(&self) -> Option<Nest> {
        self.nest
    }
}

impl State {
    pub(super) fn is_busy(&self) -> bool {
        !matches!(self, Self::Ready {} | Self::EndBatch {} | Self::AwaitBatch {})
    }

    pub(super) fn leaf_is_empty(&self) -> bool {
        matches!(self, Self::AwaitBatch {})
    }
}

fn track(sighting: &Sighting, scan: &mut Scan) {
    scan.enter(Station::Leaf, None);
    scan.measure(Station::Leaf, &sighting.measurements(scan));
}

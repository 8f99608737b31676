//! One batch on the flipper: drop it, then look and act on what the camera sees until the leaf is
//! empty. Each part is judged on a picture of its own, so a disturbed neighbour misleads nobody.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{ActiveStep, Branch, Fate, Progress, Quality, State as PackMl};

use super::home::Home;
use super::job::{Job, robots_have_left};
use super::turn::{Pace, Turn};
use crate::data::MARGIN;
use crate::names::{Alarm, Nest, Station};
use crate::verdict::{Action, Reason, Sighting, reject};
use crate::{Scan, Step};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Attempt {
    Grip,
    Regrip,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Batch {
    job: Job,
    turn: StateMachine<Turn>,
    /// Where the part in the gripper belongs.
    nest: Option<Nest>,
    /// The time spent on this batch, without waits for the line; `None` before the first drop.
    worked: Option<Duration>,
}

#[takt_core::sequence(initial = "State::ready()")]
impl Batch {
    /// Waiting for both robots to leave the camera's view.
    #[step(12, name = "await-view", idle)]
    fn ready(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        if !scan.is_producing() || !robots_have_left(scan.activate(step), scan) {
            return Handled;
        }
        self.job = Job::default();
        Transition(State::look())
    }

    /// Waiting for the camera's result.
    #[step(13, budget = recipe.scan_time + MARGIN, superstate = "working")]
    fn look(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        let (answer, time) = (scan.inputs.scan_done, scan.recipe().scan_time);
        scan.outputs.scan_trigger = self.job.ask(step, answer, time, Alarm::CameraTimeout, scan);
        if !self.job.is_answered() {
            return Super;
        }
        self.job = Job::default();
        let Some(sighting) = Sighting::read(&scan.inputs) else { return Super };
        match sighting.judge(scan) {
            _ if !scan.is_producing() => Transition(State::ready()),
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

    /// Waiting for the pick robot to set its last part down.
    #[step(14, superstate = "working")]
    fn await_gripper(sighting: &mut Sighting, nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        if !scan.is_producing() {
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
        Transition(State::grip(*sighting, *nest, Attempt::Grip))
    }

    /// Waiting for the pick robot to grip.
    #[step(15, budget = recipe.grip_time() + MARGIN, superstate = "working")]
    fn grip(
        &mut self,
        step: Step,
        sighting: &mut Sighting,
        nest: &mut Nest,
        attempt: &mut Attempt,
        scan: &mut Scan,
    ) -> Outcome<State> {
        let step = scan.activate(if *attempt == Attempt::Regrip { Self::REGRIP } else { step });
        let (answer, time) = (scan.inputs.pick_done, scan.recipe().grip_time());
        sighting.give_pose(&mut scan.outputs);
        scan.outputs.pick_request = self.job.ask(step, answer, time, Alarm::PickerTimeout, scan);
        scan.retained.gripper_in_doubt = true;
        if !self.job.is_answered() {
            return Super;
        }
        self.job = Job::default();
        if scan.inputs.grip_ok.is_on() {
            scan.transfer(Station::Leaf, Station::Gripper);
            self.nest = Some(*nest);
            return Transition(State::ready());
        }
        if *attempt == Attempt::Regrip {
            reject(Station::Leaf, Reason::GripFailed, scan);
        }
        Transition(State::empty_gripper(*sighting, (*attempt == Attempt::Grip).then_some(*nest)))
    }

    pub const REGRIP: Step =
        Step::new(16, "regrip", "Waiting for the pick robot to grip a second time.")
            .with_budget(|_, recipe| recipe.grip_time() + MARGIN);

    /// The gripper's switch may have missed a part, which must not pass for the next one.
    #[step(Home::EMPTY_GRIPPER, superstate = "working")]
    fn empty_gripper(
        &mut self,
        step: ActiveStep,
        sighting: &mut Sighting,
        retry: &mut Option<Nest>,
        scan: &mut Scan,
    ) -> Outcome<State> {
        if !self.job.place(step, Nest::Bin, scan) {
            return Super;
        }
        self.job = Job::default();
        match *retry {
            Some(nest) => Transition(State::grip(*sighting, nest, Attempt::Regrip)),
            None => Transition(State::give_way(*sighting)),
        }
    }

    #[step(Self::AWAIT_VIEW, superstate = "working")]
    fn give_way(step: ActiveStep, sighting: &mut Sighting, scan: &mut Scan) -> Outcome<State> {
        if robots_have_left(step, scan) { Transition(State::remove(*sighting)) } else { Super }
    }

    /// Waiting for the magnet robot to remove a part.
    #[step(17, budget = recipe.pick_time + MARGIN, superstate = "working")]
    fn remove(
        &mut self,
        step: ActiveStep,
        sighting: &mut Sighting,
        scan: &mut Scan,
    ) -> Outcome<State> {
        let (answer, time) = (scan.inputs.remove_done, scan.recipe().pick_time);
        sighting.give_pose(&mut scan.outputs);
        scan.outputs.remove_request = self.job.ask(step, answer, time, Alarm::MagnetTimeout, scan);
        if !self.job.is_answered() {
            return Super;
        }
        scan.leave_to(Station::Leaf, Fate::NokSide);
        Transition(State::ready())
    }

    #[state(superstate = "working")]
    fn turn_over(&mut self, scan: &mut Scan) -> Outcome<State> {
        let is_over = self.turn.advance(&Pace::Production, scan) == Progress::Done;
        if is_over { Transition(State::ready()) } else { Super }
    }

    /// A new recipe takes effect here, once the last part has its verdict.
    #[state(idle)]
    fn end_batch(&mut self, scan: &mut Scan) -> Outcome<State> {
        if scan.part(Station::Gripper).is_some_and(|part| part.verdict().is_none()) {
            return Handled;
        }
        if let Some(worked) = self.worked.take() {
            scan.end_cycle();
            scan.raise_if(Alarm::BehindLine, worked > scan.recipe().batch_allowance());
            scan.hold_in_maintenance();
        }
        Transition(State::await_batch())
    }

    /// Waiting for the magnet robot to fetch a batch.
    #[step(10, idle)]
    fn await_batch(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        let no_supply = inputs.container_present.is_off() || inputs.container_empty.is_on();
        let is_starved = no_supply && inputs.batch_ready.is_off();
        scan.raise_if(Alarm::NoParts, is_starved && !scan.is_completing());
        if scan.state() != PackMl::Execute {
            return Handled;
        }
        let late = scan.activate(step).time > scan.machine().timeout(scan.recipe().fetch_time);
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

    /// Waiting for the magnet robot to drop the batch.
    #[step(11, name = "drop", budget = recipe.drop_time + MARGIN, superstate = "working")]
    fn drop_batch(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        let (answer, time) = (scan.inputs.drop_done, scan.recipe().drop_time);
        scan.outputs.drop_request = self.job.ask(step, answer, time, Alarm::MagnetTimeout, scan);
        if self.job.is_answered() { Transition(State::ready()) } else { Super }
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
    pub(super) fn leaf_is_empty(&self) -> bool {
        matches!(self, Self::AwaitBatch {})
    }
}

fn track(sighting: &Sighting, scan: &mut Scan) {
    scan.enter(Station::Leaf, None);
    scan.measure(Station::Leaf, &sighting.measurements(scan));
}

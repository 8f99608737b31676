//! The cell's sequence: it homes, then the flipper's cycle and the pick robot's run side by side.
//!
//! Hold and Suspend let a robot finish its job and the leaves their turn-over. Stop ramps the
//! leaves down where they are, and lets a part that is on record reach its nest. Complete empties
//! the leaf.

mod batch;
mod home;
mod job;
mod place;
mod turn;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Activity, Branch, CycleBudget, Progress, State as PackMl};

use crate::data::{Machine, Recipe};
use crate::names::Station;
use crate::verdict::Reason;
use crate::{Scan, Step};
use batch::Batch;
use home::Home;
use place::Place;
use turn::Turn;

pub const STEPS: &[&[Step]] = &[Home::STEPS, Batch::STEPS, Turn::STEPS, Place::STEPS];

/// The line's pace is per part and a cycle is a batch, so the `throughput` check sums the cycle.
pub fn budget(machine: &Machine, recipe: &Recipe, cycle: &mut CycleBudget<Step>) {
    let of = |steps: &[Step]| Step::budgets(steps, machine, recipe);
    let one_part = [Batch::DROP, Batch::LOOK, Batch::GRIP, Place::PLACE];
    cycle.then(&of(&[&one_part, Turn::STEPS].concat()));
    for exception in [Batch::REGRIP, Batch::REMOVE, Place::RECORD] {
        cycle.alongside(&of(&[exception]));
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence {
    #[serde(alias = "cell")]
    cycle: StateMachine<Cycle>,
}

impl Sequence {
    pub fn scan(&mut self, scan: &mut Scan) -> Activity {
        let progress = self.cycle.advance(&(), scan);
        match self.cycle.state() {
            State::Work {} if scan.state() != PackMl::Completing && !self.cycle.is_busy() => {
                Activity::Done
            }
            _ => progress.activity(),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Cycle {
    home: StateMachine<Home>,
    batch: StateMachine<Batch>,
    place: StateMachine<Place>,
}

#[takt_core::sequence(initial = "State::stopped()")]
impl Cycle {
    #[state(idle)]
    fn stopped(&mut self, scan: &mut Scan) -> Outcome<State> {
        scan.reject_all(Reason::Interrupted);
        scan.leave(Station::Leaf);
        scan.leave(Station::Gripper);
        if scan.state() != PackMl::Resetting {
            return Handled;
        }
        *self = Self::default();
        Transition(State::homing())
    }

    #[state]
    fn homing(&mut self, scan: &mut Scan) -> Outcome<State> {
        if scan.is_halting() {
            return Transition(State::stopped());
        }
        if self.home.advance(&(), scan) == Progress::Done {
            Transition(State::work())
        } else {
            Handled
        }
    }

    #[state]
    fn work(&mut self, scan: &mut Scan) -> Outcome<State> {
        if !scan.is_halting() {
            self.batch.advance(&(), scan);
        }
        self.place.advance(&self.batch.nest(), scan);

        let delivering = scan.state() == PackMl::Stopping && self.place.state().is_delivering();
        let empty = self.batch.state().leaf_is_empty() && scan.part(Station::Gripper).is_none();
        if (scan.is_halting() && !delivering) || (empty && scan.state() == PackMl::Completing) {
            scan.reject_all(Reason::Interrupted);
            return Transition(State::stopped());
        }
        Handled
    }
}

impl Cycle {
    fn is_busy(&self) -> bool {
        self.batch.progress() == Progress::Busy || self.place.state().is_busy()
    }
}

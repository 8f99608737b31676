//! The turn-over: close the book, flip it to the other side, and open it. Each is the mirror
//! image of the one before, so there is no return stroke.

use serde::{Deserialize, Serialize};
use statig::prelude::*;

use crate::data::MARGIN;
use crate::motion::{Goal, Move};
use crate::{Scan, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Production,
    /// To end a turn-over that a stop has interrupted.
    Homing,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Turn {
    leaves: Option<Move>,
}

#[takt_core::sequence(initial = "State::close()", event_identifier = "pace")]
impl Turn {
    const ALIGN: Step = Step::new(3, "align", "Waiting for the leaves to be closed on each other.");

    /// Waiting for the upright leaf to close on the flat one.
    #[step(20, budget = recipe.swing_time + MARGIN)]
    fn close(&mut self, step: Step, pace: &Pace, scan: &mut Scan) -> Outcome<State> {
        scan.activate(if *pace == Pace::Homing { Self::ALIGN } else { step });
        if self.reach(Goal::Close, *pace, scan) { Transition(State::flip()) } else { Handled }
    }

    const FINISH_FLIP: Step =
        Step::new(4, "finish-flip", "Waiting for an interrupted flip to end, slowly.");

    /// Waiting for both leaves to reach the other side.
    #[step(21, budget = recipe.flip_time + MARGIN)]
    fn flip(&mut self, step: Step, pace: &Pace, scan: &mut Scan) -> Outcome<State> {
        scan.activate(if *pace == Pace::Homing { Self::FINISH_FLIP } else { step });
        let over = Goal::Flip(scan.retained.side.other());
        if self.reach(over, *pace, scan) { Transition(State::open()) } else { Handled }
    }

    pub const REOPEN: Step =
        Step::new(5, "reopen", "Waiting for the upper leaf to stand upright, slowly.");

    /// Waiting for the upper leaf to stand upright.
    #[step(22, budget = recipe.swing_time + MARGIN)]
    fn open(&mut self, step: Step, pace: &Pace, scan: &mut Scan) -> Outcome<State> {
        scan.activate(if *pace == Pace::Homing { Self::REOPEN } else { step });
        if self.reach(Goal::Open, *pace, scan) { Transition(State::done()) } else { Handled }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl Turn {
    /// Drives the leaves to the `goal` of its first scan, and tells whether they are there.
    fn reach(&mut self, goal: Goal, pace: Pace, scan: &mut Scan) -> bool {
        let leaves = match pace {
            Pace::Production => Move::at_speed(goal),
            Pace::Homing => Move::slowly(goal),
        };
        let arrived = self.leaves.get_or_insert(leaves).drive(scan);
        self.leaves.take_if(|_| arrived).is_some()
    }
}

//! Reset: empties the gripper, and brings the leaves from wherever they stopped to one flat and
//! one upright. Leaves that stopped in mid-flip stay closed until they have finished it.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{ActiveStep, Branch, Progress};

use super::job::{Job, robots_have_left};
use super::turn::{Pace, Turn};
use crate::flipper::Flipper;
use crate::motion::{Goal, Move};
use crate::names::Nest;
use crate::{Scan, Step};

/// For the leaves to stop, and for a robot to act on a request from before the stop.
const SETTLING_TIME: Duration = Duration::from_millis(300);

#[derive(Default, Serialize, Deserialize)]
pub struct Home {
    job: Job,
    turn: StateMachine<Turn>,
    leaves: Move,
}

#[takt_core::sequence(initial = "State::settle()")]
impl Home {
    /// Waiting for the leaves to stand still and the robots to be clear.
    #[step(1)]
    fn settle(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        let settled = robots_have_left(step, scan) && step.time > SETTLING_TIME;
        let empty = scan.inputs.grip_ok.is_off() && !scan.retained.gripper_in_doubt;
        match Flipper::read(scan).filter(|_| settled).map(Flipper::flat_side) {
            None => Handled,
            Some(_) if !empty => {
                self.job = Job::default();
                Transition(State::empty_gripper())
            }
            Some(None) => Transition(State::finish_turn()),
            Some(Some(_)) => {
                self.leaves = Move::slowly(Goal::Open);
                Transition(State::reopen())
            }
        }
    }

    /// Waiting for the pick robot to open its gripper over the return bin.
    #[step(2)]
    fn empty_gripper(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        let emptied = self.job.place(step, Nest::Bin, scan);
        if emptied { Transition(State::settle()) } else { Handled }
    }

    #[state]
    fn finish_turn(&mut self, scan: &mut Scan) -> Outcome<State> {
        let is_over = self.turn.advance(&Pace::Homing, scan) == Progress::Done;
        if is_over { Transition(State::done()) } else { Handled }
    }

    #[step(Turn::REOPEN)]
    fn reopen(&mut self, scan: &mut Scan) -> Outcome<State> {
        if self.leaves.drive(scan) { Transition(State::done()) } else { Handled }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

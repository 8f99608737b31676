//! Unloading: tilt, push the row off the tail, run back, level.
//!
//! A driver who turns the selector away from unload keeps the bales that are still aboard.

use serde::{Deserialize, Serialize};
use statig::prelude::*;

use crate::moves::Move;
use crate::pusher::Position;
use crate::{Scan, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Unloading;

#[takt_core::sequence(initial = "State::tilt()", event_identifier = "pusher")]
impl Unloading {
    /// Waiting for the bed to tilt.
    #[step(20, superstate = "selected")]
    fn tilt(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let tilted = Move::BedUp.run(step, *pusher, scan);
        if tilted { Transition(State::push_off()) } else { Super }
    }

    /// Waiting for the pusher to reach the tail.
    #[step(21, superstate = "selected")]
    fn push_off(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if Move::ToTheTail.run(step, *pusher, scan) {
            return Transition(State::run_back());
        }
        scan.outputs.creep = scan.outputs.pusher_forward;
        Super
    }

    #[superstate]
    fn selected(scan: &mut Scan) -> Outcome<State> {
        if scan.inputs.unload_selected.is_off() { Transition(State::run_back()) } else { Handled }
    }

    /// Waiting for the pusher to come home from anywhere on the bed.
    #[step(22)]
    fn run_back(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let home = Move::FromTheTail.run(step, *pusher, scan);
        if home { Transition(State::level()) } else { Handled }
    }

    /// Waiting for the bed to be level.
    #[step(23)]
    fn level(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let level = Move::BedDown.run(step, *pusher, scan);
        if level { Transition(State::done()) } else { Handled }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

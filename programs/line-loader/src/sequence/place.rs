//! The pick robot's second half: find the gripped part a nest of its hand, put it on record, and
//! set it down. The flipper goes on meanwhile.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{ActiveStep, Fate, Route, State as PackMl};

use super::job::Job;
use crate::data::MARGIN;
use crate::names::{Alarm, Nest, Station};
use crate::verdict::{Reason, reject};
use crate::{Scan, Step};

const RECORD_TIME: Duration = Duration::from_secs(2);

#[derive(Default, Serialize, Deserialize)]
pub struct Place {
    job: Job,
    /// When the gripper's switch last showed the part.
    #[serde(default)]
    held_at: Duration,
}

#[takt_core::sequence(initial = "State::idle()", event_identifier = "wanted")]
impl Place {
    #[state]
    fn idle(&mut self, wanted: &Option<Nest>, scan: &mut Scan) -> Outcome<State> {
        let Some(nest) = wanted.filter(|_| scan.part(Station::Gripper).is_some()) else {
            return Handled;
        };
        self.job = Job::default();
        Transition(State::await_nest(nest, false))
    }

    /// Waiting for the table to stand, with a free nest.
    #[step(30)]
    fn await_nest(nest: &mut Nest, waiting: &mut bool, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        let (left, right) = (inputs.nest_free_left, inputs.nest_free_right);
        let (own, other) = if *nest == Nest::Left { (left, right) } else { (right, left) };
        *waiting = true;
        scan.raise_if(Alarm::TableFull, inputs.table_stands() && own.is_off() && other.is_off());
        if inputs.grip_ok.is_off() {
            reject(Station::Gripper, Reason::Dropped, scan);
            scan.leave_to(Station::Gripper, Fate::Unknown);
            scan.raise(Alarm::PartLost);
            return Transition(State::idle());
        }
        let finishing = matches!(scan.state(), PackMl::Holding | PackMl::Suspending);
        if !(scan.is_producing() || finishing) || !inputs.table_stands() || !inputs.grip_ok.is_on()
        {
            Handled
        } else if own.is_on() {
            scan.accept(Station::Gripper);
            scan.retained.nok_streak = 0;
            scan.outputs.nest = *nest;
            Transition(State::record(*nest))
        } else if own.is_off() && other.is_on() {
            reject(Station::Gripper, Reason::NoNest, scan);
            Transition(State::set_down(Nest::Bin))
        } else {
            Handled
        }
    }

    /// Waiting for the part's record to reach the disk.
    ///
    /// Naming the nest already keeps the table from swapping.
    #[step(31, budget = RECORD_TIME)]
    fn record(step: ActiveStep, nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.nest = *nest;
        let given_up = step.time > RECORD_TIME && scan.is_halting();
        if scan.state().is_aborted() || given_up {
            return Transition(State::idle());
        }
        match scan.route(Station::Gripper) {
            Route::Wait => Handled,
            Route::Ok => Transition(State::set_down(*nest)),
            Route::Nok => Transition(State::set_down(Nest::Bin)),
        }
    }

    /// Waiting for the pick robot to set the part down.
    #[step(32, name = "place", budget = recipe.place_time() + MARGIN)]
    fn set_down(&mut self, step: ActiveStep, nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        let placed = self.job.place(step, *nest, scan);
        if scan.inputs.grip_ok.is_on() {
            self.held_at = scan.now().saturating_sub(scan.inputs.grip_ok.age());
        }
        if self.job.has_timed_out() {
            scan.reject(Station::Gripper, Reason::Interrupted);
        } else if !placed {
            return Handled;
        }
        // A gripper that was empty long before the robot's answer has lost its part on the way.
        let has_arrived = placed && scan.now() - self.held_at <= scan.machine().release_time;
        let fate = match *nest {
            _ if !has_arrived => Fate::Unknown,
            Nest::Bin => Fate::NokSide,
            Nest::Left | Nest::Right => Fate::OkSide,
        };
        scan.leave_to(Station::Gripper, fate);
        Transition(State::idle())
    }
}

impl State {
    pub(super) fn is_busy(&self) -> bool {
        !matches!(self, Self::Idle {} | Self::AwaitNest { waiting: true, .. })
    }

    pub(super) fn is_delivering(&self) -> bool {
        matches!(self, Self::Record { .. } | Self::SetDown { .. })
    }
}

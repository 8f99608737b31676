//! The pick robot's second half: find the gripped part a nest of its hand, put it on record, and
//! set it down. The flipper goes on meanwhile.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Fate, Route, State as PackMl};

use super::job::Job;
use super::{halting, producing, reject};
use crate::Scan;
use crate::budget::RECORD_TIME;
use crate::names::{Alarm, Nest, Station, Step};
use crate::verdict::Reason;

#[derive(Default, Serialize, Deserialize)]
pub struct Place {
    job: Job,
    /// When the gripper's switch last showed the part.
    #[serde(default)]
    held_at: Duration,
}

#[state_machine(
    initial = "State::idle()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize)),
    event_identifier = "wanted"
)]
impl Place {
    #[state]
    fn idle(&mut self, wanted: &Option<Nest>, scan: &mut Scan) -> Outcome<State> {
        let Some(nest) = wanted.filter(|_| scan.part(Station::Gripper).is_some()) else {
            return Handled;
        };
        self.job = Job::default();
        Transition(State::await_nest(nest, false))
    }

    #[state]
    fn await_nest(nest: &mut Nest, waiting: &mut bool, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        let (left, right) = (inputs.nest_free_left, inputs.nest_free_right);
        let (own, other) = if *nest == Nest::Left { (left, right) } else { (right, left) };
        *waiting = true;
        scan.step(Step::AwaitNest);
        scan.raise_if(Alarm::TableFull, inputs.table_stands() && own.is_off() && other.is_off());
        if inputs.grip_ok.is_off() {
            reject(Station::Gripper, Reason::Dropped, scan);
            scan.leave_to(Station::Gripper, Fate::Unknown);
            scan.raise(Alarm::PartLost);
            return Transition(State::idle());
        }
        let finishing = matches!(scan.state(), PackMl::Holding | PackMl::Suspending);
        if !(producing(scan) || finishing) || !inputs.table_stands() || !inputs.grip_ok.is_on() {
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

    /// Naming the nest already keeps the table from swapping.
    #[state]
    fn record(nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.nest = *nest;
        let given_up = scan.step(Step::Record) > RECORD_TIME && halting(scan);
        if scan.state().is_aborted() || given_up {
            return Transition(State::idle());
        }
        match scan.route(Station::Gripper) {
            Route::Wait => Handled,
            Route::Ok => Transition(State::set_down(*nest)),
            Route::Nok => Transition(State::set_down(Nest::Bin)),
        }
    }

    #[state]
    fn set_down(&mut self, nest: &mut Nest, scan: &mut Scan) -> Outcome<State> {
        let placed = self.job.place(Step::Place, *nest, scan);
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

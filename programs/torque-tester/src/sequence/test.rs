//! The test station: lift, run the tool to the proof torque, read the result, release, lower.
//!
//! A result counts only if the tool was seen to start and to finish, and `results.rs` finds that
//! it is this run's.

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::ActiveStep;
use takt_core::blocks::Travel;
use uom::si::f64::{Angle, Torque};

use super::master;
use super::results::{self, RESULT_WAIT, Results};
use crate::data::{MARGIN, MasterCheck};
use crate::names::{Alarm, Station};
use crate::tracking::lose_track;
use crate::verdict::{self, Reason};
use crate::{Scan, Step};

#[derive(Default, Serialize, Deserialize)]
pub struct Test {
    results: Results,
    #[serde(default)]
    retests: u32,
}

#[takt_core::sequence(initial = "State::ready()", before_dispatch = "Self::follow_results")]
impl Test {
    #[state(idle)]
    fn ready(scan: &mut Scan) -> Outcome<State> {
        let Some(present) = scan.inputs.part_at_test.get().filter(|_| scan.is_producing()) else {
            return Handled;
        };
        let untested = scan.part(Station::Test).is_some_and(|part| part.verdict().is_none());
        if !untested && scan.retained.master != MasterCheck::AtTest {
            return Transition(State::done());
        }
        if !present {
            // The chain may as well have run a pitch too far, and brought it to discharge.
            scan.raise(Alarm::PartLost);
            lose_track(scan);
            return Transition(State::done());
        }
        Transition(State::lift())
    }

    /// Waiting for the lift to come up.
    #[step(20, budget = machine.lift_time)]
    fn lift(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        let travel = scan.inputs.lift().extending(scan, step, Alarm::LiftTimeout);
        if travel == Travel::TimedOut {
            // It may be two parts stuck together, which no second try would seat.
            conclude(Err(Reason::InterruptedTest), None, scan);
        }
        if !scan.is_producing() || travel == Travel::TimedOut {
            return Transition(State::lower());
        }
        scan.outputs.lift = true;
        // A lift that is up by a carried reading may have sunk since.
        let is_seated = travel == Travel::Arrived && !scan.inputs_are_late();
        if !is_seated || scan.inputs.result_id.get().is_none() {
            return Handled;
        }
        if !scan.inputs.tool_busy.is_off() {
            return fail(Reason::ToolError, scan);
        }
        self.results.begin_run(scan);
        Transition(State::start_tool())
    }

    /// Waiting for the nutrunner to start.
    #[step(21, budget = MARGIN, superstate = "testing")]
    fn start_tool(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        if step.is_overdue {
            return fail(Reason::ToolError, scan);
        }
        scan.outputs.tool_run = true;
        if scan.inputs.tool_busy.is_on() { Transition(State::prove()) } else { Super }
    }

    /// Waiting for the nutrunner to reach its torque and dwell.
    #[step(22, budget = machine.tool_time + recipe.dwell, superstate = "testing")]
    fn prove(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        if step.is_overdue {
            self.results.end_run_without_result();
            return fail(Reason::NoResult, scan);
        }
        scan.outputs.tool_run = true;
        let has_ended = scan.inputs.tool_busy.is_off() && scan.inputs.lift_up.is_on();
        if has_ended { Transition(State::read_result()) } else { Super }
    }

    /// Waiting for the nutrunner's result.
    #[step(23, budget = RESULT_WAIT + MARGIN)]
    fn read_result(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        let is_late = step.time > RESULT_WAIT;
        let has_come = self.results.outcome() != results::Outcome::Awaited;
        if !has_come && (is_late || is_interrupted(scan)) {
            self.results.end_run_without_result();
            return fail(if is_late { Reason::NoResult } else { Reason::InterruptedTest }, scan);
        }
        scan.outputs.tool_run = true;
        if has_come { Transition(State::judge()) } else { Handled }
    }

    #[step(Self::READ_RESULT, superstate = "testing")]
    fn judge(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        if step.is_overdue {
            return fail(Reason::NoResult, scan);
        }
        let inputs = scan.inputs;
        let readings = inputs.peak_torque.get().zip(inputs.angle.get());
        let is_readable = inputs.tool_error.get().is_some();
        let Some((peak, angle)) = readings.filter(|_| is_readable && self.results.take_data(scan))
        else {
            scan.outputs.tool_run = true;
            return Super;
        };
        if self.results.outcome() != results::Outcome::Own || self.results.is_frozen() {
            conclude(Err(Reason::StaleResult), readings, scan);
            if self.results.outcome() == results::Outcome::OutOfStep {
                distrust_tool(scan);
            }
            return Transition(State::release());
        }
        let is_timely =
            if self.results.came_early(scan) { Err(Reason::StaleResult) } else { Ok(()) };
        let verdict = verdict::of_result(scan, peak, angle).and(is_timely);
        if verdict.is_ok() && self.results.may_be_an_earlier_runs(scan) {
            if self.retests >= scan.machine().retests {
                return fail(Reason::StaleResult, scan);
            }
            // With no verdict, it is tested again once the lift is down.
            self.retests += 1;
            scan.note("the tool gave the readings of the run before, so the part is tested again");
            return Transition(State::release());
        }
        let measurements = verdict::measurements(scan.machine(), scan.recipe(), peak, angle);
        scan.measure(Station::Test, &measurements);
        // Nor does a limit master pass by the readings of another.
        conclude(verdict, readings.filter(|_| !self.results.is_repeat()), scan);
        Transition(State::release())
    }

    #[superstate]
    fn testing(scan: &mut Scan) -> Outcome<State> {
        if !is_interrupted(scan) {
            return Handled;
        }
        scan.outputs.tool_run = false;
        fail(Reason::InterruptedTest, scan)
    }

    /// Waiting for the nutrunner to let go.
    #[step(24, budget = MARGIN)]
    fn release(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        scan.raise_if(Alarm::ToolTimeout, step.is_overdue);
        if scan.inputs.tool_busy.is_off() { Transition(State::lower()) } else { Handled }
    }

    /// Waiting for the lift to come down.
    #[step(25, budget = machine.lift_time)]
    fn lower(step: Step, scan: &mut Scan) -> Outcome<State> {
        match scan.inputs.lift().retracting(scan, step, Alarm::LiftTimeout) {
            Travel::Moving => Handled,
            Travel::Arrived | Travel::TimedOut => Transition(State::ready()),
        }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl Test {
    pub(super) fn for_next_part(&self) -> Self {
        Self { results: self.results, retests: 0 }
    }

    fn follow_results(
        &mut self,
        _: StateOrSuperstate<'_, State, Superstate>,
        _: &(),
        scan: &mut Scan,
    ) {
        if self.results.follow(scan) {
            distrust_tool(scan);
        }
    }
}

/// The tool's results do not match its runs. Only the masters can show that they do again.
fn distrust_tool(scan: &mut Scan) {
    scan.raise(Alarm::ToolOutOfStep);
    scan.reject(Station::Test, Reason::StaleResult);
    scan.reject(Station::Load, Reason::StaleResult);
    scan.demand_masters();
}

fn is_interrupted(scan: &Scan) -> bool {
    scan.is_halting() || !scan.inputs.lift_up.is_on()
}

/// Ends a run that has given no readings.
fn fail(reason: Reason, scan: &mut Scan) -> Outcome<State> {
    conclude(Err(reason), None, scan);
    Transition(State::release())
}

fn conclude(verdict: Result<(), Reason>, readings: Option<(Torque, Angle)>, scan: &mut Scan) {
    if scan.retained.master == MasterCheck::AtTest {
        return master::conclude(verdict, readings, scan);
    }
    let Err(reason) = verdict else {
        scan.retained.nok_streak = 0;
        return scan.accept(Station::Test);
    };
    scan.reject(Station::Test, reason);
    scan.retained.nok_streak += u32::from(reason != Reason::InterruptedTest);
    if scan.retained.nok_streak >= scan.recipe().nok_streak_limit {
        scan.retained.nok_streak = 0;
        scan.raise(Alarm::CheckWelder);
    }
}

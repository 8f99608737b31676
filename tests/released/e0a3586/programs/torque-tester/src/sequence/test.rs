//! The test station: lift, run the tool to the proof torque, read the result, release, lower.
//!
//! A result counts only if it is this run's: the tool was seen to start and to finish, and its
//! result id changed exactly once in between, and not before the dwell had passed.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::blocks::Travel;

use super::{Progress, halting, producing};
use crate::Scan;
use crate::data::Master;
use crate::names::{Alarm, Station, Step};
use crate::verdict::{self, Reason};

#[derive(Default, Serialize, Deserialize)]
pub struct Test {
    last_id: Option<u32>,
    results_this_run: u32,
    /// An earlier run has given no result yet, so the next to come may be that one.
    result_owed: bool,
    /// When this run was started, and when the latest result came.
    started: Duration,
    result_came: Duration,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize))
)]
impl Test {
    #[state]
    fn ready(scan: &mut Scan) -> Outcome<State> {
        let Some(present) = scan.inputs.part_at_test.get().filter(|_| producing(scan)) else {
            return Handled;
        };
        let untested = scan.part(Station::Test).is_some_and(|part| part.verdict().is_none());
        if !untested && scan.retained.master != Master::AtTest {
            return Transition(State::done());
        }
        if !present {
            scan.raise(Alarm::PartLost);
            conclude(Err(Reason::LostTrack), scan);
            scan.leave(Station::Test);
            return Transition(State::done());
        }
        Transition(State::lift())
    }

    #[state]
    fn lift(&mut self, scan: &mut Scan) -> Outcome<State> {
        let travel = scan.inputs.lift().extending(scan, Step::Lift, Alarm::LiftTimeout);
        if travel == Travel::TimedOut {
            // It may be two parts stuck together, which no second try would seat.
            conclude(Err(Reason::InterruptedTest), scan);
        }
        if !producing(scan) || travel == Travel::TimedOut {
            return Transition(State::lower());
        }
        scan.outputs.lift = true;
        if travel != Travel::Arrived || scan.inputs.result_id.get().is_none() {
            return Handled;
        }
        self.count_results(scan);
        (self.results_this_run, self.started) = (0, scan.now());
        if !scan.inputs.tool_busy.is_off() {
            return finish(Err(Reason::ToolError), scan);
        }
        Transition(State::start_tool())
    }

    #[state(superstate = "testing")]
    fn start_tool(scan: &mut Scan) -> Outcome<State> {
        if scan.overdue(Step::StartTool) {
            return finish(Err(Reason::ToolError), scan);
        }
        if scan.inputs.tool_busy.is_on() { go_on(State::prove(), scan) } else { Super }
    }

    #[state(superstate = "testing")]
    fn prove(&mut self, scan: &mut Scan) -> Outcome<State> {
        if scan.overdue(Step::Prove) {
            self.result_owed = true;
            return finish(Err(Reason::NoResult), scan);
        }
        if scan.inputs.tool_busy.is_off() && scan.inputs.lift_up.is_on() {
            go_on(State::read_result(), scan)
        } else {
            Super
        }
    }

    #[state(superstate = "testing")]
    fn read_result(&mut self, scan: &mut Scan) -> Outcome<State> {
        let time = scan.step(Step::ReadResult);
        self.count_results(scan);
        if self.results_this_run > 0 {
            return go_on(State::judge(scan.now()), scan);
        }
        if time > RESULT_WAIT || halting(scan) || !scan.inputs.lift_up.is_on() {
            self.result_owed = true;
            let reason =
                if time > RESULT_WAIT { Reason::NoResult } else { Reason::InterruptedTest };
            return finish(Err(reason), scan);
        }
        Super
    }

    /// The result's registers may be read in separate requests: take only those read after its id.
    #[state(superstate = "testing")]
    fn judge(&mut self, id_seen: &mut Duration, scan: &mut Scan) -> Outcome<State> {
        self.count_results(scan);
        let inputs = scan.inputs;
        let ages = [
            inputs.peak_torque.age(),
            inputs.angle.age(),
            inputs.tool_error.age(),
            inputs.torque_min.age(),
            inputs.torque_max.age(),
            inputs.angle_max.age(),
        ];
        if scan.overdue(Step::ReadResult) {
            return finish(Err(Reason::NoResult), scan);
        }
        let (Some(peak), Some(angle), Some(error), true) = (
            inputs.peak_torque.get(),
            inputs.angle.get(),
            inputs.tool_error.get(),
            ages.iter().all(|&age| age < scan.now() - *id_seen),
        ) else {
            return Super;
        };
        if self.results_this_run == 2 {
            // The tool may be one result behind for good. Only the master part can show that.
            scan.raise(Alarm::ToolOutOfStep);
            let next = finish(Err(Reason::StaleResult), scan);
            scan.reject(Station::Load, Reason::StaleResult);
            scan.retained.master = Master::Due;
            return next;
        }
        if self.results_this_run != 1 {
            return finish(Err(Reason::StaleResult), scan);
        }
        scan.measure(Station::Test, &verdict::measurements(scan.recipe(), peak, angle));
        let verdict = if error {
            Err(Reason::ToolError)
        } else if !verdict::limits_agree(scan.recipe(), &inputs) {
            Err(Reason::WrongLimits)
        } else {
            let agrees = if inputs.tool_ok.is_off() { Err(Reason::ToolError) } else { Ok(()) };
            verdict::judge(scan.recipe(), peak, angle).and(agrees)
        };
        // No nut has held its torque for the dwell sooner than that, whatever the busy signal says.
        let is_early = self.result_came < self.started + scan.recipe().dwell;
        finish(verdict.and(if is_early { Err(Reason::StaleResult) } else { Ok(()) }), scan)
    }

    #[superstate]
    fn testing(&mut self, scan: &mut Scan) -> Outcome<State> {
        self.count_results(scan);
        if halting(scan) || !scan.inputs.lift_up.is_on() {
            return finish(Err(Reason::InterruptedTest), scan);
        }
        run_tool(scan);
        Handled
    }

    #[state]
    fn release(scan: &mut Scan) -> Outcome<State> {
        scan.outputs.lift = true;
        if scan.overdue(Step::Release) {
            scan.raise(Alarm::ToolTimeout);
        }
        if scan.inputs.tool_busy.is_off() { Transition(State::lower()) } else { Handled }
    }

    #[state]
    fn lower(scan: &mut Scan) -> Outcome<State> {
        match scan.inputs.lift().retracting(scan, Step::Lower, Alarm::LiftTimeout) {
            Travel::Moving => Handled,
            Travel::Arrived | Travel::TimedOut => Transition(State::ready()),
        }
    }

    #[state]
    fn done() -> Outcome<State> {
        Handled
    }
}

/// How long after its run the tool may take to give the result.
pub const RESULT_WAIT: Duration = Duration::from_millis(500);

impl Test {
    pub(super) fn for_next_part(&self) -> Self {
        Self { results_this_run: 0, ..*self }
    }

    fn count_results(&mut self, scan: &Scan) {
        let Some(id) = scan.inputs.result_id.get() else { return };
        let is_new = self.last_id.replace(id).is_some_and(|last| last != id);
        self.result_came = if is_new { scan.now() } else { self.result_came };
        if is_new && !std::mem::take(&mut self.result_owed) {
            self.results_this_run += 1;
        } else if is_new {
            // It may be the earlier run's or this one's, so this run cannot be trusted.
            self.results_this_run += 2;
        }
    }
}

impl State {
    pub(super) fn progress(&self) -> Progress {
        match self {
            Self::Ready {} => Progress::Ready,
            Self::Done {} => Progress::Done,
            _ => Progress::Busy,
        }
    }
}

fn run_tool(scan: &mut Scan) {
    scan.outputs.lift = true;
    scan.outputs.tool_run = true;
}

/// A scan that leaves a step skips its superstate, and the tool must not stop for it.
fn go_on(next: State, scan: &mut Scan) -> Outcome<State> {
    run_tool(scan);
    Transition(next)
}

fn finish(verdict: Result<(), Reason>, scan: &mut Scan) -> Outcome<State> {
    conclude(verdict, scan);
    scan.outputs.lift = true;
    Transition(State::release())
}

fn conclude(verdict: Result<(), Reason>, scan: &mut Scan) {
    if scan.retained.master == Master::AtTest {
        return conclude_master(verdict, scan);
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

/// Only a weld that gives way proves the test; any other end asks for the master part again.
fn conclude_master(verdict: Result<(), Reason>, scan: &mut Scan) {
    scan.retained.master = Master::Due;
    match verdict {
        Err(Reason::Turned | Reason::ToreOff) => {
            scan.retained.master = Master::Passed;
            scan.note("the master part was rejected, as it must be");
        }
        Err(_) => scan.note("the master part's test gave no usable result"),
        Ok(()) => {
            scan.retained.ok_rack_suspect = true;
            scan.raise(Alarm::MasterPassed);
        }
    }
}

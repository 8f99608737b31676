//! One scan of one machine, as a pure function of its state and what is handed to it.

mod acting;
mod ageing;
mod by_hand;
mod dropouts;
#[cfg(test)]
mod exploration;
#[cfg(test)]
pub(crate) mod probe;
mod reactions;
mod requests;
mod snapshot;
mod start_up;
mod wired_buttons;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{
    Context, Event, InputTable, Logic, Memory, Origin, Refusal, Request, Signal, Storage, Table,
    TimedEvent,
};
use takt_core::{
    Activity, Command, Counts, Mode, RuntimeAlarm, RuntimeReason, Setup, State, Value,
};

use crate::Supervision;
use crate::force::{Force, Forces};
use crate::jog::{JOG_LEASE, Jogs};

/// The runtime's alarms that other threads have raised: a bit for each, from the first of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RaisedAlarms(pub(crate) u64);

impl RaisedAlarms {
    const FIRST: u16 = RuntimeAlarm::IoLost as u16;

    /// This one alone.
    pub fn only(alarm: RuntimeAlarm) -> Self {
        Self(1 << (alarm as u16 - Self::FIRST))
    }

    fn numbers(self) -> impl Iterator<Item = u16> {
        let bits = u64::BITS - self.0.leading_zeros();
        (0..bits as u16).filter(move |bit| self.0 >> bit & 1 == 1).map(|bit| Self::FIRST + bit)
    }
}

/// What the world outside tells a scan, beside inputs and requests.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tick {
    /// Machine time.
    pub now: Duration,
    /// The counts of the records on disk.
    pub stored: Counts,
    /// An [awaited](Event::is_awaited) event has been taken from the controller, and is not on disk.
    pub journal_behind: bool,
    /// The journal cannot write.
    pub journal_failing: bool,
    /// The journal sees a measurement drift.
    pub drift: bool,
    /// The journal has records piling up.
    pub backlog: bool,
    /// How long the scan before took to compute.
    pub last_execution: Duration,
    /// The watchdog has fired since the scan before.
    pub watchdog_fired: bool,
    /// Further alarms whose cause lies outside the scan.
    pub raised: RaisedAlarms,
    /// The scan's request is a halt that has cancelled others, so it is not refused as idle.
    pub overtook: bool,
}

/// A program under PackML, alarms and budgets.
pub struct Controller {
    logic: Box<dyn Logic>,
    pub(crate) supervision: Supervision,
    pub(crate) inputs: InputTable,
    /// The inputs with their forces, while there are any.
    forced_inputs: InputTable,
    forces: Forces,
    /// The outputs that were asked for, before the interlocks.
    asked: Table,
    outputs: Table,
    /// The indices of those that can be no number.
    real_outputs: Vec<usize>,
    jogs: Jogs,
    tick: Tick,
    one_shot: Option<RuntimeAlarm>,
    slow_scans: u32,
    /// For each input, whether the machine needs it.
    vital: Vec<bool>,
    /// Every mapped input has been read once, so the program has something to go on.
    connected: bool,
    /// An operator has asked for something. Until then every output keeps its safe value.
    commanded: bool,
    /// An operator has given Clear, and nothing else yet. That is enough for the lamps.
    only_cleared: bool,
    suspended_by_alarm: bool,
    dropouts: dropouts::Dropouts,
    owed: reactions::PendingCommands,
    acting: acting::ActingTime,
    /// A force has driven an output since the machine was homed.
    moved_by_force: bool,
    wired: wired_buttons::WiredButtons,
    start_up: start_up::StartUp,
}

impl Controller {
    /// A machine that is Stopped, or Aborted after a crash, with every output safe.
    pub fn new(setup: &Arc<Setup>, memory: &Memory, supervision: Supervision) -> Self {
        Self {
            logic: setup.start_program(memory),
            inputs: supervision.input_table(&setup.blueprint().inputs),
            forced_inputs: supervision.input_table(&setup.blueprint().inputs),
            forces: Forces::default(),
            dropouts: dropouts::Dropouts::new(supervision.lost_after.len(), &supervision.safe),
            asked: supervision.safe.clone(),
            outputs: supervision.safe.clone(),
            real_outputs: (0..supervision.safe.len())
                .filter(|&index| supervision.safe.storage(index) == Storage::LongReal)
                .collect(),
            jogs: Jogs::new(supervision.safe.len()),
            vital: (0..supervision.lost_after.len())
                .map(|it| !supervision.dispensable.contains(&it))
                .collect(),
            supervision,
            tick: Tick::default(),
            one_shot: memory.crashed.then_some(RuntimeAlarm::Crash),
            slow_scans: 0,
            connected: false,
            commanded: false,
            only_cleared: false,
            suspended_by_alarm: false,
            owed: Default::default(),
            acting: Default::default(),
            moved_by_force: false,
            wired: wired_buttons::WiredButtons::of(setup.blueprint()),
            start_up: Default::default(),
        }
    }

    /// Makes a jog last as long in real time on `clock` as on a real one. Call it before the first scan.
    pub fn keep_time_by(&mut self, clock: &crate::Clock) {
        self.jogs.lease = JOG_LEASE.mul_f64(clock.speed().unwrap_or(1.0));
    }

    /// Latches one of the runtime's warnings.
    pub fn warn(&mut self, alarm: RuntimeAlarm) {
        self.logic.context_mut().alarms.raise(alarm);
    }

    /// The input image, to fill before a scan.
    pub fn inputs_mut(&mut self) -> &mut InputTable {
        &mut self.inputs
    }

    /// The input image that the latest scan saw.
    pub fn inputs(&self) -> &InputTable {
        if self.forces.0.is_empty() { &self.inputs } else { &self.forced_inputs }
    }

    /// The forces in effect.
    pub fn forces(&self) -> &[Force] {
        &self.forces.0
    }

    /// The indices of the outputs that a step, a jog or a force asked for and did not get.
    pub fn held_off(&self) -> impl Iterator<Item = usize> {
        self.asked
            .changes(&self.outputs)
            .filter(|&index| self.asked.is_on(index) && !self.outputs.is_on(index))
    }

    /// The output image of the latest scan.
    pub fn outputs(&self) -> &Table {
        &self.outputs
    }

    /// The program's retained values.
    pub fn retained(&self) -> &Table {
        self.logic.retained()
    }

    /// The bytes that the blueprint's variables lie in.
    pub fn variables(&self) -> &[u8] {
        self.logic.variables()
    }

    /// What a program that takes this one's place may keep.
    pub fn hand_over(&self) -> Vec<u8> {
        self.logic.hand_over()
    }

    /// State, mode, alarms, steps and parts.
    pub fn context(&self) -> &Context {
        self.logic.context()
    }

    /// Takes the oldest event that waits for the journal.
    pub fn next_event(&mut self) -> Option<Event> {
        self.logic.context_mut().outbox.pop()
    }

    /// Takes that event with the machine time of its scan.
    pub fn next_timed_event(&mut self) -> Option<TimedEvent> {
        self.logic.context_mut().outbox.pop_timed()
    }

    /// Whether every mapped input has been read since the start.
    pub fn is_connected(&self) -> bool {
        self.connected
    }

    /// Runs one scan, with at most one request, and gives that request's outcome.
    pub fn scan(
        &mut self,
        tick: Tick,
        request: Option<(Request, Origin)>,
    ) -> Option<Result<(), Refusal>> {
        self.tick = tick;
        let context = self.logic.context_mut();
        context.begin_scan(tick.now);
        (context.stored, context.journal_behind) = (tick.stored, tick.journal_behind);
        let stood = context.alarms.active();
        self.jogs.expire(tick.now);
        let has_program_run = self.connected;
        let io_lost = self.age_inputs();
        self.raise_runtime_alarms(io_lost);
        let pressed = self.read_buttons();
        let is_halted_by_request = request.as_ref().is_some_and(|(request, _)| request.is_halt());
        let outcome = request.map(|(request, origin)| self.serve(request, origin));
        self.obey_buttons(pressed, is_halted_by_request);
        // Until then, no alarm of the program could refuse a command.
        if has_program_run {
            self.continue_start_up();
        }

        self.force_inputs();
        self.logic.context_mut().completion_owed = self.owed.complete;
        let mut activity = Activity::Done;
        if self.connected {
            let context = self.logic.context_mut();
            self.outputs.clear_all();
            for index in 0..self.outputs.len() {
                if self.jogs.is_on(index) && context.allow_override(Signal::Output(index)) {
                    let _ = self.outputs.set(index, Value::Bool(true));
                }
            }
            let inputs = if self.forces.0.is_empty() { &self.inputs } else { &self.forced_inputs };
            activity = self.logic.sequence(inputs, &mut self.outputs);
            self.forces.on_outputs(&mut self.outputs, self.logic.context_mut());
            self.asked.copy_from(&self.outputs);
            self.dropouts.keep_off(&mut self.outputs);
            self.logic.supervise(&mut self.outputs);
            self.watch_dropouts();
        }
        self.limit_acting_state();
        let context = self.logic.context_mut();
        if self.real_outputs.iter().any(|&index| !self.outputs.number(index).is_finite()) {
            context.alarms.raise(RuntimeAlarm::BadOutput);
        }
        context.end_scan();
        self.supervise_hand_motions(stood);
        let was_producing = self.is_producing();
        self.advance_state(activity);
        self.change_over();
        match self.context().state {
            State::Aborted => self.make_safe(self.connected),
            State::Aborting => self.make_safe(false),
            _ if !self.connected => self.make_safe(false),
            _ if !self.commanded => self.make_safe(self.only_cleared),
            State::Clearing | State::Stopped => self.rest_undriven_outputs(),
            _ if was_producing && self.is_producing() => {}
            _ if self.context().setup.blueprint().rests_at_safe_values => {
                self.rest_undriven_outputs()
            }
            _ => {}
        }
        outcome
    }

    fn is_producing(&self) -> bool {
        let context = self.context();
        matches!(context.state, State::Execute | State::Completing) && context.mode != Mode::Manual
    }

    fn make_safe(&mut self, but_lamps: bool) {
        let mut from = 0;
        while let Some(index) = self.outputs.next_change(&self.supervision.safe, from) {
            let is_bad = matches!(self.outputs.get(index), Value::Real(real) if !real.is_finite());
            if !but_lamps || !self.is_lamp(index) || is_bad {
                self.outputs.copy_row(index, &self.supervision.safe, index);
            }
            from = index + 1;
        }
        // No interlock holds them off.
        self.asked.copy_from(&self.outputs);
    }

    /// Gives undriven outputs their safe values. Where that is not zero, a Clear would otherwise
    /// move something.
    fn rest_undriven_outputs(&mut self) {
        let safe = &self.supervision.safe;
        for index in (0..safe.len()).filter(|&index| safe.is_on(index)) {
            let is_forced = self.forces.0.iter().any(|it| it.signal == Signal::Output(index));
            if !self.outputs.is_on(index) && !is_forced && !self.is_lamp(index) {
                self.outputs.copy_row(index, safe, index);
            }
        }
    }

    /// Aborts for good after the program has panicked. No scan may follow.
    pub(crate) fn abort_after_panic(&mut self) {
        let context = self.logic.context_mut();
        context.alarms.raise(RuntimeAlarm::Panic);
        context.end_scan();
        self.obey(Command::Abort);
        self.enter(State::Aborted);
        self.outputs.copy_from(&self.supervision.safe);
    }

    fn raise_runtime_alarms(&mut self, io_lost: bool) {
        let slow = self.tick.last_execution > self.supervision.scan_budget;
        self.slow_scans = if slow { self.slow_scans.saturating_add(1) } else { 0 };
        let context = self.logic.context_mut();
        let causes = [
            (RuntimeAlarm::Watchdog, self.tick.watchdog_fired),
            (RuntimeAlarm::IoLost, io_lost),
            (RuntimeAlarm::SlowScan, slow),
            (RuntimeAlarm::Drift, self.tick.drift),
            (RuntimeAlarm::Backlog, self.tick.backlog),
            (RuntimeAlarm::ScanBudget, self.slow_scans >= self.supervision.overruns_to_fault),
            (RuntimeAlarm::Journal, self.tick.journal_failing || context.outbox.is_backed_up()),
        ];
        let raised = causes.into_iter().filter(|&(_, cause)| cause).map(|(alarm, _)| alarm);
        for alarm in self.one_shot.take().into_iter().chain(raised) {
            context.alarms.raise(alarm);
        }
        self.tick.raised.numbers().for_each(|number| context.alarms.raise_number(number));
    }

    fn change_over(&mut self) {
        let context = self.logic.context_mut();
        let halted = matches!(
            context.state,
            State::Stopped | State::Idle | State::Aborted | State::Complete
        );
        let paused = matches!(context.state, State::Held | State::Suspended);
        let in_gap = paused || context.mode == Mode::Manual || context.steps.cycle_ended();
        let due = |context: &Context| halted || (in_gap && !context.has_unjudged_parts());
        if context.pending_setup.is_some()
            && due(context)
            && let Some(setup) = context.pending_setup.take()
        {
            context.reject_unjudged(RuntimeReason::SetupChanged);
            context.outbox.push(Event::SetupApplied(setup.clone()));
            self.logic.apply(setup);
        }
    }
}

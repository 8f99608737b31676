//! A controller and its plant in virtual time, with an ideal journal between them.

mod polling;
mod words;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use takt_config::{Diagnostic, MachineFile};
use takt_core::runtime::{Event, Memory, Origin, Refusal, Request, Simulation};
use takt_core::{Command, Quality, RuntimeAlarm, RuntimeReason, Sample, Setup, State, Verdict};
use takt_engine::recorder::{Recorder, Tap};
use takt_engine::{Controller, Supervision, Tick};

use crate::soak::sensor::FaultySensor;
use polling::SlowInput;

const TIMELINE: usize = 40;

/// A machine on the test bench.
pub struct Bench {
    /// The controller under test.
    pub controller: Controller,
    /// Its plant.
    pub plant: Box<dyn Simulation>,
    /// While false, no input reaches the controller and the devices fall to their safe values.
    pub link_up: bool,
    /// While false, no event reaches the journal.
    pub journal_running: bool,
    pub(crate) journal_failing: bool,
    pub(crate) faulty_sensors: Vec<FaultySensor>,
    /// What has happened lately, if anyone wants to know.
    pub(crate) timeline: Option<VecDeque<(Duration, String)>>,
    /// How often each reason has been recorded, by its number.
    rejects: [u64; 256],
    /// The latest step to run over its budget.
    late_step: Option<u16>,
    has_missed_takt: bool,
    /// When a retained value last changed.
    pub(crate) retained_at: Duration,
    slow_inputs: Vec<SlowInput>,
    watchdog_fired: bool,
    tap: Option<Tap>,
    supervision: Supervision,
    period: Duration,
    now: Duration,
    started: Duration,
    readings: Vec<Sample>,
    memory: Memory,
    open_serials: Vec<u64>,
    last_verdict: Option<Verdict>,
}

impl Bench {
    /// A stopped machine at time zero.
    pub fn new(
        setup: &Arc<Setup>,
        plant: Box<dyn Simulation>,
        supervision: Supervision,
        period: Duration,
    ) -> Self {
        let memory = Memory::default();
        Self {
            controller: Controller::new(setup, &memory, supervision.clone()),
            plant,
            link_up: true,
            journal_running: true,
            journal_failing: false,
            faulty_sensors: Vec::new(),
            timeline: None,
            rejects: [0; 256],
            late_step: None,
            retained_at: Duration::ZERO,
            has_missed_takt: false,
            slow_inputs: Vec::new(),
            watchdog_fired: false,
            tap: None,
            readings: vec![Sample::default(); supervision.lost_after.len()],
            supervision,
            period,
            now: Duration::ZERO,
            started: Duration::ZERO,
            memory,
            open_serials: Vec::new(),
            last_verdict: None,
        }
    }

    /// The machine of a file, on `setup`, against its program's plant.
    pub fn of(
        machine: &MachineFile,
        setup: &Arc<Setup>,
        conditions: &[f64],
        seed: u64,
    ) -> Result<Self, Diagnostic> {
        let plant = setup
            .start_plant(conditions, seed)
            .ok_or_else(|| Diagnostic::new("the program has no plant"))?;
        let bench = Self::new(setup, plant, Supervision::of(machine), machine.scan.period);
        Ok(Self { slow_inputs: SlowInput::all_of(&machine.wiring), ..bench })
    }

    /// The virtual time.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// What the journal holds.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// The verdict of the journal's latest record.
    pub fn last_verdict(&self) -> Option<Verdict> {
        self.last_verdict
    }

    /// Whether any cycle has taken longer than the takt.
    pub fn has_missed_takt(&self) -> bool {
        self.has_missed_takt
    }

    /// Runs one scan.
    pub fn scan(&mut self) {
        self.scan_with(None);
    }

    /// Runs one scan that serves `request`.
    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        self.scan_with(Some((request, Origin::new("bench")))).unwrap_or(Err(Refusal::Busy))
    }

    /// Scans until `reached` holds, and tells whether it did within `limit`.
    pub fn run_until(&mut self, limit: Duration, mut reached: impl FnMut(&Self) -> bool) -> bool {
        let end = self.now.saturating_add(limit);
        while !reached(self) {
            if self.now >= end {
                return false;
            }
            self.scan();
        }
        true
    }

    /// Resets and starts a stopped machine, and tells whether it reached Execute.
    pub fn start_production(&mut self) -> bool {
        [(Command::Reset, State::Idle), (Command::Start, State::Execute)].iter().all(
            |&(command, state)| {
                self.request(Request::Command(command)).is_ok()
                    && self.run_until(Duration::from_secs(600), |it| {
                        it.controller.context().state == state
                    })
            },
        )
    }

    /// Starts a flight recorder, which lasts until a [`restart`](Self::restart).
    pub fn record(&mut self, length: Duration) -> Recorder {
        let (recorder, tap) = Recorder::new("bench", &self.controller, length);
        self.tap = Some(tap);
        recorder
    }

    /// Lets the plant run on with no scan. Its outputs stand, and go safe after `watchdog`.
    pub(crate) fn stall(&mut self, length: Duration, watchdog: Duration) {
        let start = self.now;
        while self.now - start < length {
            self.watchdog_fired |= self.now - start > watchdog;
            self.step_plant();
        }
    }

    pub(crate) fn note(&mut self, text: impl FnOnce() -> String) {
        if let Some(timeline) = &mut self.timeline {
            timeline.drain(..timeline.len().saturating_sub(TIMELINE));
            timeline.push_back((self.now, text()));
        }
    }

    /// Kills the controller and starts a new one on what the journal holds.
    pub fn restart(&mut self) {
        for _ in self.open_serials.drain(..) {
            let verdict = Verdict::Nok(RuntimeReason::UnknownAfterRestart as u16);
            self.memory.counts.add(verdict);
            self.last_verdict = Some(verdict);
        }
        self.memory.crashed = true;
        let context = self.controller.context();
        let setup = context.pending_setup.as_ref().unwrap_or(&context.setup).clone();
        self.plant.change_over(&setup);
        self.controller = Controller::new(&setup, &self.memory, self.supervision.clone());
        (self.started, self.watchdog_fired, self.tap) = (self.now, false, None);
        self.slow_inputs.iter_mut().for_each(SlowInput::forget);
    }

    /// Gives the controller's time.
    fn step_plant(&mut self) -> Duration {
        self.now += self.period;
        let is_driven = self.link_up && !self.watchdog_fired;
        let outputs = if is_driven { self.controller.outputs() } else { &self.supervision.safe };
        self.plant.step(self.now - self.started, self.period, outputs, &mut self.readings);
        self.now - self.started
    }

    fn scan_with(&mut self, request: Option<(Request, Origin)>) -> Option<Result<(), Refusal>> {
        let now = self.step_plant();
        let mapped = self.readings.iter().zip(&self.supervision.lost_after);
        for (input, (reading, mapped)) in self.controller.inputs_mut().iter_mut().zip(mapped) {
            if self.link_up && mapped.is_some() {
                *input = *reading;
            } else if input.quality != Quality::Unknown {
                input.quality = Quality::Stale;
            }
        }
        for sensor in self.faulty_sensors.iter_mut().filter(|_| self.link_up) {
            sensor.distort(&mut self.controller.inputs_mut()[sensor.input], self.now);
        }
        for slow in &mut self.slow_inputs {
            match self.link_up {
                true => slow.delay(&mut self.controller.inputs_mut()[slow.input], now),
                false => slow.forget(),
            }
        }
        let (journal_failing, watchdog_fired) =
            (self.journal_failing, std::mem::take(&mut self.watchdog_fired));
        let tick = Tick {
            now,
            stored: self.memory.counts,
            journal_failing,
            watchdog_fired,
            ..Tick::default()
        };
        if let Some(tap) = &mut self.tap {
            tap.before_scan(&self.controller, &tick, request.as_ref().map(|it| &it.0));
        }
        let outcome = self.controller.scan(tick, request);
        if let Some(tap) = &mut self.tap {
            tap.after_scan(&self.controller);
        }
        while self.journal_running
            && let Some(event) = self.controller.next_event()
        {
            self.journal(event);
        }
        outcome
    }

    fn journal(&mut self, event: Event) {
        if let Some(text) = self.timeline.as_ref().and_then(|_| self.in_words(&event)) {
            self.note(|| text);
        }
        match event {
            Event::PartEntered { serial, .. } => {
                self.memory.last_serial = serial;
                self.open_serials.push(serial);
            }
            Event::Part(record) => {
                self.open_serials.retain(|&serial| serial != record.serial);
                self.memory.counts.add(record.verdict);
                self.last_verdict = Some(record.verdict);
                let reason =
                    record.verdict.reason().and_then(|it| self.rejects.get_mut(usize::from(it)));
                reason.into_iter().for_each(|count| *count += 1);
            }
            Event::StepOverrun { step, .. } => self.late_step = Some(step),
            Event::Retained { index, value } => {
                let name = &self.controller.context().setup.blueprint().retained[index].name;
                self.memory.retained.retain(|(known, _)| known != name);
                self.memory.retained.push((name.clone(), value));
                self.retained_at = self.now;
            }
            Event::Alarm { number, .. } => {
                self.has_missed_takt |= number == RuntimeAlarm::CycleBudget as u16;
            }
            Event::SetupApplied(setup) => self.plant.change_over(&setup),
            _ => {}
        }
    }
}

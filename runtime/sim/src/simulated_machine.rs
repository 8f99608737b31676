//! A controller and its plant in virtual time, with a link between them and a model of the journal.

mod direct_link;
mod journal;
pub(crate) mod link;
mod polling;
mod words;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use takt_config::{Diagnostic, MachineFile};
use takt_core::runtime::{Event, Memory, Origin, Refusal, Request, Simulation, Table};
use takt_core::{Command, Setup, State, Verdict};
use takt_engine::recorder::{Recorder, Tap};
use takt_engine::{Controller, Supervision, Tick};

use crate::judge::{Judge, View};
use crate::sensor::FaultySensor;
use direct_link::DirectLink;
use journal::JournalModel;
use link::{InjectedFault, Link, Period};

/// In lines. A part may be found out hours after it has left.
const TIMELINE: usize = 100_000;

/// A controller with its plant, link and journal, in virtual time.
pub struct SimulatedMachine {
    /// The controller under test.
    pub controller: Controller,
    /// Its plant.
    pub plant: Box<dyn Simulation>,
    /// While false, no input reaches the controller and the devices fall to their safe values.
    pub link_up: bool,
    /// Without their link, the devices keep their outputs for as long as their inputs are carried.
    pub(crate) devices_hold_outputs: bool,
    /// While false, no event reaches the journal.
    pub journal_running: bool,
    pub(crate) journal_failing: bool,
    pub(crate) faulty_sensors: Vec<FaultySensor>,
    /// What has happened lately, if anyone wants to know.
    pub(crate) timeline: Option<VecDeque<(Duration, String)>>,
    pub(crate) journal: JournalModel,
    pub(crate) judge: Option<Box<Judge>>,
    /// The setup that the plant brings parts for.
    supplied: Arc<Setup>,
    link: Box<dyn Link>,
    /// How often the link has injected each kind of fault.
    pub(crate) link_faults: BTreeMap<&'static str, u64>,
    /// How often the machine has halted, by the name of the first-out alarm.
    pub(crate) halts: BTreeMap<String, u64>,
    watchdog_fired: bool,
    starts_at_boot: bool,
    tap: Option<Tap>,
    supervision: Supervision,
    period: Duration,
    now: Duration,
    started: Duration,
}

impl SimulatedMachine {
    /// A stopped machine at time zero.
    pub fn new(
        setup: &Arc<Setup>,
        plant: Box<dyn Simulation>,
        supervision: Supervision,
        period: Duration,
    ) -> Self {
        let link = DirectLink::new(&supervision, setup.blueprint());
        Self::with_link(setup, plant, supervision, period, Box::new(link))
    }

    pub(crate) fn with_link(
        setup: &Arc<Setup>,
        plant: Box<dyn Simulation>,
        supervision: Supervision,
        period: Duration,
        link: Box<dyn Link>,
    ) -> Self {
        let journal = JournalModel::new();
        Self {
            controller: Controller::new(setup, &journal.memory, supervision.clone()),
            plant,
            link_up: true,
            devices_hold_outputs: false,
            journal_running: true,
            journal_failing: false,
            faulty_sensors: Vec::new(),
            timeline: None,
            journal,
            judge: None,
            supplied: setup.clone(),
            link,
            link_faults: BTreeMap::new(),
            halts: BTreeMap::new(),
            watchdog_fired: false,
            starts_at_boot: false,
            tap: None,
            supervision,
            period,
            now: Duration::ZERO,
            started: Duration::ZERO,
        }
    }

    /// The machine of a file, on `setup`, against its program's plant.
    pub fn of(
        machine: &MachineFile,
        setup: &Arc<Setup>,
        conditions: &Table,
        seed: u64,
    ) -> Result<Self, Diagnostic> {
        let (plant, link) = (start_plant(setup, conditions, seed)?, DirectLink::of(machine, seed));
        let supervision = DirectLink::supervision(machine);
        Ok(Self::with_link(setup, plant, supervision, machine.scan.period, Box::new(link)))
    }

    /// Has it start by itself, now and after each [`restart`](Self::restart), unless it was left halted.
    pub(crate) fn start_at_boot(&mut self) {
        self.starts_at_boot = true;
        self.controller.allow_start_at_boot(&self.journal.memory);
        self.controller.boot();
    }

    /// The virtual time.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// What the journal holds.
    pub fn memory(&self) -> &Memory {
        &self.journal.memory
    }

    /// The verdict of the journal's latest record.
    pub fn last_verdict(&self) -> Option<Verdict> {
        self.journal.last_verdict
    }

    /// Whether any cycle has taken longer than the takt.
    pub fn has_missed_takt(&self) -> bool {
        self.journal.has_missed_takt
    }

    /// Runs one scan.
    pub fn scan(&mut self) {
        self.scan_with(None);
    }

    /// Runs one scan that serves `request`.
    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        self.scan_with(Some((request, Origin::new("sim")))).unwrap_or(Err(Refusal::Busy))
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
        let (recorder, tap) = Recorder::new("sim", &self.controller, length);
        self.tap = Some(tap);
        recorder
    }

    /// Lets the plant run on with no scan. Its outputs stand, and go safe after `watchdog`.
    pub(crate) fn stall(&mut self, length: Duration, watchdog: Duration) {
        let start = self.now;
        while self.now - start < length {
            self.watchdog_fired |= self.now - start > watchdog;
            self.pass_period();
        }
    }

    /// From now on `judge` sees every scan, and a timeline is kept for it.
    pub(crate) fn call_judge(&mut self, judge: Judge) {
        (self.judge, self.timeline) = (Some(Box::new(judge)), Some(VecDeque::new()));
    }

    pub(crate) fn note(&mut self, text: impl FnOnce() -> String) {
        if let Some(timeline) = &mut self.timeline {
            timeline.drain(..timeline.len().saturating_sub(TIMELINE));
            timeline.push_back((self.now, text()));
        }
    }

    /// Kills the controller and starts a new one on what the journal holds.
    pub fn restart(&mut self) {
        (self.journal.memory.crashed, self.journal.memory.aborted) = (true, false);
        self.replace_controller();
        if self.starts_at_boot {
            self.start_at_boot();
        }
    }

    /// Ends the controller in good order, and starts a new one.
    pub(crate) fn reload(&mut self) {
        self.store_events();
        let was_aborted = self.controller.context().state == State::Aborted;
        (self.journal.memory.crashed, self.journal.memory.aborted) = (false, was_aborted);
        self.replace_controller();
    }

    fn replace_controller(&mut self) {
        let context = self.controller.context();
        let setup = context.pending_setup.as_ref().unwrap_or(&context.setup).clone();
        self.journal.closing_events(&setup).iter().for_each(|event| self.store(event));
        self.judge.iter_mut().for_each(|judge| judge.restarted(&self.journal.memory));
        self.controller = Controller::new(&setup, &self.journal.memory, self.supervision.clone());
        (self.started, self.watchdog_fired, self.tap) = (self.now, false, None);
        self.link.restart();
    }

    fn pass_period(&mut self) {
        if !Arc::ptr_eq(&self.supplied, &self.controller.context().setup) {
            self.supplied = self.controller.context().setup.clone();
            self.plant.change_over(&self.supplied);
        }
        self.now += self.period;
        self.link.pass(Period {
            controller: &self.controller,
            plant: self.plant.as_mut(),
            faulty_sensors: &mut self.faulty_sensors,
            started: self.started,
            end: self.now,
            length: self.period,
            link_up: self.link_up,
            devices_hold_outputs: self.devices_hold_outputs,
            watchdog_fired: self.watchdog_fired,
        });
        while let Some(InjectedFault { kind, place }) = self.link.next_fault() {
            *self.link_faults.entry(kind).or_default() += 1;
            self.note(|| format!("WIRE {kind} {place}"));
        }
        if let Some(judge) = &mut self.judge {
            let view =
                View { now: self.now, controller: &self.controller, memory: &self.journal.memory };
            for line in judge.watch_plant(&view, self.plant.as_mut(), &self.faulty_sensors) {
                self.note(|| line);
            }
        }
    }

    fn scan_with(&mut self, request: Option<(Request, Origin)>) -> Option<Result<(), Refusal>> {
        self.pass_period();
        self.link.read_inputs(self.controller.inputs_mut());
        let (journal_failing, watchdog_fired) =
            (self.journal_failing, std::mem::take(&mut self.watchdog_fired));
        let tick = Tick {
            now: self.now - self.started,
            stored: self.journal.memory.counts,
            journal_failing,
            watchdog_fired,
            ..Tick::default()
        };
        if let Some(tap) = &mut self.tap {
            tap.before_scan(&self.controller, &tick, request.as_ref().map(|(request, _)| request));
        }
        let was_halted = is_halted(self.controller.context().state);
        let outcome = self.controller.scan(tick, request);
        if !was_halted && is_halted(self.controller.context().state) {
            self.count_halt();
        }
        if let Some(tap) = &mut self.tap {
            tap.after_scan(&self.controller);
        }
        if self.journal_running {
            self.store_events();
        }
        outcome
    }

    fn count_halt(&mut self) {
        let context = self.controller.context();
        let alarm = context.alarms.first_out().and_then(|it| context.setup.blueprint().alarm(it));
        let name = alarm.map_or("no alarm", |alarm| alarm.label.name.as_str());
        *self.halts.entry(name.into()).or_default() += 1;
    }

    fn store_events(&mut self) {
        while let Some(event) = self.controller.next_event() {
            self.store(&event);
        }
    }

    fn store(&mut self, event: &Event) {
        if let Some(text) = self.timeline.as_ref().and_then(|_| self.in_words(event)) {
            self.note(|| text);
        }
        self.journal.store(event, self.controller.context().setup.blueprint(), self.now);
        if let Some(judge) = &mut self.judge {
            let view =
                View { now: self.now, controller: &self.controller, memory: &self.journal.memory };
            judge.read_journal(event, &view);
        }
    }
}

pub(crate) fn start_plant(
    setup: &Setup,
    conditions: &Table,
    seed: u64,
) -> Result<Box<dyn Simulation>, Diagnostic> {
    setup
        .start_simulation(conditions, seed)
        .ok_or_else(|| Diagnostic::new("the program has no plant"))
}

/// Whether only an operator gets the machine going again, though its work is not complete.
fn is_halted(state: State) -> bool {
    use State::*;
    matches!(state, Holding | Held | Stopping | Stopped | Aborting | Aborted | Clearing)
}

//! The state that the engine and a program share.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use super::alarms::Alarms;
use super::pace::Pace;
use super::steps::Steps;
use crate::checks::Setup;
use crate::events::{Ledger, Outbox};
use crate::packml::{Mode, ProgramCommands, State};
use crate::parts::{Counts, Exits, Proving, Repeats, SavedStations, Stations};
use crate::values::OwnedValue;

/// What a machine remembers over a restart.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Memory {
    /// The parts on record.
    pub counts: Counts,
    /// The highest serial given out.
    pub last_serial: u64,
    /// The program's retained values by name. Missing ones take their defaults.
    pub retained: Vec<(String, OwnedValue)>,
    /// The last run did not end cleanly.
    pub crashed: bool,
    /// The scan that this one replaces was Aborted.
    pub aborted: bool,
    /// What the program that this one replaces has [handed over](crate::runtime::Logic::hand_over).
    pub handed_over: Vec<u8>,
    /// The doubts, and what the master checks have covered.
    pub ledger: Ledger,
}

/// The state that the engine and a program share. Programs reach it through [`Scan`](crate::Scan).
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Context {
    /// The PackML state.
    pub state: State,
    /// The PackML mode.
    pub mode: Mode,
    /// The setup in effect.
    #[serde(skip)]
    pub setup: Arc<Setup>,
    /// An accepted setup that waits for the gap between parts.
    #[serde(skip)]
    pub pending_setup: Option<Arc<Setup>>,
    /// The counts of the records that are on disk.
    pub stored: Counts,
    /// An [awaited](crate::runtime::Event::is_awaited) event has left the outbox, and is not on disk.
    #[serde(skip)]
    pub journal_behind: bool,
    /// A device has missed its latest poll.
    #[serde(skip)]
    pub inputs_stale: bool,
    /// The button pressed for this scan.
    #[serde(skip)]
    pub pressed: Option<u16>,
    /// The commands that the program gave in this scan.
    #[serde(skip)]
    pub commands: ProgramCommands,
    /// A Complete waits for the machine to go on.
    #[serde(skip)]
    pub completion_owed: bool,
    /// How this scan's steps keep to their times. Kept in acting states only.
    #[serde(skip)]
    pub pace: Pace,
    /// A force drives an output.
    #[serde(skip)]
    pub driven_by_force: bool,
    /// A signal is forced.
    #[serde(skip)]
    pub forced: bool,
    /// What the interlocks miss in this scan, of the conditions for motions that are asked for.
    #[serde(skip)]
    pub missing: ArrayVec<&'static str, 8>,
    /// The alarms.
    pub alarms: Alarms,
    /// The active steps.
    pub steps: Steps,
    /// Events for the journal.
    #[serde(skip)]
    pub outbox: Outbox,
    pub(crate) stations: Stations,
    pub(crate) exits: Exits,
    pub(crate) proving: Proving,
    pub(crate) repeats: Repeats,
    pub(super) now: Duration,
    #[serde(skip)]
    pub(super) elapsed: Duration,
}

/// What a serialised [`Context`] reads back as.
#[derive(Deserialize)]
pub struct SavedContext {
    state: State,
    mode: Mode,
    stored: Counts,
    alarms: Alarms,
    steps: Steps,
    stations: SavedStations,
    #[serde(default)]
    exits: Exits,
    #[serde(default)]
    proving: Proving,
    #[serde(default)]
    repeats: Repeats,
    now: Duration,
}

impl Context {
    /// For a machine that is Stopped, or Aborted after a crash.
    pub fn new(setup: Arc<Setup>, memory: &Memory) -> Self {
        let blueprint = setup.blueprint();
        let stations = blueprint.stations.iter().map(|station| station.number).collect();
        let varying = blueprint.measurements.iter().enumerate();
        Self {
            state: if memory.crashed || memory.aborted { State::Aborted } else { State::Stopped },
            mode: Mode::Production,
            pending_setup: None,
            stored: memory.counts,
            journal_behind: false,
            inputs_stale: false,
            forced: false,
            missing: ArrayVec::new(),
            pressed: None,
            commands: ProgramCommands::default(),
            completion_owed: false,
            pace: Pace::Ordinary,
            driven_by_force: false,
            alarms: Alarms::new(&blueprint.alarms),
            steps: Steps::new(blueprint.steps.len()),
            outbox: Outbox::new(blueprint.stations.len()),
            exits: Exits::new(memory.ledger.doubts.clone(), memory.ledger.unaccounted.clone()),
            proving: Proving::after(memory.ledger.checked_through),
            repeats: Repeats::of(varying.filter_map(|(index, it)| it.varies.then_some(index))),
            stations: Stations::new(stations, memory.last_serial + 1, memory.counts),
            now: Duration::ZERO,
            elapsed: Duration::ZERO,
            setup,
        }
    }

    /// Takes on the state in a snapshot. The setups stay as they are.
    pub fn restore(&mut self, saved: SavedContext) {
        (self.state, self.mode, self.stored) = (saved.state, saved.mode, saved.stored);
        (self.steps, self.exits, self.now) = (saved.steps, saved.exits, saved.now);
        self.repeats = saved.repeats;
        self.proving.restore(saved.proving);
        self.alarms.restore(saved.alarms);
        self.stations.restore(saved.stations, &self.setup);
    }

    /// Whether the machine is Completing, or will be as soon as it may go on.
    pub fn is_completing(&self) -> bool {
        self.state == State::Completing || self.completion_owed
    }

    /// Notes a condition that an interlock misses, for an operator to read.
    pub fn miss(&mut self, condition: &'static str) {
        if !self.missing.contains(&condition) {
            let _ = self.missing.try_push(condition);
        }
    }

    /// The machine time of this scan.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// The time since the scan before.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

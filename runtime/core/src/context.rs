//! What the runtime keeps for one machine, whatever its program.

use std::sync::Arc;
use std::time::Duration;

use crate::alarm::Alarms;
use crate::event::Outbox;
use crate::packml::{Command, Mode, State};
use crate::part::Counts;
use crate::setup::Setup;
use crate::step::Steps;
use crate::tracking::Stations;

/// What a machine remembers over a restart.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Memory {
    /// The parts on record.
    pub counts: Counts,
    /// The highest serial given out.
    pub last_serial: u64,
    /// The program's retained values by name, in SI units. Missing ones take their defaults.
    pub retained: Vec<(String, f64)>,
    /// The last run did not end cleanly.
    pub crashed: bool,
}

/// The state that the engine and a program share. Programs reach it through [`Scan`](crate::Scan).
#[derive(Debug)]
#[non_exhaustive]
pub struct Context {
    /// The PackML state.
    pub state: State,
    /// The PackML mode.
    pub mode: Mode,
    /// The setup in effect.
    pub setup: Arc<Setup>,
    /// An accepted setup that waits for the gap between parts.
    pub pending_setup: Option<Arc<Setup>>,
    /// The counts of the records that are on disk.
    pub stored: Counts,
    /// A device has missed its latest poll.
    pub inputs_stale: bool,
    /// The button pressed for this scan.
    pub pressed: Option<u16>,
    /// The command that the program gave in this scan.
    pub command: Option<Command>,
    /// The alarms.
    pub alarms: Alarms,
    /// The active steps.
    pub steps: Steps,
    /// Events for the journal.
    pub outbox: Outbox,
    pub(crate) stations: Stations,
    now: Duration,
    elapsed: Duration,
}

impl Context {
    pub(crate) fn new(setup: Arc<Setup>, memory: &Memory) -> Self {
        let blueprint = setup.blueprint();
        let stations = blueprint.stations.iter().map(|station| station.number).collect();
        Self {
            state: if memory.crashed { State::Aborted } else { State::Stopped },
            mode: Mode::Production,
            pending_setup: None,
            stored: memory.counts,
            inputs_stale: false,
            pressed: None,
            command: None,
            alarms: Alarms::new(&blueprint.alarms),
            steps: Steps::new(blueprint.steps.len()),
            outbox: Outbox::new(),
            stations: Stations::new(stations, memory.last_serial + 1, memory.counts),
            now: Duration::ZERO,
            elapsed: Duration::ZERO,
            setup,
        }
    }

    /// Starts the scan at machine time `now`.
    pub fn begin_scan(&mut self, now: Duration) {
        (self.elapsed, self.now) = (now.saturating_sub(self.now), now);
        (self.pressed, self.command) = (None, None);
        self.steps.begin_scan();
    }

    /// Ends the scan: holds steps to their budgets, and latches alarms.
    pub fn end_scan(&mut self) {
        let time = (self.now, self.elapsed);
        self.steps.end_scan(
            time,
            self.inputs_stale,
            &self.setup,
            &mut self.alarms,
            &mut self.outbox,
        );
        self.alarms.settle(&mut self.outbox);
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

//! How long a soak goes on, and when it gives up.

use std::time::Duration;

use takt_core::State;

use crate::simulated_machine::SimulatedMachine;

/// A soak by time is cut into runs of this length.
const RUN: Duration = Duration::from_hours(6);

/// What ends a soak.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// So many parts are on record.
    Parts(u64),
    /// So much machine time has passed.
    Time(Duration),
}

impl From<u64> for Goal {
    fn from(parts: u64) -> Self {
        Self::Parts(parts)
    }
}

impl Goal {
    /// In parts or in seconds.
    pub fn size(self) -> u64 {
        match self {
            Self::Parts(parts) => parts,
            Self::Time(time) => time.as_secs(),
        }
    }

    /// How far `sim` has come, in the unit of [`size`](Self::size).
    pub(super) fn progress(self, sim: &SimulatedMachine) -> u64 {
        match self {
            Self::Parts(_) => sim.memory().counts.total(),
            Self::Time(_) => sim.now().as_secs(),
        }
    }

    pub(super) fn is_reached(self, sim: &SimulatedMachine) -> bool {
        self.progress(sim) >= self.size()
    }

    /// Its share for the run with this index, if there is one.
    pub(super) fn run(self, index: u64, parts_in_a_run: u64) -> Option<Self> {
        let share = |length: u64| {
            let left = self.size().checked_sub(index.checked_mul(length)?)?;
            (left > 0).then_some(left.min(length))
        };
        match self {
            Self::Parts(_) => share(parts_in_a_run).map(Self::Parts),
            Self::Time(_) => share(RUN.as_secs()).map(Duration::from_secs).map(Self::Time),
        }
    }
}

/// A machine that does no more work.
#[derive(Debug, thiserror::Error)]
#[error("the machine {lack}; {state}")]
pub struct Standstill {
    lack: &'static str,
    state: String,
    pub(super) since: Duration,
}

#[derive(Default)]
pub(super) struct StandstillWatch {
    work_done: u64,
    since: Duration,
}

impl StandstillWatch {
    /// Fails if the machine has stood for too long. `parts` is how many it has finished.
    pub(super) fn look(
        &mut self,
        sim: &SimulatedMachine,
        goal: Goal,
        parts: u64,
    ) -> Result<(), Standstill> {
        let context = sim.controller.context();
        let makes_parts = !context.parts().is_empty();
        let is_running = matches!(context.state, State::Execute | State::Suspended);
        if std::mem::replace(&mut self.work_done, parts) < parts || (is_running && !makes_parts) {
            self.since = sim.now();
        }
        let has_never_run = matches!(goal, Goal::Time(_))
            && goal.is_reached(sim)
            && self.since.is_zero()
            && !is_running;
        // A machine whose retained values change may be counting its way through a long test.
        let counted_at = if makes_parts { sim.journal.retained_at } else { Duration::ZERO };
        let is_stuck = has_never_run
            || sim.now() - self.since.max(counted_at) > Duration::from_hours(2)
            || sim.now() - self.since > Duration::from_hours(5 * 24);
        let lack = if makes_parts { "makes no more parts" } else { "does not run" };
        if is_stuck {
            Err(Standstill { lack, state: sim.describe(), since: self.since })
        } else {
            Ok(())
        }
    }
}

//! Masters: parts of known quality that prove the measuring chain.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::alarm::RuntimeAlarm;
use super::declare::Choice;

/// One of a machine's masters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Master {
    /// It is good, and must pass.
    Good,
    /// It is just outside the limit, and must fail.
    Limit,
}

impl Master {
    /// The name in events and on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Limit => "limit",
        }
    }
}

/// Which masters a machine has, and when they are due beside each start of the controller.
/// The default has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MasterPlan {
    has: [bool; 2],
    pub(crate) interval: Option<Duration>,
    pub(crate) parts: Option<u32>,
    pub(crate) each_batch: bool,
    pub(crate) alarm: u16,
}

impl Default for MasterPlan {
    fn default() -> Self {
        let alarm = RuntimeAlarm::MasterOutOfWindow.number();
        Self { has: [false; 2], interval: None, parts: None, each_batch: false, alarm }
    }
}

impl MasterPlan {
    /// With `master`, if the machine `has` it.
    pub fn with(mut self, master: Master, has: bool) -> Self {
        self.has[master as usize] = has;
        self
    }

    /// Due so long after the last check.
    pub fn every(self, interval: Duration) -> Self {
        Self { interval: Some(interval), ..self }
    }

    /// Due when so many parts have entered since the last check; 0 for never.
    pub fn every_parts(self, parts: u32) -> Self {
        Self { parts: (parts > 0).then_some(parts), ..self }
    }

    /// Due whenever the batch or the recipe changes.
    pub fn at_each_batch(self) -> Self {
        Self { each_batch: true, ..self }
    }

    /// A failure raises this alarm of the program's, in place of `master-out-of-window`.
    pub fn alarm(self, alarm: impl Choice) -> Self {
        Self { alarm: alarm.number(), ..self }
    }

    /// In the order of their tests.
    pub(crate) fn masters(self) -> impl Iterator<Item = Master> {
        [Master::Limit, Master::Good].into_iter().filter(move |&master| self.has[master as usize])
    }
}

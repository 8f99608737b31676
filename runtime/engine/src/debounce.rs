//! An I/O map's `debounce`, for the drivers and for the simulation.

use std::time::Duration;

use takt_core::blocks::OnDelay;
use takt_core::runtime::OwnedSample;
use takt_core::{OwnedValue, Quality};

/// Passes on a change of one input once it has lasted.
#[derive(Debug, Clone, Copy)]
pub struct Debouncer {
    /// How long a change must last.
    pub time: Duration,
    differs: OnDelay,
}

impl Debouncer {
    /// With no time, every change passes at once.
    pub fn new(time: Duration) -> Self {
        Self { time, differs: OnDelay::default() }
    }

    /// The value to show after `shown`, now that `value` has been read.
    pub fn settle(&mut self, shown: &OwnedSample, value: OwnedValue, now: Duration) -> OwnedValue {
        let has_lasted = self.differs.update(value != shown.value, self.time, now);
        if has_lasted || shown.quality != Quality::Good {
            self.differs = OnDelay::default();
            return value;
        }
        shown.value
    }
}

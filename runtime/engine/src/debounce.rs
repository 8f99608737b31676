//! An I/O map's `debounce`, for the drivers and for the bench.

use std::time::Duration;

use takt_config::io_map::Point;
use takt_core::blocks::OnDelay;
use takt_core::{Quality, Sample};

/// Passes on a change of one input once it has lasted.
#[derive(Debug, Clone, Copy)]
pub struct Debouncer {
    /// How long a change must last.
    pub time: Duration,
    differs: OnDelay,
}

impl Debouncer {
    /// A counter's debounce is the kernel's, so only a bool has one here.
    pub fn of(point: &Point) -> Self {
        let time = if point.encoding.is_bool() { point.debounce } else { Duration::ZERO };
        Self { time, differs: OnDelay::default() }
    }

    /// The value to show after `shown`, now that `value` has been read.
    pub fn settle(&mut self, shown: Sample, value: f64, now: Duration) -> f64 {
        let has_lasted = self.differs.update(value != shown.value, self.time, now);
        if has_lasted || shown.quality != Quality::Good {
            self.differs = OnDelay::default();
            return value;
        }
        shown.value
    }
}

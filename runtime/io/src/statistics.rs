//! What commissioning counts while it reads a device.

use std::time::Duration;

use tokio::time::Instant;

/// How a device's requests have gone.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// All reads.
    pub requests: u64,
    /// Those that failed.
    pub failures: u64,
    /// The longest that an answered one took.
    pub slowest: Duration,
}

impl Statistics {
    pub(crate) fn count(&mut self, started: Instant, answered: bool) {
        self.requests += 1;
        self.failures += u64::from(!answered);
        if answered {
            self.slowest = self.slowest.max(started.elapsed());
        }
    }
}

//! The time that a device has spent waiting for its turn on a shared link, which is not its silence.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;

#[derive(Default)]
struct Stopwatch {
    total: Duration,
    running_since: Option<Instant>,
}

/// Shared by a link and its driver, which reads it while the link waits.
#[derive(Clone, Default)]
pub(crate) struct Waiting(Arc<Mutex<Stopwatch>>);

/// One wait, which ends when this is dropped.
pub(crate) struct Wait<'a>(&'a Waiting);

impl Waiting {
    pub(crate) fn begin(&self) -> Wait<'_> {
        self.stopwatch().running_since = Some(Instant::now());
        Wait(self)
    }

    pub(crate) fn total(&self) -> Duration {
        let stopwatch = self.stopwatch();
        stopwatch.total + stopwatch.running_since.map_or(Duration::ZERO, |since| since.elapsed())
    }

    fn stopwatch(&self) -> MutexGuard<'_, Stopwatch> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Wait<'_> {
    fn drop(&mut self) {
        let total = self.0.total();
        *self.0.stopwatch() = Stopwatch { total, running_since: None };
    }
}

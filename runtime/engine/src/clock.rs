//! Machine time, shared by a scan, its drivers and its twin.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Monotonic time since a machine started.
///
/// A sped-up clock moves only with the scan, and the scan lets it wait for the drivers. A loaded
/// host therefore makes a simulation slower, but never makes it miss a sensor.
#[derive(Debug, Clone)]
pub struct Clock(Source);

#[derive(Debug, Clone)]
enum Source {
    Real(Instant),
    SpedUp { speed: f64, nanos: Arc<AtomicU64> },
}

impl Clock {
    /// Real time, from now.
    pub fn real() -> Self {
        Self(Source::Real(Instant::now()))
    }

    /// Time that runs up to `speed` times as fast as real time.
    pub fn sped_up(speed: f64) -> Self {
        Self(Source::SpedUp { speed, nanos: Arc::default() })
    }

    /// The machine time.
    pub fn now(&self) -> Duration {
        match &self.0 {
            Source::Real(start) => start.elapsed(),
            Source::SpedUp { nanos, .. } => Duration::from_nanos(nanos.load(Ordering::Acquire)),
        }
    }

    /// The real time in which `machine_time` is meant to pass.
    pub fn real_time(&self, machine_time: Duration) -> Duration {
        machine_time.div_f64(self.speed().unwrap_or(1.0)).max(Duration::from_micros(100))
    }

    /// How much faster than real time it may run, if it is sped up.
    pub fn speed(&self) -> Option<f64> {
        match self.0 {
            Source::Real(_) => None,
            Source::SpedUp { speed, .. } => Some(speed),
        }
    }

    pub(crate) fn advance(&self, by: Duration) {
        if let Source::SpedUp { nanos, .. } = &self.0 {
            nanos.fetch_add(by.as_nanos() as u64, Ordering::Release);
        }
    }
}

//! The time of day, which only labels records.

use std::path::Path;
use std::time::{Duration, Instant};

use jiff::Timestamp;

/// The host's two clocks, read together.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HostTime {
    pub(crate) monotonic: Instant,
    /// The time of day, in milliseconds since 1970.
    pub(crate) millis: i64,
}

/// Where a journal gets the time. Tests give it a virtual one.
pub(crate) type HostClock = Box<dyn Fn() -> HostTime + Send>;

impl HostTime {
    pub(crate) fn now() -> Self {
        loop {
            let monotonic = Instant::now();
            let millis = Timestamp::now().as_millisecond();
            // A thread that lost its core between the two readings would see a step of the clock.
            if monotonic.elapsed() < Duration::from_millis(20) {
                return Self { monotonic, millis };
            }
        }
    }

    /// What the clock shows at `instant`, if it is not set in between.
    pub(crate) fn millis_at(self, instant: Instant) -> i64 {
        let after = instant.saturating_duration_since(self.monotonic).as_secs_f64();
        let before = self.monotonic.saturating_duration_since(instant).as_secs_f64();
        self.millis + ((after - before) * 1000.0).round() as i64
    }
}

/// RFC 3339, UTC, to the millisecond.
pub(crate) fn show_millis(millis: i64) -> String {
    format!("{:.3}", Timestamp::from_millisecond(millis).unwrap_or_default())
}

pub(crate) fn parse_millis(time: &str) -> Option<i64> {
    time.parse().ok().map(Timestamp::as_millisecond)
}

/// Whether a time service disciplines the clock.
#[expect(unsafe_code, reason = "rustix has no adjtimex")]
pub fn is_synced() -> bool {
    // SAFETY: `timex` is plain integers, and with `modes` zero the call only fills it in.
    match unsafe { libc::adjtimex(&mut std::mem::zeroed()) } {
        // systemd's ProtectClock denies even a reading.
        -1 => Path::new("/run/systemd/timesync/synchronized").exists(),
        state => state != libc::TIME_ERROR,
    }
}

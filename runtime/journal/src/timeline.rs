//! Gives the time of day at which a machine time was, however late the journal hears of it.
//!
//! Machine time may be sped up, and the clock may be set. So machine time is first laid over the
//! host's monotonic time, between two points at which both were read, and then labelled.

use std::time::{Duration, Instant};

use crate::wall_clock::HostTime;

/// The time of day runs at the rate of monotonic time, so a larger difference is a step.
const LEAST_STEP_MILLIS: i64 = 100;

/// One instant, as a machine's clock and the time of day give it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ClockReading {
    pub(crate) machine: Duration,
    pub(crate) millis: i64,
}

/// How far one scan's time has been followed.
pub(crate) struct Timeline {
    machine: Duration,
    monotonic: Instant,
    /// A reading from after the latest step. All times of day are reckoned from it.
    origin: HostTime,
}

impl Timeline {
    pub(crate) fn new(machine: Duration, host: HostTime) -> Self {
        Self { machine, monotonic: host.monotonic, origin: host }
    }

    /// The latest moment reached.
    pub(crate) fn latest(&self) -> ClockReading {
        ClockReading { machine: self.machine, millis: self.millis_at(self.monotonic) }
    }

    pub(crate) fn millis_at(&self, instant: Instant) -> i64 {
        self.origin.millis_at(instant)
    }

    /// If the clock has been set, goes over to the new one at the latest moment, and gives what
    /// the old one showed then.
    pub(crate) fn follow_step(&mut self, host: HostTime) -> Option<i64> {
        let before = self.latest().millis;
        let has_stepped = (host.millis - self.millis_at(host.monotonic)).abs() > LEAST_STEP_MILLIS;
        has_stepped.then(|| {
            self.origin = host;
            before
        })
    }

    /// Moves on to the machine time `to`, given that it is `now` at the instant `monotonic`.
    pub(crate) fn advance(
        &mut self,
        to: Duration,
        now: Duration,
        monotonic: Instant,
    ) -> ClockReading {
        if to >= now {
            self.monotonic = monotonic;
        } else if to > self.machine {
            let share = (to - self.machine).div_duration_f64(now - self.machine);
            self.monotonic += monotonic.saturating_duration_since(self.monotonic).mul_f64(share);
        }
        self.machine = self.machine.max(to);
        self.latest()
    }

    /// Goes on with another scan, whose clock shows `machine`.
    pub(crate) fn change_scan(&mut self, machine: Duration) {
        self.machine = machine;
    }
}

//! Timers.

use serde::{Deserialize, Serialize};

use std::time::Duration;

/// TON: on once the input has been on for the delay.
///
/// ```
/// # use std::time::Duration;
/// let (mut timer, s) = (takt_core::blocks::OnDelay::default(), Duration::from_secs);
/// assert!(!timer.update(true, s(2), s(10)));
/// assert!(timer.update(true, s(2), s(12)));
/// ```
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct OnDelay {
    on_since: Option<Duration>,
}

impl OnDelay {
    /// Gives the output at `now`.
    pub fn update(&mut self, input: bool, delay: Duration, now: Duration) -> bool {
        self.on_since = input.then(|| self.on_since.unwrap_or(now));
        self.on_since.is_some_and(|since| now.saturating_sub(since) >= delay)
    }

    /// For how long the input has been on.
    pub fn elapsed(&self, now: Duration) -> Duration {
        self.on_since.map_or(Duration::ZERO, |since| now.saturating_sub(since))
    }
}

/// TOF: on with the input, and for the delay after it.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct OffDelay {
    off: OnDelay,
    output: bool,
}

impl OffDelay {
    /// Gives the output at `now`.
    pub fn update(&mut self, input: bool, delay: Duration, now: Duration) -> bool {
        let expired = self.off.update(!input, delay, now);
        self.output = input || (self.output && !expired);
        self.output
    }

    /// For how long the input has been off.
    pub fn elapsed(&self, now: Duration) -> Duration {
        self.off.elapsed(now)
    }
}

/// TP: on for a fixed time from a rising edge. Edges during the pulse are ignored.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Pulse {
    edge: super::Edge,
    started: Option<Duration>,
}

impl Pulse {
    /// Gives the output at `now`.
    pub fn update(&mut self, input: bool, length: Duration, now: Duration) -> bool {
        let started = self.started.or(self.edge.rose(input).then_some(now));
        self.started = started.filter(|&start| now.saturating_sub(start) < length);
        self.started.is_some()
    }

    /// For how long the pulse has been on.
    pub fn elapsed(&self, now: Duration) -> Duration {
        self.started.map_or(Duration::ZERO, |start| now.saturating_sub(start))
    }
}

/// Follows the input once it has stayed the same for a time. Starts off.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Debounce {
    differs: OnDelay,
    output: bool,
}

impl Debounce {
    /// Gives the output at `now`.
    pub fn update(&mut self, input: bool, settle: Duration, now: Duration) -> bool {
        if self.differs.update(input != self.output, settle, now) {
            *self = Self { differs: OnDelay::default(), output: input };
        }
        self.output
    }
}

/// Adds up the time for which a signal is on.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct HourMeter {
    total: Duration,
}

impl HourMeter {
    /// A meter that starts at `total`, such as a retained value.
    pub fn at(total: Duration) -> Self {
        Self { total }
    }

    /// Counts `elapsed` if `running`, and gives the total.
    pub fn update(&mut self, running: bool, elapsed: Duration) -> Duration {
        if running {
            self.total = self.total.saturating_add(elapsed);
        }
        self.total
    }
}

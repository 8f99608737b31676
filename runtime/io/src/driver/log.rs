//! A device's lines in the log, which a flapping link must not flood.

use std::fmt::Display;
use std::time::Duration;

use takt_config::io_map::Device;
use tokio::time::Instant;

/// So many failures are logged in each period. The next line counts the rest.
const MOST_FAILURES: u32 = 5;
const PERIOD: Duration = Duration::from_secs(300);

pub(super) struct FailureLog {
    machine: String,
    device: String,
    at: String,
    period_began: Instant,
    logged: u32,
    not_logged: u64,
    /// What has been logged since the device last did everything.
    causes: Vec<String>,
}

impl FailureLog {
    pub(super) fn new(machine: &str, device: &Device) -> Self {
        Self {
            machine: machine.into(),
            device: device.name.clone(),
            at: device.whereabouts(),
            period_began: Instant::now(),
            logged: 0,
            not_logged: 0,
            causes: Vec::new(),
        }
    }

    /// A silence is logged when it begins, and each fault of a point once.
    pub(super) fn failure(&mut self, cause: &dyn Display, is_of_a_point: bool) {
        if !self.causes.is_empty() && !is_of_a_point {
            return;
        }
        let cause = cause.to_string();
        if !self.causes.contains(&cause) && self.warn(&format_args!("device failed: {cause}")) {
            self.causes.push(cause);
        }
    }

    /// Tells whether there was room for the line.
    pub(super) fn warn(&mut self, text: &dyn Display) -> bool {
        if self.period_began.elapsed() >= PERIOD {
            (self.period_began, self.logged) = (Instant::now(), 0);
        }
        if self.logged == MOST_FAILURES {
            self.not_logged += 1;
            return false;
        }
        self.logged += 1;
        let Self { machine, device, at, .. } = &*self;
        let not_logged = Some(self.not_logged).filter(|&count| count > 0);
        tracing::warn!(machine, device, at, not_logged, "{text}");
        self.not_logged = 0;
        true
    }

    pub(super) fn recovery(&mut self) {
        if !std::mem::take(&mut self.causes).is_empty() {
            tracing::info!(machine = self.machine, device = self.device, "device is back");
        }
    }
}

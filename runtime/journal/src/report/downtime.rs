//! The planned time that faults have cost, by the alarm that halted the machine first.

use serde::Serialize;

use super::{find_or_add, ratio};
use crate::state_interval::StateInterval;

/// What one first-out alarm has cost.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Downtime {
    /// The alarm's name.
    pub alarm: String,
    /// How often it halted production.
    pub failures: u64,
    /// The planned time from those halts until production resumed.
    pub seconds: f64,
    /// `seconds` over `failures`.
    pub mttr_s: f64,
}

#[derive(Default)]
pub(super) struct Failures {
    by_alarm: Vec<Downtime>,
    /// The halt under way has cost planned time already.
    is_counted: bool,
}

impl Failures {
    /// A halt counts once in each report in which it costs planned time, wherever it began.
    pub(super) fn add(&mut self, interval: &StateInterval, planned_s: f64) {
        self.is_counted &= !interval.fault_began;
        let Some(alarm) = interval.fault.as_ref().filter(|_| planned_s > 0.0) else { return };
        let known = self.by_alarm.iter().position(|downtime| downtime.alarm == *alarm);
        let is_new = !std::mem::replace(&mut self.is_counted, true) || known.is_none();
        let downtime = find_or_add(&mut self.by_alarm, known, || Downtime {
            alarm: alarm.clone(),
            failures: 0,
            seconds: 0.0,
            mttr_s: 0.0,
        });
        downtime.failures += u64::from(is_new);
        downtime.seconds += planned_s;
        downtime.mttr_s = downtime.seconds / downtime.failures as f64;
    }

    pub(super) fn count(&self) -> u64 {
        self.by_alarm.iter().map(|downtime| downtime.failures).sum()
    }

    pub(super) fn mttr_s(&self) -> Option<f64> {
        ratio(self.by_alarm.iter().map(|downtime| downtime.seconds).sum(), self.count() as f64)
    }

    /// The costliest first.
    pub(super) fn into_list(mut self) -> Vec<Downtime> {
        self.by_alarm.sort_by(|one, other| other.seconds.total_cmp(&one.seconds));
        self.by_alarm
    }
}

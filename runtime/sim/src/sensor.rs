//! Sensors that lie.

use std::collections::VecDeque;
use std::time::Duration;

use takt_config::faults::Distortion;
use takt_core::OwnedValue;
use takt_core::runtime::InputTable;

/// How long a contact chatters after it has changed.
const BOUNCE: Duration = Duration::from_millis(60);

#[derive(Debug)]
pub(crate) struct FaultySensor {
    pub(crate) input: usize,
    distortion: Distortion,
    began: Duration,
    /// The true values that may still be shown, each with when it came. The last is the present one.
    history: VecDeque<(Duration, OwnedValue)>,
    shown: Option<OwnedValue>,
}

impl FaultySensor {
    pub(crate) fn new(input: usize, distortion: Distortion, now: Duration) -> Self {
        Self { input, distortion, began: now, history: VecDeque::new(), shown: None }
    }

    /// Whether it shows something else than the truth at present.
    pub(crate) fn is_wrong(&self) -> bool {
        match (&self.shown, self.history.back()) {
            (Some(shown), Some((_, truth))) => !shown.get().equals(truth.get()),
            _ => false,
        }
    }

    pub(crate) fn distort(&mut self, inputs: &mut InputTable, now: Duration) {
        let truth = inputs.owned(self.input).value;
        let changed = match self.history.back() {
            Some((since, last)) if last.is_identical(&truth) => *since,
            last => {
                let since = last.map_or(Duration::ZERO, |_| now);
                self.history.push_back((since, truth));
                since
            }
        };
        let lag = if let Distortion::Lags(lag) = self.distortion { lag } else { Duration::ZERO };
        while self.history.get(1).is_some_and(|&(since, _)| since + lag <= now) {
            self.history.pop_front();
        }
        let (before, age) = (self.shown.unwrap_or(truth), now.saturating_sub(changed));
        let hours = now.saturating_sub(self.began).as_secs_f64() / 3600.0;
        let shown = match self.distortion {
            Distortion::Sticks(value) => value,
            Distortion::Freezes => before,
            Distortion::Lags(_) => self.history[0].1,
            Distortion::Reads(gain) => (truth.number() * gain).into(),
            Distortion::Drifts(rate) => (truth.number() * (1.0 + rate * hours)).into(),
            Distortion::Bounces if age < BOUNCE => (1.0 - before.number()).into(),
            Distortion::Hesitates(delay) if age < delay => before,
            Distortion::Bounces | Distortion::Hesitates(_) => truth,
        };
        inputs.put(self.input, shown.get(), inputs.stamps[self.input]);
        self.shown = Some(shown);
    }
}

#[cfg(test)]
mod tests {
    use takt_core::Value;
    use takt_core::runtime::{Storage, Table};

    use super::*;

    /// What is shown of `truth`, sampled at intervals of `period`.
    fn shown(distortion: Distortion, period: Duration, truth: &[f64]) -> Vec<f64> {
        let start = Duration::from_secs(100);
        let mut sensor = FaultySensor::new(0, distortion, start);
        let show = |(&value, step)| {
            let mut inputs = InputTable::new(Table::new([Storage::LongReal]));
            inputs.take(0, Value::Real(value), start + period * step);
            sensor.distort(&mut inputs, start + period * step);
            assert_eq!(sensor.is_wrong(), inputs.values.number(0) != value);
            inputs.values.number(0)
        };
        truth.iter().zip(0..).map(show).collect()
    }

    #[test]
    fn a_measurement_freezes_lags_reads_high_or_drifts() {
        let (hour, ramp) = (Duration::from_hours(1), [2.0, 4.0, 6.0, 8.0]);
        assert_eq!(shown(Distortion::Freezes, hour, &ramp), [2.0; 4]);
        assert_eq!(shown(Distortion::Lags(2 * hour), hour, &ramp), [2.0, 2.0, 2.0, 4.0]);
        assert_eq!(shown(Distortion::Reads(1.5), hour, &ramp), [3.0, 6.0, 9.0, 12.0]);
        assert_eq!(shown(Distortion::Drifts(0.25), hour, &ramp), [2.0, 5.0, 9.0, 14.0]);
    }

    #[test]
    fn a_switch_sticks_bounces_or_hesitates() {
        let (period, edge) = (Duration::from_millis(25), [0.0, 1.0, 1.0, 1.0, 1.0]);
        assert_eq!(shown(Distortion::Sticks(0.0.into()), period, &edge), [0.0; 5]);
        assert_eq!(shown(Distortion::Bounces, period, &edge), [0.0, 1.0, 0.0, 1.0, 1.0]);
        assert_eq!(
            shown(Distortion::Hesitates(2 * period), period, &edge),
            [0.0, 0.0, 0.0, 1.0, 1.0]
        );
    }
}

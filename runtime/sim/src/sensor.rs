//! Sensors that lie.

use std::collections::VecDeque;
use std::time::Duration;

use takt_config::faults::Distortion;
use takt_core::Sample;

/// How long a contact chatters after it has changed.
const BOUNCE: Duration = Duration::from_millis(60);

#[derive(Debug)]
pub(crate) struct FaultySensor {
    pub(crate) input: usize,
    distortion: Distortion,
    began: Duration,
    /// The true values that may still be shown, each with when it came. The last is the present one.
    history: VecDeque<(Duration, f64)>,
    shown: Option<f64>,
}

impl FaultySensor {
    pub(crate) fn new(input: usize, distortion: Distortion, now: Duration) -> Self {
        Self { input, distortion, began: now, history: VecDeque::new(), shown: None }
    }

    /// Whether it shows something else than the truth at present.
    pub(crate) fn is_wrong(&self) -> bool {
        self.shown != self.history.back().map(|&(_, truth)| truth)
    }

    pub(crate) fn distort(&mut self, sample: &mut Sample, now: Duration) {
        let truth = sample.value;
        let changed = match self.history.back() {
            Some(&(since, last)) if last.to_bits() == truth.to_bits() => since,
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
        sample.value = match self.distortion {
            Distortion::Sticks(value) => value,
            Distortion::Freezes => before,
            Distortion::Lags(_) => self.history[0].1,
            Distortion::Reads(gain) => truth * gain,
            Distortion::Drifts(rate) => truth * (1.0 + rate * hours),
            Distortion::Bounces if age < BOUNCE => 1.0 - before,
            Distortion::Hesitates(delay) if age < delay => before,
            Distortion::Bounces | Distortion::Hesitates(_) => truth,
        };
        self.shown = Some(sample.value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is shown of `truth`, sampled at intervals of `period`.
    fn shown(distortion: Distortion, period: Duration, truth: &[f64]) -> Vec<f64> {
        let start = Duration::from_secs(100);
        let mut sensor = FaultySensor::new(0, distortion, start);
        let show = |(&value, step)| {
            let mut sample = Sample::read(value, start + period * step);
            sensor.distort(&mut sample, start + period * step);
            assert_eq!(sensor.is_wrong(), sample.value != value);
            sample.value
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
        assert_eq!(shown(Distortion::Sticks(0.0), period, &edge), [0.0; 5]);
        assert_eq!(shown(Distortion::Bounces, period, &edge), [0.0, 1.0, 0.0, 1.0, 1.0]);
        assert_eq!(
            shown(Distortion::Hesitates(2 * period), period, &edge),
            [0.0, 0.0, 0.0, 1.0, 1.0]
        );
    }
}

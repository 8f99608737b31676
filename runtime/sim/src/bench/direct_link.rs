//! A link with no drivers and no wire, which is fast to compute.

use std::time::Duration;

use takt_core::{Quality, Sample};
use takt_engine::Supervision;

use super::link::{Link, Period};
use super::polling::SlowInput;

/// While it is down, no input reaches the controller and the devices fall to their safe values.
pub(super) struct DirectLink {
    is_mapped: Vec<bool>,
    safe: Vec<f64>,
    slow_inputs: Vec<SlowInput>,
    readings: Vec<Sample>,
    /// In the controller's time.
    now: Duration,
    is_up: bool,
}

impl DirectLink {
    pub(super) fn new(supervision: &Supervision, slow_inputs: Vec<SlowInput>) -> Self {
        Self {
            is_mapped: supervision.lost_after.iter().map(Option::is_some).collect(),
            safe: supervision.safe.clone(),
            slow_inputs,
            readings: vec![Sample::default(); supervision.lost_after.len()],
            now: Duration::ZERO,
            is_up: true,
        }
    }
}

impl Link for DirectLink {
    fn pass(&mut self, mut period: Period<'_>) {
        (self.now, self.is_up) = (period.end - period.started, period.link_up);
        let is_driven = period.link_up && !period.watchdog_fired;
        let outputs = if is_driven { period.controller.outputs() } else { &self.safe };
        period.step_plant(period.end, period.length, outputs, &mut self.readings);
    }

    fn read_inputs(&mut self, inputs: &mut [Sample]) {
        let readings = self.readings.iter().zip(&self.is_mapped);
        for (input, (reading, &is_mapped)) in inputs.iter_mut().zip(readings) {
            if self.is_up && is_mapped {
                *input = *reading;
            } else if input.quality != Quality::Unknown {
                input.quality = Quality::Stale;
            }
        }
        for slow in &mut self.slow_inputs {
            match self.is_up {
                true => slow.delay(&mut inputs[slow.input], self.now),
                false => slow.forget(),
            }
        }
    }

    fn restart(&mut self) {
        self.slow_inputs.iter_mut().for_each(SlowInput::forget);
    }
}

//! Continuous control.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::values::Scalar;

/// Moves a value towards a target at a limited rate.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Ramp<T> {
    value: T,
}

impl<T: Scalar> Ramp<T> {
    /// A ramp that stands at `value`.
    pub fn at(value: T) -> Self {
        Self { value }
    }

    /// Moves by at most `per_second` each second. A target or rate that is no number holds it.
    pub fn update(&mut self, target: T, per_second: T, elapsed: Duration) -> T {
        let (value, most) = (self.value.to_si(), per_second.to_si().abs() * elapsed.as_secs_f64());
        let gap = target.to_si() - value;
        if gap.abs() <= most {
            self.value = target;
        } else if gap.is_finite() && most.is_finite() {
            self.value = T::from_si(value + most.copysign(gap));
        }
        self.value
    }
}

/// The gains of a [`Pid`] in parallel form, in SI units of output per SI unit of error.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Gains {
    /// On the error.
    pub proportional: f64,
    /// On the error's integral over seconds.
    pub integral: f64,
    /// On the measurement's rate of change per second.
    pub derivative: f64,
}

/// A PID controller. The integral does not wind up against a limit, and the derivative acts on
/// the measurement, so a step of the setpoint gives no kick.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Pid {
    integral: f64,
    previous: Option<f64>,
    output: f64,
}

impl Pid {
    /// A controller that takes over from `output` without a bump.
    pub fn from_output(output: impl Scalar) -> Self {
        Self { integral: output.to_si(), previous: None, output: output.to_si() }
    }

    /// Gives the output, within `limits`. An error that is no number holds it.
    pub fn update<Measured: Scalar, Output: Scalar>(
        &mut self,
        gains: Gains,
        setpoint: Measured,
        measured: Measured,
        limits: RangeInclusive<Output>,
        elapsed: Duration,
    ) -> Output {
        let limit = |value: f64| value.max(limits.start().to_si()).min(limits.end().to_si());
        let (measured, seconds) = (measured.to_si(), elapsed.as_secs_f64());
        let error = setpoint.to_si() - measured;
        if error.is_finite() {
            let previous = self.previous.replace(measured).filter(|_| seconds > 0.0);
            let rate = previous.map_or(0.0, |previous| (measured - previous) / seconds);
            let direct = gains.proportional * error - gains.derivative * rate;
            let growth = gains.integral * error * seconds;
            self.output = direct + self.integral + growth;
            let excess = self.output - limit(self.output);
            if excess * growth <= 0.0 {
                self.integral = limit(self.integral + growth);
            }
        }
        Output::from_si(limit(self.output))
    }
}

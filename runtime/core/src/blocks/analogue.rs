//! The conditioning of analogue values.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::values::Scalar;
use crate::values::units::decimal::sum;

/// Maps `value` along the straight line that takes `from` to `to`, and on past their ends. Either
/// may run downwards. `None` if `from` has no width, or a value is no number.
///
/// ```
/// assert_eq!(takt_core::blocks::scale(12.0, 4.0..=20.0, 0.0..=10.0), Some(5.0));
/// ```
pub fn scale<From: Scalar, To: Scalar>(
    value: From,
    from: RangeInclusive<From>,
    to: RangeInclusive<To>,
) -> Option<To> {
    let (from_start, to_start) = (from.start().to_si(), to.start().to_si());
    let share = sum(value.to_si(), -from_start) / sum(from.end().to_si(), -from_start);
    let scaled = sum(to_start, share * sum(to.end().to_si(), -to_start));
    scaled.is_finite().then(|| To::from_si(scaled))
}

/// A first-order low-pass filter (PT1). It starts at its first value, not at zero.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Filter {
    output: Option<f64>,
}

impl Filter {
    /// A filter that starts at `output`, if that is a number.
    pub fn at(output: impl Scalar) -> Self {
        Self { output: Some(output.to_si()).filter(|output| output.is_finite()) }
    }

    /// Gives the output, which covers 63 % of a step in `time`. A value that is no number holds it.
    pub fn update<T: Scalar>(&mut self, value: T, time: Duration, elapsed: Duration) -> T {
        let input = value.to_si();
        if input.is_finite() {
            let left = if time.is_zero() { 0.0 } else { (-elapsed.div_duration_f64(time)).exp() };
            self.output = Some(input + (self.output.unwrap_or(input) - input) * left);
        }
        self.output.map_or(value, T::from_si)
    }
}

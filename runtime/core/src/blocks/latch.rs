//! Blocks that stay on until something turns them off.

use std::cmp::Ordering::{Greater, Less};

use serde::{Deserialize, Serialize};

use crate::values::Scalar;
use crate::values::units::decimal::compare;

/// SR and RS: a bit that is set and reset.
///
/// ```
/// let mut motor = takt_core::blocks::Latch::default();
/// assert!(motor.reset_wins(true, false));
/// assert!(motor.reset_wins(false, false));
/// assert!(!motor.reset_wins(true, true));
/// ```
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Latch {
    output: bool,
}

impl Latch {
    /// A latch that starts as `output`, such as a retained value.
    pub fn at(output: bool) -> Self {
        Self { output }
    }

    /// SR: gives the output, which is on while both are.
    pub fn set_wins(&mut self, set: bool, reset: bool) -> bool {
        self.output = set || (self.output && !reset);
        self.output
    }

    /// RS: gives the output, which is off while both are on.
    pub fn reset_wins(&mut self, set: bool, reset: bool) -> bool {
        self.output = !reset && (set || self.output);
        self.output
    }
}

/// A two-point switch. It starts off.
///
/// ```
/// let mut pump = takt_core::blocks::Hysteresis::default();
/// let levels = [1.5, 2.0, 1.5, 1.0];
/// assert_eq!(levels.map(|level| pump.update(level, 2.0, 1.0)), [false, true, true, false]);
/// ```
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Hysteresis {
    output: bool,
}

impl Hysteresis {
    /// A switch that starts as `output`.
    pub fn at(output: bool) -> Self {
        Self { output }
    }

    /// Comes on when `value` reaches `on`, and goes off when it reaches `off`. With `on` below `off`
    /// it switches as a heater does. Where the two are equal, or one is no number, it is off.
    pub fn update<T: Scalar>(&mut self, value: T, on: T, off: T) -> bool {
        let [value, on, off] = [value, on, off].map(T::to_si);
        self.output = match compare(on, off) {
            Some(towards_on @ (Less | Greater)) => {
                compare(value, off) == Some(towards_on)
                    && (self.output || compare(on, value) != Some(towards_on))
            }
            _ => false,
        };
        self.output
    }
}

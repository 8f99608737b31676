//! A measured value with its limits.

use serde::{Deserialize, Serialize};

use super::scalar::Scalar;
use super::units::decimal;

/// The most measurements that a program may declare.
pub const MAX_MEASUREMENTS: usize = 12;

/// A measured value with the limits that it was held to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement<T = f64> {
    /// What was measured.
    pub value: T,
    /// The least that is good.
    pub min: Option<T>,
    /// The most that is good.
    pub max: Option<T>,
}

impl<T: Scalar> Measurement<T> {
    /// A value with no limits.
    pub fn new(value: T) -> Self {
        Self { value, min: None, max: None }
    }

    /// With a lower limit.
    pub fn at_least(self, min: T) -> Self {
        Self { min: Some(min), ..self }
    }

    /// With an upper limit.
    pub fn at_most(self, max: T) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Whether the value is a number, and inside its limits or [at](decimal::compare) one.
    pub fn is_within_limits(self) -> bool {
        let Measurement { value, min, max } = self.in_si();
        let is_at_most = |low, high| decimal::compare(low, high).is_some_and(|order| order.is_le());
        value.is_finite()
            && min.is_none_or(|min| is_at_most(min, value))
            && max.is_none_or(|max| is_at_most(value, max))
    }

    /// In SI units.
    pub fn in_si(self) -> Measurement {
        let Self { value, min, max } = self;
        Measurement { value: value.to_si(), min: min.map(T::to_si), max: max.map(T::to_si) }
    }
}

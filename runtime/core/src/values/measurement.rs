//! A measured value with its limits.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::units::decimal;
use super::value::Value;
use super::variable::Elementary;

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

impl<T: Elementary> Measurement<T> {
    /// A value with no limits.
    pub fn new(value: T) -> Self {
        Self::unlimited(value)
    }

    /// With a lower limit.
    pub fn at_least(self, min: T) -> Self {
        Self { min: Some(min), ..self }
    }

    /// With an upper limit.
    pub fn at_most(self, max: T) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Whether the value is a number inside its limits or [at](decimal::compare) one, or text with no
    /// limits.
    pub fn is_within_limits(self) -> bool {
        self.exact().keeps_limits()
    }

    /// In SI units.
    pub fn in_si(self) -> Measurement {
        self.exact().map(Value::number)
    }

    /// As a record takes it.
    pub fn exact(&self) -> Measurement<Value<'_>> {
        self.as_ref().map(T::as_value)
    }
}

impl<'a> Measurement<Value<'a>> {
    /// For a program that is made at run time.
    pub fn of(value: Value<'a>, min: Option<Value<'a>>, max: Option<Value<'a>>) -> Self {
        Self { value, min, max }
    }

    /// As [`is_within_limits`](Measurement::is_within_limits).
    pub fn keeps_limits(self) -> bool {
        let Self { value, min, max } = self;
        let is_at_most = |low: Value<'_>, high: Value<'_>| {
            let is_exact = matches!(value, Value::Integer(_));
            let order = if is_exact {
                low.compare(high)
            } else {
                decimal::compare(low.number(), high.number())
            };
            order.is_some_and(Ordering::is_le)
        };
        (matches!(value, Value::Text(_)) || value.number().is_finite())
            && min.is_none_or(|min| is_at_most(min, value))
            && max.is_none_or(|max| is_at_most(value, max))
    }
}

impl<T> Measurement<T> {
    pub(super) fn unlimited(value: T) -> Self {
        Self { value, min: None, max: None }
    }

    pub(super) fn as_ref(&self) -> Measurement<&T> {
        Measurement { value: &self.value, min: self.min.as_ref(), max: self.max.as_ref() }
    }

    pub(super) fn map<U>(self, convert: impl Fn(T) -> U) -> Measurement<U> {
        let Self { value, min, max } = self;
        Measurement { value: convert(value), min: min.map(&convert), max: max.map(&convert) }
    }
}

impl<T> Measurement<Option<T>> {
    /// `None` if the value or a limit is.
    pub(super) fn transpose(self) -> Option<Measurement<T>> {
        let limit = |limit: Option<Option<T>>| limit.map_or(Some(None), |given| given.map(Some));
        Some(Measurement { value: self.value?, min: limit(self.min)?, max: limit(self.max)? })
    }
}

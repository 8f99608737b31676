//! How far an input can be trusted.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::value::{OwnedValue, Value};

/// How far an input can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Quality {
    /// Never read: every input starts so, and an optional one that is not mapped stays so.
    #[default]
    Unknown = 0,
    /// The device gave this value at its latest answer, which is no longer ago than its `carry` time.
    Good = 1,
    /// The device no longer answers; the value is the last that it gave.
    Stale = 2,
    /// The device answers, but says that it has no reading, or gives one that does not fit.
    Invalid = 3,
}

impl Quality {
    /// Of a value that has just been read: a real that is not finite stands for no reading.
    #[inline]
    pub(super) fn of(value: Value<'_>) -> Self {
        if matches!(value, Value::Real(real) if !real.is_finite()) {
            Self::Invalid
        } else {
            Self::Good
        }
    }

    /// The name in JSON and on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Good => "good",
            Self::Stale => "stale",
            Self::Invalid => "invalid",
        }
    }
}

/// How far an input can be trusted, and as of when.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Stamp {
    /// How far it can be trusted.
    pub quality: Quality,
    /// The machine time of the device's last answer.
    pub at: Duration,
}

/// One input, as a number.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Sample {
    /// In SI units.
    pub value: f64,
    /// How far it can be trusted.
    pub quality: Quality,
    /// The machine time of the device's last answer.
    pub at: Duration,
}

impl Sample {
    /// A reading taken at `at`. One that is not finite is [`Quality::Invalid`].
    pub fn read(value: f64, at: Duration) -> Self {
        Self { value, quality: Quality::of(value.into()), at }
    }
}

/// One input of any kind, on its way to a table.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct OwnedSample {
    /// NaN if there is no reading.
    pub value: OwnedValue,
    /// How far it can be trusted.
    pub quality: Quality,
    /// The machine time of the device's last answer.
    pub at: Duration,
}

impl OwnedSample {
    /// As [`Sample::read`].
    pub fn read(value: OwnedValue, at: Duration) -> Self {
        Self { quality: Quality::of(value.get()), value, at }
    }

    /// Its quality and time.
    pub fn stamp(&self) -> Stamp {
        Stamp { quality: self.quality, at: self.at }
    }
}

//! Inputs with quality and age.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::scalar::Scalar;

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
    /// The device answers, but says that it has no reading.
    Invalid = 3,
}

impl Quality {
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

/// One entry of the input image.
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
        let quality = if value.is_finite() { Quality::Good } else { Quality::Invalid };
        Self { value, quality, at }
    }
}

/// An input as a program sees it. Its value is to be had only while it is good.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Input<T> {
    value: T,
    quality: Quality,
    age: Duration,
}

impl<T: Scalar> Input<T> {
    /// The input that `sample` gives at time `now`.
    pub fn new(sample: Sample, now: Duration) -> Self {
        let age = now.saturating_sub(sample.at);
        Self { value: T::from_si(sample.value), quality: sample.quality, age }
    }

    /// The value, if it is good.
    pub fn get(self) -> Option<T> {
        (self.quality == Quality::Good).then_some(self.value)
    }

    /// True if the value is good and meets `condition`.
    pub fn is(self, condition: impl FnOnce(T) -> bool) -> bool {
        self.get().is_some_and(condition)
    }

    /// How far the input can be trusted.
    pub fn quality(self) -> Quality {
        self.quality
    }

    /// The time since it was read. It grows while the value is carried over a lost reply, so a
    /// program that measures after a wait of its own should see that the reading is younger.
    pub fn age(self) -> Duration {
        self.age
    }

    /// For a plant: gives the sensor a reading.
    pub fn set(&mut self, value: T) {
        *self = Self::new(Sample::read(value.to_si(), Duration::ZERO), Duration::ZERO);
    }

    /// The image entry that gives this input at time `now`.
    pub fn sample(self, now: Duration) -> Sample {
        Sample {
            value: self.value.to_si(),
            quality: self.quality,
            at: now.saturating_sub(self.age),
        }
    }
}

impl Input<bool> {
    /// Known to be on. An input that is not good is neither on nor off.
    pub fn is_on(self) -> bool {
        self.get() == Some(true)
    }

    /// Known to be off.
    pub fn is_off(self) -> bool {
        self.get() == Some(false)
    }
}

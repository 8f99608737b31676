//! An input as a program and a plant see it.

use std::time::Duration;

use super::input_table::InputTable;
use super::quality::{Quality, Sample, Stamp};
use super::scalar::Scalar;
use super::value::Value;
use super::variable::Variable;

/// An input as a program sees it. Its value is to be had only while it is good.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Input<T> {
    value: T,
    quality: Quality,
    age: Duration,
}

impl<T: Scalar> Input<T> {
    /// The input that `sample` gives at time `now`. It is invalid if `T` cannot hold the value.
    pub fn new(sample: Sample, now: Duration) -> Self {
        Self::from_samples(&mut std::iter::once(sample), now)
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

/// For the declaration macros. An array or a struct is as good and as young as its worst leaf.
#[doc(hidden)]
impl<T: Variable> Input<T> {
    #[inline]
    fn stamped(value: T, stamps: impl Iterator<Item = Stamp>, now: Duration) -> Self {
        let worse = |one: Stamp, other: Stamp| Stamp {
            quality: if one.quality == Quality::Good { other.quality } else { one.quality },
            at: one.at.min(other.at),
        };
        let Stamp { quality, at } = stamps.reduce(worse).unwrap_or_default();
        Self { value, quality, age: now.saturating_sub(at) }
    }

    pub fn from_samples(
        samples: &mut (impl Iterator<Item = Sample> + Clone),
        now: Duration,
    ) -> Self {
        let (values, mut fits) = (samples.clone().map(|sample| Value::Real(sample.value)), true);
        T::check_rows(&mut values.clone(), &mut |holds| fits &= holds);
        let stamps = samples.take(T::ROWS).map(|Sample { quality, at, .. }| Stamp {
            quality: if quality == Quality::Good && !fits { Quality::Invalid } else { quality },
            at,
        });
        Self::stamped(T::read_rows(&mut { values }), stamps, now)
    }

    /// From the rows at `next`, which it moves on.
    #[inline(always)]
    pub fn from_table(table: &InputTable, next: &mut usize, now: Duration) -> Self {
        let rows = *next..table.stamps.len().min(*next + T::ROWS);
        *next = rows.end;
        let value = T::read_rows(&mut rows.clone().map(|row| table.values.get(row)));
        Self::stamped(value, table.stamps[rows].iter().copied(), now)
    }

    #[inline]
    pub fn to_rows(&self, now: Duration, put: &mut impl FnMut(Value<'_>, Stamp)) {
        let stamp = Stamp { quality: self.quality, at: now.saturating_sub(self.age) };
        self.value.write_rows(&mut |value| put(value, stamp));
    }
}

impl<T: Variable> Input<T> {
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
        let mut is_reading = true;
        value.write_rows(&mut |leaf| is_reading &= Quality::of(leaf) == Quality::Good);
        let quality = if is_reading { Quality::Good } else { Quality::Invalid };
        *self = Self { value, quality, age: Duration::ZERO };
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

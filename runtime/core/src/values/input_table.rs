//! A value table with quality and sample time beside each value.

use std::time::Duration;

use super::quality::{OwnedSample, Quality, Sample, Stamp};
use super::table::Table;
use super::value::Value;

/// The input image. Each input starts [unknown](Quality::Unknown).
#[derive(Debug, Clone, Default, PartialEq)]
pub struct InputTable {
    /// A row for each input.
    pub values: Table,
    /// One for each row.
    pub stamps: Box<[Stamp]>,
}

impl InputTable {
    /// With the rows of `values`.
    pub fn new(values: Table) -> Self {
        Self { stamps: vec![Stamp::default(); values.len()].into(), values }
    }

    /// An input's value, if it is good.
    #[inline]
    pub fn good(&self, index: usize) -> Option<Value<'_>> {
        (self.stamps[index].quality == Quality::Good).then(|| self.values.get(index))
    }

    /// An input as a number. One that is invalid is NaN.
    #[inline]
    pub fn sample(&self, index: usize) -> Sample {
        let Stamp { quality, at } = self.stamps[index];
        let value = if quality == Quality::Invalid { f64::NAN } else { self.values.number(index) };
        Sample { value, quality, at }
    }

    /// An input, to keep. The value of one that is invalid is NaN.
    pub fn owned(&self, index: usize) -> OwnedSample {
        let Stamp { quality, at } = self.stamps[index];
        let value =
            if quality == Quality::Invalid { f64::NAN.into() } else { self.values.owned(index) };
        OwnedSample { value, quality, at }
    }

    /// Takes a reading made at `at`. It is invalid if it is not finite, or does not fit its row.
    #[inline]
    pub fn take(&mut self, index: usize, value: Value<'_>, at: Duration) {
        self.put(index, value, Stamp { quality: Quality::of(value), at });
    }

    /// Sets an input to its [nearest](super::Storage::nearest) value. One that does not fit is
    /// zero, and not good.
    #[inline(always)]
    pub fn put(&mut self, index: usize, value: Value<'_>, mut stamp: Stamp) {
        if self.values.set_nearest(index, value).is_err() {
            self.values.clear(index);
            if stamp.quality == Quality::Good {
                stamp.quality = Quality::Invalid;
            }
        }
        self.stamps[index] = stamp;
    }

    /// Takes a row of another table, which must have the same storage.
    #[inline]
    pub fn copy_row(&mut self, index: usize, from: &Self, from_index: usize) {
        self.values.copy_row(index, &from.values, from_index);
        self.stamps[index] = from.stamps[from_index];
    }

    /// Takes all of a table with the same rows.
    pub fn copy_from(&mut self, other: &Self) {
        self.values.copy_from(&other.values);
        self.stamps.copy_from_slice(&other.stamps);
    }
}

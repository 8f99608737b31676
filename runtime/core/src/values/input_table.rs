//! A value table with quality and sample time beside each value.

use std::time::Duration;

use super::signal::{Quality, Sample};
use super::storage::DoesNotFit;
use super::table::Table;
use super::value::Value;

/// How far an input can be trusted, and as of when.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Stamp {
    /// How far it can be trusted.
    pub quality: Quality,
    /// The machine time of the device's last answer.
    pub at: Duration,
}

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

    /// Takes a reading made at `at`. A real that is not finite says that there is no reading, and
    /// makes the input invalid. So does a value that does not fit its row, which is an error too.
    #[inline]
    pub fn take(&mut self, index: usize, value: Value<'_>, at: Duration) -> Result<(), DoesNotFit> {
        let is_reading = !matches!(value, Value::Real(real) if !real.is_finite());
        let written = match value {
            Value::Real(real) => self.values.set_number(index, real),
            exact => self.values.set(index, exact),
        };
        if written.is_err() {
            self.values.clear(index);
        }
        let quality = if is_reading && written.is_ok() { Quality::Good } else { Quality::Invalid };
        self.stamps[index] = Stamp { quality, at };
        if is_reading { written } else { Ok(()) }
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

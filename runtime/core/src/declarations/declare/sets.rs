//! The structs that the macros make, and their way to and from tables.
//!
//! A set that is written by hand needs only `load` and `store`, and can then hold only numbers.

use std::time::Duration;

use crate::values::{
    DeclarationError, Field, InputTable, MAX_MEASUREMENTS, Measurement, Readings, Sample, Stamp,
    Table,
};

/// The most fields of a set that is written by hand. They pass through the stack.
const MOST_BY_HAND: usize = 2000;

/// A struct made by [`inputs!`](crate::inputs).
pub trait InputSet: Send + 'static {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// From numbers; missing entries are unknown.
    fn load(samples: &[Sample], now: Duration) -> Self;
    /// To numbers.
    fn store(&self, samples: &mut [Sample], now: Duration);

    /// From an image; missing rows are unknown.
    fn from_table(table: &InputTable, now: Duration) -> Self
    where
        Self: Sized,
    {
        let rows = (0..table.stamps.len()).take(MOST_BY_HAND).map(|row| table.sample(row));
        Self::load(&rows.collect::<arrayvec::ArrayVec<_, MOST_BY_HAND>>(), now)
    }

    /// To an image.
    fn to_table(&self, table: &mut InputTable, now: Duration) {
        let samples =
            &mut [Sample::default(); MOST_BY_HAND][..table.stamps.len().min(MOST_BY_HAND)];
        self.store(samples, now);
        for (row, &Sample { value, quality, at }) in samples.iter().enumerate() {
            table.put(row, value.into(), Stamp { quality, at });
        }
    }

    /// Tells `holds` for each row in turn whether its field's type can hold it.
    fn check_table(_table: &Table, _holds: &mut impl FnMut(bool)) {}
}

/// A struct made by [`outputs!`](crate::outputs) or [`values!`](crate::values), or `()` for none.
pub trait ValueSet: Send + 'static {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// From SI values; missing ones are zero.
    fn load(values: &[f64]) -> Self;
    /// To SI values.
    fn store(&self, values: &mut [f64]);

    /// From a table; missing rows are zero.
    fn from_table(table: &Table) -> Self
    where
        Self: Sized,
    {
        let rows = table.iter().take(MOST_BY_HAND).map(|value| value.number());
        Self::load(&rows.collect::<arrayvec::ArrayVec<_, MOST_BY_HAND>>())
    }

    /// To a table. Tells whether every value fits its row.
    fn to_table(&self, table: &mut Table) -> bool {
        let values = &mut [0.0; MOST_BY_HAND][..table.len().min(MOST_BY_HAND)];
        self.store(values);
        values
            .iter()
            .enumerate()
            .filter(|&(row, &value)| table.set_number(row, value).is_err())
            .count()
            == 0
    }

    /// Tells `holds` for each row in turn whether its field's type can hold it.
    fn check_table(_table: &Table, _holds: &mut impl FnMut(bool)) {}
}

/// A struct made by [`measurements!`](crate::measurements), or `()` for none.
pub trait MeasurementSet {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// Overwrites the entries that were measured, as SI values.
    fn store(&self, measurements: &mut [Option<Measurement>]);

    /// Overwrites the readings that were measured.
    fn to_readings(&self, readings: &mut Readings) {
        let mut taken = [None; MAX_MEASUREMENTS];
        self.store(&mut taken);
        readings.set_each(&taken.each_ref().map(|taken| taken.as_ref().map(Measurement::exact)));
    }
}

impl ValueSet for () {
    fn fields() -> Result<Vec<Field>, DeclarationError> {
        Ok(Vec::new())
    }
    fn load(_: &[f64]) {}
    fn store(&self, _: &mut [f64]) {}
    fn from_table(_: &Table) {}
    fn to_table(&self, _: &mut Table) -> bool {
        true
    }
}

impl MeasurementSet for () {
    fn fields() -> Result<Vec<Field>, DeclarationError> {
        Ok(Vec::new())
    }
    fn store(&self, _: &mut [Option<Measurement>]) {}
}

//! The value table: rows of elementary values in one region of bytes, laid out at load.
//!
//! An array or a structure is a row for each of its leaves. Nothing here allocates but making a
//! table.

use std::fmt;
use std::sync::Arc;

use super::storage::{DoesNotFit, Storage};
use super::value::{OwnedValue, Value};

/// A table's size is a multiple of this, so that two are compared a word at a time.
const WORD: usize = 8;

#[derive(Clone, Copy, PartialEq)]
struct Row {
    offset: u32,
    size: u32,
    storage: Storage,
}

/// Typed values by index. Two tables are equal if their values are, bit for bit.
#[derive(Clone, Default)]
pub struct Table {
    rows: Arc<[Row]>,
    bytes: Box<[u8]>,
}

impl Table {
    /// With these rows, each false, zero or empty.
    pub fn new(rows: impl IntoIterator<Item = Storage>) -> Self {
        let mut size = 0_usize;
        let place = |storage: Storage| {
            let offset = size.next_multiple_of(storage.alignment());
            size = offset + storage.size();
            Row { offset: offset as u32, size: storage.size() as u32, storage }
        };
        let rows = rows.into_iter().map(place).collect();
        Self { rows, bytes: vec![0; size.next_multiple_of(WORD)].into() }
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The bytes that its values take.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// What a row can hold.
    #[inline]
    pub fn storage(&self, index: usize) -> Storage {
        self.rows[index].storage
    }

    /// A row's value.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Value<'_> {
        let Row { offset, storage, .. } = self.rows[index];
        storage.read(&self.bytes[offset as usize..])
    }

    /// A row's value, to keep. Text beyond what a field can be declared with comes as NaN.
    pub fn owned(&self, index: usize) -> OwnedValue {
        OwnedValue::new(self.get(index)).unwrap_or(f64::NAN.into())
    }

    /// As [`Value::number`].
    #[inline(always)]
    pub fn number(&self, index: usize) -> f64 {
        self.get(index).number()
    }

    /// Every row's [number](Self::number). This allocates.
    pub fn numbers(&self) -> Vec<f64> {
        self.iter().map(Value::number).collect()
    }

    /// As [`Value::is_on`].
    #[inline(always)]
    pub fn is_on(&self, index: usize) -> bool {
        self.get(index).is_on()
    }

    /// Every row's value.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> + Clone {
        self.rows.iter().map(|row| row.storage.read(&self.bytes[row.offset as usize..]))
    }

    /// As [`Storage::write`].
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: Value<'_>) -> Result<(), DoesNotFit> {
        let Row { offset, storage, .. } = self.rows[index];
        storage.write(&mut self.bytes[offset as usize..], value)
    }

    /// Sets a row to its [nearest](Storage::nearest) value.
    #[inline(always)]
    pub fn set_nearest(&mut self, index: usize, value: Value<'_>) -> Result<(), DoesNotFit> {
        self.set(index, self.storage(index).nearest(value))
    }

    /// Sets a row to the nearest value to a real.
    #[inline]
    pub fn set_number(&mut self, index: usize, number: f64) -> Result<(), DoesNotFit> {
        self.set_nearest(index, Value::Real(number))
    }

    /// A table of these rows, with their values.
    pub fn select(&self, indices: &[usize]) -> Self {
        let mut selected = Self::new(indices.iter().map(|&index| self.storage(index)));
        indices.iter().enumerate().for_each(|(own, &index)| selected.copy_row(own, self, index));
        selected
    }

    /// A row's bytes, as its [`Storage`] lays them out.
    #[inline]
    pub fn row(&self, index: usize) -> &[u8] {
        let Row { offset, size, .. } = self.rows[index];
        &self.bytes[offset as usize..][..size as usize]
    }

    #[inline]
    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        let Row { offset, size, .. } = self.rows[index];
        &mut self.bytes[offset as usize..][..size as usize]
    }

    /// Makes a row false, zero or empty.
    #[inline]
    pub fn clear(&mut self, index: usize) {
        self.row_mut(index).fill(0);
    }

    /// Makes every row false, zero or empty.
    pub fn clear_all(&mut self) {
        self.bytes.fill(0);
    }

    /// Takes the value of another table's row, which must have the same storage.
    #[inline]
    pub fn copy_row(&mut self, index: usize, from: &Self, from_index: usize) {
        match (self.row_mut(index), from.row(from_index)) {
            // Most rows have one of these sizes, and a call to copy them would take most of the time.
            ([own], [other]) => *own = *other,
            (own, other) if own.len() == 8 => own[..8].copy_from_slice(&other[..8]),
            (own, other) => own.copy_from_slice(other),
        }
    }

    /// Takes the values of a table with the same rows.
    pub fn copy_from(&mut self, other: &Self) {
        self.bytes.copy_from_slice(&other.bytes);
    }

    /// The first row from `from` on whose bits differ from those of a table with the same rows.
    #[inline]
    pub fn next_change(&self, other: &Self, from: usize) -> Option<usize> {
        let start = self.rows.get(from)?.offset as usize;
        let byte = first_difference(&self.bytes, &other.bytes, start)?;
        // Where much changes, the next row is the one.
        match self.rows.get(from + 1) {
            Some(next) if next.offset as usize <= byte => {
                Some(self.rows.partition_point(|row| row.offset as usize <= byte) - 1)
            }
            _ => Some(from),
        }
    }

    /// All such rows.
    #[inline]
    pub fn changes<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        std::iter::successors(self.next_change(other, 0), |&last| self.next_change(other, last + 1))
    }
}

/// The first byte from `start` on in which they differ.
#[inline]
fn first_difference(own: &[u8], other: &[u8], start: usize) -> Option<usize> {
    let words = |bytes| {
        <[u8]>::as_chunks::<WORD>(bytes).0[start / WORD..].iter().copied().map(u64::from_le_bytes)
    };
    let mut counted = u64::MAX << (8 * (start % WORD));
    words(own).zip(words(other)).enumerate().find_map(|(place, (own, other))| {
        let differing = (own ^ other) & std::mem::replace(&mut counted, u64::MAX);
        (differing != 0)
            .then(|| (start / WORD + place) * WORD + differing.trailing_zeros() as usize / 8)
    })
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
            && (Arc::ptr_eq(&self.rows, &other.rows) || self.rows == other.rows)
    }
}

/// As a list of [`OwnedValue`]s.
impl serde::Serialize for Table {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.len()).map(|index| self.owned(index)))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

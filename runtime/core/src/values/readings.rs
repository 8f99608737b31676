//! The measurements of one part, in a form that a scan can copy.

use arrayvec::ArrayVec;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::measurement::{MAX_MEASUREMENTS, Measurement};
use super::storage::DoesNotFit;
use super::text::LONGEST_TEXT;
use super::value::{OwnedValue, Value};

/// A value in 16 bytes, since thousands of records may wait for the journal.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Packed {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Real(f64),
    /// So many bytes, after the text of the measurements before.
    Text(usize),
}

impl Packed {
    fn of_number(value: Value<'_>) -> Option<Self> {
        match value {
            Value::Bool(on) => Some(Self::Bool(on)),
            Value::Integer(whole) if whole < 0 => whole.try_into().map(Self::Signed).ok(),
            Value::Integer(whole) => whole.try_into().map(Self::Unsigned).ok(),
            Value::Real(_) | Value::Time(_) => Some(Self::Real(value.number())),
            Value::Text(_) | Value::WideText(_) => None,
        }
    }
}

/// What was measured on a part or a master, in the order of the program's declaration.
/// All of its texts together have at most [`LONGEST_TEXT`] bytes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Readings {
    rows: [Option<Measurement<Packed>>; MAX_MEASUREMENTS],
    texts: ArrayVec<u8, LONGEST_TEXT>,
}

impl Readings {
    /// Where the text of this measurement begins.
    fn text_start(&self, index: usize) -> usize {
        let lengths = self.rows[..index].iter().flatten().map(|row| match row.value {
            Packed::Text(length) => length,
            _ => 0,
        });
        lengths.sum()
    }

    /// `None` if it was not measured.
    pub fn get(&self, index: usize) -> Option<Measurement<Value<'_>>> {
        Some((*self.rows.get(index)?)?.map(|packed| match packed {
            Packed::Bool(on) => Value::Bool(on),
            Packed::Signed(whole) => Value::Integer(whole.into()),
            Packed::Unsigned(whole) => Value::Integer(whole.into()),
            Packed::Real(real) => Value::Real(real),
            Packed::Text(length) => Value::Text(&self.texts[self.text_start(index)..][..length]),
        }))
    }

    /// Each in turn, measured or not.
    pub fn iter(&self) -> impl Iterator<Item = Option<Measurement<Value<'_>>>> {
        (0..MAX_MEASUREMENTS).map(|index| self.get(index))
    }

    /// Whether every measurement is a number inside its limits, or text.
    pub fn are_within_limits(&self) -> bool {
        self.iter().flatten().all(Measurement::keeps_limits)
    }

    /// Takes those of a program's measurements that were made.
    pub fn set_each(&mut self, taken: &[Option<Measurement<Value<'_>>>]) {
        for (index, taken) in taken.iter().enumerate() {
            // A failure is on record, and makes the part NOK.
            let _ = taken.map(|taken| self.set(index, taken));
        }
    }

    /// Takes a measurement. Text that finds no room, or has limits, is taken as not a number, with
    /// which a part is NOK.
    pub fn set(&mut self, index: usize, taken: Measurement<Value<'_>>) -> Result<(), DoesNotFit> {
        let after = (index < MAX_MEASUREMENTS).then(|| self.text_start(index + 1));
        let (after, before) = (after.ok_or(DoesNotFit)?, self.text_start(index));
        let room = LONGEST_TEXT - self.texts.len() + (after - before);
        let (packed, text) = match (taken.value, taken.min.or(taken.max)) {
            (Value::Text(text), None) if text.len() <= room => {
                (Some(Measurement::unlimited(Packed::Text(text.len()))), text)
            }
            _ => (taken.map(Packed::of_number).transpose(), &[][..]),
        };
        if after > before || !text.is_empty() {
            let texts = [&self.texts[..before], text, &self.texts[after..]];
            self.texts = texts.into_iter().flatten().copied().collect();
        }
        self.rows[index] = packed.or(Some(Measurement::unlimited(Packed::Real(f64::NAN))));
        packed.map(drop).ok_or(DoesNotFit)
    }
}

impl Serialize for Readings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(|taken| taken?.map(OwnedValue::new).transpose()))
    }
}

impl<'de> Deserialize<'de> for Readings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (saved, mut readings) =
            (Vec::<Option<Measurement<OwnedValue>>>::deserialize(deserializer)?, Self::default());
        for (index, taken) in saved.iter().enumerate() {
            let Some(taken) = taken else { continue };
            let written = readings.set(index, taken.as_ref().map(OwnedValue::get));
            written.map_err(serde::de::Error::custom)?;
        }
        Ok(readings)
    }
}

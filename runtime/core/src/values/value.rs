//! One elementary value: borrowed from its bytes, or owned.

use std::cmp::Ordering;
use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::text::{LONGEST_TEXT, Text, TextVisitor, characters};

/// A value that is no array or structure. Recordings hold it, so add variants only at the end.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Value<'a> {
    /// A BOOL.
    Bool(bool),
    /// Any integer, bit string or enumerator.
    Integer(i128),
    /// In SI units.
    Real(f64),
    /// In nanoseconds: a duration, or the time since 1970 or since midnight.
    Time(i64),
    /// Bytes, with no zero among them.
    Text(&'a [u8]),
    /// UTF-16, the low byte first.
    WideText(&'a [u8]),
}

impl<'a> Value<'a> {
    /// As a real: a bool is 0 or 1, a time is in seconds, and text is NaN. An integer beyond 2^53
    /// is rounded.
    #[inline(always)]
    pub fn number(self) -> f64 {
        match self {
            Self::Bool(on) => u8::from(on).into(),
            // The conversion from 128 bits is a library call, and slow.
            Self::Integer(whole) if let Ok(short) = i64::try_from(whole) => short as f64,
            Self::Integer(whole) => whole as f64,
            Self::Real(real) => real,
            Self::Time(nanos) => nanos as f64 / 1e9,
            Self::Text(_) | Self::WideText(_) => f64::NAN,
        }
    }

    /// As an integer, if it is a bool or a whole number.
    #[inline]
    pub fn integer(self) -> Option<i128> {
        match self {
            Self::Bool(on) => Some(on.into()),
            Self::Integer(whole) => Some(whole),
            Self::Real(real) if real.fract() == 0.0 && real.abs() < 1e38 => Some(real as i128),
            _ => None,
        }
    }

    /// Whether it is anything but false, zero or the empty text.
    #[inline]
    pub fn is_on(self) -> bool {
        match self {
            Self::Bool(on) => on,
            Self::Text(bytes) | Self::WideText(bytes) => !bytes.is_empty(),
            number => number.number() != 0.0,
        }
    }

    /// The order of two numbers, which is exact for integers. `None` for text and NaN.
    pub fn compare(self, other: Value<'_>) -> Option<Ordering> {
        let exactly = || Some(self.integer()?.cmp(&other.integer()?));
        match self.number().partial_cmp(&other.number()) {
            Some(Ordering::Equal) => exactly().or(Some(Ordering::Equal)),
            order => order,
        }
    }

    /// Whether it is the same text, or the same number in whatever form.
    pub fn equals(self, other: Value<'_>) -> bool {
        self == other || self.compare(other) == Some(Ordering::Equal)
    }

    /// Whether an `f64` holds all of it.
    pub fn is_real(self) -> bool {
        match self {
            Self::Bool(_) | Self::Real(_) => true,
            Self::Integer(whole) => whole.unsigned_abs() <= 1 << 53,
            _ => false,
        }
    }

    /// Its characters, if it is text.
    pub fn characters(self) -> Option<impl Iterator<Item = char> + Clone + 'a> {
        let (narrow, wide): (&[u8], &[u8]) = match self {
            Self::Text(bytes) => (bytes, &[]),
            Self::WideText(bytes) => (&[], bytes),
            _ => return None,
        };
        let wide = char::decode_utf16(wide.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        let wide = wide.map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
        Some(characters(narrow).chain(wide))
    }
}

/// With no unit, and text with no quotes.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (*self, self.characters()) {
            (_, Some(text)) => f.write_str(&text.collect::<String>()),
            (Self::Bool(on), _) => on.fmt(f),
            (Self::Integer(whole), _) => whole.fmt(f),
            (number, _) => number.number().fmt(f),
        }
    }
}

/// A value that a request or an event carries. A scan can copy it.
///
/// It is serialised as the format's own bool, number or string.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
#[expect(clippy::large_enum_variant, reason = "boxing the text would allocate in the scan")]
pub enum OwnedValue {
    /// A BOOL.
    Bool(bool),
    /// Exact.
    #[serde(serialize_with = "serialize_integer")]
    Integer(i128),
    /// In SI units. A time is in seconds.
    Real(f64),
    /// Text.
    Text(Text<LONGEST_TEXT>),
}

/// Not every format has integers of 128 bits.
pub(super) fn serialize_integer<S: Serializer>(whole: &i128, to: S) -> Result<S::Ok, S::Error> {
    match (u64::try_from(*whole), i64::try_from(*whole)) {
        (Ok(unsigned), _) => to.serialize_u64(unsigned),
        (_, Ok(signed)) => to.serialize_i64(signed),
        _ => to.serialize_f64(*whole as f64),
    }
}

impl OwnedValue {
    /// `None` for wide text, and for text of more than [`LONGEST_TEXT`] bytes.
    pub fn new(value: Value<'_>) -> Option<Self> {
        Some(match value {
            Value::Bool(on) => Self::Bool(on),
            Value::Integer(whole) => Self::Integer(whole),
            Value::Real(_) | Value::Time(_) => Self::Real(value.number()),
            Value::Text(bytes) => Self::Text(Text::new(bytes)?),
            Value::WideText(_) => return None,
        })
    }

    /// As [`Value::number`].
    pub fn number(&self) -> f64 {
        self.get().number()
    }

    /// Whether it is equal, with reals compared bit for bit: so NaN is identical to NaN.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Real(own), Self::Real(other)) => own.to_bits() == other.to_bits(),
            _ => self == other,
        }
    }

    /// Borrows it.
    #[inline]
    pub fn get(&self) -> Value<'_> {
        match self {
            Self::Bool(on) => Value::Bool(*on),
            Self::Integer(whole) => Value::Integer(*whole),
            Self::Real(real) => Value::Real(*real),
            Self::Text(text) => Value::Text(text.as_bytes()),
        }
    }
}

impl From<bool> for Value<'_> {
    fn from(on: bool) -> Self {
        Self::Bool(on)
    }
}

impl From<f64> for Value<'_> {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl Default for OwnedValue {
    fn default() -> Self {
        Self::Real(0.0)
    }
}

impl From<f64> for OwnedValue {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<bool> for OwnedValue {
    fn from(on: bool) -> Self {
        Self::Bool(on)
    }
}

impl<'de> Deserialize<'de> for OwnedValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = OwnedValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a bool, a number or text")
    }

    fn visit_bool<E>(self, on: bool) -> Result<OwnedValue, E> {
        Ok(on.into())
    }

    fn visit_i64<E>(self, whole: i64) -> Result<OwnedValue, E> {
        Ok(OwnedValue::Integer(whole.into()))
    }

    fn visit_u64<E>(self, whole: u64) -> Result<OwnedValue, E> {
        Ok(OwnedValue::Integer(whole.into()))
    }

    fn visit_f64<E>(self, real: f64) -> Result<OwnedValue, E> {
        Ok(real.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<OwnedValue, E> {
        TextVisitor.visit_str(text).map(OwnedValue::Text)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<OwnedValue, E> {
        TextVisitor.visit_bytes(bytes).map(OwnedValue::Text)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, bytes: A) -> Result<OwnedValue, A::Error> {
        TextVisitor.visit_seq(bytes).map(OwnedValue::Text)
    }
}

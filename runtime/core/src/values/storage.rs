//! How one elementary value lies in bytes: little-endian, at its natural size.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::value::{OwnedValue, Value};

/// The integers and bit strings of IEC 61131-3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names are the standard's")]
pub enum IntegerType {
    Sint,
    Int,
    Dint,
    Lint,
    Usint,
    Uint,
    Udint,
    Ulint,
    Byte,
    Word,
    Dword,
    Lword,
}

impl IntegerType {
    /// All of them.
    pub const ALL: [Self; 12] = {
        use IntegerType::*;
        [Sint, Int, Dint, Lint, Usint, Uint, Udint, Ulint, Byte, Word, Dword, Lword]
    };

    /// The standard's name: `UDINT`.
    pub fn name(self) -> &'static str {
        [
            "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT", "BYTE", "WORD",
            "DWORD", "LWORD",
        ][self as usize]
    }

    /// In bytes.
    #[inline]
    pub const fn size(self) -> usize {
        1 << (self as usize % 4)
    }

    /// Whether it can be negative.
    #[inline]
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Sint | Self::Int | Self::Dint | Self::Lint)
    }

    /// Whether it is BYTE, WORD, DWORD or LWORD.
    pub const fn is_bit_string(self) -> bool {
        matches!(self, Self::Byte | Self::Word | Self::Dword | Self::Lword)
    }

    /// What it can hold.
    #[inline]
    pub const fn range(self) -> RangeInclusive<i128> {
        let bits = 8 * self.size();
        if self.is_signed() {
            -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
        } else {
            0..=(1 << bits) - 1
        }
    }
}

/// A value is out of its place's range, too long for it, or of another kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the value does not fit")]
pub struct DoesNotFit;

/// The form of an elementary value. All bytes zero is false, zero or the empty text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Storage {
    /// One byte, 0 or 1.
    Bool,
    /// Two's complement.
    Integer(IntegerType),
    /// An `f32`.
    Real,
    /// An `f64`.
    LongReal,
    /// An `i64` of nanoseconds.
    Time,
    /// So many bytes at most, and a zero byte.
    Text(u16),
    /// So many UTF-16 units at most, and a zero unit.
    WideText(u16),
}

#[inline]
fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
    *bytes.first_chunk().expect("a region is as large as its layout")
}

impl Storage {
    /// In bytes.
    #[inline]
    pub const fn size(self) -> usize {
        match self {
            Self::Text(capacity) => capacity as usize + 1,
            Self::WideText(capacity) => 2 * (capacity as usize + 1),
            other => other.alignment(),
        }
    }

    /// Its offset is a multiple of this.
    #[inline]
    pub const fn alignment(self) -> usize {
        match self {
            Self::Bool | Self::Text(_) => 1,
            Self::Integer(integer) => integer.size(),
            Self::WideText(_) => 2,
            Self::Real => 4,
            Self::LongReal | Self::Time => 8,
        }
    }

    /// The value at the start of `bytes`, which must be at least [`size`](Self::size) long.
    #[inline(always)]
    pub fn read(self, bytes: &[u8]) -> Value<'_> {
        // Nearly every row is one of these, and a scan should get at it with no call.
        match self {
            Self::Bool => Value::Bool(bytes[0] != 0),
            Self::LongReal => Value::Real(f64::from_le_bytes(first(bytes))),
            Self::Integer(IntegerType::Lint) => {
                Value::Integer(i64::from_le_bytes(first(bytes)).into())
            }
            _ => self.read_any(bytes),
        }
    }

    fn read_any(self, bytes: &[u8]) -> Value<'_> {
        use IntegerType::*;
        match self {
            Self::Bool => Value::Bool(bytes[0] != 0),
            Self::LongReal => Value::Real(f64::from_le_bytes(first(bytes))),
            Self::Real => Value::Real(f32::from_le_bytes(first(bytes)).into()),
            Self::Time => Value::Time(i64::from_le_bytes(first(bytes))),
            Self::Integer(integer) => Value::Integer(match integer {
                Sint => i8::from_le_bytes(first(bytes)).into(),
                Int => i16::from_le_bytes(first(bytes)).into(),
                Dint => i32::from_le_bytes(first(bytes)).into(),
                Lint => i64::from_le_bytes(first(bytes)).into(),
                Usint | Byte => bytes[0].into(),
                Uint | Word => u16::from_le_bytes(first(bytes)).into(),
                Udint | Dword => u32::from_le_bytes(first(bytes)).into(),
                Ulint | Lword => u64::from_le_bytes(first(bytes)).into(),
            }),
            Self::Text(capacity) => {
                let text = &bytes[..capacity.into()];
                Value::Text(&text[..text.iter().take_while(|&&byte| byte != 0).count()])
            }
            Self::WideText(capacity) => {
                let units = bytes.chunks(2).take(capacity.into());
                Value::WideText(&bytes[..2 * units.take_while(|unit| *unit != [0, 0]).count()])
            }
        }
    }

    /// Puts `value` at the start of `bytes`, or leaves them as they are.
    ///
    /// Numbers convert to each other, but only a whole one becomes an integer, and only 0 or 1 a
    /// bool. A number is a time in seconds. Nothing wraps, saturates or is cut short.
    #[inline(always)]
    pub fn write(self, bytes: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        match (self, value) {
            (Self::Bool, Value::Bool(on)) => bytes[0] = on.into(),
            (Self::LongReal, Value::Real(real)) => bytes[..8].copy_from_slice(&real.to_le_bytes()),
            (Self::Integer(IntegerType::Lint), Value::Integer(whole)) => {
                let whole = i64::try_from(whole).map_err(|_| DoesNotFit)?;
                bytes[..8].copy_from_slice(&whole.to_le_bytes());
            }
            _ => return self.write_any(bytes, value),
        }
        Ok(())
    }

    fn write_any(self, bytes: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        let bytes = &mut bytes[..self.size()];
        match self {
            Self::Text(_) | Self::WideText(_) => self.write_text(bytes, value)?,
            _ => bytes.copy_from_slice(&self.bits(value).ok_or(DoesNotFit)?[..self.size()]),
        }
        Ok(())
    }

    fn bits(self, value: Value<'_>) -> Option<[u8; 8]> {
        let within = |range: RangeInclusive<i128>, value: Value<'_>| {
            value.integer().filter(|whole| range.contains(whole)).map(|whole| whole as u64)
        };
        let bits = match (self, value) {
            (Self::Text(_) | Self::WideText(_), _) | (_, Value::Text(_) | Value::WideText(_)) => {
                None
            }
            (Self::Bool, _) => within(0..=1, value),
            (Self::Integer(integer), _) => within(integer.range(), value),
            (Self::LongReal, _) => Some(value.number().to_bits()),
            (Self::Real, _) => {
                let short = value.number() as f32;
                (short.is_finite() == value.number().is_finite()).then(|| short.to_bits().into())
            }
            (Self::Time, Value::Time(nanos)) => Some(nanos as u64),
            (Self::Time, seconds) => {
                within(IntegerType::Lint.range(), Value::Real((seconds.number() * 1e9).round()))
            }
        };
        bits.map(u64::to_le_bytes)
    }

    fn write_text(self, bytes: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        let (text, room) = (value.characters().ok_or(DoesNotFit)?, self.size() - self.alignment());
        let is_wide = matches!(self, Self::WideText(_));
        let length = match value {
            Value::Text(own) if !is_wide => own.len(),
            _ if is_wide => text.clone().map(|character| 2 * character.len_utf16()).sum(),
            _ => text.clone().map(char::len_utf8).sum(),
        };
        if length > room || text.clone().any(|character| character == '\0') {
            return Err(DoesNotFit);
        }
        bytes[length..].fill(0);
        match value {
            Value::Text(own) if !is_wide => bytes[..length].copy_from_slice(own),
            _ if is_wide => {
                let mut slots = bytes.as_chunks_mut().0.iter_mut();
                for character in text {
                    let mut units = [0; 2];
                    for (unit, slot) in character.encode_utf16(&mut units).iter().zip(&mut slots) {
                        *slot = unit.to_le_bytes();
                    }
                }
            }
            _ => {
                _ = text.fold(0, |at, character| at + character.encode_utf8(&mut bytes[at..]).len())
            }
        }
        Ok(())
    }

    /// The nearest value of its kind to a measured or computed real: a bool is on unless that is 0,
    /// and an integer is rounded. It may still be out of range. Any other value stays as it is.
    #[inline(always)]
    pub fn nearest(self, value: Value<'_>) -> Value<'_> {
        match (self, value) {
            (Self::Bool, Value::Real(real)) if real.is_finite() => Value::Bool(real != 0.0),
            (Self::Integer(_), Value::Real(real)) if real.abs() < 9e18 => {
                Value::Integer((real.round() as i64).into())
            }
            _ => value,
        }
    }

    /// The [nearest](Self::nearest) value as it would read back, if it can be written.
    pub fn convert(self, value: Value<'_>) -> Result<OwnedValue, DoesNotFit> {
        let converted = match (self, self.nearest(value)) {
            (Self::Text(most), Value::Text(text)) if text.len() <= most.into() => {
                OwnedValue::new(value)
            }
            (_, number) => self.bits(number).and_then(|bits| OwnedValue::new(self.read(&bits))),
        };
        converted.ok_or(DoesNotFit)
    }
}

//! How a point's words stand for a value: one codec for both directions.

#[cfg(test)]
mod tests;

use takt_core::runtime::{DoesNotFit, Storage};
use takt_core::units::Unit;
use takt_core::{OwnedValue, Value};

use super::format::{Format, Order};

/// Some adjacent bits of one register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct BitField {
    pub(super) lowest: u32,
    pub(super) highest: u32,
}

/// Value = raw × scale + offset, in `unit`.
#[derive(Debug, Clone)]
pub struct Encoding {
    pub(super) format: Format,
    pub(super) field: Option<BitField>,
    /// Raw values that mean "no reading": bits as an integer, or text.
    pub(super) invalid: Vec<OwnedValue>,
    /// A bool that is on when its bit is 0.
    pub(super) inverted: bool,
    pub(super) order: Order,
    pub(super) scale: f64,
    pub(super) offset: f64,
    pub(super) unit: Unit,
    /// What its value is to the program.
    pub(super) storage: Storage,
}

impl Encoding {
    pub(super) fn plain(format: Format, scale: f64) -> Self {
        Self {
            format,
            field: None,
            invalid: Vec::new(),
            inverted: false,
            order: Order::Abcd,
            scale,
            offset: 0.0,
            unit: Unit::default(),
            storage: match format {
                Format::Bool | Format::Bit(_) => Storage::Bool,
                Format::Text(length) => Storage::Text(length.into()),
                _ => Storage::LongReal,
            },
        }
    }

    /// The bits that it takes in each of its words.
    pub fn mask(&self) -> u16 {
        match (self.format, self.field) {
            (Format::Bit(bit), _) => 1 << bit,
            (_, Some(field)) => u16::MAX >> (16 - self.width()) << field.lowest,
            _ => u16::MAX,
        }
    }

    /// Of a number, in bits.
    pub(super) fn width(&self) -> u32 {
        self.field
            .map_or(16 * u32::from(self.format.words()), |field| field.highest - field.lowest + 1)
    }

    /// Whether it is a coil, a bit or another bool.
    pub fn is_bool(&self) -> bool {
        matches!(self.format, Format::Bool | Format::Bit(_))
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.format, Format::Text(_))
    }

    /// Whether its raw value is an integer, and is its value.
    pub(super) fn is_plain_integer(&self) -> bool {
        let is_integer =
            !(self.is_bool() || self.is_text() || matches!(self.format, Format::F32 | Format::F64));
        is_integer && (self.scale, self.offset, self.unit.to_si(1.0)) == (1.0, 0.0, 1.0)
    }

    /// The map's unit for it.
    pub fn unit(&self) -> &Unit {
        &self.unit
    }

    /// The row that its values need.
    pub fn storage(&self) -> Storage {
        self.storage
    }

    /// A value in words, in the map's unit.
    pub fn show(&self, value: Value<'_>) -> String {
        match value {
            Value::Real(si) => self.unit.show(si, 6),
            Value::Text(_) => format!("{:?}", value.to_string()),
            exact => exact.to_string(),
        }
    }

    /// The value of a point's words; not a number if they are an invalid marker. Fails if they are
    /// no BCD, or if the program's signal cannot hold the value.
    pub fn decode(&self, words: &[u16]) -> Result<OwnedValue, DoesNotFit> {
        let (text, raw);
        if let Format::Text(length) = self.format {
            let words = self.order.of_bytes_alone().arrange(words.to_vec());
            let bytes = words.into_iter().flat_map(u16::to_be_bytes).take(length.into());
            text = bytes.take_while(|&byte| byte != 0).collect::<Vec<_>>();
            // Devices pad with spaces as often as with zeros.
            raw = Value::Text(
                &text[..text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)],
            );
        } else {
            raw = Value::Integer(self.bits_of(words).into());
        }
        let value = match raw {
            _ if self.invalid.iter().any(|marker| marker.get() == raw) => Value::Real(f64::NAN),
            _ if self.is_bool() => {
                Value::Bool(words.iter().any(|word| word & self.mask() != 0) != self.inverted)
            }
            Value::Integer(bits) => self.number(bits as u64)?,
            text => text,
        };
        match value {
            Value::Real(real) if !real.is_finite() => Ok(real.into()),
            reading => self.storage.convert(reading),
        }
    }

    fn number(&self, bits: u64) -> Result<Value<'static>, DoesNotFit> {
        let raw = match self.format {
            Format::F32 => Value::Real(f32::from_bits(bits as u32).into()),
            Format::F64 => Value::Real(f64::from_bits(bits)),
            integer => Value::Integer(integer.whole(bits, self.width()).ok_or(DoesNotFit)?),
        };
        let si = self.unit.to_si(raw.number() * self.scale + self.offset);
        match self.storage {
            Storage::Integer(_) if self.is_plain_integer() => Ok(raw),
            // Its last digits would be made up.
            Storage::Integer(_)
                if si.is_finite() && (!raw.is_real() || si.abs() > 2_f64.powi(53)) =>
            {
                Err(DoesNotFit)
            }
            _ => Ok(si.into()),
        }
    }

    /// What the device has for a number, before it is rounded.
    pub(super) fn raw<'a>(&self, value: Value<'a>) -> Value<'a> {
        match value {
            Value::Integer(_) if self.is_plain_integer() => value,
            _ => Value::Real((self.unit.express(value.number()) - self.offset) / self.scale),
        }
    }

    /// The words for a value, or `None` if it does not fit them.
    pub fn encode(&self, value: Value<'_>) -> Option<Vec<u16>> {
        if let (Format::Text(length), Value::Text(text)) = (self.format, value) {
            let byte = |index: usize| text.get(index).copied().unwrap_or(0);
            let words = (0..self.format.words().into())
                .map(|at: usize| u16::from_be_bytes([byte(2 * at), byte(2 * at + 1)]));
            return (text.len() <= length.into())
                .then(|| self.order.of_bytes_alone().arrange(words.collect()));
        }
        let raw = Some(self.raw(value)).filter(|raw| raw.number().is_finite())?;
        let bits = match self.format {
            Format::Text(_) => return None,
            Format::Bool => return Some(vec![u16::from(value.is_on() != self.inverted)]),
            Format::Bit(bit) => {
                return Some(vec![u16::from(value.is_on() != self.inverted) << bit]);
            }
            Format::F32 => {
                Some(raw.number() as f32).filter(|raw| raw.is_finite())?.to_bits().into()
            }
            Format::F64 => raw.number().to_bits(),
            integer => {
                integer.bits(raw.integer().unwrap_or(raw.number().round() as i128), self.width())?
            }
        };
        Some(self.words_of(bits))
    }

    /// What a device would show for a reading. A quantity out of range stops at the end of the
    /// range. What else does not fit, or is not a number, is the invalid marker or NaN, and `None`
    /// if the point has neither.
    pub fn encode_reading(&self, value: Value<'_>) -> Option<Vec<u16>> {
        self.encode(value).or_else(|| {
            let raw = if let Value::Real(_) = value {
                self.raw(value).number().round()
            } else {
                f64::NAN
            };
            let bits = match (
                self.invalid.first().filter(|_| raw.is_nan()).map(OwnedValue::get),
                self.format,
            ) {
                (Some(Value::Integer(bits)), _) => bits as u64,
                (Some(text), _) => return self.encode(text),
                (None, Format::F32) => (raw as f32).to_bits().into(),
                (None, Format::F64) => raw.to_bits(),
                _ if raw.is_nan() || self.is_bool() || self.is_text() => return None,
                (None, integer) => {
                    let (least, most) = integer.range(self.width()).into_inner();
                    integer.bits((raw as i128).clamp(least, most), self.width())?
                }
            };
            Some(self.words_of(bits))
        })
    }

    /// Bits are numbered in the register as it is on the wire, whatever the order.
    fn bits_of(&self, words: &[u16]) -> u64 {
        let join = |words: &[u16]| words.iter().fold(0, |bits, &word| bits << 16 | u64::from(word));
        match self.field {
            Some(field) => (join(words) & u64::from(self.mask())) >> field.lowest,
            None => join(&self.order.arrange(words.to_vec())),
        }
    }

    fn words_of(&self, bits: u64) -> Vec<u16> {
        let words = (0..self.format.words()).rev().map(|word| (bits >> (16 * word)) as u16);
        match self.field {
            Some(field) => vec![(bits as u16) << field.lowest],
            None => self.order.arrange(words.collect()),
        }
    }
}

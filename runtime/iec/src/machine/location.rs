//! An elementary variable where the runtime meets it.
//!
//! The runtime's tables are in SI units. A program's variable is in the unit that it declares.

use std::ops::Range;

use takt_core::runtime::{DataType, DoesNotFit, LONGEST_TEXT};
use takt_core::units::{Dimension, Unit};
use takt_core::{Field, IntegerType, Kind, Label, OwnedValue, Value};

/// An elementary variable in the data region.
#[derive(Debug, Clone)]
pub(super) struct Location {
    pub offset: usize,
    pub data_type: DataType,
    /// The unit of its number.
    pub unit: Option<Unit>,
}

impl Location {
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.data_type.size()
    }

    /// For a BOOL.
    pub fn is_on(&self, data: &[u8]) -> bool {
        data[self.offset] != 0
    }

    /// For a BOOL.
    pub fn switch(&self, data: &mut [u8], on: bool) {
        data[self.offset] = on.into();
    }

    /// As its [field](Self::field) has it.
    pub fn get<'a>(&self, data: &'a [u8]) -> Value<'a> {
        let value = match (&self.data_type, self.data_type.read(&data[self.offset..])) {
            (DataType::Real(_), Some(real)) => Value::Real(as_written(real.number())),
            (DataType::Time, Some(time)) => time,
            (_, Some(Value::Time(since_epoch))) => Value::Integer(since_epoch.into()),
            (_, value) => value.unwrap_or(Value::Real(f64::NAN)),
        };
        match (&self.unit, value) {
            (Some(unit), Value::Real(_) | Value::Integer(_)) => {
                Value::Real(unit.to_si(value.number()))
            }
            _ => value,
        }
    }

    /// Takes a value of its field, or stays as it is.
    pub fn set(&self, data: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        self.write(&mut data[self.offset..], value)
    }

    /// Whether its type can hold a value of its field.
    pub fn admits(&self, value: Value<'_>) -> bool {
        matches!(self.data_type, DataType::Text(_)) || self.write(&mut [0; 8], value).is_ok()
    }

    fn write(&self, bytes: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        let storage = self.data_type.storage().ok_or(DoesNotFit)?;
        let value = match (&self.data_type, &self.unit) {
            (DataType::Time, _) => value,
            (DataType::Date | DataType::TimeOfDay | DataType::DateAndTime, _) => Value::Time(
                value.integer().and_then(|whole| whole.try_into().ok()).ok_or(DoesNotFit)?,
            ),
            (_, Some(unit)) => storage.nearest(Value::Real(unit.express(value.number()))),
            _ => value,
        };
        self.data_type.write(bytes, value)
    }

    /// Its description for the runtime; `None` for text that no table holds.
    pub fn field(&self, name: &str, doc: &str) -> Option<Field> {
        let kind = match (&self.data_type, &self.unit) {
            (_, Some(unit)) => Kind::Quantity(unit.dimension()?),
            (DataType::Bool, _) => Kind::Bool,
            (DataType::Integer(integer) | DataType::Subrange(integer, ..), _) => {
                Kind::Integer(*integer)
            }
            (DataType::Real(_) | DataType::LongReal(_), _) => Kind::Quantity(Dimension::Ratio),
            (DataType::Time, _) => Kind::Quantity(Dimension::Time),
            (DataType::Date | DataType::TimeOfDay | DataType::DateAndTime, _) => {
                Kind::Integer(IntegerType::Lint)
            }
            (DataType::Enum(named), _) => {
                let option = |(name, number): &(String, i64)| {
                    Some(Label::new((*number).try_into().ok()?, name, ""))
                };
                let options = named.values.iter().map(option).collect::<Option<_>>();
                options.map_or(Kind::Integer(named.base), Kind::Choice)
            }
            (DataType::Text(capacity), _) if usize::from(*capacity) <= LONGEST_TEXT => {
                Kind::Text(u8::try_from(*capacity).ok()?)
            }
            _ => return None,
        };
        match &self.unit {
            Some(unit) => Some(Field::in_unit(name, doc, kind, unit.clone())),
            None => Field::new(name, doc, kind, None).ok(),
        }
    }
}

/// The decimal that a REAL stands for: 0.3, not 0.300000012, which would be over a limit of 0.3.
fn as_written(real: f64) -> f64 {
    let exponent = real.abs().log10().floor();
    let rounded = |digits: f64| match digits - 1.0 - exponent {
        decimals @ 0.0..=22.0 => (real * 10_f64.powf(decimals)).round() / 10_f64.powf(decimals),
        _ => real,
    };
    [6.0, 7.0, 8.0]
        .into_iter()
        .map(rounded)
        .find(|&short| short as f32 == real as f32)
        .unwrap_or(real)
}

/// A limit or a budget: a constant, or a variable.
#[derive(Debug, Clone)]
pub(super) enum Bound {
    Constant(Box<OwnedValue>),
    Variable(Location),
}

impl Bound {
    pub fn get<'a>(&'a self, data: &'a [u8]) -> Value<'a> {
        match self {
            Self::Constant(value) => value.get(),
            Self::Variable(location) => location.get(data),
        }
    }
}

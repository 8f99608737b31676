//! The functions that convert one type to another, and their names.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_core::units::Dimension;

use super::signature::{Class, Misfit, Takes};
use super::time::{is_time, part_of, with};
use super::{DINT, Typed, native, text_like};
use crate::ir::{Binary, Dialect, Expression, Native, Notation, Type, Unary};
use crate::native::{LONGEST_VALUE, MILLISECOND, SECOND};
use crate::text;

/// `INT_TO_REAL`, `TO_REAL`, `WORD_BCD_TO_INT`, `TRUNC_INT` and their like.
#[derive(Debug, Clone, PartialEq)]
pub struct Conversion {
    pub takes: Takes,
    to: DataType,
    way: Way,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Way {
    Plain,
    /// To or from an LTIME, which counts in nanoseconds.
    Nanoseconds,
    Truncating,
    FromBcd,
    ToBcd,
}

fn type_named(name: &str) -> Option<DataType> {
    Some(match name {
        "BOOL" => DataType::Bool,
        "REAL" => DataType::Real(Dimension::Ratio),
        "LREAL" => DataType::LongReal(Dimension::Ratio),
        "TIME" | "LTIME" => DataType::Time,
        "DATE" => DataType::Date,
        "TOD" | "TIME_OF_DAY" => DataType::TimeOfDay,
        "DT" | "DATE_AND_TIME" => DataType::DateAndTime,
        "STRING" => DataType::Text(LONGEST_VALUE as u16),
        "WSTRING" => DataType::WideText(LONGEST_VALUE as u16),
        _ => {
            DataType::Integer(IntegerType::ALL.into_iter().find(|integer| integer.name() == name)?)
        }
    })
}

impl Conversion {
    /// From a name in upper case.
    pub fn named(name: &str) -> Option<Self> {
        let takes = |name: &str, class: Class| match name {
            "" | "ANY" => Some(Takes::Own(class)),
            _ => type_named(name).filter(|from| class.contains(from)).map(Takes::Exactly),
        };
        let integer = |name: &str| type_named(name).filter(|to| Class::Integer.contains(to));
        let split = |word: &str| {
            let (from, to) = name.split_once(word)?;
            let from = if from.is_empty() { from } else { from.strip_suffix('_')? };
            Some((from, if to.is_empty() { to } else { to.strip_prefix('_')? }))
        };
        let (takes, to, way) = if let Some((from, to)) = split("TRUNC") {
            (
                takes(from, Class::Real)?,
                if to.is_empty() { DINT } else { integer(to)? },
                Way::Truncating,
            )
        } else if let Some((from, to)) = split("BCD_TO") {
            (takes(from, Class::Integer)?, integer(to)?, Way::FromBcd)
        } else if let Some((from, to)) = split("TO_BCD") {
            let to = if to.is_empty() { bits_like(&integer(from)?) } else { integer(to)? };
            (takes(from, Class::Integer)?, to, Way::ToBcd)
        } else {
            let (from, to) = name.split_once("_TO_").or_else(|| split("TO"))?;
            let way = if from == "LTIME" || to == "LTIME" { Way::Nanoseconds } else { Way::Plain };
            (takes(from, Class::Elementary)?, type_named(to)?, way)
        };
        Some(Self { takes, to, way })
    }

    pub fn apply(&self, value: Typed, dialect: Dialect) -> Result<Typed, Misfit> {
        let to = self.to.clone();
        match self.way {
            Way::Nanoseconds
                if Class::Number.contains(&to) || Class::Number.contains(&value.data_type) =>
            {
                Ok(Typed::new(to, value.expression))
            }
            Way::Plain | Way::Nanoseconds => convert(value, &to, dialect),
            Way::Truncating => Ok(Typed::new(to, value.expression.unary(Unary::Truncate))),
            Way::FromBcd => Ok(native(Native::FromBcd, vec![value.expression], to)),
            Way::ToBcd => Ok(native(Native::ToBcd, vec![value.expression], to)),
        }
    }

    /// Whether the dialects give different results for a value of this type.
    pub fn depends_on_dialect(&self, from: &DataType) -> bool {
        let is_counted = |time: &DataType, other: &DataType| {
            matches!(time, DataType::Time | DataType::TimeOfDay) && Class::Number.contains(other)
        };
        let is_written = Class::Text.contains(&self.to)
            && (Class::Real.contains(from)
                || matches!(notation(from), Notation::Bits | Notation::Time));
        self.way == Way::Plain
            && (is_counted(from, &self.to) || is_counted(&self.to, from) || is_written)
    }
}

/// The bit string of an integer's size.
fn bits_like(integer: &DataType) -> DataType {
    let is_like = |bits: &IntegerType| bits.is_bit_string() && bits.size() == integer.size();
    DataType::Integer(IntegerType::ALL.into_iter().find(is_like).unwrap_or(IntegerType::Lword))
}

fn notation(data_type: &DataType) -> Notation {
    match data_type {
        DataType::Integer(integer) if integer.is_bit_string() => Notation::Bits,
        DataType::Time => Notation::Time,
        DataType::Date => Notation::Date,
        DataType::TimeOfDay => Notation::TimeOfDay,
        DataType::DateAndTime => Notation::DateAndTime,
        _ => Notation::Number,
    }
}

/// The nanoseconds that a time or a date has in 1 as a number.
fn unit(time: &DataType, dialect: Dialect) -> i64 {
    let is_short = matches!(time, DataType::Time | DataType::TimeOfDay);
    if is_short && dialect == Dialect::Standard { MILLISECOND } else { SECOND }
}

/// What `*_TO_*` does, between any two elementary types. A string gets the capacity that it needs.
///
/// As a number, a TIME or a TIME_OF_DAY counts in milliseconds, or for matiec in seconds; a DATE or
/// a DATE_AND_TIME in seconds since 1970.
pub fn convert(value: Typed, to: &DataType, dialect: Dialect) -> Result<Typed, Misfit> {
    let Typed { data_type: from, expression } = value;
    if !Class::Elementary.contains(&from) || !Class::Elementary.contains(to) {
        return Err(Misfit::Conversion { from, to: to.clone() });
    }
    let (ty, real) = (Type::from(to), |value: f64| Expression::real(Type::F64, value));
    Ok(match (is_time(&from), is_time(to)) {
        _ if expression.ty.is_text() && ty.accepts(expression.ty) => {
            Typed { data_type: from, expression }
        }
        _ if expression.ty.is_text() && ty.is_text() => {
            // A UTF-16 unit takes up to three bytes of UTF-8.
            let (width, capacity) = text::shape(expression.ty);
            let capacity = if width == 1 { capacity } else { 3 * capacity };
            native(Native::Recode, vec![expression], text_like(to, capacity))
        }
        _ if expression.ty.is_text() => {
            native(Native::Parse(notation(to), dialect), vec![expression], to.clone())
        }
        _ if ty.is_text() => native(
            Native::Format(notation(&from), dialect),
            vec![expression],
            text_like(to, LONGEST_VALUE),
        ),
        (true, true) => part_of(expression, to.clone()),
        (true, false) if ty.is_real() => {
            let unit = real(unit(&from, dialect) as f64);
            Typed::new(to.clone(), expression.convert(Type::F64).binary(Binary::Quotient, unit))
        }
        (true, false) if ty != Type::Bool => {
            Typed::new(to.clone(), with(expression, Binary::Divide, unit(&from, dialect)))
        }
        (false, true) => {
            let nanoseconds = if expression.ty.is_real() && dialect == Dialect::Matiec {
                expression
                    .convert(Type::F64)
                    .binary(Binary::Multiply, real(SECOND as f64))
                    .unary(Unary::Truncate)
            } else {
                with(expression, Binary::Multiply, unit(to, dialect))
            };
            part_of(nanoseconds.convert(Type::I64), to.clone())
        }
        // For matiec a negative real is 0 as an unsigned integer.
        _ if expression.ty.is_real()
            && ty.is_integer()
            && !ty.is_signed()
            && dialect == Dialect::Matiec =>
        {
            Typed::new(to.clone(), expression.convert(Type::F64).binary(Binary::Maximum, real(0.0)))
        }
        _ => Typed::new(to.clone(), expression),
    })
}

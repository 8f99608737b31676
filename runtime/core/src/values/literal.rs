//! Variables as people write and read them: as the literals of IEC 61131-3, and as JSON.

use jiff::civil;
use serde::{Serialize, Serializer};

use super::data_type::DataType;
use super::units::{self, Dimension, TIME_UNITS};
use super::value::{Value, serialize_integer};

const EPOCH: civil::DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

/// The text is no value of the type.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}, found `{actual}`")]
#[non_exhaustive]
pub struct LiteralError {
    /// What would do.
    pub expected: String,
    /// What was given.
    pub actual: String,
}

/// `true`, `on`, `yes` or `1`, or their opposites.
pub(super) fn parse_bool(text: &str) -> Option<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "on" | "yes" | "1" => Some(true),
        "false" | "off" | "no" | "0" => Some(false),
        _ => None,
    }
}

fn show_time(nanos: i64) -> String {
    let (mut text, mut rest) =
        (String::from(if nanos < 0 { "T#-" } else { "T#" }), nanos.unsigned_abs());
    for (unit, size) in TIME_UNITS {
        if rest >= size || (nanos == 0 && unit == "s") {
            text += &format!("{}{unit}", rest / size);
        }
        rest %= size;
    }
    text
}

/// `2024-03-01-12:30:00`, or with a `T` or a space before the time, in nanoseconds since 1970.
fn parse_date_and_time(text: &str) -> Option<i64> {
    let date: civil::Date = text.get(..10)?.parse().ok()?;
    let time = text.get(11..).map_or(Ok(civil::Time::MIN), str::parse).ok()?;
    date.to_datetime(time).duration_since(EPOCH).as_nanos().try_into().ok()
}

impl DataType {
    /// Reads an elementary value into the start of `bytes`, or leaves them as they are. Text is
    /// taken as it stands, with no quotes. The prefix of a literal, such as `T#`, may be left out.
    pub fn parse_into(&self, bytes: &mut [u8], text: &str) -> Result<(), LiteralError> {
        let written = self.literal(text).and_then(|value| self.write(bytes, value).ok());
        written.ok_or_else(|| LiteralError { expected: self.expected(), actual: text.into() })
    }

    fn literal<'a>(&self, text: &'a str) -> Option<Value<'a>> {
        let is_prefix = |(prefix, _): &(&str, &str)| prefix.starts_with(char::is_alphabetic);
        let bare =
            text.trim().split_once('#').filter(is_prefix).map_or(text.trim(), |(_, rest)| rest);
        let quantity =
            |dimension| units::parse_quantity(bare, dimension).ok().map(|(si, _)| Value::Real(si));
        match self {
            Self::Bool => parse_bool(bare).map(Value::Bool),
            Self::Integer(_) | Self::Subrange(..) => {
                units::parse_integer(bare).ok().map(Value::Integer)
            }
            Self::Real(dimension) | Self::LongReal(dimension) => quantity(*dimension),
            Self::Time => {
                units::parse_time(bare).map(Value::Time).or_else(|| quantity(Dimension::Time))
            }
            Self::Date if bare.len() > 10 => None,
            Self::Date | Self::DateAndTime => parse_date_and_time(bare).map(Value::Time),
            Self::TimeOfDay => {
                let time: civil::Time = bare.parse().ok()?;
                Some(Value::Time(time.duration_since(civil::Time::MIN).as_nanos() as i64))
            }
            Self::Enum(enumeration) => {
                let named =
                    enumeration.values.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare));
                named
                    .map(|&(_, number)| number.into())
                    .or(units::parse_integer(bare).ok())
                    .map(Value::Integer)
            }
            Self::Text(_) | Self::WideText(_) => Some(Value::Text(text.as_bytes())),
            Self::Array(_) | Self::Struct(_) | Self::Pointer(_) => None,
        }
    }

    /// What it takes, in words.
    pub fn expected(&self) -> String {
        let whole = |least: i128, most: i128| format!("a whole number from {least} to {most}");
        match self {
            Self::Bool => "true or false".into(),
            Self::Integer(integer) => whole(*integer.range().start(), *integer.range().end()),
            Self::Subrange(_, least, most) => whole((*least).into(), (*most).into()),
            Self::Real(Dimension::Ratio) | Self::LongReal(Dimension::Ratio) => {
                "a finite number".into()
            }
            Self::Real(dimension) | Self::LongReal(dimension) => {
                format!("a number with a unit of {}", dimension.name())
            }
            Self::Time => "a time such as T#1m30s or 1.5 s".into(),
            Self::Date => "a date such as D#2024-03-01".into(),
            Self::TimeOfDay => "a time of day such as TOD#12:30:00".into(),
            Self::DateAndTime => "a date and time such as DT#2024-03-01-12:30:00".into(),
            Self::Enum(enumeration) => {
                let names: Vec<_> = enumeration.values.iter().map(|(name, _)| &**name).collect();
                format!("one of {}", names.join(", "))
            }
            Self::Text(capacity) => format!("text of at most {capacity} bytes"),
            Self::WideText(capacity) => format!("text of at most {capacity} characters"),
            Self::Array(_) | Self::Struct(_) | Self::Pointer(_) => {
                format!("an elementary variable, not {self}")
            }
        }
    }

    /// The elementary value at the start of `bytes`, as [`parse_into`](Self::parse_into) takes it.
    /// Of any other variable, its type.
    pub fn show(&self, bytes: &[u8]) -> String {
        let Some(value) = self.read(bytes) else { return self.to_string() };
        let whole = value.integer().unwrap_or_default();
        let after_epoch = |nanos| EPOCH.saturating_add(jiff::SignedDuration::from_nanos(nanos));
        let in_si = |number: String, dimension: &Dimension| {
            format!("{number} {}", dimension.si_symbol()).trim_end().into()
        };
        match (self, value) {
            (_, Value::Bool(on)) => if on { "TRUE" } else { "FALSE" }.into(),
            (Self::Date, Value::Time(nanos)) => format!("D#{}", after_epoch(nanos).date()),
            (Self::TimeOfDay, Value::Time(nanos)) => format!("TOD#{}", after_epoch(nanos).time()),
            (Self::DateAndTime, Value::Time(nanos)) => {
                format!("DT#{}-{}", after_epoch(nanos).date(), after_epoch(nanos).time())
            }
            (_, Value::Time(nanos)) => show_time(nanos),
            (Self::Integer(integer), _) if integer.is_bit_string() => {
                format!("16#{whole:0digits$X}", digits = 2 * integer.size())
            }
            (Self::Real(dimension), _) => in_si((value.number() as f32).to_string(), dimension),
            (Self::LongReal(dimension), _) => in_si(value.to_string(), dimension),
            (Self::Enum(enumeration), _) => {
                let named = enumeration.values.iter().find(|&&(_, number)| whole == number.into());
                named.map_or_else(|| whole.to_string(), |(name, _)| name.clone())
            }
            _ => value.to_string(),
        }
    }

    /// The whole variable at the start of `bytes`, for JSON: an array as a flat list, a structure
    /// as an object, a time in seconds, and a date or an enumerator as [`show`](Self::show) has it.
    pub fn json<'a>(&'a self, bytes: &'a [u8]) -> impl Serialize + 'a {
        Json { data_type: self, bytes }
    }
}

struct Json<'a> {
    data_type: &'a DataType,
    bytes: &'a [u8],
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let part = |data_type, offset: usize| Json { data_type, bytes: &self.bytes[offset..] };
        match (self.data_type, self.data_type.read(self.bytes)) {
            (DataType::Array(array), _) => to.collect_seq(
                (0..array.length).map(|at| part(&array.element, at * array.element.size())),
            ),
            (DataType::Struct(structure), _) => to.collect_map(
                (structure.members.iter())
                    .map(|member| (&member.name, part(&member.data_type, member.offset))),
            ),
            (_, None) => to.serialize_none(),
            (_, Some(Value::Bool(on))) => to.serialize_bool(on),
            (DataType::Integer(_) | DataType::Subrange(..), Some(Value::Integer(whole))) => {
                serialize_integer(&whole, to)
            }
            (DataType::Real(_), Some(real)) => to.serialize_f32(real.number() as f32),
            (DataType::LongReal(_) | DataType::Time, Some(real)) => to.serialize_f64(real.number()),
            _ => to.serialize_str(&self.data_type.show(self.bytes)),
        }
    }
}

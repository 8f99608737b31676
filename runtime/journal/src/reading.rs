//! One measurement in a part's record.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Number;
use takt_core::runtime::Readings;
use takt_core::units::round_to_digits;
use takt_core::{Blueprint, Field, Kind, Measurement, Value};

/// One measurement of a part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
#[non_exhaustive]
pub struct Reading {
    /// In `unit`; none if the measurement was not a number.
    pub value: Option<f64>,
    /// The value exactly, if it is an integer.
    pub integer: Option<i128>,
    /// What was read, if it is text.
    pub text: Option<String>,
    /// Empty for a plain number.
    pub unit: String,
    /// The least that is good.
    pub min: Option<f64>,
    /// The most that is good.
    pub max: Option<f64>,
}

/// As JSON has it, where an integer is exact in `value` itself.
#[derive(Serialize, Deserialize)]
struct Stored {
    value: Option<Number>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    unit: String,
    min: Option<f64>,
    max: Option<f64>,
}

impl From<Stored> for Reading {
    fn from(Stored { value, text, unit, min, max }: Stored) -> Self {
        let integer = value.as_ref().and_then(Number::as_i128);
        Self { value: value.and_then(|number| number.as_f64()), integer, text, unit, min, max }
    }
}

impl From<Reading> for Stored {
    fn from(Reading { value, integer, text, unit, min, max }: Reading) -> Self {
        let value = integer.and_then(Number::from_i128).or(value.and_then(Number::from_f64));
        Self { value, text, unit, min, max }
    }
}

impl Reading {
    fn new(field: &Field, Measurement { value, min, max, .. }: Measurement<Value<'_>>) -> Self {
        let is_whole = matches!(field.kind, Kind::Count | Kind::Integer(_));
        let shown = |value: Value<'_>| {
            let si = Some(value.number()).filter(|si| si.is_finite())?;
            // A whole number with no unit may be an id or a date, and keeps all its digits.
            let is_exact = is_whole || (field.unit.symbol().is_empty() && si.fract() == 0.0);
            Some(if is_exact { si } else { round_to_digits(field.unit.express(si), 7) })
        };
        Self {
            value: shown(value),
            integer: value.integer().filter(|_| is_whole),
            text: value.characters().map(String::from_iter),
            unit: field.unit.to_string(),
            min: min.and_then(shown),
            max: max.and_then(shown),
        }
    }
}

/// Those that were measured, by name.
pub(crate) fn readings(
    blueprint: &Blueprint,
    measurements: &Readings,
) -> BTreeMap<String, Reading> {
    let declared = blueprint.measurements.iter().zip(measurements.iter());
    declared
        .filter_map(|(field, taken)| Some((field.name.clone(), Reading::new(field, taken?))))
        .collect()
}

#[cfg(test)]
mod tests {
    use takt_core::units::Dimension;

    use super::*;

    #[test]
    fn a_real_has_seven_digits_unless_it_is_a_plain_whole_number() {
        let recorded = |dimension, number: f64| {
            let field = Field::new("it", "", Kind::Quantity(dimension), None).unwrap();
            Reading::new(&field, Measurement::of(Value::Real(number), None, None)).value
        };
        assert_eq!(recorded(Dimension::Ratio, 4006381333931.0), Some(4006381333931.0));
        assert_eq!(recorded(Dimension::Ratio, 0.123456789), Some(0.1234568));
        assert_eq!(recorded(Dimension::Pressure, 20261221.0), Some(20261220.0));
    }
}

//! The description of one declared value. Binding, tags and file keys all derive from it.

use std::ops::RangeInclusive;

use super::data_type::DataType;
use super::kind::{Kind, Label};
use super::literal::parse_bool;
use super::storage::{IntegerType, Storage};
use super::table::Table;
use super::units::{self, Dimension, Unit, UnitError};
use super::value::{OwnedValue, Value};

/// Why a value does not suit its field.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ValueError {
    /// The number or its unit cannot be read.
    #[error(transparent)]
    Unit(#[from] UnitError),
    /// The value is not of the field's kind.
    #[error("expected {expected}, found `{actual}`")]
    Expected {
        /// What would do.
        expected: String,
        /// What was given.
        actual: String,
    },
}

/// A signal, setpoint, machine datum, retained value or measurement.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its key in files.
    pub name: String,
    /// What it means.
    pub doc: String,
    /// Fixes its HMI address, wherever it stands in the declaration. From 1; a signal with 0 has none.
    pub number: u16,
    /// What it can be.
    pub kind: Kind,
    /// The unit in which HMIs and records show it.
    pub unit: Unit,
    /// The value, in SI units, that it takes when a file leaves it out. For text and long integers
    /// see [`default_value`](Self::default_value).
    pub default: Option<f64>,
    exact_default: Option<Box<OwnedValue>>,
    /// Other names by which an I/O map may call it. An IEC 61131-3 address comes first.
    pub aliases: Vec<String>,
    /// An input that an I/O map may leave out.
    pub optional: bool,
    /// An output that an operator may drive in Manual mode.
    pub jog: bool,
    /// A retained value that says where a part is. A new twin is empty, so `--sim` starts without it.
    pub locates_part: bool,
    /// A retained value whose changes get commits of their own only now and then, to spare the disk.
    pub is_rationed: bool,
    /// An input that no verdict or motion waits on, so that an I/O map may read it seldom.
    pub slow: bool,
    /// An input that announces no reading, so that its change never waits for others to be read.
    pub immediate: bool,
    /// The inputs whose change tells the program to take this input's reading.
    pub announcers: Vec<String>,
    /// Inputs that may do so too, but wait for it only if the I/O map says so.
    pub possible_announcers: Vec<String>,
    /// The variables in which this input reaches a verdict or an id one scan late.
    pub late_copies: Vec<String>,
    /// The inputs, by index, that this output follows from scan to scan, where that is known.
    pub follows: Vec<usize>,
    /// An output that the program drives in Stopped too, and that moves nothing.
    pub lamp: bool,
    /// A measurement that differs from part to part, so that one which repeats is suspect.
    pub varies: bool,
}

impl Field {
    /// Whether it may stay on in a halted machine. What can be jogged moves, even if it is a `lamp`.
    pub fn is_lamp(&self) -> bool {
        self.lamp && !self.jog
    }

    /// Describes a value, shown in `unit` or else in SI units.
    pub fn new(name: &str, doc: &str, kind: Kind, unit: Option<&str>) -> Result<Self, ValueError> {
        let dimension = kind.dimension();
        let unit = Unit::parse_as(unit.unwrap_or(dimension.si_symbol()), dimension)?;
        Ok(Self::in_unit(name, doc, kind, unit))
    }

    /// Describes a value whose `unit` is known to suit its kind.
    pub fn in_unit(name: &str, doc: &str, kind: Kind, unit: Unit) -> Self {
        Self {
            name: name.into(),
            doc: doc.trim().into(),
            number: 0,
            kind,
            unit,
            default: None,
            exact_default: None,
            aliases: Vec::new(),
            is_rationed: false,
            optional: false,
            jog: false,
            locates_part: false,
            slow: false,
            immediate: false,
            announcers: Vec::new(),
            possible_announcers: Vec::new(),
            late_copies: Vec::new(),
            follows: Vec::new(),
            lamp: false,
            varies: false,
        }
    }

    /// Whether it has an address in the HMI's register map.
    pub fn has_tag(&self) -> bool {
        self.number != 0
    }

    /// How many numbers it takes, from its own on. Each stands for two of the HMI's registers.
    pub fn numbers(&self) -> u16 {
        match self.kind {
            Kind::Integer(integer) => integer.size().div_ceil(4) as u16,
            Kind::Text(capacity) => u16::from(capacity).div_ceil(4).max(1),
            _ => 1,
        }
    }

    /// How it lies in a table.
    pub fn storage(&self) -> Storage {
        self.kind.storage()
    }

    /// The same leaf, as a part of `outer`.
    pub(crate) fn inside(&self, outer: &str) -> Self {
        Self { name: format!("{outer}{}", self.name), ..self.clone() }
    }

    /// The value that it takes when a file leaves it out.
    pub fn default_value(&self) -> Option<OwnedValue> {
        let number = self.default?;
        let exact = self.exact_default.as_deref().filter(|exact| stand_in(exact.get()) == number);
        Some(exact.copied().unwrap_or(number.into()))
    }

    /// Gives it a default of any kind.
    pub fn set_default(&mut self, value: OwnedValue) {
        self.default = Some(stand_in(value.get()));
        self.exact_default = (!value.get().is_real()).then(|| Box::new(value));
    }

    /// Reads a value as a file or a command line gives it. Text is taken as it stands.
    pub fn parse_value(&self, text: &str) -> Result<OwnedValue, ValueError> {
        let value = match &self.kind {
            Kind::Quantity(dimension) => Some(self.unit.read(text, *dimension)?.into()),
            Kind::Count => Some(units::parse_quantity(text, Dimension::Ratio)?.0.into()),
            Kind::Choice(options) => {
                Label::named(options, text).map(|option| Value::Integer(option.number.into()))
            }
            Kind::Bool => parse_bool(text).map(Value::Bool),
            Kind::Integer(_) => Some(Value::Integer(units::parse_integer(text)?)),
            Kind::Text(_) => Some(Value::Text(text.as_bytes())),
        };
        let admitted = value.filter(|&value| self.admits_value(value));
        admitted.and_then(|value| self.storage().convert(value).ok()).ok_or_else(|| {
            ValueError::Expected { expected: self.expected(), actual: text.trim().into() }
        })
    }

    /// As [`parse_value`](Self::parse_value), into SI units. Refuses what an `f64` cannot hold.
    pub fn parse(&self, text: &str) -> Result<f64, ValueError> {
        let value = self.parse_value(text)?;
        value.get().is_real().then(|| value.number()).ok_or_else(|| ValueError::Expected {
            expected: "a number of at most 15 digits".into(),
            actual: text.trim().into(),
        })
    }

    /// Whether a value is of this field's kind.
    pub fn admits_value(&self, value: Value<'_>) -> bool {
        let is_within = |range: RangeInclusive<i128>| {
            value.integer().is_some_and(|whole| range.contains(&whole))
        };
        match &self.kind {
            Kind::Bool => is_within(0..=1),
            Kind::Count => is_within(IntegerType::Udint.range()),
            Kind::Quantity(_) => value.number().is_finite(),
            Kind::Choice(options) => {
                options.iter().any(|option| value.integer() == Some(option.number.into()))
            }
            Kind::Integer(integer) => is_within(integer.range()),
            Kind::Text(_) => self.storage().convert(value).is_ok(),
        }
    }

    /// Whether an SI value is of this field's kind.
    pub fn admits(&self, value: f64) -> bool {
        self.admits_value(value.into())
    }

    /// What the field takes, in words.
    pub fn expected(&self) -> String {
        match &self.kind {
            Kind::Bool => DataType::Bool.expected(),
            Kind::Count => DataType::Integer(IntegerType::Udint).expected(),
            Kind::Quantity(_) => "a finite number".into(),
            Kind::Choice(options) => {
                let names: Vec<_> = options.iter().map(|option| option.name.as_str()).collect();
                format!("one of {}", names.join(", "))
            }
            Kind::Integer(integer) => DataType::Integer(*integer).expected(),
            Kind::Text(capacity) => DataType::Text((*capacity).into()).expected(),
        }
    }

    /// Writes a value as a file would.
    pub fn show_value(&self, value: Value<'_>) -> String {
        match &self.kind {
            Kind::Bool => value.is_on().to_string(),
            Kind::Quantity(_) => self.unit.show(value.number(), 10),
            Kind::Choice(options) => {
                let number = value.integer().and_then(|whole| whole.try_into().ok());
                let option = number.and_then(|number| Label::numbered(options, number));
                option.map_or_else(|| value.to_string(), |option| option.name.clone())
            }
            Kind::Count | Kind::Integer(_) | Kind::Text(_) => value.to_string(),
        }
    }

    /// Writes an SI value as a file would.
    pub fn show(&self, value: f64) -> String {
        self.show_value(value.into())
    }
}

/// The `f64` that stands for a value where only numbers can: 0 for text.
pub(crate) fn stand_in(value: Value<'_>) -> f64 {
    if matches!(value, Value::Text(_)) { 0.0 } else { value.number() }
}

impl Table {
    /// With a row for each field, all false, zero or empty.
    pub fn of(fields: &[Field]) -> Self {
        Self::new(fields.iter().map(Field::storage))
    }

    /// With a row for each field, at its default if it has one that fits.
    pub fn of_defaults(fields: &[Field]) -> Self {
        let mut table = Self::of(fields);
        for (index, default) in fields.iter().map(Field::default_value).enumerate() {
            let _ = default.map(|default| table.set_nearest(index, default.get()));
        }
        table
    }
}

//! The description of one declared value. Binding, tags and file keys all derive from it.

use super::units::{self, Dimension, Unit, UnitError};

/// One of a fixed set of named, numbered things: an option, a step, a reason, a button.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// What an HMI reads or writes. Never 0, which means none.
    pub number: u16,
    /// What files and records call it.
    pub name: String,
    /// What it means, in words for an operator.
    pub doc: String,
}

impl Label {
    /// Describes one named thing.
    pub fn new(number: u16, name: &str, doc: &str) -> Self {
        Self { number, name: name.into(), doc: doc.trim().into() }
    }

    /// The label with this number.
    pub fn numbered(labels: &[Self], number: u16) -> Option<&Self> {
        labels.iter().find(|label| label.number == number)
    }

    /// The label with this name, whatever its case and word separator.
    pub fn named<'a>(labels: &'a [Self], name: &str) -> Option<&'a Self> {
        let plain = |name: &str| name.trim().to_lowercase().replace(['_', ' '], "-");
        labels.iter().find(|label| plain(&label.name) == plain(name))
    }
}

/// What a value can be. Every kind is carried as an `f64`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// 0 or 1.
    Bool,
    /// A whole number that fits a `u32`.
    Count,
    /// A physical value in SI units, or a plain number ([`Dimension::Ratio`]).
    Quantity(Dimension),
    /// The number of one of these options.
    Choice(Vec<Label>),
}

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
    /// The value, in SI units, that it takes when a file leaves it out.
    pub default: Option<f64>,
    /// An input that an I/O map may leave out.
    pub optional: bool,
    /// An output that an operator may drive in Manual mode.
    pub jog: bool,
    /// A retained value that says where a part is. A new twin is empty, so `--sim` starts without it.
    pub locates_part: bool,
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
        let dimension = match kind {
            Kind::Quantity(dimension) => dimension,
            _ => Dimension::Ratio,
        };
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

    /// Reads a value as a file or a command line gives it, into SI units.
    pub fn parse(&self, text: &str) -> Result<f64, ValueError> {
        let value = match &self.kind {
            Kind::Quantity(dimension) => Some(self.unit.read(text, *dimension)?),
            Kind::Count => Some(units::parse_quantity(text, Dimension::Ratio)?.0),
            Kind::Choice(options) => Label::named(options, text).map(|option| option.number.into()),
            Kind::Bool => match text.trim().to_lowercase().as_str() {
                "true" | "on" | "yes" | "1" => Some(1.0),
                "false" | "off" | "no" | "0" => Some(0.0),
                _ => None,
            },
        };
        value.filter(|&value| self.admits(value)).ok_or_else(|| ValueError::Expected {
            expected: self.expected(),
            actual: text.trim().into(),
        })
    }

    /// Whether an SI value is of this field's kind.
    pub fn admits(&self, value: f64) -> bool {
        match &self.kind {
            Kind::Bool => value == 0.0 || value == 1.0,
            Kind::Count => value.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&value),
            Kind::Quantity(_) => value.is_finite(),
            Kind::Choice(options) => options.iter().any(|option| value == option.number.into()),
        }
    }

    /// What the field takes, in words.
    pub fn expected(&self) -> String {
        match &self.kind {
            Kind::Bool => "true or false".into(),
            Kind::Count => format!("a whole number from 0 to {}", u32::MAX),
            Kind::Quantity(_) => "a finite number".into(),
            Kind::Choice(options) => {
                let names: Vec<_> = options.iter().map(|option| option.name.as_str()).collect();
                format!("one of {}", names.join(", "))
            }
        }
    }

    /// Writes an SI value as a file would.
    pub fn show(&self, value: f64) -> String {
        match &self.kind {
            Kind::Bool => (value != 0.0).to_string(),
            Kind::Count => value.to_string(),
            Kind::Quantity(_) => self.unit.show(value, 10),
            Kind::Choice(options) => Label::numbered(options, value as u16)
                .map_or_else(|| value.to_string(), |option| option.name.clone()),
        }
    }
}

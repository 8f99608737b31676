//! Physical values as people write them: `4 kgf·m`, `2,5 bar`, `1450 1/min`, `T#1m30s`.
//!
//! Inside Takt a physical value is an `f64` in SI units. A unit is a product or quotient of
//! symbols. A decimal comma is read as a point, except where it could as well separate thousands
//! (`1,500`), which is refused.

pub mod decimal;
mod dimension;
mod number;
mod symbols;

use std::f64::consts::TAU;
use std::fmt;

pub use dimension::{Dimension, Powers};
use dimension::{FREQUENCY, NONE, SPIN, TEMPERATURE, WORK};
use number::Flaw;
pub(crate) use number::TIME_UNITS;
pub use number::parse_time;
use symbols::Product;
pub use symbols::is_reserved;

/// Why a written value cannot be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum UnitError {
    /// The text does not start with a finite number.
    #[error("`{0}` is not a finite number")]
    NotANumber(String),
    /// The comma may be a decimal mark or a thousands separator.
    #[error("`{0}` is ambiguous: write {whole} or {decimal}", whole = .0.replace(',', ""), decimal = .0.replace(',', "."))]
    Ambiguous(String),
    /// Some tools read a leading zero as octal.
    #[error("`{0}` has a leading zero, which some tools read as octal")]
    LeadingZero(String),
    /// It starts as a time literal or a number with a base does, but is none.
    #[error("expected {expected}, found `{actual}`")]
    Malformed {
        /// What would do.
        expected: &'static str,
        /// What was given.
        actual: String,
    },
    /// Degrees were given for a value in kelvins that may be a temperature or a difference.
    #[error(
        "`{written}` may be a difference or a temperature: write {difference} K or {temperature} K"
    )]
    AmbiguousTemperature {
        /// The value as written.
        written: String,
        /// It as a difference, in kelvins.
        difference: f64,
        /// It as a temperature, in kelvins.
        temperature: f64,
    },
    /// A physical value came as a bare number.
    #[error("the unit is missing: expected a unit of {}, such as {}", .0.name(), .0.si_symbol())]
    Missing(Dimension),
    /// No such unit.
    #[error("unknown unit `{}`{}", .0, cure(symbols::lookalikes(.0).next()))]
    Unknown(String),
    /// The unit measures something else.
    #[error("`{unit}` is a unit of {actual}, not of {}{}", .expected.name(), cure(meant(.unit, *.expected)))]
    WrongDimension {
        /// The unit as written.
        unit: String,
        /// What it measures.
        actual: &'static str,
        /// What was asked for.
        expected: Dimension,
    },
}

fn cure(spelling: Option<impl fmt::Display>) -> String {
    spelling.map(|spelling| format!(": write {spelling}")).unwrap_or_default()
}

/// Gauges and tools are marked `kg/cm²` and `ft-lb`, for a force that is written as a mass.
fn meant(unit: &str, expected: Dimension) -> Option<String> {
    let force = unit.replace("lbs", "lb").replace("kg", "kgf").replace("lb", "lbf");
    let mut others = symbols::lookalikes(unit).map(String::from).chain([force]);
    others.find(|other| other != unit && Unit::parse_as(other, expected).is_ok())
}

/// A unit of measure, with its conversion to SI.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    symbol: String,
    size: f64,
    zero: f64,
    powers: Powers,
    dimension: Option<Dimension>,
    /// `K`, with nothing to tell whether it is of a temperature or of a difference.
    is_ambiguous: bool,
}

/// The unit of plain numbers.
impl Default for Unit {
    fn default() -> Self {
        let (symbol, dimension) = (String::new(), Some(Dimension::Ratio));
        Self { symbol, size: 1.0, zero: 0.0, powers: NONE, dimension, is_ambiguous: false }
    }
}

impl Unit {
    /// Reads a unit of any dimension. The empty text is the unit of plain numbers. `°C` alone is of
    /// a temperature; `Δ°C` or `delta °C` is of a difference, as are the degrees in `°C/min`.
    pub fn parse(text: &str) -> Result<Self, UnitError> {
        let symbol = text.trim();
        let normal = symbols::normalised(symbol);
        let after_delta = ["Δ", "delta"].iter().find_map(|delta| normal.strip_prefix(delta));
        let Product { size, powers, is_spelt_as_energy } =
            Product::parse(after_delta.unwrap_or(&normal))
                .filter(|product| after_delta.is_none() || product.powers == TEMPERATURE)
                .ok_or_else(|| UnitError::Unknown(symbol.into()))?;
        let dimension = match powers {
            WORK if is_spelt_as_energy => Some(Dimension::Energy),
            _ if after_delta.is_some() => Some(Dimension::TemperatureDifference),
            _ => Dimension::ALL.iter().copied().find(|dimension| dimension.powers() == powers),
        };
        let zero = symbols::zero_of(&normal).unwrap_or(0.0);
        let is_ambiguous = dimension == Some(Dimension::Temperature) && zero == 0.0;
        Ok(Self { symbol: symbol.into(), size, zero, powers, dimension, is_ambiguous })
    }

    /// Reads a unit that must measure `dimension`. As a rotational speed, `1/min` counts turns; as
    /// a temperature difference, `°C` is `Δ°C`.
    pub fn parse_as(text: &str, dimension: Dimension) -> Result<Self, UnitError> {
        let mut unit = Self { is_ambiguous: false, ..Self::parse(text)? };
        match (dimension, unit.powers) {
            (Dimension::AngularVelocity, FREQUENCY) => {
                (unit.size, unit.powers) = (unit.size * TAU, SPIN);
            }
            (Dimension::TemperatureDifference, TEMPERATURE) if unit.zero != 0.0 => {
                (unit.symbol, unit.zero) = (format!("Δ{}", unit.symbol), 0.0);
            }
            (Dimension::TemperatureDifference, TEMPERATURE) => {}
            _ if unit.dimension == Some(dimension) => {}
            _ if unit.symbol.is_empty() => return Err(UnitError::Missing(dimension)),
            _ => {
                let actual = unit.dimension.map_or("something else", Dimension::name);
                let (unit, expected) = (unit.symbol, dimension);
                return Err(UnitError::WrongDimension { unit, actual, expected });
            }
        }
        Ok(Self { dimension: Some(dimension), ..unit })
    }

    /// Reads a value of `dimension` for something that is shown in this unit, into SI units.
    pub fn read(&self, text: &str, dimension: Dimension) -> Result<f64, UnitError> {
        let (si, written) = parse_quantity(text, dimension)?;
        if self.is_ambiguous && written.zero != 0.0 {
            return Err(UnitError::AmbiguousTemperature {
                written: text.trim().into(),
                difference: round_to_digits(si - written.zero, 6),
                temperature: round_to_digits(si, 6),
            });
        }
        Ok(si)
    }

    /// What the unit measures, if Takt has a name for that.
    pub fn dimension(&self) -> Option<Dimension> {
        self.dimension
    }

    /// Whether it is a `K` that may be of a temperature as well as of a difference.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }

    /// Its powers of the base units.
    pub fn powers(&self) -> Powers {
        self.powers
    }

    /// The unit as it was written.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// Converts a value in this unit to SI.
    pub fn to_si(&self, value: f64) -> f64 {
        value * self.size + self.zero
    }

    /// Converts an SI value to this unit, without the noise that the round trip leaves.
    pub fn express(&self, si: f64) -> f64 {
        if self.size == 1.0 && self.zero == 0.0 {
            return si;
        }
        round_to_digits((si - self.zero) / self.size, 14)
    }

    /// An SI value in this unit, to `digits` significant digits: `139.7 MPa`.
    pub fn show(&self, si: f64, digits: usize) -> String {
        format!("{} {self}", round_to_digits(self.express(si), digits)).trim_end().into()
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.symbol)
    }
}

/// Rounds to `digits` significant digits.
pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// Reads a number and its unit, and gives the value in SI units with the unit it was written in.
pub fn parse_quantity(text: &str, dimension: Dimension) -> Result<(f64, Unit), UnitError> {
    let (number, unit) = split_number(text)?;
    let unit = Unit::parse_as(unit, dimension)?;
    let si = unit.to_si(number);
    if si.is_finite() { Ok((si, unit)) } else { Err(UnitError::NotANumber(text.trim().into())) }
}

/// Reads the number at the start of `text`, and gives it with the rest of the text. It may be a
/// fraction or have a base. A time literal is a number of `s`.
pub fn split_number(text: &str) -> Result<(f64, &str), UnitError> {
    let text = text.trim();
    number::split(text).map_err(|flaw| match flaw {
        Flaw::NotFinite => UnitError::NotANumber(text.into()),
        Flaw::Ambiguous(written) => UnitError::Ambiguous(written.into()),
        Flaw::LeadingZero(written) => UnitError::LeadingZero(written.into()),
        Flaw::Malformed(expected) => UnitError::Malformed { expected, actual: text.into() },
    })
}

/// Reads a whole number exactly: `4006381333931`, `-1_000`, `16#FF`, `1e3`.
pub fn parse_integer(text: &str) -> Result<i128, UnitError> {
    /// Up to here an `f64` holds every whole number.
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let text = text.trim();
    number::whole(text).map(Ok).unwrap_or_else(|| match parse_quantity(text, Dimension::Ratio)? {
        (number, _) if number.fract() == 0.0 && number.abs() < EXACT => Ok(number as i128),
        _ => Err(UnitError::Malformed { expected: "a whole number", actual: text.into() }),
    })
}

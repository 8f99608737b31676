//! Physical values as people write them: `4 kgf·m`, `2,5 bar`, `1450 1/min`.
//!
//! Inside Takt every value is an `f64` in SI units. A unit is a product or quotient of the
//! symbols in this module. A decimal comma is read as a point, except where it could as well
//! separate thousands (`1,500`), which is refused.

use std::f64::consts::{PI, TAU};
use std::fmt;

/// Powers of length, mass, time, current, temperature and angle.
pub type Powers = [i8; 6];

macro_rules! dimensions {
    ($($variant:ident $name:literal $si:literal $powers:expr;)*) => {
        /// What a physical value measures.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Dimension { $(#[doc = concat!("Kept in `", $si, "`.")] $variant,)* }

        impl Dimension {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in messages.
            pub fn name(self) -> &'static str { match self { $(Self::$variant => $name),* } }

            /// The SI unit in which values are kept.
            pub fn si_symbol(self) -> &'static str { match self { $(Self::$variant => $si),* } }

            /// Its powers of the base units.
            pub fn powers(self) -> Powers { match self { $(Self::$variant => $powers),* } }
        }
    };
}

const NONE: Powers = [0; 6];
const LENGTH: Powers = [1, 0, 0, 0, 0, 0];
const VOLUME: Powers = [3, 0, 0, 0, 0, 0];
const MASS: Powers = [0, 1, 0, 0, 0, 0];
const TIME: Powers = [0, 0, 1, 0, 0, 0];
const FREQUENCY: Powers = [0, 0, -1, 0, 0, 0];
const ANGLE: Powers = [0, 0, 0, 0, 0, 1];
const SPIN: Powers = [0, 0, -1, 0, 0, 1];
const FORCE: Powers = [1, 1, -2, 0, 0, 0];
const WORK: Powers = [2, 1, -2, 0, 0, 0];
const POWER: Powers = [2, 1, -3, 0, 0, 0];
const PRESSURE: Powers = [-1, 1, -2, 0, 0, 0];
const CURRENT: Powers = [0, 0, 0, 1, 0, 0];
const VOLTAGE: Powers = [2, 1, -3, -1, 0, 0];
const TEMPERATURE: Powers = [0, 0, 0, 0, 1, 0];

dimensions! {
    Ratio "ratio" "" NONE;
    Length "length" "m" LENGTH;
    Area "area" "m²" [2, 0, 0, 0, 0, 0];
    Volume "volume" "m³" VOLUME;
    SecondMomentOfArea "second moment of area" "m⁴" [4, 0, 0, 0, 0, 0];
    Mass "mass" "kg" MASS;
    LinearDensity "mass per length" "kg/m" [-1, 1, 0, 0, 0, 0];
    Density "density" "kg/m³" [-3, 1, 0, 0, 0, 0];
    MomentOfInertia "moment of inertia" "kg·m²" [2, 1, 0, 0, 0, 0];
    Time "time" "s" TIME;
    Frequency "frequency" "Hz" FREQUENCY;
    Velocity "speed" "m/s" [1, 0, -1, 0, 0, 0];
    Acceleration "acceleration" "m/s²" [1, 0, -2, 0, 0, 0];
    Angle "angle" "rad" ANGLE;
    AngularVelocity "rotational speed" "rad/s" SPIN;
    Force "force" "N" FORCE;
    Torque "torque" "N·m" WORK;
    Energy "energy" "J" WORK;
    Power "power" "W" POWER;
    Pressure "pressure" "Pa" PRESSURE;
    VolumeRate "flow" "m³/s" [3, 0, -1, 0, 0, 0];
    Current "current" "A" CURRENT;
    Voltage "voltage" "V" VOLTAGE;
    Temperature "temperature" "K" TEMPERATURE;
}

const GRAVITY: f64 = 9.806_65;
const POUND: f64 = 0.453_592_37;
const INCH: f64 = 0.0254;

/// Spellings, size in SI units, powers.
const SYMBOLS: &[(&[&str], f64, Powers)] = &[
    (&["1"], 1.0, NONE),
    (&["%"], 0.01, NONE),
    (&["ppm"], 1e-6, NONE),
    (&["m"], 1.0, LENGTH),
    (&["km"], 1e3, LENGTH),
    (&["cm"], 1e-2, LENGTH),
    (&["mm"], 1e-3, LENGTH),
    (&["µm", "um"], 1e-6, LENGTH),
    (&["in", "inch"], INCH, LENGTH),
    (&["ft"], 12.0 * INCH, LENGTH),
    (&["L", "l"], 1e-3, VOLUME),
    (&["mL", "ml", "cc"], 1e-6, VOLUME),
    (&["kg"], 1.0, MASS),
    (&["g"], 1e-3, MASS),
    (&["t"], 1e3, MASS),
    (&["lb", "lbs"], POUND, MASS),
    (&["s", "sec"], 1.0, TIME),
    (&["ms"], 1e-3, TIME),
    (&["µs", "us"], 1e-6, TIME),
    (&["min"], 60.0, TIME),
    (&["h", "hr"], 3600.0, TIME),
    (&["d", "day", "days"], 86_400.0, TIME),
    (&["year", "years"], 365.0 * 86_400.0, TIME),
    (&["Hz"], 1.0, FREQUENCY),
    (&["kHz"], 1e3, FREQUENCY),
    (&["rad"], 1.0, ANGLE),
    (&["°", "deg"], PI / 180.0, ANGLE),
    (&["rev", "r", "U"], TAU, ANGLE),
    (&["rpm", "RPM"], TAU / 60.0, SPIN),
    (&["N"], 1.0, FORCE),
    (&["daN"], 10.0, FORCE),
    (&["kN"], 1e3, FORCE),
    (&["kgf", "kp"], GRAVITY, FORCE),
    (&["lbf"], POUND * GRAVITY, FORCE),
    (&["Nm"], 1.0, WORK),
    (&["kNm"], 1e3, WORK),
    (&["Ncm", "cNm"], 1e-2, WORK),
    (&["Nmm", "mNm"], 1e-3, WORK),
    (&["kgfm", "kpm"], GRAVITY, WORK),
    (&["kgfcm"], GRAVITY / 100.0, WORK),
    (&["J"], 1.0, WORK),
    (&["kJ"], 1e3, WORK),
    (&["Wh"], 3600.0, WORK),
    (&["kWh"], 3.6e6, WORK),
    (&["W"], 1.0, POWER),
    (&["kW"], 1e3, POWER),
    (&["hp"], 550.0 * 12.0 * INCH * POUND * GRAVITY, POWER),
    (&["Pa"], 1.0, PRESSURE),
    (&["hPa", "mbar"], 1e2, PRESSURE),
    (&["kPa"], 1e3, PRESSURE),
    (&["MPa"], 1e6, PRESSURE),
    (&["GPa"], 1e9, PRESSURE),
    (&["bar", "Bar", "barg"], 1e5, PRESSURE),
    (&["psi", "PSI", "psig"], POUND * GRAVITY / (INCH * INCH), PRESSURE),
    (&["ksi"], 1e3 * POUND * GRAVITY / (INCH * INCH), PRESSURE),
    (&["A"], 1.0, CURRENT),
    (&["mA"], 1e-3, CURRENT),
    (&["V"], 1.0, VOLTAGE),
    (&["mV"], 1e-3, VOLTAGE),
    (&["K"], 1.0, TEMPERATURE),
];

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
    /// A physical value came as a bare number.
    #[error("the unit is missing: expected a unit of {}, such as {}", .0.name(), .0.si_symbol())]
    Missing(Dimension),
    /// No such unit.
    #[error("unknown unit `{0}`")]
    Unknown(String),
    /// The unit measures something else.
    #[error("`{unit}` is a unit of {actual}, not of {}{}", .expected.name(), mass_for_force(.unit, *.expected))]
    WrongDimension {
        /// The unit as written.
        unit: String,
        /// What it measures.
        actual: &'static str,
        /// What was asked for.
        expected: Dimension,
    },
}

/// Gauges and tools are marked `kg/cm²` and `ft-lb`, for a force that is written as a mass.
fn mass_for_force(unit: &str, expected: Dimension) -> String {
    let meant = unit.replace("lbs", "lb").replace("kg", "kgf").replace("lb", "lbf");
    match Unit::parse(&meant) {
        Ok(force) if meant != unit && force.powers == expected.powers() => {
            format!(": write {meant}")
        }
        _ => String::new(),
    }
}

/// A unit of measure, with its conversion to SI.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    symbol: String,
    size: f64,
    zero: f64,
    powers: Powers,
}

/// The unit of plain numbers.
impl Default for Unit {
    fn default() -> Self {
        Self { symbol: String::new(), size: 1.0, zero: 0.0, powers: NONE }
    }
}

impl Unit {
    /// Reads a unit of any dimension. The empty text is the unit of plain numbers.
    pub fn parse(text: &str) -> Result<Self, UnitError> {
        let symbol = text.trim();
        let (size, zero, powers) = match symbol {
            "" => (1.0, 0.0, NONE),
            "°C" | "degC" | "℃" => (1.0, 273.15, TEMPERATURE),
            "°F" | "degF" => (5.0 / 9.0, 459.67 * 5.0 / 9.0, TEMPERATURE),
            _ => {
                let (size, powers) =
                    quotient(symbol).ok_or_else(|| UnitError::Unknown(symbol.into()))?;
                (size, 0.0, powers)
            }
        };
        Ok(Self { symbol: symbol.into(), size, zero, powers })
    }

    /// Reads a unit that must measure `dimension`. As a rotational speed, `1/min` counts turns.
    pub fn parse_as(text: &str, dimension: Dimension) -> Result<Self, UnitError> {
        let mut unit = Self::parse(text)?;
        if dimension == Dimension::AngularVelocity && unit.powers == FREQUENCY {
            (unit.size, unit.powers) = (unit.size * TAU, SPIN);
        }
        match unit.dimension() {
            Some(actual) if actual == dimension => Ok(unit),
            _ if unit.symbol.is_empty() => Err(UnitError::Missing(dimension)),
            actual => Err(UnitError::WrongDimension {
                unit: unit.symbol,
                actual: actual.map_or("something else", Dimension::name),
                expected: dimension,
            }),
        }
    }

    /// What the unit measures, if Takt has a name for that.
    pub fn dimension(&self) -> Option<Dimension> {
        // Torque and energy share their powers; only the spelling tells them apart.
        if self.powers == WORK && self.symbol.contains(['J', 'W']) {
            return Some(Dimension::Energy);
        }
        Dimension::ALL.iter().copied().find(|dimension| dimension.powers() == self.powers)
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

/// Reads the number at the start of `text`, and gives it with the rest of the text.
pub fn split_number(text: &str) -> Result<(f64, &str), UnitError> {
    let text = text.trim();
    let (written, rest) = text.split_at(number_length(text));
    let plain: String = written.replace('−', "-").chars().filter(|&c| !is_group_mark(c)).collect();
    let unsigned = plain.trim_start_matches(['-', '+']);
    if unsigned.strip_prefix('0').is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit()))
    {
        return Err(UnitError::LeadingZero(written.into()));
    }
    if let Some((whole, fraction)) = unsigned.split_once(',')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&whole.len())
        && whole != "0"
    {
        return Err(UnitError::Ambiguous(written.into()));
    }
    match plain.replace(',', ".").parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((number, rest.trim())),
        _ => Err(UnitError::NotANumber(text.into())),
    }
}

fn is_group_mark(c: char) -> bool {
    matches!(c, ' ' | '_' | '\'' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

fn number_length(text: &str) -> usize {
    let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    let mut previous = 'e';
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        let belongs = match c {
            '0'..='9' | '.' | ',' => true,
            '-' | '+' | '−' => matches!(previous, 'e' | 'E'),
            'e' | 'E' => at > 0 && digits(rest.trim_start_matches(['-', '+'])) > 0,
            _ => is_group_mark(c) && previous.is_ascii_digit() && digits(rest) == 3,
        };
        if !belongs {
            return at;
        }
        previous = c;
    }
    text.len()
}

fn quotient(text: &str) -> Option<(f64, Powers)> {
    let text = text.replace('μ', "µ").replace(['⁻', '−'], "-").replace('º', "°");
    let text = text.replace('¹', "1").replace('²', "2").replace('³', "3").replace('⁴', "4");
    // A hyphen is a power's sign before a digit (min-1), and a product otherwise (lbf-ft).
    let text = text.replace('^', "").replace("-1", "~1").replace("-2", "~2");
    let (mut size, mut powers) = (1.0, NONE);
    for (position, product) in text.split('/').enumerate() {
        let separators = ['·', '⋅', '•', '×', '*', '.', '-', ' ', '\u{a0}'];
        let mut factors = product.split(separators).filter(|factor| !factor.is_empty()).peekable();
        if position > 0 {
            factors.peek()?;
        }
        for factor in factors {
            let (symbol, power) = split_power(factor)?;
            let power = if position == 0 { power } else { -power };
            let (_, symbol_size, symbol_powers) =
                SYMBOLS.iter().find(|(spellings, ..)| spellings.contains(&symbol))?;
            size *= symbol_size.powi(power.into());
            for (total, own) in powers.iter_mut().zip(symbol_powers) {
                *total = total.checked_add(own * power)?;
            }
        }
    }
    size.is_normal().then_some((size, powers))
}

fn split_power(factor: &str) -> Option<(&str, i8)> {
    match factor.find(['~', '1', '2', '3', '4']) {
        None | Some(0) => Some((factor, 1)),
        Some(at) => {
            let power: i8 = factor[at..].replace('~', "-").parse().ok()?;
            (-4..=4).contains(&power).then_some((&factor[..at], power))
        }
    }
}

//! The symbols of units, and their products and quotients.

use std::f64::consts::{PI, TAU};

use super::dimension::*;

const GRAVITY: f64 = 9.806_65;
const POUND: f64 = 0.453_592_37;
const INCH: f64 = 0.0254;
const GALLON: f64 = 231.0 * INCH * INCH * INCH;
/// The pressure under a millimetre of mercury.
const MERCURY: f64 = 133.322_387_415;

/// Spellings, size in SI units, powers.
type Symbol = (&'static [&'static str], f64, Powers);

/// After a number in an expression, these are units even where a chart has such a name.
const RESERVED: &[Symbol] = &[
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

const OTHERS: &[Symbol] = &[
    (&["percent", "%RH"], 0.01, NONE),
    (&["dB", "dBA"], 1.0, NONE),
    (&["MM"], 1e-3, LENGTH),
    (&["nm"], 1e-9, LENGTH),
    (&["metre", "metres", "meter", "meters"], 1.0, LENGTH),
    (&["micron", "microns"], 1e-6, LENGTH),
    (&["inches"], INCH, LENGTH),
    (&["foot", "feet"], 12.0 * INCH, LENGTH),
    (&["litre", "litres", "liter", "liters", "ltr"], 1e-3, VOLUME),
    (&["gal", "gallon", "gallons"], GALLON, VOLUME),
    (&["gpm"], GALLON / 60.0, FLOW),
    (&["lpm"], 1e-3 / 60.0, FLOW),
    (&["cfm"], 1728.0 * INCH * INCH * INCH / 60.0, FLOW),
    (&["mg"], 1e-6, MASS),
    (&["oz"], POUND / 16.0, MASS),
    (&["tonne", "tonnes"], 1e3, MASS),
    (&["ns"], 1e-9, TIME),
    (&["usec", "µsec"], 1e-6, TIME),
    (&["msec", "msecs", "MS", "MSEC", "Msec"], 1e-3, TIME),
    (&["secs", "second", "seconds"], 1.0, TIME),
    (&["mins", "minute", "minutes", "Min"], 60.0, TIME),
    (&["hrs", "hour", "hours"], 3600.0, TIME),
    (&["week", "weeks"], 7.0 * 86_400.0, TIME),
    (&["MHz"], 1e6, FREQUENCY),
    (&["degree", "degrees"], PI / 180.0, ANGLE),
    (&["MN"], 1e6, FORCE),
    (&["NM"], 1.0, WORK),
    (&["MJ"], 1e6, WORK),
    (&["VAh", "varh"], 3600.0, WORK),
    (&["kVAh", "kvarh"], 3.6e6, WORK),
    (&["MWh", "MVAh", "Mvarh"], 3.6e9, WORK),
    (&["w", "VA", "var"], 1.0, POWER),
    (&["kVA", "kvar"], 1e3, POWER),
    (&["MW", "MVA", "Mvar"], 1e6, POWER),
    (&["MBAR"], 1e2, PRESSURE),
    (&["atm"], 101_325.0, PRESSURE),
    (&["Torr"], 101_325.0 / 760.0, PRESSURE),
    (&["mmHg"], MERCURY, PRESSURE),
    (&["inHg"], 25.4 * MERCURY, PRESSURE),
    (&["mmH2O", "mmWC"], GRAVITY, PRESSURE),
    (&["inH2O", "inWC"], 25.4 * GRAVITY, PRESSURE),
    (&["mH2O", "mWC"], 1e3 * GRAVITY, PRESSURE),
    (&["amp", "amps"], 1.0, CURRENT),
    (&["µA", "uA"], 1e-6, CURRENT),
    (&["kA"], 1e3, CURRENT),
    (&["Ah"], 3600.0, CHARGE),
    (&["mAh"], 3.6, CHARGE),
    (&["v", "volt", "volts"], 1.0, VOLTAGE),
    (&["kV"], 1e3, VOLTAGE),
    (&["Ω", "ohm", "ohms"], 1.0, RESISTANCE),
    (&["mΩ", "mohm"], 1e-3, RESISTANCE),
    (&["kΩ", "kohm"], 1e3, RESISTANCE),
    (&["MΩ", "Mohm"], 1e6, RESISTANCE),
    (&["lx", "lux"], 1.0, ILLUMINANCE),
    (&["kelvin"], 1.0, TEMPERATURE),
    (CELSIUS, 1.0, TEMPERATURE),
    (FAHRENHEIT, 5.0 / 9.0, TEMPERATURE),
];

const CELSIUS: &[&str] = &["°C", "degC"];
const FAHRENHEIT: &[&str] = &["°F", "degF"];

fn spellings() -> impl Iterator<Item = (&'static str, &'static Symbol)> {
    let symbols = RESERVED.iter().chain(OTHERS);
    symbols.flat_map(|symbol| symbol.0.iter().map(move |&spelling| (spelling, symbol)))
}

/// Whether `symbol` is a unit in an expression even where a chart has that name: `6 m/s`.
pub fn is_reserved(symbol: &str) -> bool {
    RESERVED.iter().any(|(spellings, ..)| spellings.contains(&symbol))
}

/// Case counts only where it can tell units apart: in a single letter, and in `m` and `M` as prefixes.
fn find(written: &str) -> Option<&'static Symbol> {
    let is_alike = |spelling: &str| {
        spelling.eq_ignore_ascii_case(written)
            && spelling.len() > 1
            && (!spelling.starts_with(['m', 'M']) || written.get(..1) == spelling.get(..1))
    };
    let exact = spellings().find(|&(spelling, _)| spelling == written);
    exact
        .or_else(|| spellings().find(|&(spelling, _)| is_alike(spelling)))
        .map(|(_, symbol)| symbol)
}

/// The other spellings of `written` that differ only in case, or by a degree sign.
pub(super) fn lookalikes(written: &str) -> impl Iterator<Item = &'static str> {
    spellings().map(|(spelling, _)| spelling).filter(move |spelling| {
        *spelling != written && spelling.trim_start_matches('°').eq_ignore_ascii_case(written)
    })
}

/// One form for the characters that keyboards and word processors write in several.
pub(super) fn normalised(text: &str) -> String {
    let characters = text.chars().filter(|&c| c != '^').map(|c| match c {
        'μ' => 'µ',
        '⁻' | '−' => '-',
        'º' | '˚' => '°',
        '\u{2126}' => 'Ω',
        '∆' => 'Δ',
        '¹' => '1',
        '²' | '₂' => '2',
        '³' => '3',
        '⁴' => '4',
        other => other,
    });
    let text = characters.collect::<String>().replace('℃', "°C").replace('℉', "°F");
    text.replace("° C", "°C").replace("° F", "°F").replace("deg C", "°C").replace("deg F", "°F")
}

/// Where the scale of °C or °F has its zero, in kelvins.
pub(super) fn zero_of(symbol: &str) -> Option<f64> {
    let is_among = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(symbol));
    [(CELSIUS, 273.15), (FAHRENHEIT, 459.67 * 5.0 / 9.0)]
        .into_iter()
        .find_map(|(names, zero)| is_among(names).then_some(zero))
}

/// A product or quotient of symbols.
pub(super) struct Product {
    pub(super) size: f64,
    pub(super) powers: Powers,
    /// Torque and energy share their powers; only the spelling tells them apart.
    pub(super) is_spelt_as_energy: bool,
}

impl Product {
    /// Of a [`normalised`] text.
    pub(super) fn parse(text: &str) -> Option<Self> {
        // A hyphen is a power's sign before a digit (min-1), and a product otherwise (lbf-ft).
        let text = text.replace("-1", "~1").replace("-2", "~2");
        let mut whole = Self { size: 1.0, powers: NONE, is_spelt_as_energy: false };
        for (position, product) in text.split('/').enumerate() {
            let separators = ['·', '⋅', '•', '×', '*', '.', '-', ' ', '\u{a0}'];
            let mut factors = product.split(separators).filter(|it| !it.is_empty()).peekable();
            if position > 0 {
                factors.peek()?;
            }
            for factor in factors {
                let ((spellings, size, powers), power) = with_power(factor)?;
                let power = if position == 0 { power } else { -power };
                whole.size *= size.powi(power.into());
                whole.is_spelt_as_energy |= spellings[0].contains(['J', 'W', 'w', 'V']);
                for (total, own) in whole.powers.iter_mut().zip(powers) {
                    *total = total.checked_add(own * power)?;
                }
            }
        }
        whole.size.is_normal().then_some(whole)
    }
}

fn with_power(factor: &str) -> Option<(&'static Symbol, i8)> {
    find(factor).map(|symbol| (symbol, 1)).or_else(|| {
        let (symbol, power) = factor.split_at(factor.find(['~', '1', '2', '3', '4'])?);
        let power = power.replace('~', "-").parse().ok().filter(|it| (-4..=4).contains(it))?;
        Some((find(symbol)?, power))
    })
}

//! Units and assertions for the tests of all the calculation crates.
#![allow(dead_code, reason = "each crate's tests use a different part")]

use takt_calc_validity::{Measure, OutOfRange};
use uom::si::{self, f64::*};

macro_rules! units {
    ($($name:ident: $kind:ty = $unit:ty;)*) => {$(
        pub fn $name(value: f64) -> $kind {
            <$kind>::new::<$unit>(value)
        }
    )*};
}

units! {
    cm2: Area = si::area::square_centimeter;
    cm3: Volume = si::volume::cubic_centimeter;
    hours: Time = si::time::hour;
    kg: Mass = si::mass::kilogram;
    kg_per_m: LinearMassDensity = si::linear_mass_density::kilogram_per_meter;
    kgf: Force = si::force::kilogram_force;
    kgf_m: Torque = si::torque::kilogram_force_meter;
    kgf_per_cm2: Pressure = si::pressure::kilogram_force_per_square_centimeter;
    kw: Power = si::power::kilowatt;
    m_per_s: Velocity = si::velocity::meter_per_second;
    m_per_s2: Acceleration = si::acceleration::meter_per_second_squared;
    mm: Length = si::length::millimeter;
    mm2: Area = si::area::square_millimeter;
    mpa: Pressure = si::pressure::megapascal;
    n_m: Torque = si::torque::newton_meter;
    newtons: Force = si::force::newton;
    per_hour: Frequency = si::frequency::cycle_per_hour;
    rpm: AngularVelocity = si::angular_velocity::revolution_per_minute;
    seconds: Time = si::time::second;
}

/// Asserts that a result, in `unit`, rounds to `figure` at the decimals written.
#[track_caller]
pub fn assert_figure<Q: Measure>(result: Result<Q, OutOfRange>, figure: &str, unit: fn(f64) -> Q) {
    let value = result.expect("inputs in range").magnitude() / unit(1.0).magnitude();
    let decimals = figure.split_once('.').map_or(0, |(_, digits)| digits.len());
    assert_eq!(format!("{value:.decimals$}"), figure);
}

/// Asserts that a formula refused, and blamed `input`.
#[track_caller]
pub fn assert_refuses<Q>(result: Result<Q, OutOfRange>, input: &str) {
    assert_eq!(result.err().map(|error| error.input), Some(input));
}

/// Spoils each named input in turn. Nonsense must be refused by name, and zero too unless the
/// input is in `may_be_zero`. An extreme value must be refused or give a finite result.
#[track_caller]
pub fn assert_guarded<const N: usize, Q: Measure>(
    inputs: [(&str, f64); N],
    may_be_zero: &[&str],
    formula: impl Fn([f64; N]) -> Result<Q, OutOfRange>,
) {
    let valid = inputs.map(|(_, value)| value);
    formula(valid).expect("the unspoilt inputs are in range");
    for (index, (name, _)) in inputs.into_iter().enumerate() {
        let with = |value| {
            let mut values = valid;
            values[index] = value;
            formula(values)
        };
        for nonsense in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0] {
            assert_refuses(with(nonsense), name);
        }
        if may_be_zero.contains(&name) {
            with(0.0).expect("zero is in range");
        } else {
            assert_refuses(with(0.0), name);
        }
        for result in [1e-310, 1e-200, 1e200, 1e307].map(with).into_iter().flatten() {
            assert!(result.magnitude().is_finite(), "an extreme {name} overflows");
        }
    }
}

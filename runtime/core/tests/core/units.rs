use takt_core::Measurement;
use takt_core::units::{Dimension, Unit, UnitError, decimal, parse_integer, parse_quantity};

fn si(text: &str, dimension: Dimension) -> Result<f64, UnitError> {
    parse_quantity(text, dimension).map(|(value, _)| value)
}

#[test]
fn every_common_spelling_gives_the_same_value() {
    use Dimension::*;
    let cases: &[(Dimension, f64, &[&str])] = &[
        (Torque, 40.0, &["40 N·m", "40Nm", "40 N.m", "40 N*m", "40 N m", "40 N-m", "4e4 N·mm"]),
        (Torque, 39.2266, &["4 kgf·m", "400 kgf.cm", "4,0 kgf*m"]),
        (Torque, 1.355_817_948, &["1 lbf·ft", "1 ft-lbf", "12 lbf·in"]),
        (
            Pressure,
            250_000.0,
            &["2,5 bar", "2.5\u{a0}bar", "0,250 MPa", "250 000 Pa", "0.25 N/mm^2"],
        ),
        (Pressure, 392_266.0, &["4 kgf/cm²", "4 kgf/cm2"]),
        (Pressure, 6_894.757_293, &["1 psi"]),
        (AngularVelocity, std::f64::consts::TAU, &["60 rpm", "60 1/min", "60 min⁻¹", "60 r/min"]),
        (Time, 250e-6, &["250 µs", "250 μs", "250us", "0.25 ms"]),
        (Temperature, 293.15, &["20 °C", "68 °F", "293.15 K"]),
        (Temperature, 293.15, &["20 ºC", "20°c", "20 ℃", "20 deg C", "20 DEGC", "68 ºF"]),
        (TemperatureDifference, 5.0, &["5 K", "5 °C", "9 °F", "5 Δ°C", "9 delta °F"]),
        (TemperatureRate, 0.5, &["30 K/min", "30 °C/min", "0.9 °F/s"]),
        (Pressure, 2e6, &["20 BAR", "2000 KPa", "2000 kpa", "2 Mpa", "2 MPA", "20 000 MBAR"]),
        (Pressure, 3_386.388_64, &["1 inHg", "25.4 mmHg"]),
        (Pressure, 9_806.65, &["1 mH2O", "1000 mmH₂O"]),
        (Time, 90.5, &["T#1m30.5s", "time#1M_30S500MS", "90500 msec", "90500 MS", "90.5 Seconds"]),
        (Time, -0.01, &["T#-10ms", "LT#-10_000us"]),
        (Length, 0.0508, &["2 inches", "2 IN", "50.8 MM", "1/6 ft"]),
        (Power, 2e3, &["2000 VA", "2 kvar", "2 KVAR", "2 KW"]),
        (Energy, 3.6e6, &["1 kvarh", "1 kVAh", "1 KWH", "1 kW·h", "1000 V·A·h"]),
        (Charge, 7200.0, &["2 Ah", "2000 mAh"]),
        (Resistance, 4700.0, &["4700 ohm", "4.7 kOhm", "4.7 kΩ", "4.7 k\u{2126}", "0.0047 MOhm"]),
        (Illuminance, 500.0, &["500 lx", "500 Lux"]),
        (VolumeRate, 6.309_019_64e-5, &["1 gpm", "1 GPM", "1 gal/min", "3.785411784 lpm"]),
        (Ratio, 0.04, &["4 %", "0.04", "100/2500", "1 / 25"]),
        (Ratio, 85.0, &["85 dB", "16#55", "0x55", "8#125", "2#0101_0101"]),
    ];
    for &(dimension, expected, spellings) in cases {
        for text in spellings {
            let value = si(text, dimension).expect(text);
            assert!((value / expected - 1.0).abs() < 1e-9, "{text} is {value}");
        }
    }
}

#[test]
fn a_doubtful_value_is_refused_with_its_cause() {
    let cause = |text, dimension| si(text, dimension).expect_err(text).to_string();
    assert_eq!(
        cause("1,500 rpm", Dimension::AngularVelocity),
        "`1,500` is ambiguous: write 1500 or 1.500"
    );
    assert_eq!(cause("4 bar", Dimension::Torque), "`bar` is a unit of pressure, not of torque");
    assert_eq!(cause("4 J", Dimension::Torque), "`J` is a unit of energy, not of torque");
    assert_eq!(cause("4 Nmx", Dimension::Torque), "unknown unit `Nmx`");
    assert_eq!(cause("2 mpa", Dimension::Pressure), "unknown unit `mpa`: write MPa");
    assert_eq!(cause("20 C", Dimension::Temperature), "unknown unit `C`: write °C");
    assert!(cause("5 Δ°C", Dimension::Temperature).contains("a unit of temperature difference"));
    assert!(cause("T#10", Dimension::Time).starts_with("expected a time such as T#1m30s"));
    assert!(cause("T#10ms", Dimension::Length).contains("a unit of time"));
    for text in ["16#", "2#102", "7#1", "16#1_0000_0000_0000_0000"] {
        assert!(cause(text, Dimension::Ratio).starts_with("expected a number such as"), "{text}");
    }
    assert!(cause("40", Dimension::Torque).starts_with("the unit is missing"));
    assert!(cause("010 mm", Dimension::Length).contains("leading zero"));
    for text in [".nan", "NaN mm", "inf mm", "1e999 mm", "1e308 km", "", "1.2.3 mm", "1/0 mm"] {
        assert!(cause(text, Dimension::Length).ends_with("is not a finite number"), "{text}");
    }
}

#[test]
fn a_force_written_as_a_mass_is_refused_with_its_spelling() {
    for (text, dimension, ending) in [
        ("4 kg/cm2", Dimension::Pressure, "write kgf/cm2"),
        ("30 ft-lbs", Dimension::Torque, "write ft-lbf"),
        ("40 nm", Dimension::Torque, "write Nm"),
        ("4 kg", Dimension::Pressure, "not of pressure"),
    ] {
        let cause = parse_quantity(text, dimension).expect_err(text).to_string();
        assert!(cause.ends_with(ending), "{cause}");
    }
}

#[test]
fn degrees_are_refused_for_kelvins_that_may_be_either_kind() {
    let read = |unit: Unit| unit.read("5 °C", unit.dimension().expect("a dimension"));
    let cause = read(Unit::parse("K").unwrap()).unwrap_err().to_string();
    assert!(cause.ends_with("write 5 K or 278.15 K"), "{cause}");
    assert_eq!(read(Unit::parse("Δ°C").unwrap()), Ok(5.0));
    assert_eq!(read(Unit::parse_as("K", Dimension::TemperatureDifference).unwrap()), Ok(5.0));
    assert_eq!(read(Unit::parse_as("K", Dimension::Temperature).unwrap()), Ok(278.15));
}

#[test]
fn a_whole_number_keeps_all_its_digits() {
    for (text, expected) in [
        ("18446744073709551615", u64::MAX.into()),
        ("16#FFFF_FFFF_FFFF_FFFF", u64::MAX.into()),
        ("-9 223 372 036 854 775 807", (-i64::MAX).into()),
        ("1e3", 1000),
    ] {
        assert_eq!(parse_integer(text), Ok(expected));
    }
    for text in ["1.5", "010", "1e30", "3 mm", "1,500"] {
        assert!(parse_integer(text).is_err(), "{text}");
    }
}

/// Thousandths, held against the same work on whole numbers.
#[test]
fn decimal_arithmetic_gives_what_paper_does() {
    let (scaled, written) = (|count: i64| count as f64 * 1e-3, |count: i64| count as f64 / 1e3);
    for a in (-300..3000).chain(86_399_900..86_400_100) {
        for b in [1, 7, 10, 100, 200, 300, 700, a - 1, a].into_iter().filter(|&b| b != 0) {
            assert_eq!(decimal::compare(scaled(a), written(b)), Some(a.cmp(&b)), "{a} {b}");
            assert_eq!(decimal::sum(scaled(a), -written(b)), written(a - b), "{a} {b}");
            assert_eq!(decimal::remainder(written(a), scaled(b)), written(a % b), "{a} {b}");
            assert_eq!(decimal::trunc(written(a) / scaled(b)), (a / b) as f64, "{a} {b}");
        }
    }
    assert_eq!((0..100_000).fold(0.0, |total, _| decimal::sum(total, 0.1)), 10_000.0);
    assert_eq!([0.35 / 0.1, -2.5, 0.49].map(decimal::round), [4.0, -3.0, 0.0]);
}

#[test]
fn long_numbers_keep_their_last_digit() {
    let code = 400_638_133_393_179.0;
    assert_eq!(decimal::compare(code, code + 1.0), Some(std::cmp::Ordering::Less));
    assert_eq!(decimal::sum(code, 1.0 - code), 1.0);
    assert_eq!(decimal::remainder(code, 10.0), 9.0);
    assert_eq!(decimal::trunc(code / 10.0), 40_063_813_339_317.0);
}

#[test]
fn a_reading_at_its_limit_is_within_it_in_any_unit() {
    let [reading, limit] = ["700 mm", "0.7 m"].map(|text| si(text, Dimension::Length).unwrap());
    assert!(Measurement::new(reading).at_most(limit).is_within_limits());
    assert!(Measurement::new(limit).at_least(reading).is_within_limits());
    assert!(!Measurement::new(reading + 1e-9).at_most(limit).is_within_limits());
}

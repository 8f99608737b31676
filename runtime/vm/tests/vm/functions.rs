//! The standard functions. Arguments and results are written as `TYPE#value`, or in quotes.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_core::units::Dimension::Ratio;
use takt_vm::ir::{Expression, ExpressionKind, Position, StatementKind, Type};
use takt_vm::library::{Dialect, Function, Typed};

use crate::build::{module, run};

fn typed(text: &str) -> Typed {
    if let Some(text) = text.strip_prefix('\'') {
        // Latin-1.
        let bytes: Vec<_> =
            text.trim_end_matches('\'').chars().map(|character| character as u8).collect();
        return Typed::new(DataType::Text(bytes.len() as u16), Expression::string(&bytes));
    }
    if let Some(text) = text.strip_prefix('"') {
        let units: Vec<_> = text.trim_end_matches('"').encode_utf16().collect();
        return Typed::new(DataType::WideText(units.len() as u16), Expression::wide_string(&units));
    }
    let (name, value) = text.split_once('#').unwrap_or(("INT", text));
    let data_type = match name {
        "BOOL" => DataType::Bool,
        "REAL" => DataType::Real(Ratio),
        "LREAL" => DataType::LongReal(Ratio),
        "T" => DataType::Time,
        "D" => DataType::Date,
        "TOD" => DataType::TimeOfDay,
        "DT" => DataType::DateAndTime,
        _ => DataType::Integer(
            IntegerType::ALL.into_iter().find(|integer| integer.name() == name).unwrap(),
        ),
    };
    let mut bytes = [0; 8];
    data_type.parse_into(&mut bytes, value).unwrap();
    let kind = ExpressionKind::Constant(u64::from_le_bytes(bytes));
    Typed { expression: Expression { ty: Type::from(&data_type), kind }, data_type }
}

/// Its type, if it is no string, and its bits.
fn shown(Typed { data_type, expression }: Typed) -> Result<String, String> {
    // This fails if it allocates.
    _ = run(module(0, &[]), vec![StatementKind::Evaluate(expression.clone()).at(Position(0))]);
    let kind = takt_vm::fold(&expression).unwrap().map_err(|cause| cause.to_string())?.kind;
    Ok(if expression.ty.is_text() { format!("{kind:?}") } else { format!("{data_type} {kind:?}") })
}

/// Each line is `NAME(arguments) = result`, or `... ! the error`.
#[track_caller]
fn check(dialect: Dialect, lines: &str) {
    let mut wrong = Vec::new();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (name, rest) = line.split_once('(').unwrap();
        let (arguments, expected) = rest.split_once(") ").unwrap();
        let expected = expected
            .strip_prefix("= ")
            .map_or(Err(expected[2..].into()), |value| shown(typed(value)));
        let function = Function::named(name).unwrap_or_else(|| panic!("no {name}"));
        let result = function.apply(arguments.split(", ").map(typed).collect(), dialect);
        let actual = result.map_err(|misfit| misfit.to_string()).and_then(shown);
        if actual != expected {
            wrong.push(format!("{line}: {actual:?}, not {expected:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn what_both_dialects_share() {
    let lines = include_str!("functions.txt");
    check(Dialect::Standard, lines);
    check(Dialect::Matiec, lines);
}

#[test]
fn the_standard_dialect_counts_milliseconds() {
    check(
        Dialect::Standard,
        "TIME_TO_DINT(T#1500ms) = DINT#1500
        TIME_TO_REAL(T#1500us) = REAL#1.5
        REAL_TO_TIME(REAL#100.00001) = T#100ms
        DWORD_TO_TIME(DWORD#4294967295) = T#49d17h2m47s295ms
        TOD_TO_DWORD(TOD#00:01:00.5) = DWORD#60500
        DINT_TO_TOD(DINT#86400001) = TOD#00:00:00.001
        REAL_TO_UINT(REAL#-1) = UINT#65535
        WORD_TO_STRING(WORD#255) = '255'
        REAL_TO_STRING(REAL#0.1) = '0.1'
        REAL_TO_STRING(REAL#3) = '3.0'
        LREAL_TO_STRING(LREAL#-1.5e300) = '-1.5e300'
        TIME_TO_STRING(T#0s) = 'T#0ms'
        TIME_TO_STRING(T#-1h500ms) = 'T#-1h500ms'
        TOD_TO_STRING(TOD#07:08:09.25) = 'TOD#07:08:09.250'
        STRING_TO_TIME('250') = T#250ms",
    );
}

#[test]
fn matiec_counts_seconds_and_writes_as_c_does() {
    check(
        Dialect::Matiec,
        "TIME_TO_DINT(T#1500ms) = DINT#1
        TIME_TO_REAL(T#1500ms) = REAL#1.5
        REAL_TO_TIME(REAL#1.5) = T#1500ms
        INT_TO_TIME(3) = T#3s
        REAL_TO_UINT(REAL#-1) = UINT#0
        WORD_TO_STRING(WORD#255) = '16#ff'
        REAL_TO_STRING(REAL#0.1) = '0.1000000015'
        REAL_TO_STRING(REAL#300) = '300'
        LREAL_TO_STRING(LREAL#0.00001) = '1e-05'
        LREAL_TO_STRING(LREAL#12345678901) = '1.23456789e+10'
        TIME_TO_STRING(T#1500ms) = 'T#0d0h0m1s500ms'
        TIME_TO_STRING(T#2h) = 'T#0d2h'
        TOD_TO_STRING(TOD#07:08:09.25) = 'TOD#07:08:09.250000'
        STRING_TO_TIME('2') = T#2s",
    );
}

#[test]
fn every_conversion_takes_every_edge_of_its_type() {
    let others = [
        "BOOL#1",
        "REAL#-3e38",
        "LREAL#1e300",
        "T#-1d",
        "D#2200-01-01",
        "TOD#23:59:59",
        "DT#1970-01-01-00:00:00",
        "'x'",
        "\"x\"",
    ];
    let integers = IntegerType::ALL.map(|integer| format!("{}#0", integer.name()));
    let values: Vec<_> = integers.iter().map(String::as_str).chain(others).map(typed).collect();
    let name = |value: &Typed| value.data_type.to_string().replace("[1]", "");
    for (from, to) in values.iter().flat_map(|from| values.iter().map(move |to| (from, to))) {
        let function = Function::named(&format!("{}_TO_{}", name(from), name(to))).unwrap();
        for (bits, dialect) in [
            (0, Dialect::Standard),
            (1 << 63, Dialect::Standard),
            (1 << 63, Dialect::Matiec),
            (u64::MAX, Dialect::Matiec),
        ] {
            let mut value = from.clone();
            if let ExpressionKind::Constant(own) = &mut value.expression.kind {
                *own = bits >> (64 - 8 * value.expression.ty.size());
            }
            let result = function.apply(vec![value], dialect).unwrap();
            assert!(
                result.expression.ty.accepts(to.expression.ty),
                "{} to {}",
                name(from),
                name(to)
            );
            shown(result).unwrap();
        }
    }
}

#[test]
fn inputs_are_found_by_name() {
    let signature = Function::named("mux").unwrap().signature();
    assert_eq!(
        ["k", "IN0", "in1", "IN4", "X"].map(|name| signature.index_of(name)),
        [Some(0), Some(1), Some(2), Some(5), None]
    );
    assert_eq!(signature.parameter(5).unwrap().name, "IN4");
    assert!(Function::names().all(|name| Function::named(name).is_some()));
    for users_own in
        ["INT_TO_BCDC", "BYTE_TO_RANGE", "D_TRUNC", "TO", "TRUNCATE", "BCD_TO", "AUTO_INT"]
    {
        assert!(Function::named(users_own).is_none(), "{users_own}");
    }
}

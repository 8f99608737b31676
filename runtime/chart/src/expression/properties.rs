//! What the expression parser must hold for any text at all. The seeded tests below and the fuzzer
//! under `tests/fuzz` both run this.

use takt_core::runtime::DataType;
use takt_core::units::Unit;
use takt_core::{Formula, IntegerType, OwnedValue, Value};

use super::{Compiler, Fault, Parser, Role, Routine, Stage, Type};
use crate::values::{Expression, Values};

/// Texts that between them use the whole grammar.
pub const EXAMPLES: [&str; 12] = [
    "up AND air >= 3.5 bar AND step.t > 200 ms",
    "NOT (up XOR down) OR n MOD 2 = 0 & TRUE (* why *)",
    "LIMIT(0 bar, -air * 2 ** 3, 1e3 kgf/cm²) / 5 psi <> SQRT(n)",
    "SEL(GOOD(air), T#1m30s, MIN(step.t, 1_000 µs))",
    "size = m8 OR SEL(up, size, UNKNOWN) <> size",
    "push(area := 3 cm2, pressure := air) - push(air, 2 mm * 4 in)",
    "SIN(30°) + COS(1 rad) * LN(EXP(n)) - TRUNC(ABS(n / 0)) + 2,5 %",
    "-5 °C < 300 K AND 1450 1/min < MAX(1 Hz, n / step.t)",
    "TRUNC(id / 1000) MOD 7 * -n + (id AND 16#FF) - ROUND(2.5) > MAX(id, n, 1) == !n.2",
    "LEFT(code, n) = 'A$'1' || LEN(CONCAT(code, MID(code, 2, 1))) != FIND(code, '7')",
    "row[n - 2] + row[1] * row[TRUNC(air / 2 bar)]",
    "ABS(temp - 20 °C) < 2 °C AND (temp + temp + 5 °F) / 2 - rise > LIMIT(0 °C, temp, 300 K)",
];

/// The slots of the names below.
const SLOTS: usize = 13;

fn compile(text: &str) -> Result<(Expression, Values), Fault> {
    let inputs = vec![("pressure", "Pa"), ("area", "m²")];
    let formulas = [Formula::new("push", "", inputs, "N", |it| Ok(it[0] * it[1]))];
    let mut compiler = Compiler::new(&formulas, None);
    let row = DataType::array(DataType::Integer(IntegerType::Int), vec![1..=3]).expect("an array");
    for (name, data_type, unit, value) in [
        ("up", DataType::Bool, "", Value::Bool(true)),
        ("down", DataType::Bool, "", Value::Bool(false)),
        ("n", DataType::Integer(IntegerType::Lint), "", Value::Integer(4)),
        ("id", DataType::Integer(IntegerType::Ulint), "", Value::Integer(u64::MAX.into())),
        ("size", DataType::choice([("M6", 1), ("M8", 2)]), "", Value::Integer(2)),
        ("code", DataType::Text(8), "", Value::Text(b"AB-1742")),
        ("row", row, "", Value::Integer(7)),
        ("air", Type::plain().data_type(), "bar", Value::Real(4e5)),
        ("step.t", Type::plain().data_type(), "s", Value::Real(0.3)),
        ("temp", Type::plain().data_type(), "°C", Value::Real(293.25)),
        ("rise", Type::plain().data_type(), "K", Value::Real(5.0)),
    ] {
        let types =
            Unit::parse(unit).ok().filter(|_| !unit.is_empty()).map(|it| Type::of_unit(&it));
        compiler.declare(name, Role::Fixed, data_type, types.as_slice());
        compiler.initialise(compiler.symbols.count() - 1, value);
    }
    let mut routine = Routine::new(&compiler);
    let operand = Parser::new(text, &mut routine, Stage::Setup)?.whole(None)?;
    let expression = routine.giving(operand)?;
    let (code, _) =
        compiler.finish(0..0, 0..0).unwrap_or_else(|refusal| panic!("{text}: {refusal}"));
    Ok((expression, Values::new(code.into())))
}

/// A text is refused with a cause, or runs without a trap to a finite value or an unknown. Unless
/// it asks with `GOOD`, losing an input gives the same value or an unknown one, never another.
pub fn expression(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let (expression, mut values) = match compile(&text) {
        Ok(compiled) => compiled,
        Err(fault) => return assert!(!fault.cause.is_empty()),
    };
    let value = values.evaluate(&expression).and_then(OwnedValue::new);
    assert!(!matches!(value, Some(OwnedValue::Real(real)) if !real.is_finite()), "{text}");
    for lost in (0..SLOTS).filter(|_| !text.to_uppercase().contains("GOOD")) {
        values.mark(lost, false);
        let without = values.evaluate(&expression).and_then(OwnedValue::new);
        assert!(without.is_none() || without == value, "{text}");
        assert!(without == value || expression.reads.contains(&lost), "{text}");
        values.mark(lost, true);
    }
    assert_eq!(values.trap, None, "{text}");
}

#[cfg(test)]
mod tests;

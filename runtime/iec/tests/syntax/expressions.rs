use takt_iec::parser;
use takt_iec::source::Position;
use takt_iec::syntax::{Argument, Expression, ExpressionKind as Kind, Literal, StatementKind};

use crate::parsed;

fn read(text: &str) -> Result<Expression, String> {
    let mut faults = Vec::new();
    parser::expression(text, Position::default(), &mut faults)
        .ok_or_else(|| faults[0].message.clone())
}

/// With every operation in brackets.
fn shape(expression: &Expression) -> String {
    let list = |items: Vec<String>| items.join(", ");
    match &expression.kind {
        Kind::Name(name) => name.text.clone(),
        Kind::Literal(literal) => format!("{literal:?}"),
        Kind::TypedLiteral(ty, literal) => format!("{ty}#{literal:?}"),
        Kind::EnumValue(ty, value) => format!("{ty}#{value}"),
        Kind::Address(address) => address.to_string(),
        Kind::Member(base, member) => format!("{}.{member}", shape(base)),
        Kind::Part(base, size, index) => format!("{}.{size:?}{index}", shape(base)),
        Kind::Index(base, indices) => {
            format!("{}[{}]", shape(base), list(indices.iter().map(shape).collect()))
        }
        Kind::Dereference(base) => format!("{}^", shape(base)),
        Kind::Unary(operator, operand) => format!("({operator:?} {})", shape(operand)),
        Kind::Binary(operator, left, right) => {
            format!("({} {operator:?} {})", shape(left), shape(right))
        }
        Kind::Assign(target, value) => format!("({} := {})", shape(target), shape(value)),
        Kind::Call(call) => {
            let arguments = call.arguments.iter().map(|argument| match argument {
                Argument::Positional(value) => shape(value),
                Argument::Input(name, value) => format!("{name} := {}", shape(value)),
                Argument::Output { name, target, negated } => {
                    format!("{}{name} => {}", if *negated { "!" } else { "" }, shape(target))
                }
            });
            format!("{}({})", shape(&call.callee), list(arguments.collect()))
        }
    }
}

#[test]
fn operators_bind_as_the_standard_says() {
    for (text, expected) in [
        (
            "a or b xor c & d = e < f + g * h ** i",
            "(a Or (b Xor (c And (d Equal (e Less (f Add (g Multiply (h Power i))))))))",
        ),
        ("a - b - c", "((a Subtract b) Subtract c)"),
        ("a ** b ** c", "((a Power b) Power c)"),
        ("-x ** y", "((Negate x) Power y)"),
        ("NOT a = b", "((Not a) Equal b)"),
        ("a MOD (b + c)", "(a Modulo (b Add c))"),
        ("a AND_THEN b OR_ELSE c", "((a AndThen b) OrElse c)"),
        ("(a := b) > c", "((a := b) Greater c)"),
        ("p^.cells[i, j].3", "p^.cells[i, j].Bit3"),
        ("w.%B1 + %iw2", "(w.Byte1 Add %IW2)"),
        ("%I0.1 AND AND(a, b)", "(%IX0.1 And AND(a, b))"),
        ("NOT(EN := a, IN := b)", "NOT(EN := a, IN := b)"),
        ("t(IN := , PT := d, NOT Q => q, ET => )", "t(PT := d, !Q => q)"),
        ("Colour#Red <> TIME()", "(Colour#Red NotEqual TIME())"),
    ] {
        assert_eq!(shape(&read(text).unwrap()), expected, "{text}");
    }
}

#[test]
fn literals_have_their_exact_values() {
    const SECOND: i64 = 1_000_000_000;
    for (text, expected) in [
        ("1_000", Literal::Integer(1000)),
        ("16#ffFF_ffff_FFFF_ffff", Literal::Integer(u64::MAX.into())),
        ("2#1010", Literal::Integer(10)),
        ("1.5E-3", Literal::Real(0.0015)),
        ("1e3", Literal::Real(1000.0)),
        ("t#1h_2m3.5s", Literal::Time(3723 * SECOND + SECOND / 2)),
        ("TIME#-0.1ms", Literal::Time(-100_000)),
        ("LTIME#1d1ns", Literal::LongTime(86_400 * SECOND + 1)),
        ("D#2024-2-29", Literal::Date(1_709_164_800 * i128::from(SECOND))),
        ("TOD#23:59:59.25", Literal::TimeOfDay(86_399 * SECOND + SECOND / 4)),
        ("tod#12:00", Literal::TimeOfDay(43_200 * SECOND)),
        ("DT#1970-01-02-00:00:01", Literal::DateAndTime(86_401 * i128::from(SECOND))),
        ("'it$'s $$5$N$C4 // (*'", Literal::String("it's $5\nÄ // (*".into())),
        ("'it''s'", Literal::String("it's".into())),
        ("T# 30ms", Literal::Time(30_000_000)),
        ("\"$00C4'\"", Literal::WideString("Ä'".into())),
    ] {
        assert_eq!(read(text).unwrap().kind, Kind::Literal(expected), "{text}");
    }
    assert_eq!(shape(&read("INT#-16#10").unwrap()), "INT#Integer(-16)");
}

#[test]
fn a_wrong_literal_or_a_habit_from_c_gets_its_own_cause() {
    for (text, cause) in [
        ("18446744073709551616", "does not fit 64 bits"),
        ("2#102", "has a digit"),
        ("1e999", "too large"),
        ("5s", "T#5s"),
        ("T#5", "is not a duration"),
        ("T#200000d", "within 292 years"),
        ("D#2023-02-29", "is not a date"),
        ("TOD#24:00:00", "is not a time of day"),
        ("'open", "no closing '"),
        ("'5$'", "no closing '"),
        ("'$x'", "write `$$`"),
        ("a == b", "one `=`"),
        ("a != b", "`<>`"),
        ("a % b", "`MOD`"),
        ("%ZX1", "is not an address"),
    ] {
        let found = read(text).unwrap_err();
        assert!(found.contains(cause), "{text}: {found}");
    }
}

#[test]
fn case_labels_are_told_from_statements_and_jump_labels() {
    let project = parsed(
        "PROGRAM p CASE s OF 1, 3..5, -1: f(a, b); g(); Mode.Idle: ; Run, E#Stop: x := 1; ELSE x S= y; END_CASE
         again: JMP again; IF a THEN END_IF r REF= x; a := b := 2; END_PROGRAM",
    );
    let body = &project.pous[0].body;
    let StatementKind::Case { arms, otherwise, .. } = &body[0].kind else { panic!("{body:?}") };
    let sizes: Vec<_> = arms.iter().map(|arm| (arm.labels.len(), arm.body.len())).collect();
    assert_eq!((sizes, otherwise.len()), (vec![(3, 2), (1, 0), (2, 1)], 1));
    assert!(matches!(
        (&body[1].kind, &body[2].kind),
        (StatementKind::Label(_), StatementKind::Jump(_))
    ));
    assert_eq!(body.len(), 6);
}

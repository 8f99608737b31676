use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

/// As it is shown; `?` if it is unknown.
fn value(text: &str) -> String {
    let (expression, mut values) =
        compile(text).unwrap_or_else(|it| panic!("{text}: {}", it.cause));
    values.evaluate(&expression).map_or("?".into(), |value| value.to_string())
}

fn assert_true(texts: &[&str]) {
    texts.iter().for_each(|text| assert_eq!(value(text), "true", "{text}"));
}

#[test]
fn the_property_holds_on_spliced_and_damaged_texts() {
    let (mut chance, mut compiled) = (Pcg64Mcg::seed_from_u64(1), 0);
    EXAMPLES.iter().for_each(|it| _ = value(it));
    for _ in 0..4000 {
        let mut example = || EXAMPLES[chance.random_range(0..EXAMPLES.len())].as_bytes();
        let (mut bytes, other) = (example().to_vec(), example());
        for _ in 0..chance.random_range(1..3) {
            let (at, from) =
                (chance.random_range(0..bytes.len()), chance.random_range(0..other.len()));
            match chance.random_range(0..4) {
                0 => bytes[at] = chance.random(),
                1 => bytes.truncate(at + 1),
                2 => bytes.insert(at, other[from]),
                _ => _ = bytes.splice(at.., other[from..].iter().copied()),
            }
        }
        compiled += usize::from(compile(&String::from_utf8_lossy(&bytes)).is_ok());
        expression(&bytes);
    }
    assert!(compiled > 100, "{compiled}");
}

/// A random tree with only the brackets that precedence needs: its text, rank and value.
fn tree(chance: &mut Pcg64Mcg, depth: u32, logic: bool) -> (String, u8, Option<i64>) {
    type Apply = fn(Option<i64>, Option<i64>) -> Option<i64>;
    const OPERATORS: [(&str, u8, bool, Apply); 9] = [
        ("OR", 1, true, |a, b| if a == Some(1) || b == Some(1) { Some(1) } else { a.and(b) }),
        ("XOR", 2, true, |a, b| Some(a? ^ b?)),
        ("AND", 3, true, |a, b| if a == Some(0) || b == Some(0) { Some(0) } else { a.and(b) }),
        ("=", 4, true, |a, b| Some((a? == b?).into())),
        ("<", 5, false, |a, b| Some((a? < b?).into())),
        ("+", 6, false, |a, b| a?.checked_add(b?)),
        ("-", 6, false, |a, b| a?.checked_sub(b?)),
        ("*", 7, false, |a, b| a?.checked_mul(b?)),
        ("MOD", 7, false, |a, b| a?.checked_rem(b?)),
    ];
    if depth == 0 {
        let leaves = if logic {
            [("up", Some(1)), ("down", Some(0)), ("NOT up", Some(0)), ("NOT UNKNOWN", None)]
        } else {
            [("n", Some(4)), ("3", Some(3)), ("-2", Some(-2)), ("3037000501", Some(3_037_000_501))]
        };
        let (text, value) = leaves[chance.random_range(0..4)];
        return (text.into(), 9, value);
    }
    let (word, rank, on_logic, apply) =
        OPERATORS[chance.random_range(if logic { 0..5 } else { 5..9 })];
    let [(left, a), (right, b)] = [rank, rank + 1].map(|least| {
        let depth = chance.random_range(0..depth);
        let (text, rank, value) = tree(chance, depth, on_logic);
        (if rank < least { format!("({text})") } else { text }, value)
    });
    (format!("{left} {word} {right}"), rank, apply(a, b))
}

#[test]
fn random_trees_give_what_checked_integers_and_three_valued_logic_do() {
    let mut chance = Pcg64Mcg::seed_from_u64(2);
    for round in 0..1500 {
        let (text, _, expected) = tree(&mut chance, 6, round % 2 == 0);
        let shown = value(&text).replace("true", "1").replace("false", "0");
        assert_eq!(shown, expected.map_or("?".into(), |it| it.to_string()), "{text}");
    }
}

#[test]
fn units_times_and_functions_give_si_values() {
    for (text, expected) in [
        ("2,5 bar", "250000"),
        ("T#1m30s + 500ms", "90.5"),
        ("-5 °C", "268.15"),
        ("6 m/min*n", "0.4"),
        ("-2 ** 2", "-4"),
        ("7 / 2", "3.5"),
        ("SQRT(4 cm2)", "0.02"),
        ("LIMIT(1, n, 3)", "3"),
        ("SEL(size = m8, 1, 2)", "2"),
        ("push(area := 1 cm2, pressure := air) / 1 N", "40"),
        ("down AND n / 0 > 1", "false"),
        ("up OR n / 0 > 1", "true"),
        ("SEL(up, row[9 * n], row[n - 1])", "7"),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
    for text in [
        "n / 0 > 1",
        "NOT (n / 0 > 1)",
        "1 / (n / 0)",
        "MAX(SQRT(-n), 1)",
        "row[n]",
        "1e300 * 1e300 > 1",
    ] {
        assert_eq!(value(text), "?", "{text}");
    }
}

#[test]
fn decimals_give_what_they_do_on_paper() {
    assert_true(&[
        "700 ms = 0.7 s AND 700 ms <= T#700ms AND NOT (700 ms > 0.7 s)",
        "1 s MOD 200 ms = 0 s AND 30 mm MOD 10 mm = 0 mm AND 1.1 s MOD 200 ms = 100 ms",
        "TRUNC(600 mm / 200 mm) = 3 AND TRUNC(-0.3 / 0.1) = -3 AND ROUND(0.35 / 0.1) = 4",
        "3 * 100 ms <= step.t AND step.t >= 3 * 100 ms",
        "0.1 + 0.2 = 0.3 AND 0.3 - 0.1 - 0.2 = 0 AND 1000.001 m - 1 km = 1 mm",
        "25.4 mm = 1 in AND 1 bar = 100 KPa AND 68 °F = 20 °C AND 60 rpm = 360 °/s",
        "SIN(180°) = 0 AND COS(90°) = 0 AND SIN(30°) = 0.5 AND SQRT(2) ** 2 = 2",
        "1 mm < 1.000001 mm AND 4006381333931.0 <> 4006381333932.0",
    ]);
}

#[test]
fn integers_and_texts_are_exact() {
    assert_true(&[
        "id = 18446744073709551615 AND id - 1 <> id AND id > -1 AND -n < id",
        "id MOD 1000 = 615 AND TRUNC(id / 1000) = 18446744073709551",
        "9007199254740993 - 9007199254740992 = 1 AND 16#10 = 16 AND 2#1010 = 0xA",
        "(id AND 16#F0) = 240 AND (n OR 1) = 5 AND n.2 AND NOT n.0",
        "NOT GOOD(id + 1) AND NOT GOOD(n - id) AND NOT GOOD(n MOD 0)",
        "code = 'AB-1742' AND code <> 'ab-1742' AND code < 'B' AND LEN(code) = 7",
        "LEFT(code, 2) = 'AB' AND RIGHT(code, n) = '1742' AND MID(code, 1, 3) = '-'",
        "CONCAT(code, '$'', '$41') = \"AB-1742'A\" AND FIND(code, '17') = 4",
        "!down && up || n != 4 == down",
    ]);
}

/// `temp` is 20.1 °C, and `rise` 5 K.
#[test]
fn degrees_are_a_difference_where_a_temperature_cannot_be_meant() {
    assert_true(&[
        "temp + 5 °C = 25.1 °C AND 5 °C + temp = 298.25 K AND temp + 9 °F = temp + rise",
        "temp > temp - 5 °C AND temp - 5 °C = 15.1 °C AND temp - 5 K = 15.1 °C",
        "temp - 20 °C = 0.1 K AND temp - 20 °C = 0.1 °C AND ABS(20 °C - temp) < 0.2 °C",
        "(temp + 30.1 °C) / 2 = 25.1 °C AND 0.9 * temp + 0.1 * temp = temp",
        "(temp - 20 °C) * n = 0.4 K AND temp + 2 * 5 °C = 30.1 °C",
        "LIMIT(-1 °C, temp - (temp + 3 K), 1 °C) * n = -4 K",
        "temp + SEL(up, 5 °C, 10 °C) > temp + 9.9 K AND MIN(temp, 10 °C) = 10 °C",
        "6 °C / 1 min = 0.1 K/s AND 6 °C/min = 0.1 K/s AND (temp - temp + rise - rise + 2 Δ°C) / 1 K = 2",
        "air * 293.25 K / temp = air AND rise < 20 °C",
    ]);
}

#[test]
fn a_wrong_text_is_refused_with_its_cause() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(32)), "1");
    assert_eq!(value(&format!("{}up", "up=".repeat(1300))), "true");
    assert_eq!(value(&format!("{}n", "n+".repeat(1900))), "7604");
    for (text, cause) in [
        ("air > 3", "carries its unit"),
        ("air > 3 mm", "expected a value of pressure, found a value of length"),
        ("air > 3 bra", "`bra` is neither an operator nor a unit"),
        ("up AND n", "expected TRUE or FALSE"),
        ("n ^ 2", "write `**`"),
        ("%IX0.0", "the I/O map gives its address"),
        ("INT#5", "without `INT#`"),
        ("T#5", "expected a time such as"),
        ("size = m7", "one of M6, M8"),
        ("MIN(1,5)", "ambiguous"),
        ("push(air)", "`area` is missing"),
        ("code = 1742", "expected text"),
        ("code = 'A", "no closing '"),
        ("row[4]", "not one of 1..3"),
        ("row + 1", "found a whole ARRAY[1..3] OF INT"),
        ("n.64", "the bits 0 to 63"),
        ("temp > temp + temp", "expected a temperature, found a sum of temperatures"),
        ("temp > temp - temp", "found a difference of temperatures"),
        ("temp > 1.1 * temp", "found a multiple of a temperature"),
        ("temp < temp + n * temp", "found a multiple of a temperature"),
        ("temp > rise + 5 °C", "may be a difference or a temperature"),
        ("temp + n * 5 °C", "has no meaning"),
        (&nested(33), "limit of 32"),
        (&"1 + ".repeat(2000), "limit of 4000"),
    ] {
        let fault = compile(text).err().unwrap_or_else(|| panic!("{text}")).cause;
        assert!(fault.contains(cause), "{text}: {fault}");
    }
}

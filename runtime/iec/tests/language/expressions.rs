use super::*;

const OPERANDS: &str = "big : INT := 32767; minus : INT := -7; two : INT := 2; zero : INT; small : USINT := 200;
    word_max : UINT := 65535; half : REAL := 0.5; bits : WORD := 16#8001; top : UDINT := 4294967295;
    last : DWORD := 16#FFFFFFF0; now : DWORD := 5; text : STRING := 'abcdef'; span : TIME := T#1500ms;
    table : ARRAY[0..1] OF INT;";

fn value_for(dialect: Dialect, ty: &str, expression: &str) -> String {
    let text =
        program("", &format!("{OPERANDS} result : {ty};"), &format!("result := {expression};"));
    after(&compiled_for(Some(dialect), &text), 1).read("Main.result").unwrap()
}

#[track_caller]
fn assert_all(cases: &[(&str, &str, &str)]) {
    for (ty, expression, expected) in cases {
        assert_eq!(value_for(Dialect::Standard, ty, expression), *expected, "{expression} as {ty}");
    }
}

#[test]
fn narrow_integers_are_worked_wide_and_wrap_when_stored() {
    assert_all(&[
        ("INT", "(big + big) / two", "32767"),
        ("INT", "big + 1", "-32768"),
        ("DINT", "big * big", "1073676289"),
        ("BOOL", "big + 1 > big", "TRUE"),
        ("LINT", "word_max * word_max", "4294836225"),
        ("DINT", "INT_TO_DINT(big + 1)", "-32768"),
        ("INT", "ADD(big, big) / two", "-1"),
        ("UDINT", "now - last", "21"),
        ("BOOL", "now - last < 100", "TRUE"),
        ("INT", "minus / two", "-3"),
        ("INT", "minus MOD two", "-1"),
    ]);
}

#[test]
fn mixed_signs_keep_their_values() {
    assert_all(&[
        ("BOOL", "minus < top", "TRUE"),
        ("BOOL", "minus < word_max", "TRUE"),
        ("LINT", "top + minus", "4294967288"),
        ("INT", "MIN(minus, word_max)", "-7"),
        ("LINT", "MAX(minus, top)", "4294967295"),
        ("INT", "-small", "-200"),
        ("BOOL", "small > -1", "TRUE"),
    ]);
}

#[test]
fn a_literal_takes_its_type_from_where_it_stands() {
    assert_all(&[
        ("DINT", "two * 60000", "120000"),
        ("REAL", "two * 0.25", "0.5"),
        ("LREAL", "two * 0.1", "0.2"),
        ("LREAL", "half * 0.1", "0.05"),
        ("BOOL", "half * 0.2 = half / 5", "TRUE"),
        ("REAL", "1 / 2", "0"),
        ("REAL", "SQRT(16)", "4"),
        ("INT", "2 ** 10", "1024"),
        ("REAL", "-half ** 2", "0.25"),
        ("UINT", "NOT 0", "65535"),
        ("INT", "16#8000", "-32768"),
        ("DINT", "DINT#16#FFFFFFFF", "-1"),
        ("INT", "minus AND 16#FF00", "-256"),
        ("UINT", "SHL(WORD#0 OR small, 8)", "51200"),
        ("DINT", "two OR 16#10000", "65538"),
        ("UINT", "bits AND NOT 1", "32768"),
        ("USINT", "SHL(1, 7)", "128"),
        ("BOOL", "SEL(TRUE, 0, 1)", "TRUE"),
        ("BOOL", "1", "TRUE"),
        ("ULINT", "18446744073709551615", "18446744073709551615"),
        ("SINT", "TRUNC(half * 9)", "4"),
    ]);
}

#[test]
fn bits_and_bytes_of_an_integer_are_read_and_written() {
    assert_all(&[
        ("BOOL", "bits.15 AND bits.%X0 AND NOT bits.1", "TRUE"),
        ("USINT", "bits.%B1", "128"),
    ]);
    let body = "n.3 := TRUE; n.%B1 := 1; n.READY := TRUE; odd := ABS(n).0;";
    let text =
        program("VAR_GLOBAL CONSTANT READY : INT := 0; END_VAR", "n : INT; odd : BOOL;", body);
    assert_runs(&text, 1, "n=265 odd=TRUE");
}

#[test]
fn operators_can_be_called_by_name() {
    assert_all(&[
        ("INT", "ADD(1, two, 3, minus)", "-1"),
        ("INT", "SUB(IN2 := 1, IN1 := two)", "1"),
        ("BOOL", "GT(big, two, zero)", "TRUE"),
        ("BOOL", "GT(big, zero, two)", "FALSE"),
        ("BOOL", "XOR(TRUE, two > 0, TRUE)", "TRUE"),
        ("INT", "MUX(two, 10, 20, 30)", "30"),
        ("REAL", "LIMIT(MN := 0, IN := half, MX := 0.25)", "0.25"),
    ]);
}

#[test]
fn strings_are_cut_to_fit_and_compare_by_their_characters() {
    assert_all(&[
        ("STRING[4]", "CONCAT(text, 'gh')", "abcd"),
        ("STRING", "MID(STR := text, LEN := 2, POS := 3)", "cd"),
        ("BOOL", "text > 'abc' AND text < 'b'", "TRUE"),
        ("USINT", "text[1]", "98"),
        ("INT", "LEN('Größe $'5$' it''s')", "14"),
        ("WSTRING", "WCONCAT(\"Ω\", STRING_TO_WSTRING(text))", "Ωabcdef"),
        ("USINT", "CHAR_TO_USINT('A')", "65"),
        ("STRING", "CONCAT(BYTE_TO_CHAR(66), STRING_TO_CHAR(text))", "Ba"),
    ]);
}

#[test]
fn times_and_dates_are_added_scaled_and_split() {
    assert_all(&[
        ("BOOL", "span * two - T#1s = T#2s", "TRUE"),
        ("BOOL", "span * half = T#750ms", "TRUE"),
        ("BOOL", "DT#2024-02-28-23:00:00 + T#2h = DT#2024-02-29-01:00:00", "TRUE"),
        ("BOOL", "D#2024-03-01 - D#2024-02-28 = T#2d", "TRUE"),
        ("LREAL", "TIME_TO_S(span)", "1.5"),
    ]);
    let body = "SPLIT_DT(DT#2024-02-29-13:05:09.25, y, mo, d, h, mi, s, ms); SPLIT_DATE(D#1999-12-31, YEAR => eve);";
    assert_runs(
        &program("", "y, mo, d, h, mi, s, ms, eve : INT;", body),
        1,
        "y=2024 mo=2 d=29 h=13 mi=5 s=9 ms=250 eve=1999",
    );
}

#[test]
fn a_left_side_guards_a_right_side_that_would_trap() {
    assert_all(&[
        ("BOOL", "minus >= 0 AND table[minus] = 0", "FALSE"),
        ("BOOL", "zero = 0 OR two / zero > 1", "TRUE"),
        ("BOOL", "two > 0 AND table[zero] = 0", "TRUE"),
    ]);
}

#[test]
fn the_dialects_differ_as_stated_and_say_so_unless_one_is_chosen() {
    for (ty, expression, standard, matiec) in [
        ("DINT", "TIME_TO_DINT(span)", "1500", "1"),
        ("INT", "LIMIT(two, minus, zero)", "0", "2"),
        ("BOOL", "half / 5 = 0.1", "TRUE", "FALSE"),
    ] {
        assert_eq!(value_for(Dialect::Standard, ty, expression), standard);
        assert_eq!(value_for(Dialect::Matiec, ty, expression), matiec);
    }
    assert_eq!(value_for(Dialect::Matiec, "INT", "DIV(two, zero)"), "0");

    let bump = "FUNCTION Bump : BOOL VAR_IN_OUT n : INT; END_VAR n := n + 1; END_FUNCTION";
    let text = program(
        bump,
        "n : INT; on : BOOL; ms : DINT;",
        "on := on AND Bump(n); ms := TIME_TO_DINT(T#2s);",
    );
    assert_eq!(warnings(&text).len(), 2, "{:?}", warnings(&text));
    for (dialect, expected) in [(Dialect::Standard, "n=1"), (Dialect::Matiec, "n=0")] {
        let compiled = compiled_for(Some(dialect), &text);
        assert_eq!(compiled.warnings, []);
        assert_values(&after(&compiled, 1), expected);
    }
}

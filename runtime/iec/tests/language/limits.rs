use takt_iec::limits::{MAX_EXPRESSION_DEPTH, MAX_NESTING};

use super::*;

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[test]
fn what_the_parser_takes_at_its_limits_runs() {
    let sum = format!("n := n{};", " + one".repeat(MAX_EXPRESSION_DEPTH - 2));
    let depth = MAX_NESTING - 4;
    let body = format!("{}{sum}{}", "IF n = 0 THEN ".repeat(depth), " END_IF;".repeat(depth));
    let calls = format!("m := {}one{};", "Same(".repeat(depth), ")".repeat(depth));
    let same = "FUNCTION Same : INT VAR_INPUT x : INT; END_VAR Same := x; END_FUNCTION";
    assert_runs(&program(same, "n, m : INT; one : INT := 1;", &(body + &calls)), 1, "n=254 m=1");
}

#[test]
fn a_long_chain_of_calls_runs() {
    let functions =
        repeated(2000, |n| format!("FUNCTION F{n} : INT F{n} := F{}() + 1; END_FUNCTION\n", n - 1));
    assert_runs(
        &program(
            &format!("FUNCTION F0 : INT END_FUNCTION {functions}"),
            "n : INT;",
            "n := F2000();",
        ),
        1,
        "n=2000",
    );
}

#[test]
fn long_chains_of_declarations_are_refused() {
    let types = repeated(3000, |n| format!("T{n} : STRUCT inner : T{}; END_STRUCT;", n - 1));
    assert_refused(
        &program(&format!("TYPE T0 : INT; {types} END_TYPE"), "x : T3000;", ""),
        "depend on each other",
    );
    let in_order = repeated(100, |n| format!("x{n} : T{n};"));
    assert_refused(
        &program(
            &format!("TYPE T0 : INT; {types} END_TYPE"),
            &in_order.replace("x64 : T64;", ""),
            "",
        ),
        "within each other",
    );

    let constants = repeated(100, |n| format!("C{n} : DINT := C{}{};", n + 1, " + 1".repeat(200)));
    assert_refused(
        &program("", &format!("END_VAR VAR CONSTANT {constants} C101 : DINT := 0;"), ""),
        "nest too deeply",
    );
}

#[test]
fn what_is_too_large_is_refused() {
    let pairs = repeated(30, |n| {
        format!("FUNCTION_BLOCK B{n} VAR a, b : B{}; END_VAR END_FUNCTION_BLOCK\n", n - 1)
    });
    for (declarations, variables, cause) in [
        ("", "a : ARRAY[0..2000000000, 0..2000000000] OF LINT;", "more than 15 MiB"),
        ("", "a, b : ARRAY[1..2000000] OF DINT;", "more than 15 MiB"),
        ("", "s : STRING[70000];", "1..65535"),
        (
            &format!("FUNCTION_BLOCK B0 END_FUNCTION_BLOCK {pairs}"),
            "top : B30;",
            "more than 500000 variables",
        ),
    ] {
        assert_refused(&program(declarations, variables, ""), cause);
    }
}

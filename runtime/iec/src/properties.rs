//! What must hold for any bytes that are given to the front end, for tests and for fuzzing.

use std::time::Duration;

use takt_config::IecRequest;

use crate::{Options, Runner, check, compile, machine, parse_text};

/// Texts to start from.
pub const EXAMPLES: [&str; 4] = [
    "PROGRAM main VAR a AT %IX0.0 : BOOL; q AT %QX0.0 : BOOL; t : TON; n : INT := 2; {takt setpoint, max := 9} END_VAR
     t(IN := a OR q, PT := T#1s * n, Q => q); END_PROGRAM
     CONFIGURATION c TASK fast(INTERVAL := T#10ms); PROGRAM i WITH fast : main; END_CONFIGURATION",
    "TYPE E : (A, B := 5 {takt budget := T#1s}); S : STRUCT x : ARRAY[0..3, 1..2] OF SINT(0..9) := [2(1)]; s : STRING(8) := 'a$N'; END_STRUCT END_TYPE
     PROGRAM p VAR RETAIN v : S; END_VAR VAR e : E; {takt steps} r : REF_TO SINT; i : INT; w : WORD := 16#F; END_VAR
     CASE e OF A: e := E#B; ELSE r := REF(v.x[1, 1]); r^ := 3; END_CASE;
     FOR i := 3 TO 0 BY -1 DO w.1 := NOT w.0; v.s := CONCAT(v.s, INT_TO_STRING(i MOD 2)); END_FOR; END_PROGRAM",
    "FUNCTION f : LREAL VAR_INPUT x : REAL; END_VAR VAR_IN_OUT d : DT; END_VAR d := d + T#1h; f := -x ** 2.0 / LIMIT(0, x, 1E3); END_FUNCTION
     FUNCTION_BLOCK b VAR_OUTPUT o : LREAL; END_VAR VAR d : DT := DT#2026-01-31-12:00:00; END_VAR
     REPEAT o := o + f(1.5, d); IF o < -9 THEN EXIT; END_IF UNTIL o > 2 END_REPEAT; END_FUNCTION_BLOCK
     PROGRAM p {takt always} VAR x : ARRAY[1..2] OF b; hot : BOOL; {takt alarm := stop} END_VAR x[1](); hot := x[1].o > 1 AND takt.execute; END_PROGRAM",
    "FUNCTION g : INT VAR_INPUT n : INT; END_VAR\nLD n\nADD 1\nST g\nEND_FUNCTION
     PROGRAM p VAR go : BOOL; END_VAR INITIAL_STEP a: go(N); END_STEP STEP b: END_STEP TRANSITION FROM a TO b := g(1) > 0; END_TRANSITION END_PROGRAM",
];

/// Parsing, compiling, three scans and binding to a machine end without a panic. A refusal has a
/// cause, and a diagnostic can be printed. Tells whether a machine can run it.
pub fn structured_text(bytes: &[u8]) -> bool {
    let (project, options) =
        (parse_text("any.st", &String::from_utf8_lossy(bytes)), Options::default());
    let verdicts = check(&project, &options);
    verdicts
        .diagnostics
        .iter()
        .for_each(|diagnostic| drop(diagnostic.render(&project.sources).to_string()));
    let compiled = compile(&project, &options).map(|mut compiled| {
        compiled.program.set_budget(10_000);
        let mut runner = Runner::new(&compiled);
        (0..3).try_for_each(|scan| runner.scan(scan * Duration::from_millis(10)))
    });
    assert!(compiled.as_ref().err().is_none_or(|faults| crate::diagnostic::has_errors(faults)));
    let bound = machine::of_project(project, &IecRequest::default(), &[]);
    assert!(
        bound.as_ref().err().is_none_or(|faults| faults.0.iter().any(|fault| !fault.is_warning))
    );
    bound.is_ok()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn examples_with_words_dropped_repeated_and_swapped_are_taken_or_refused() {
        let mut chance = rand_pcg::Pcg64Mcg::seed_from_u64(61131);
        for example in EXAMPLES {
            assert!(structured_text(example.as_bytes()), "{example}");
            for _ in 0..100 {
                let mut words: Vec<_> = example.split(' ').collect();
                let [one, other] = [(); 2].map(|()| chance.random_range(0..words.len()));
                match chance.random_range(0..3) {
                    0 => drop(words.remove(one)),
                    1 => words[one] = words[other],
                    _ => words.swap(one, other),
                }
                structured_text(words.join(" ").as_bytes());
            }
        }
    }
}

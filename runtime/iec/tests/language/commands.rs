//! `takt iec check` and `takt iec run`.

use std::path::PathBuf;

use serde_json::json;
use takt_iec::commands::{self, RunError};
use takt_iec::trace::Scans;
use tempfile::TempDir;

const TANK: &str = "PROGRAM Tank
VAR fill : BOOL; level : REAL; share : INT := 1; grid : ARRAY[1..1, 1..2] OF INT; delay : TON; END_VAR
IF fill THEN level := level + 0.1; END_IF;
delay(IN := fill, PT := T#50ms); grid[1, 2] := 100 / share;
END_PROGRAM
CONFIGURATION Plant TASK cycle(INTERVAL := T#20ms, PRIORITY := 0); PROGRAM tank1 WITH cycle : Tank; END_CONFIGURATION";

fn file(folder: &TempDir, name: &str, text: &str) -> PathBuf {
    std::fs::write(folder.path().join(name), text).unwrap();
    folder.path().join(name)
}

/// What is printed, and then what has failed.
fn run(program: &str, trace: Option<&str>, watch: &[&str]) -> String {
    let folder = TempDir::new().unwrap();
    let scans =
        trace.map_or(Scans::Count(3), |trace| Scans::Trace(file(&folder, "trace.csv", trace)));
    let (watch, mut out): (Vec<_>, _) =
        (watch.iter().map(|&name| name.into()).collect(), Vec::new());
    let outcome = commands::run(
        (&[file(&folder, "tank.st", program)], None, &[]),
        (&scans, &watch),
        drop,
        &mut out,
    );
    let faults = if let Err(RunError::Faults(faults)) = outcome {
        faults.to_string()
    } else {
        String::new()
    };
    String::from_utf8(out).unwrap() + &faults
}

#[test]
fn a_run_of_so_many_scans_prints_the_last() {
    assert_eq!(run(TANK, None, &[]), "ms,TANK1.FILL,TANK1.LEVEL,TANK1.SHARE\n60,0,0,1\n");
    assert_eq!(
        run(TANK, None, &["tank1.grid[1,2],share", "delay.q"]),
        "ms,\"TANK1.GRID[1,2]\",TANK1.SHARE,TANK1.DELAY.Q\n60,100,1,0\n"
    );
    assert!(
        run(TANK, None, &["delay"])
            .starts_with("ms,TANK1.DELAY.IN,TANK1.DELAY.PT,TANK1.DELAY.Q,TANK1.DELAY.ET\n")
    );
}

#[test]
fn a_trace_sets_the_clock_and_the_inputs_and_names_what_is_watched() {
    let trace =
        "\u{feff}ms,in:TANK1.FILL,TANK1.LEVEL,TANK1.DELAY.Q\r\n20,1,,\r\n70,,,\r\n90,0,,\r\n";
    let expected =
        "ms,TANK1.LEVEL,TANK1.DELAY.Q\n20,0.100000001,0\n70,0.200000003,1\n90,0.200000003,0\n";
    assert_eq!(run(TANK, Some(trace), &[]), expected);
}

#[test]
fn a_trace_may_come_from_a_spreadsheet() {
    let trace = "in:level;ms;level;\n1,5;20;;\n;;;\n\n2;40\n";
    assert_eq!(run(TANK, Some(trace), &[]), "ms,TANK1.LEVEL\n20,1.5\n40,2\n");
    assert!(
        run(TANK, Some("ms,in:level\n\n20,1,5\n"), &[])
            .contains("trace.csv:3: the row has more cells")
    );
}

#[test]
fn a_real_has_nine_digits() {
    let program = "PROGRAM P VAR x : ARRAY[1..5] OF REAL := [1.0E10, -0.00001, 100.0, 0.00131, 123456792.0]; END_VAR END_PROGRAM";
    assert!(
        run(program, None, &["x"])
            .ends_with("\n30,1e+10,-9.99999975e-06,100,0.00130999996,123456792\n")
    );
}

#[test]
fn a_run_that_fails_says_where_and_keeps_its_rows() {
    for (trace, watch, expected) in [
        (
            "ms,in:share\n20,1\n40,0\n",
            "share",
            &["20,1\n", "scan 2, at 40 ms: division by zero", "tank.st:4:34"][..],
        ),
        ("ms,in:share\n20,many\n", "share", &["trace.csv:2: TANK1.SHARE"]),
        ("ms\n40\n20\n", "share", &["trace.csv:3: the clock goes back"]),
        ("time\n", "share", &["one of them `ms`"]),
        ("ms,in:delay\n", "share", &["`tank1.delay` cannot be set"]),
        ("ms\n", "levl", &["there is no variable `levl`", "did you mean `level`?"]),
    ] {
        let output = run(TANK, Some(trace), &[watch]);
        assert!(expected.iter().all(|part| output.contains(part)), "{output}");
    }
}

#[test]
fn openplcs_own_files_run_as_under_matiec() {
    let program = "PROGRAM P VAR n : DINT; END_VAR n := TIME_TO_DINT(T#2s); END_PROGRAM";
    assert!(run(program, None, &[]).ends_with(",2000\n"));
    assert!(run(&format!("{program}\n(*DBG:char md5[];*)\n"), None, &[]).ends_with(",2\n"));
}

#[test]
fn a_check_gives_each_pou_in_its_json() {
    let folder = TempDir::new().unwrap();
    let path = file(
        &folder,
        "lib.st",
        "FUNCTION Good : INT END_FUNCTION\nFUNCTION Bad : INT Bad := TRUE; END_FUNCTION",
    );
    let checked = commands::check(std::slice::from_ref(&path), None, &[]);
    let error = format!(
        "{}:2:27: error: INT is needed here, not BOOL; convert it: `BOOL_TO_INT(...)`",
        path.display()
    );
    let pous = json!([{ "name": "Good", "accepted": true, "diagnostics": [] }, { "name": "Bad", "accepted": false, "diagnostics": [error] }]);
    assert_eq!((&checked.json()["pous"], checked.is_good()), (&pous, false));
    assert!(checked.summary().ends_with("refused: 1 of 2 POUs load"));
}

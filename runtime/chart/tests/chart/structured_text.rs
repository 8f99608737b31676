//! A user's functions, blocks and types in a chart, and a chart's plant for another program.

use std::time::Duration;

use takt_chart::Library;
use takt_config::reader::Document;
use takt_config::{Files, ProgramSource};
use takt_core::runtime::{InputTable, Logic, Memory, Table, WatchedVariable};
use takt_core::{Command, State};

use crate::watched::{Watched, blueprint};

const LIBRARY: &str = "TYPE Gear : (Idle, Slow, Fast); END_TYPE
TYPE Job : STRUCT id : DINT := 7; gear : Gear; wait : TIME; END_STRUCT END_TYPE
FUNCTION Total : DINT
VAR_IN_OUT row : ARRAY[1..3] OF INT; END_VAR
VAR_INPUT per : DINT := 1; END_VAR
VAR i : INT; END_VAR
FOR i := 1 TO 3 DO Total := Total + row[i] / per; row[i] := 0; END_FOR;
END_FUNCTION
FUNCTION_BLOCK Hysteresis
VAR_INPUT n : INT; gear : Gear; END_VAR
VAR_IN_OUT job : Job; END_VAR
VAR_OUTPUT calls : INT; END_VAR
VAR seen : ARRAY[0..3] OF BOOL; END_VAR
calls := calls + 1;
seen[n] := TRUE;
job.gear := gear; job.wait := T#1s500ms;
END_FUNCTION_BLOCK
FUNCTION Unused : INT Unused := nothing; END_FUNCTION";

const CHART: &str = "library: valves.st
inputs: { n: { number: 1, type: DINT } }
constants: { one: 1 }
variables: { job: { type: Job }, row: { type: INT, array: 3, initial: [10, 20, 30] }, sum: { type: count }, late: {} }
blocks: { own: { type: Hysteresis, n: n, gear: 'SEL(n > 1, Slow, Fast)', job: job } }
always:
  - IF n <> 0 THEN sum := Total(row, per := 2 - n)
  - late := job.gear = Slow AND job.wait = 1.5 s AND own.seen[one] AND Total(row) = 60";

#[test]
fn functions_blocks_and_types_work_on_known_values_alone() {
    let mut machine = Watched::with_library(CHART, LIBRARY);
    let calls: i32 = machine.get("own.calls").parse().unwrap();
    assert_eq!(
        machine.set("n", "1").scan().all("sum late job.id job.gear row[1]"),
        "60 1 7 Slow 10"
    );
    assert_eq!(machine.set("n", "?").scan().all("own.calls late"), "? ?");
    assert_eq!(machine.set("n", "0").scan().get("own.calls"), (calls + 2).to_string());
    assert_eq!(machine.state(), State::Execute);
}

#[test]
fn a_trap_aborts_with_file_and_line_and_a_clear_starts_the_block_afresh() {
    for (n, expected) in
        [("2", "valves.st:7: division by zero"), ("4", "valves.st:15: index 4 is outside 0..3")]
    {
        let mut machine = Watched::with_library(CHART, LIBRARY);
        assert_eq!(
            machine.set("n", "1").scan().set("n", n).scan().scan().scan().state(),
            State::Aborted
        );
        let fault = machine.controller.context().alarms.fault().expect("a fault");
        assert_eq!(machine.setup.blueprint().describe(&fault), expected);
        machine.set("n", "0").command(Command::Clear);
        assert_eq!(machine.get("own.seen[1]") == "0", n == "4");
        machine.restart();
    }
}

#[test]
fn a_snapshot_holds_a_blocks_state_and_the_last_known_values() {
    let setup = Watched::with_library(CHART, LIBRARY).setup;
    let blueprint = setup.blueprint();
    let scan = |logic: &mut dyn Logic, n: f64| {
        let (mut inputs, mut outputs) =
            (InputTable::new(Table::of(&blueprint.inputs)), Table::default());
        inputs.take(0, n.into(), Duration::ZERO);
        logic.sequence(&inputs, &mut outputs);
        logic.supervise(&mut outputs);
        let show =
            |name| WatchedVariable::find(&blueprint.variables, name)?.show(logic.variables());
        ["own.calls", "own.seen[1]", "job.gear", "sum"].map(|name| show(name).unwrap_or("?".into()))
    };
    let ([mut first, mut second], mut saved) =
        ([(); 2].map(|()| setup.start_program(&Memory::default())), Vec::new());
    scan(&mut *first, 1.0);
    assert_eq!(scan(&mut *first, f64::NAN), ["?", "?", "Slow", "?"]);
    first.save(&mut saved).expect("room");
    second.restore(&saved).expect("the same chart");
    assert_eq!(scan(&mut *second, 0.0), ["2", "TRUE", "Slow", "?"]);
    let other = Watched::new("variables: { v: {} }").setup;
    assert!(other.start_program(&Memory::default()).restore(&saved).is_err());
}

#[test]
fn faults_on_either_side_are_refused_at_their_line() {
    for ((old, new), cause) in [
        (("Total(row) =", "Unused() ="), "valves.st:18"),
        (("valves.st", "lost.st"), "lost.st"),
        ((", job: job", ""), "`job` is missing"),
        (("job: job", "job: row"), "a variable of the type Job"),
        (("n: n,", "n: 1 bar,"), "divide it by the unit"),
        (("n: n,", "m: n,"), "unknown key `m`"),
        (("own.seen", "own.sean"), "did you mean `seen`?"),
        (("per :=", "par :="), "it takes row, per"),
    ] {
        let faults = blueprint(&CHART.replace(old, new), LIBRARY).expect_err(cause);
        assert!(faults.contains(cause), "{cause}: {faults}");
    }
}

#[test]
fn a_plant_in_a_file_of_its_own_serves_any_program() {
    let program = "inputs: { code: { number: 1, type: text } }\noutputs: { q: { number: 1, array: 2 } }\nalways: q[2]";
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("plant.yaml");
    let plant = "version: 1\nplant:\n  conditions: { lot: { type: text, default: A7 } }\n  sensors: { code: \"SEL(q_2, 'none', lot)\" }";
    std::fs::write(&path, plant).expect("a file");
    let file = Document::open(Files::Disk, &path, None).expect("a document");
    let both = Library::default().plant(file, blueprint(program, "").unwrap());
    assert_eq!(Watched::start(both.expect("a plant"), &Memory::default()).scan().get("code"), "A7");
}

#[test]
fn the_dialect_decides_where_implementations_differ() {
    let st =
        "FUNCTION Count : DINT VAR_INPUT t : TIME; END_VAR Count := TIME_TO_DINT(t); END_FUNCTION";
    for (dialect, count, warnings) in
        [("", "2000", 1), ("dialect: standard", "2000", 0), ("dialect: matiec", "2", 0)]
    {
        let machine = Watched::with_library(
            &format!("library: valves.st\n{dialect}\nconstants:\n  n: Count(2 s)"),
            st,
        );
        assert_eq!(
            (machine.get("n").as_str(), machine.setup.blueprint().warnings.len()),
            (count, warnings)
        );
    }
}

#[test]
fn a_reset_starts_a_block_afresh_but_for_what_it_keeps_and_a_hold_does_not() {
    let st = "FUNCTION_BLOCK Seal VAR_INPUT on : BOOL; END_VAR
        VAR RETAIN ran : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR
        VAR seen : BOOL; {takt keep}
            last : BOOL; END_VAR
        q := on OR q; ran := ran OR on; seen := seen OR on; last := last OR on; END_FUNCTION_BLOCK";
    let chart =
        "library: valves.st\ninputs: { go: { number: 1 } }\noutputs: { motor: { number: 1 } }
blocks: { s: { type: Seal, array: 1..2, on: go } }\nalways: motor := s[2].q";
    for halt in [&[Command::Stop][..], &[Command::Abort, Command::Clear]] {
        let mut machine = Watched::with_library(chart, st);
        machine.set("go", "1").scan().set("go", "0").scan().command(Command::Hold);
        assert_eq!(machine.get("motor"), "1");
        halt.iter().for_each(|&command| _ = machine.command(command));
        assert_eq!(machine.restart().scan().all("motor s[2].last s[2].ran s[2].seen"), "0 0 1 1");
    }
}

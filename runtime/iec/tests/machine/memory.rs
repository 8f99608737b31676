use takt_core::Command;
use takt_core::runtime::{Event, Memory};

use crate::rig::{Rig, loaded};

/// What the journal would have.
fn stored(rig: &Rig) -> Memory {
    let mut memory = Memory::default();
    for event in &rig.events {
        if let Event::Retained { index, value } = event {
            let name = &rig.machine.blueprint.retained[*index].name;
            memory.retained.retain(|(known, _)| known != name);
            memory.retained.push((name.clone(), *value));
        }
    }
    memory
}

#[test]
fn retained_variables_of_every_type_come_back_exactly() {
    let program = "TYPE Mode : (Off, On); Job : STRUCT id : ULINT; due : DT; END_STRUCT END_TYPE
        PROGRAM main VAR go AT %IX0.0 : BOOL; i : INT; END_VAR
        VAR RETAIN job : Job; mode : Mode; r : REAL; {takt unit := bar} t : TIME; s : STRING; long : STRING[300]; w : WSTRING[5];
          table : ARRAY[1..3000] OF INT; count : CTU; untouched : INT := 4; END_VAR
        count(CU := go, PV := 9);
        IF go THEN
          job.id := 18446744073709551615; job.due := DT#2031-05-06-07:08:09.123456789; mode := On; r := 0.1; t := T#3d1ms;
          s := 'abc'; long := 'defghijklmnop'; w := \"Größe\"; FOR i := 1 TO 3000 DO table[i] := i; END_FOR;
        END_IF; END_PROGRAM";
    let mut rig = Rig::running(program, "");
    rig.pulse("go").scans(70);
    assert_eq!((rig.alarms(), rig.controller.context().outbox.dropped()), (vec![], 0));
    let restarted = Rig::stopped(loaded(program, ""), &stored(&rig));
    for path in [
        "job.id",
        "job.due",
        "mode",
        "r",
        "t",
        "s",
        "long",
        "w",
        "table[1]",
        "table[3000]",
        "count.CV",
        "untouched",
    ] {
        assert_eq!(restarted.watch(path), rig.watch(path), "{path}");
    }
    assert_eq!([restarted.watch("table[3000]"), restarted.watch("i")], ["3000", "0"]);
}

#[test]
fn a_reload_keeps_variables_by_name_and_type() {
    let mut old = Rig::running(
        "PROGRAM main VAR count, other : INT; step : INT := 1; age : TON; END_VAR
         count := count + step; other := 5; age(IN := TRUE, PT := T#1h); END_PROGRAM",
        "",
    );
    old.scans(9).command(Command::Stop);
    let mut memory = Memory::default();
    memory.handed_over = old.controller.hand_over();
    let program = "PROGRAM main VAR first : LREAL; age : TON; other : DINT; step : INT := 100; COUNT : INT; END_VAR
        count := count + step; other := other + 1; age(IN := TRUE, PT := T#1h); END_PROGRAM";
    let mut new = Rig::stopped(loaded(program, ""), &memory);
    new.start();
    assert_eq!(["count", "other", "age.ET"].map(|path| new.watch(path)), ["110", "1", "T#100ms"]);
}

#[test]
fn the_library_s_blocks_go_by_their_task_s_time() {
    let mut rig = Rig::running(
        "PROGRAM p VAR raw AT %IW0 : INT; dt : TIME; level, hours : LREAL; high : TAKT_HYSTERESIS; smooth : TAKT_FILTER; meter : TAKT_HOUR_METER; END_VAR
           dt := takt.scan_time; level := TAKT_SCALE(raw, 0, 1000, 0, 4); high(IN := level, ON := 3, OFF := 1);
           smooth(IN := level, T := T#1s); meter(RUN := high.Q, HOURS := hours); END_PROGRAM
         CONFIGURATION c TASK t(INTERVAL := T#100ms); PROGRAM i WITH t : p; END_CONFIGURATION",
        "scan: { period: 20 ms }",
    );
    let number = |rig: &Rig, path| rig.watch(path).parse::<f64>().unwrap();
    rig.set("raw", 1000.0).scans(49);
    assert!((number(&rig, "smooth.OUT") - 4.0 * (1.0 - (-1.0_f64).exp())).abs() < 1e-9);
    assert_eq!(
        [rig.watch("dt"), rig.set("raw", 500.0).scans(129).watch("high.Q")],
        ["T#100ms", "TRUE"]
    );
    assert_eq!(rig.set("raw", 250.0).scans(49).watch("high.Q"), "FALSE");
    assert!((number(&rig, "hours") - 0.001).abs() < 1e-12);
}

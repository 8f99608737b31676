use takt_core::runtime::{Event, Memory};
use takt_core::{Command, State};

use crate::rig::{Rig, SEAL_IN, loaded, warnings};

/// The ways in which programs keep a motor on after its Start button is let go.
const LATCHES: [(&str, &str); 14] = [
    ("", "motor := start OR motor;"),
    ("run : BOOL;", "run := run OR start; motor := run;"),
    ("latch : SR;", "latch(S1 := start, Q1 => motor);"),
    (
        "state : INT;",
        "CASE state OF 0: IF start THEN state := 1; END_IF; 1: motor := TRUE; END_CASE;",
    ),
    ("n : INT;", "IF start THEN n := n + 1; END_IF; motor := n > 0;"),
    ("c : CTU;", "c(CU := start, PV := 1); motor := c.Q;"),
    (
        "run : BOOL;",
        "IF start THEN run := TRUE; END_IF; IF NOT run THEN RETURN; END_IF; motor := TRUE;",
    ),
    (
        "run : BOOL; p : POINTER TO BOOL;",
        "p := ADR(run); IF start THEN p^ := TRUE; END_IF; motor := run;",
    ),
    (
        "run : BOOL; r : REFERENCE TO BOOL;",
        "r REF= run; IF start THEN run := TRUE; END_IF; motor := r;",
    ),
    (
        "run : BOOL; p : POINTER TO BOOL := ADR(run);",
        "IF start THEN p^ := TRUE; END_IF; motor := run;",
    ),
    ("run : BOOL; r : REFERENCE TO BOOL REF= run;", "r := r OR start; motor := run;"),
    ("run : BOOL;", "keep(start, run); motor := run;"),
    ("note : Notes;", "note(IN := start); motor := noted();"),
    (
        "off : TOF; run : ARRAY[0..1] OF BOOL;",
        "off(IN := start, PT := T#1h); run[1] := off.Q; motor := run[1];",
    ),
];
const HELPERS: &str = "VAR_GLOBAL shared : BOOL; END_VAR
    FUNCTION keep : BOOL VAR_INPUT on : BOOL; END_VAR VAR_IN_OUT bit : BOOL; END_VAR bit := bit OR on; END_FUNCTION
    FUNCTION noted : BOOL noted := shared; END_FUNCTION
    FUNCTION_BLOCK Notes VAR_INPUT IN : BOOL; END_VAR VAR seen : BOOL; END_VAR seen := seen OR IN; shared := seen; END_FUNCTION_BLOCK";

#[test]
fn a_sealed_in_motor_never_comes_back_by_itself() {
    for (variables, body) in LATCHES {
        let program = format!(
            "{HELPERS} PROGRAM main VAR start AT %IX0.0 : BOOL; motor AT %QX0.0 : BOOL; {variables} END_VAR {body} END_PROGRAM"
        );
        let mut rig = Rig::running(&program, "");
        for halt in
            [Command::Hold, Command::Suspend, Command::Stop, Command::Abort, Command::Complete]
        {
            assert_eq!(rig.pulse("start").scans(2).outputs(), [1.0], "{body}");
            assert_eq!(rig.command(halt).outputs(), [0.0], "{halt}: {body}");
            assert_eq!(rig.scans(2).start().scans(5).outputs(), [0.0], "after {halt}: {body}");
        }
    }
}

#[test]
fn a_count_that_works_out_a_speed_is_a_command_too() {
    for body in [
        "IF start THEN n := n + 1; END_IF; speed := SEL(n > 0, 0, 1);",
        "c(CU := start, PV := 1); speed := BOOL_TO_INT(c.Q);",
        "IF start THEN speed := 1; END_IF;",
        "IF start THEN speed := speed + 1; END_IF;",
        "IF start THEN n := n + 1; END_IF; speed := n;",
        "c(CU := start, PV := 9); speed := c.CV;",
    ] {
        let mut rig = Rig::running(
            &format!(
                "PROGRAM main VAR start AT %IX0.0 : BOOL; speed AT %QW0 : INT; n : INT; c : CTU; END_VAR {body} END_PROGRAM"
            ),
            "",
        );
        assert_eq!(rig.pulse("start").outputs(), [1.0], "{body}");
        assert_eq!(rig.command(Command::Stop).start().outputs(), [0.0], "{body}");
    }
}

#[test]
fn a_start_button_counts_only_in_execute() {
    let mut rig = Rig::stopped(loaded(SEAL_IN, ""), &Memory::default());
    rig.pulse("start").command(Command::Reset).pulse("start");
    assert_eq!(rig.start().outputs(), [0.0]);
}

#[test]
fn what_at_most_a_lamp_shows_outlives_a_halt_and_a_timer_does_not_run_in_it() {
    let mut rig = Rig::running(
        "PROGRAM main VAR eye AT %IX0.0 : BOOL; shown AT %QW0 : INT; {takt lamp}
           gate AT %QX0.0 : BOOL;
           edge : R_TRIG; count : INT; last : BOOL; delay, age : TON; END_VAR
         edge(CLK := eye); IF edge.Q THEN count := count + 1; last := TRUE; END_IF; shown := count;
         delay(IN := TRUE, PT := T#1s, Q => gate); age(IN := TRUE, PT := T#1h); END_PROGRAM",
        "",
    );
    rig.pulse("eye").pulse("eye").scans(76).command(Command::Hold).scans(500);
    assert_eq!((rig.outputs(), rig.watch("delay.ET")), (vec![0.0, 0.0], "T#800ms".into()));
    assert_eq!(rig.start().scans(99).outputs(), [2.0, 0.0]);
    assert_eq!(rig.scans(1).outputs(), [2.0, 1.0]);
    assert_eq!([rig.watch("last"), rig.watch("age.ET")], ["TRUE", "T#1s810ms"]);
}

#[test]
fn outside_execute_every_scan_gives_the_safe_values() {
    let map = "io_map: { devices: { d: { driver: modbus-tcp, address: '127.0.0.1:1502' } },
      outputs: { vent: { device: d, coil: 0, safe: true }, valve: { device: d, holding: 0, safe: 100 } } }";
    let machine = loaded(
        "PROGRAM main VAR vent : BOOL; valve : INT; END_VAR vent := FALSE; valve := 0; END_PROGRAM",
        map,
    );
    assert_eq!(machine.check().1.messages(), [""; 0]);
    let mut rig = Rig::stopped(machine, &Memory::default());
    for command in
        [Command::Reset, Command::Start, Command::Hold, Command::Unhold, Command::Complete]
    {
        assert_eq!(rig.command(command).outputs(), [1.0, 100.0], "{command}");
        let expected =
            if rig.scans(1).state() == State::Execute { [0.0, 0.0] } else { [1.0, 100.0] };
        assert_eq!(rig.outputs(), expected, "after {command}");
    }
}

#[test]
fn an_alarm_whose_cause_stands_lets_nothing_on_at_the_next_start() {
    let mut rig = Rig::running(
        "PROGRAM main VAR hot AT %IX0.0 : BOOL; fan AT %QX0.0 : BOOL; too_hot : BOOL; (* Let it cool. {takt alarm := stop} *) END_VAR
         too_hot := hot; fan := TRUE; END_PROGRAM",
        "",
    );
    assert_eq!(rig.machine.blueprint.alarms[0].label.doc, "Let it cool.");
    for _ in 0..2 {
        assert_eq!((rig.set("hot", 1.0).outputs(), rig.alarms()), (vec![0.0], vec!["too_hot"]));
        assert_eq!(rig.scans(1).state(), State::Stopped);
        rig.command(Command::Reset).command(Command::Start);
    }
}

#[test]
fn a_trap_aborts_with_its_place_and_does_the_same_in_replay() {
    let mut rig = Rig::running(
        "PROGRAM main VAR n AT %IW0 : INT; on AT %QX0.0 : BOOL; a : ARRAY[0..3] OF INT; END_VAR
         on := TRUE;
         a[n] := 1;
         WHILE n = 2 DO a[0] := a[0] + 1; END_WHILE;
         a[0] := 7 / (n - 3); END_PROGRAM",
        "",
    );
    let expected = ["main.st:3: index 9 is outside 0..3", "main.st:5: division by zero"];
    let blueprint = rig.machine.blueprint.clone();
    for (n, text) in [9.0, 3.0].into_iter().zip(expected) {
        assert_eq!((rig.set("n", n).outputs(), rig.alarms()), (vec![0.0], vec!["program-fault"]));
        assert_eq!(rig.set("n", 0.0).state(), State::Aborted);
        assert_eq!(blueprint.describe(&rig.controller.context().alarms.fault().unwrap()), text);
        assert_eq!(rig.start().outputs(), [1.0]);
    }
    let mut replayed = Vec::new();
    let difference = rig.recorder.recording().replay_with(&blueprint, |timed| {
        if let Event::ProgramFault(fault) = timed.event {
            replayed.push(blueprint.describe(&fault));
        }
    });
    assert_eq!((difference.unwrap(), replayed), (None, expected.map(String::from).into()));
    let fault = rig.set("n", 2.0).controller.context().alarms.fault().unwrap();
    assert!(blueprint.describe(&fault).starts_with("main.st:4: still running"));
}

#[test]
fn a_retained_command_is_pointed_out_unless_it_is_meant() {
    for (ty, body) in [
        ("BOOL", "run := run OR start; motor := run;"),
        ("INT", "CASE run OF 0: IF start THEN run := 10; END_IF; END_CASE; motor := run = 10;"),
        ("WORD", "IF start THEN run.0 := TRUE; END_IF; motor := run.0;"),
        ("ARRAY[0..1] OF BOOL", "run[1] := run[1] OR start; motor := run[1];"),
        ("CTU", "run(CU := start, PV := 1); motor := run.Q;"),
    ] {
        let program = |mark| {
            format!(
                "PROGRAM main VAR start AT %IX0.0 : BOOL; motor AT %QX0.0 : BOOL; END_VAR
                VAR RETAIN run : {ty}; {mark}\n seen : BOOL; END_VAR {body} seen := motor; END_PROGRAM"
            )
        };
        let found = warnings(&program(""));
        assert!(matches!(&found[..], [only] if only.starts_with("`main.run")), "{ty}: {found:?}");
        assert_eq!(warnings(&program("{takt keep}")), [""; 0], "{ty}");
    }
}

#[test]
fn an_instance_marked_keep_outlives_a_halt() {
    let mut rig = Rig::running(
        "PROGRAM main VAR eye AT %IX0.0 : BOOL; n AT %QW0 : INT;
         c : CTU; {takt keep} END_VAR
         c(CU := eye, PV := 9); n := c.CV; END_PROGRAM",
        "",
    );
    assert_eq!(rig.pulse("eye").command(Command::Stop).start().outputs(), [1.0]);
}

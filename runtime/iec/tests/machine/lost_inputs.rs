use takt_core::{Command, State};

use crate::rig::{Rig, SEAL_IN};

const TANK: &str = "PROGRAM main
    VAR level AT %IW0 : REAL; auto AT %IX0.0 : BOOL; pump AT %QX0.0 : BOOL; fan AT %QX0.1 : BOOL; is_good : BOOL; END_VAR
    pump := level < 2.0; fan := auto; END_PROGRAM";

#[test]
fn lost_io_aborts_and_the_motor_stays_off_when_it_returns() {
    let mut rig = Rig::running(SEAL_IN, "");
    assert_eq!(rig.pulse("start").set("stop", None).scans(200).state(), State::Aborted);
    assert_eq!(rig.set("stop", 0.0).start().scans(3).outputs(), [0.0]);
}

#[test]
fn an_invalid_reading_drops_only_what_depends_on_it_and_that_stays_off() {
    let mut rig = Rig::running(TANK, "");
    assert_eq!(rig.set("auto", 1.0).set("level", 1.0).outputs(), [1.0, 1.0]);
    assert_eq!(rig.set("level", f64::NAN).outputs(), [0.0, 1.0]);
    assert_eq!(
        (rig.alarms(), rig.watch("level")),
        (vec!["input-failed", "output-dropped"], "1".into())
    );
    assert_eq!(rig.set("level", 1.0).scans(10).outputs(), [0.0, 1.0]);
    assert_eq!(rig.command(Command::Hold).start().outputs(), [1.0, 1.0]);
}

#[test]
fn a_program_that_asks_for_the_quality_answers_for_it() {
    let mut rig = Rig::running(TANK, "pragmas: { is_good: good := level }");
    assert_eq!(rig.watch("is_good"), "TRUE");
    assert_eq!(rig.set("level", f64::NAN).outputs(), [1.0, 0.0]);
    assert_eq!((rig.watch("is_good"), rig.alarms()), ("FALSE".into(), vec![]));
}

#[test]
fn a_reading_that_its_variable_cannot_hold_is_no_reading() {
    let mut rig = Rig::running(
        "PROGRAM main VAR n AT %IW0 : INT(0..9); on AT %QX0.0 : BOOL; END_VAR on := n < 9; END_PROGRAM",
        "",
    );
    assert_eq!(rig.set("n", 5.0).set("n", 10.0).outputs(), [0.0]);
    assert!(rig.alarms().contains(&"value-does-not-fit") && rig.watch("n") == "5");
}

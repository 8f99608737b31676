use std::time::Duration;

use takt_core::{Command, State};

use crate::rig::{Rig, assert_refused, loaded};

const GAUGE: &str = "TYPE Station : (Nest); {takt stations}
      Reason : (Tall := 5); {takt reasons}
      Phase : (Wait, Probe, {takt budget := settle}
               Sort {takt budget := T#100ms});
    END_TYPE
    PROGRAM main
    VAR present AT %IX0.0 : BOOL; done AT %IX0.1 : BOOL; gauge AT %IW0 : REAL; {takt unit := mm}
      to_ok AT %QX0.0 : BOOL; to_nok AT %QX0.1 : BOOL;
      settle : TIME := T#200ms; {takt setpoint}
      height : REAL; {takt measurement, unit := mm, min := 19.9, max := 20.1, reason := Tall}
      phase : Phase; {takt steps}
    END_VAR
    CASE phase OF
      Wait: IF present AND NOT takt.draining THEN TAKT_ENTER(Nest, 7); phase := Probe; END_IF;
      Probe: height := gauge;
        IF done THEN IF TAKT_MEASURE(Nest) THEN TAKT_JUDGE(Nest); phase := Sort; END_IF; END_IF;
      Sort: to_ok := TAKT_ROUTE_OK(Nest); to_nok := TAKT_ROUTE_NOK(Nest);
        IF NOT present THEN TAKT_LEAVE(Nest); to_ok := FALSE; to_nok := FALSE; phase := Wait; END_IF;
    END_CASE;
    END_PROGRAM";

/// Gives the outputs while the part is sorted.
fn test_part(rig: &mut Rig, height: impl Into<Option<f64>>) -> Vec<f64> {
    let outputs =
        rig.set("present", 1.0).set("gauge", height).scans(4).pulse("done").scans(1).outputs();
    rig.set("present", 0.0);
    outputs
}

#[test]
fn a_part_is_ok_only_within_its_limits_and_on_a_good_reading() {
    let mut rig = Rig::running(GAUGE, "");
    assert_eq!(test_part(&mut rig, 0.0201), [1.0, 0.0]);
    assert_eq!(test_part(&mut rig, 0.0202), [0.0, 1.0]);
    assert_eq!(test_part(&mut rig, 0.02), [1.0, 0.0]);
    assert_eq!(test_part(&mut rig, f64::NAN), [0.0, 1.0]);
    assert_eq!(rig.verdicts(), ["OK", "Tall", "OK", "no-verdict"]);
    assert_eq!(rig.machine.blueprint.inputs[2].announcers, ["done", "present"]);
}

#[test]
fn a_carried_reading_is_waited_out() {
    let mut rig = Rig::running(GAUGE, "");
    assert_eq!(
        rig.set("gauge", 0.02)
            .set("present", 1.0)
            .set("gauge", None)
            .scans(5)
            .set("done", 1.0)
            .steps(),
        ["Probe"]
    );
    assert_eq!(rig.set("gauge", 0.03).verdicts(), ["Tall"]);
}

#[test]
fn a_halt_rejects_the_part_under_test_and_complete_lets_it_finish() {
    let mut rig = Rig::running(GAUGE, "");
    rig.set("gauge", 0.02).set("present", 1.0).command(Command::Hold).start();
    assert_eq!(rig.verdicts(), ["program-restarted"]);
    assert_eq!(rig.command(Command::Complete).scans(3).state(), State::Completing);
    assert_eq!(test_part(&mut rig, 0.02), [1.0, 0.0]);
    assert_eq!((rig.scans(1).state(), rig.verdicts()[1]), (State::Complete, "OK"));
}

#[test]
fn an_enum_s_values_are_steps_with_budgets_and_a_cycle() {
    let mut rig = Rig::running(GAUGE, "takt: 1 s");
    assert_eq!(rig.machine.blueprint.transitions, [(1, 2), (2, 3), (3, 1)]);
    test_part(&mut rig, 0.02);
    assert_eq!((rig.steps(), rig.alarms()), (vec!["Wait"], vec![]));
    assert_eq!(rig.scans(50).controller.context().steps.cycle_time(), Duration::from_millis(110));
    assert_eq!(rig.set("present", 1.0).scans(21).alarms(), ["step-budget"]);
    assert!(
        loaded(GAUGE, "takt: 299 ms").accept().is_err()
            && loaded(GAUGE, "takt: 300 ms").accept().is_ok()
    );
    assert_refused("PROGRAM main TAKT_LEAVE(1); END_PROGRAM", "", "{takt stations}");
}

#[test]
fn an_sfc_s_steps_are_the_machine_s_and_say_what_they_wait_for() {
    let mut rig = Rig::running(
        "PROGRAM main VAR go AT %IX0.0 : BOOL; END_VAR
         INITIAL_STEP Rest: END_STEP
         {takt budget := T#50ms} STEP Left: END_STEP
         STEP Right: END_STEP
         TRANSITION FROM Rest TO (Left, Right) := go; END_TRANSITION
         TRANSITION FROM (Left, Right) TO Rest := NOT go; END_TRANSITION END_PROGRAM",
        "",
    );
    assert_eq!(
        (rig.steps(), &*rig.machine.blueprint.steps[0].doc),
        (vec!["Rest"], "Rest waits for go.")
    );
    let at_join = &*rig.machine.blueprint.steps[1].doc;
    assert_eq!(at_join, "Left waits for Right to be active, and for NOT go.");
    rig.set("go", 1.0).scans(9);
    assert_eq!((rig.steps(), rig.alarms()), (vec!["Left", "Right"], vec!["step-budget"]));
    assert_eq!(rig.command(Command::Stop).set("go", 0.0).start().steps(), ["Rest"]);
}

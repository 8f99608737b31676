use takt_core::runtime::Request;
use takt_core::{Command, Value};

use crate::rig::{Rig, assert_refused, loaded, names};

const PRESS: &str = "VAR_GLOBAL
      pressure : REAL := 0.3; {takt setpoint, unit := bar, min := 0.3, max := supply}
      supply : REAL; {takt machine, unit := kPa}
      area : LREAL := 10; {takt machine, unit := cm2}
      strokes : SINT(1..9) := 1; {takt setpoint}
      force : LREAL; {takt check, unit := N, max := 0.5 kN, blames := pressure} // would crush the part
    END_VAR
    PROGRAM limits {takt checks} force := TAKT_PISTON_FORCE(pressure := pressure * 1E5, area := area / 1E4); END_PROGRAM
    PROGRAM main VAR shown AT %QL0 : LREAL; END_VAR shown := force; END_PROGRAM";

#[test]
fn a_recipe_is_held_against_limits_types_and_calculations() {
    let refusals = |name, value| {
        let mut machine = loaded(PRESS, "machine: { supply: 6 bar }");
        machine.set(name, value).unwrap();
        machine.accept().err().map(|faults| faults.to_string()).unwrap_or_default()
    };
    assert_eq!(refusals("pressure", "0.3 bar") + &refusals("pressure", "4.9 bar"), "");
    for (name, value, cause) in [
        ("pressure", "0.29 bar", "pressure is too low"),
        ("pressure", "5.5 bar", "pressure would crush the part"),
        ("pressure", "5.5 bar", "allows up to 5 bar"),
        ("supply", "0.2 bar", "pressure is too high"),
        ("strokes", "10", "no SINT(1..9) holds"),
        ("area", "0 cm2", "TAKT_PISTON_FORCE: no area"),
    ] {
        assert!(refusals(name, value).contains(cause), "{}", refusals(name, value));
    }
    assert_refused(PRESS, "", "`supply` is missing");
}

#[test]
fn a_new_setpoint_and_what_follows_from_it_take_effect_in_execute_and_outlive_a_halt() {
    let mut rig = Rig::running(PRESS, "machine: { supply: 6 bar }");
    let mut draft = rig.controller.context().setup.draft().clone();
    draft.set_setpoint(0, Value::Real(2e5));
    rig.request(Request::Setup(draft.accept().unwrap())).unwrap();
    assert_eq!((rig.scans(1).outputs(), rig.watch("pressure")), (vec![200.0], "2 bar".into()));
    assert_eq!(rig.command(Command::Stop).start().outputs(), [200.0]);
}

#[test]
fn a_program_has_no_way_round_the_checks() {
    let program = |body| {
        format!(
            "PROGRAM main VAR speed : INT := 5; {{takt setpoint}} p : POINTER TO INT; seen : INT; END_VAR {body} END_PROGRAM"
        )
    };
    assert_refused(&program("speed := 9;"), "", "may not assign to it");
    assert_refused(
        &program("seen := LREAL_TO_INT(TAKT_PISTON_FORCE(1, 2));"),
        "",
        "runs in the scan",
    );
    let mut rig = Rig::running(&program("seen := speed; p := ADR(speed); p^ := 9;"), "");
    assert_eq!(rig.scans(2).watch("seen"), "5");
}

#[test]
fn what_is_only_read_at_an_address_is_a_panel_s_to_write() {
    let mut rig = Rig::running(
        "PROGRAM p VAR limit AT %MW0 : INT := 7; go AT %QX9.0 : BOOL; runs AT %MW1 : INT; END_VAR
           IF go THEN runs := runs + 1; END_IF; END_PROGRAM
         CONFIGURATION c TASK t(INTERVAL := T#50ms); PROGRAM i WITH t : p; END_CONFIGURATION",
        "scan: { period: 10 ms }",
    );
    let blueprint = rig.machine.blueprint.clone();
    assert_eq!((names(&blueprint.setpoints), blueprint.outputs.len()), (vec!["limit"], 0));
    for presses in 1..=5 {
        rig.request(Request::Press(blueprint.buttons[0].number)).unwrap();
        assert_eq!(rig.scans(10).watch("runs"), presses.to_string());
    }
}

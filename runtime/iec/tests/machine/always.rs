use takt_core::runtime::Memory;
use takt_core::{Command, State};

use crate::rig::{Rig, loaded};

const PRESS: &str = "VAR_GLOBAL
      home AT %IX0.0 : BOOL; parts AT %IX0.1 : BOOL; start AT %IX0.2 : BOOL; divisor AT %IW0 : INT;
      back AT %QX0.0 : BOOL; clamp AT %QX0.1 : BOOL; {takt held}
      lamp AT %QX0.2 : BOOL; {takt lamp}
      motor AT %QX0.3 : BOOL;
    END_VAR
    PROGRAM main motor := motor OR start; END_PROGRAM
    PROGRAM supervisor {takt always}
    VAR starved : BOOL; {takt alarm := suspend} n : INT; END_VAR
      back := NOT home; takt.busy := takt.resetting AND NOT home;
      clamp := clamp OR takt.execute; starved := NOT parts AND clamp; lamp := takt.alarmed; n := 1 / (1 - divisor);
    END_PROGRAM";

#[test]
fn a_program_marked_always_homes_keeps_a_clamp_and_lights_a_lamp() {
    let mut rig = Rig::stopped(loaded(PRESS, ""), &Memory::default());
    assert_eq!(rig.set("parts", 1.0).outputs(), [0.0; 4]);
    assert_eq!(
        (rig.command(Command::Reset).scans(9).state(), rig.outputs()),
        (State::Resetting, vec![1.0, 0.0, 0.0, 0.0])
    );
    assert_eq!(rig.set("home", 1.0).set("home", 0.0).state(), State::Idle);
    assert_eq!(rig.outputs(), [0.0; 4]);
    assert_eq!(rig.set("home", 1.0).start().pulse("start").outputs(), [0.0, 1.0, 0.0, 1.0]);

    assert_eq!(
        (rig.set("parts", 0.0).scans(3).state(), rig.outputs()),
        (State::Suspended, vec![0.0, 1.0, 1.0, 0.0])
    );
    assert_eq!(
        (rig.set("parts", 1.0).scans(3).state(), rig.outputs()),
        (State::Execute, vec![0.0, 1.0, 0.0, 0.0])
    );
    assert_eq!(rig.command(Command::Stop).outputs(), [0.0; 4]);
    assert_eq!(rig.command(Command::Reset).scans(2).outputs(), [0.0; 4]);
}

#[test]
fn after_its_trap_it_stands_still_until_the_machine_is_cleared() {
    let mut rig = Rig::stopped(loaded(PRESS, ""), &Memory::default());
    assert_eq!(
        rig.set("home", 1.0).set("parts", 1.0).set("divisor", 1.0).scans(3).state(),
        State::Aborted
    );
    assert_eq!(rig.command(Command::Clear).scans(3).state(), State::Aborted);
    assert!(rig.set("divisor", 0.0).start().alarms().is_empty());
}

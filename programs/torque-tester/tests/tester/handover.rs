//! The welder's handshake, with switches that are late or blink, and with a force on the chain.

use std::time::Duration;

use takt_core::runtime::Signal;
use takt_sim::SimulatedMachine;

use crate::reference::{
    MINUTE, NO_MASTERS, force, in_maintenance, inject, input, output, shows, wait,
};

/// The welder always has another part, and has just been asked for the first.
fn eager_welder() -> SimulatedMachine {
    in_maintenance(&[NO_MASTERS, ("welds", "good"), ("welder_period", "0.1 s")])
}

fn force_for(sim: &mut SimulatedMachine, signal: Signal, is_on: bool, milliseconds: u64) {
    force(sim, signal, is_on, Duration::from_millis(milliseconds));
}

#[test]
fn a_request_that_an_interlock_has_dropped_does_not_come_back_for_a_taken_fixture() {
    let mut sim = eager_welder();
    let (part_placed, in_position) = (input(&sim, "part_placed"), input(&sim, "in_position"));
    force_for(&mut sim, part_placed, false, 3000);
    assert!(sim.run_until(MINUTE, |sim| shows(sim, "part_at_load")));
    wait(&mut sim, 0.4);
    force_for(&mut sim, in_position, false, 20);
    wait(&mut sim, 5.0);
    assert_eq!(sim.plant.tally().last_damage, None);
}

#[test]
fn a_part_that_shows_late_is_not_asked_for_twice() {
    for milliseconds in (700..900).step_by(10) {
        let mut sim = eager_welder();
        let part_at_load = input(&sim, "part_at_load");
        force_for(&mut sim, part_at_load, false, milliseconds);
        wait(&mut sim, 3.0);
        assert_eq!(sim.plant.tally().last_damage, None, "shown after {milliseconds} ms");
    }
}

#[test]
fn a_forced_index_waits_for_the_welder() {
    let mut sim = in_maintenance(&[NO_MASTERS, ("welder_stopped", "true")]);
    wait(&mut sim, 3.0);
    inject(&mut sim, "welder_stopped", false);
    wait(&mut sim, 0.2);
    let index = output(&sim, "index");
    force(&mut sim, index, true, MINUTE);
    assert!(sim.run_until(MINUTE, |sim| shows(sim, "part_at_test")));
    assert_eq!(sim.plant.tally().last_damage, None);
}

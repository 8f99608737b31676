//! Faults that a scenario cannot give: they need the flap's signals, a force, or a restart's timing.

use takt_core::runtime::Request;
use takt_core::{Command, State};
use takt_sim::SimulatedMachine;

use crate::reference::{
    MINUTE, NO_MASTERS, force, in_maintenance, input, output, producing, shows, wait,
};

fn doubts(sim: &SimulatedMachine) -> Vec<String> {
    sim.memory().ledger.doubts().as_slice().iter().map(ToString::to_string).collect()
}

#[test]
fn the_flap_keeps_a_bouncing_reject_out_and_lets_good_parts_in() {
    let faults = [("welds", "good"), ("next_weld", "weak"), ("next_part_bounces", "true")];
    let mut sim = producing(&[&faults[..], &[NO_MASTERS, ("ok_flap", "true")]].concat(), 1);
    assert!(sim.run_until(2 * MINUTE, |sim| sim.plant.tally().ok_rack == 2));
    let tally = sim.plant.tally();
    assert_eq!((tally.nok_rack, tally.escapes, doubts(&sim)), (1, 0, vec![]));
}

#[test]
fn no_force_sends_a_reject_to_the_ok_rack() {
    let mut sim = in_maintenance(&[NO_MASTERS, ("welds", "weak")]);
    let is_held = |sim: &SimulatedMachine| sim.controller.context().state == State::Held;
    while sim.run_until(MINUTE, is_held) && sim.controller.context().parts()[2].is_none() {
        sim.request(Request::Command(Command::Unhold)).expect("an unhold");
    }
    sim.request(Request::Command(Command::Stop)).expect("a stop");
    wait(&mut sim, 2.0);
    assert!(sim.controller.context().parts()[2].is_some());
    for name in ["divert_ok", "eject"] {
        let signal = output(&sim, name);
        force(&mut sim, signal, true, MINUTE);
        wait(&mut sim, 2.0);
    }
    assert!(shows(&sim, "diverter_at_ok"));
    assert_eq!(sim.plant.tally().ok_rack, 0);
}

#[test]
fn no_part_is_placed_on_another_whenever_a_crash_catches_the_welder() {
    for hundredths in (0..80).step_by(5) {
        let mut sim = producing(&[NO_MASTERS, ("welds", "good"), ("welder_period", "1 s")], 1);
        wait(&mut sim, f64::from(hundredths) / 100.0);
        sim.restart();
        wait(&mut sim, 0.02);
        sim.request(Request::Command(Command::Clear)).expect("a clear");
        wait(&mut sim, 0.02);
        assert!(sim.start_production());
        assert!(sim.run_until(MINUTE, |sim| sim.plant.tally().ok_rack == 1));
        assert_eq!(sim.plant.tally().last_damage, None, "after {hundredths}0 ms");
    }
}

#[test]
fn a_false_arrival_stops_the_machine_or_is_driven_through_and_does_no_damage() {
    for (seconds, stops) in [(1.0, true), (3.3, false)] {
        let mut sim = in_maintenance(&[NO_MASTERS, ("welds", "good")]);
        let blueprint = sim.controller.context().setup.blueprint().clone();
        assert!(sim.run_until(MINUTE, |sim| !shows(sim, "in_position")));
        wait(&mut sim, seconds);
        let signal = input(&sim, "in_position");
        force(&mut sim, signal, true, MINUTE);
        wait(&mut sim, 3.0);
        let first_out = sim.controller.context().alarms.first_out();
        let name = first_out.and_then(|alarm| blueprint.alarm(alarm)).map(|it| &*it.label.name);
        assert_eq!(name, stops.then_some("position-lost"));
        assert_eq!(shows(&sim, "part_at_test"), !stops, "the chain has truly arrived");
        assert_eq!(sim.plant.tally().last_damage, None);
    }
}

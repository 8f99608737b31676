//! Faults that a scenario cannot give: they need the flap's signals, a force, or a restart's timing.

use std::time::Duration;

use takt_core::runtime::{Request, Signal};
use takt_core::{Command, Field, Mode, State};
use takt_sim::SimulatedMachine;

use crate::reference::producing;

const MINUTE: Duration = Duration::from_secs(60);
const NO_MASTERS: (&str, &str) = ("master_check", "false");

fn index(fields: &[Field], name: &str) -> usize {
    fields.iter().position(|field| field.name == name).expect(name)
}

fn shows(bench: &SimulatedMachine, input: &str) -> bool {
    let inputs = &bench.controller.context().setup.blueprint().inputs;
    bench.controller.inputs().values.is_on(index(inputs, input))
}

fn wait(bench: &mut SimulatedMachine, seconds: f64) {
    bench.run_until(Duration::from_secs_f64(seconds), |_| false);
}

fn doubts(bench: &SimulatedMachine) -> Vec<String> {
    bench.memory().ledger.doubts().as_slice().iter().map(ToString::to_string).collect()
}

#[test]
fn the_flap_keeps_a_bouncing_reject_out_and_lets_good_parts_in() {
    let faults = [("welds", "good"), ("next_weld", "weak"), ("next_part_bounces", "true")];
    let mut bench = producing(&[&faults[..], &[NO_MASTERS, ("ok_flap", "true")]].concat(), 1);
    assert!(bench.run_until(2 * MINUTE, |bench| bench.plant.tally().ok_rack == 2));
    let tally = bench.plant.tally();
    assert_eq!((tally.nok_rack, tally.escapes, doubts(&bench)), (1, 0, vec![]));
}

#[test]
fn no_force_sends_a_reject_to_the_ok_rack() {
    let mut bench = producing(&[NO_MASTERS, ("welds", "weak")], 1);
    let blueprint = bench.controller.context().setup.blueprint().clone();
    bench.request(Request::Command(Command::Stop)).expect("a stop");
    wait(&mut bench, 2.0);
    bench.request(Request::Mode(Mode::Maintenance)).expect("a mode");
    assert!(bench.start_production());
    let is_held = |bench: &SimulatedMachine| bench.controller.context().state == State::Held;
    while bench.run_until(MINUTE, is_held) && bench.controller.context().parts()[2].is_none() {
        bench.request(Request::Command(Command::Unhold)).expect("an unhold");
    }
    bench.request(Request::Command(Command::Stop)).expect("a stop");
    wait(&mut bench, 2.0);
    assert!(bench.controller.context().parts()[2].is_some());
    for output in ["divert_ok", "eject"] {
        let signal = Signal::Output(index(&blueprint.outputs, output));
        bench
            .request(Request::Force { signal, value: Some(true.into()), lasts: MINUTE })
            .expect("a force");
        wait(&mut bench, 2.0);
    }
    assert!(shows(&bench, "diverter_at_ok"));
    assert_eq!(bench.plant.tally().ok_rack, 0);
}

#[test]
fn no_part_is_placed_on_another_whenever_a_crash_catches_the_welder() {
    for hundredths in (0..80).step_by(5) {
        let mut bench = producing(&[NO_MASTERS, ("welds", "good"), ("welder_period", "1 s")], 1);
        wait(&mut bench, f64::from(hundredths) / 100.0);
        bench.restart();
        wait(&mut bench, 0.02);
        bench.request(Request::Command(Command::Clear)).expect("a clear");
        wait(&mut bench, 0.02);
        assert!(bench.start_production());
        assert!(bench.run_until(MINUTE, |bench| bench.plant.tally().ok_rack == 1));
        assert_eq!(bench.plant.tally().last_damage, None, "after {hundredths}0 ms");
    }
}

#[test]
fn a_false_arrival_stops_the_machine_or_is_driven_through_and_does_no_damage() {
    for (seconds, stops) in [(1.0, true), (3.3, false)] {
        let mut bench = producing(&[NO_MASTERS, ("welds", "good")], 1);
        let blueprint = bench.controller.context().setup.blueprint().clone();
        bench.request(Request::Command(Command::Stop)).expect("a stop");
        wait(&mut bench, 2.0);
        bench.request(Request::Mode(Mode::Maintenance)).expect("a mode");
        assert!(bench.start_production());
        assert!(bench.run_until(MINUTE, |bench| !shows(bench, "in_position")));
        wait(&mut bench, seconds);
        let signal = Signal::Input(index(&blueprint.inputs, "in_position"));
        bench
            .request(Request::Force { signal, value: Some(true.into()), lasts: MINUTE })
            .expect("a force");
        wait(&mut bench, 3.0);
        let first_out = bench.controller.context().alarms.first_out();
        let name = first_out.and_then(|alarm| blueprint.alarm(alarm)).map(|it| &*it.label.name);
        assert_eq!(name, stops.then_some("position-lost"));
        assert_eq!(shows(&bench, "part_at_test"), !stops, "the chain has truly arrived");
        assert_eq!(bench.plant.tally().last_damage, None);
    }
}

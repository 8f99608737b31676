use std::time::Duration;

use takt_core::runtime::{Event, PartRecord, Request, Signal};
use takt_core::{Command, Field, Mode, State, Verdict};
use takt_sim::SimulatedMachine;

use crate::{Changes, draft, shipped};

fn position(fields: &[Field], name: &str) -> usize {
    fields.iter().position(|field| field.name == name).expect(name)
}

fn bench(setpoints: Changes, plant: Changes) -> SimulatedMachine {
    let machine = shipped();
    let (fields, mut conditions) = (&machine.blueprint.conditions, machine.conditions.clone());
    for (name, text) in [&[("defect_rate", "0 %")], plant].concat() {
        let at = position(fields, name);
        conditions.set(at, fields[at].parse_value(text).expect(text).get()).expect(text);
    }
    let setup = draft(setpoints).accept().expect("accepted");
    SimulatedMachine::of(&machine, &setup, &conditions, 1).expect("a plant")
}

/// Runs for `seconds` as an operator would, and kills the controller.
fn run_and_kill(bench: &mut SimulatedMachine, seconds: f64) {
    assert!(bench.start_production(), "{}", bench.describe());
    bench.run_until(Duration::from_secs_f64(seconds), |_| false);
    bench.restart();
    bench.run_until(Duration::from_secs(1), |_| false);
    bench.request(Request::Command(Command::Clear)).expect("clear");
    bench.scan();
}

fn next_record(bench: &mut SimulatedMachine) -> PartRecord {
    assert!(bench.start_production(), "{}", bench.describe());
    bench.journal_running = false;
    loop {
        assert!(bench.now() < Duration::from_secs(3600), "{}", bench.describe());
        bench.scan();
        while let Some(event) = bench.controller.next_event() {
            if let Event::Part(record) = event {
                return record;
            }
        }
    }
}

fn measured(record: &PartRecord, name: &str) -> Option<f64> {
    let at = position(&record.setup.blueprint().measurements, name);
    record.measurements.get(at).map(|measurement| measurement.value.number())
}

#[test]
fn a_failed_lock_is_recorded_with_its_life_and_the_step() {
    let record = next_record(&mut bench(&[], &[("failure", "weak-spring"), ("life", "37")]));
    assert_eq!(record.verdict, Verdict::Nok(8));
    assert_eq!(measured(&record, "cycles"), Some(37.0));
    assert_eq!(measured(&record, "failed_step"), Some(5.0));
    assert_eq!(measured(&record, "broken_cycles"), Some(0.0));
    assert_eq!(record.cycle, Duration::from_millis(2600));
}

#[test]
fn a_test_outlasts_a_kill_at_every_point_of_the_cycle() {
    let mut bench = bench(&[("cycles", "60")], &[]);
    for twentieth in 1..52 {
        run_and_kill(&mut bench, 2.6 + f64::from(twentieth) / 20.0);
    }
    assert_eq!(bench.memory().counts.total(), 0);
    let record = next_record(&mut bench);
    assert_eq!((record.verdict, record.serial), (Verdict::Ok, 1));
    assert_eq!(measured(&record, "cycles"), Some(60.0));
    assert_eq!(measured(&record, "broken_cycles"), Some(51.0));
    assert_eq!(measured(&record, "setup_changes"), Some(0.0));
    assert_eq!(bench.plant.tally().damage, 0);
}

#[test]
fn a_cycle_under_a_force_does_not_count() {
    let mut bench = bench(&[], &[]);
    let blueprint = bench.controller.context().setup.blueprint().clone();
    let signal = Signal::Input(position(&blueprint.inputs, "counter_reset"));
    bench.request(Request::Mode(Mode::Maintenance)).expect("a mode");
    let lasts = Duration::from_secs(10);
    bench.request(Request::Force { signal, value: Some(false.into()), lasts }).expect("a force");
    assert!(bench.start_production());
    assert!(bench.run_until(lasts, |it| it.controller.context().state == State::Held));
    let retained = |name| bench.controller.retained().number(position(&blueprint.retained, name));
    assert_eq!((retained("cycles_begun"), retained("cycles")), (1.0, 0.0));
}

#[test]
fn the_weakest_and_fastest_accepted_setups_still_pass_a_good_lock() {
    let weakest = [("air_pressure", "2.2 bar"), ("door_force", "154 N"), ("knob_torque", "1.2 Nm")];
    let fastest = [
        ("lock_time", "0.1 s"),
        ("release_button_time", "0.24 s"),
        ("unlock_time", "0.24 s"),
        ("open_time", "0.1 s"),
        ("release_knob_time", "0.1 s"),
        ("shut_time", "0.1 s"),
        ("dwell", "1 s"),
    ];
    for changes in [&weakest[..], &fastest[..]] {
        let mut bench = bench(&[changes, &[("cycles", "10")]].concat(), &[]);
        assert_eq!(next_record(&mut bench).verdict, Verdict::Ok, "{changes:?}");
        assert_eq!(bench.plant.tally().damage, 0, "{changes:?}");
    }
}

use std::time::Duration;

use takt_core::runtime::{Event, Memory, Origin, PartRecord, Request};
use takt_core::{Command, State, Verdict};
use takt_engine::{Controller, Tick};

use crate::{Changes, DESIGN_POINT, shipped};

/// The record of one weld on good bars.
fn weld(recipe: &str, changes: Changes, seed: u64) -> PartRecord {
    let mut machine = shipped(recipe, &[&[("cooling_time", "2 s")], changes].concat());
    let defects = machine.blueprint.conditions.iter().position(|it| it.name == "defect_rate");
    machine.conditions.set_number(defects.expect("a condition"), 0.0).expect("a share");
    let setup = machine.accept().unwrap_or_else(|faults| panic!("{faults}"));
    let mut plant = setup.start_simulation(&machine.conditions, seed).expect("a plant");
    let mut controller = Controller::new(&setup, &Memory::default(), machine.supervision());
    let mut tick = Tick::default();
    while tick.now < Duration::from_secs(120) {
        tick.now += machine.scan.period;
        let outputs = controller.outputs().clone();
        plant.step(tick.now, machine.scan.period, &outputs, controller.inputs_mut());
        let command = match controller.context().state {
            State::Stopped => Some(Command::Reset),
            State::Idle => Some(Command::Start),
            _ => None,
        };
        controller.scan(tick, command.map(|it| (Request::Command(it), Origin::new("test"))));
        while let Some(event) = controller.next_event() {
            if let Event::Part(record) = event {
                assert_eq!(plant.tally().last_damage, None);
                return record;
            }
        }
    }
    panic!("no part: {:?}", controller.context());
}

fn measured(record: &PartRecord, name: &str) -> f64 {
    let index = record.setup.blueprint().measurements.iter().position(|it| it.name == name);
    record.measurements.get(index.expect(name)).expect(name).value.number()
}

#[test]
fn the_six_trials_give_their_upsets_within_a_millimetre() {
    for (recipe, trial) in [
        ("trial-steel-10", 5.0),
        ("trial-steel-12", 5.0),
        ("trial-copper-10", 2.0),
        ("trial-copper-12", 3.0),
        ("trial-duralumin-10", 4.0),
        ("trial-duralumin-12", 5.0),
    ] {
        for seed in 0..4 {
            let record = weld(recipe, &[], seed);
            let upset = 1e3 * measured(&record, "upset");
            assert!((upset - trial).abs() < 1.0, "{recipe}: {upset} mm");
            assert_eq!(record.verdict, Verdict::Ok, "{recipe}");
        }
    }
}

#[test]
fn the_upset_follows_the_process_and_not_its_setpoint() {
    let upset = |changes| measured(&weld("steel-12", changes, 1), "upset");
    let default = upset(&[]);
    assert_eq!(upset(&[("upset", "8 mm")]), default);
    assert!(upset(&[("heating_time", "16 s")]) > default + 5e-4);
    assert!(upset(&[("heating_pressure", "35 MPa")]) < default - 5e-4);
    assert!(upset(&[("forge_pressure", "100 MPa")]) < default - 5e-4);
}

#[test]
fn ending_on_upset_gives_the_same_burn_off_at_any_pressure() {
    let [gentle, hard] = ["50 MPa", "70 MPa"]
        .map(|pressure| weld("steel-12-by-upset", &[("heating_pressure", pressure)], 1));
    for record in [&gentle, &hard] {
        assert_eq!(record.verdict, Verdict::Ok);
        assert!((measured(record, "burn_off") - 0.002).abs() < 5e-5);
    }
    assert!(measured(&gentle, "heating_time") > measured(&hard, "heating_time") + 3.0);
}

#[test]
fn the_weld_energy_is_the_friction_work() {
    // ⅔ × 0.15 × 6220 N × 6 mm at 2234 rpm for 12 s. The ramp and the first peak about cancel.
    let energy = measured(&weld("steel-12", &[], 1), "weld_energy");
    assert!((energy / 10_478.0 - 1.0).abs() < 0.03, "{energy} J");
}

#[test]
fn the_largest_and_the_shortest_weld_hold_their_pressures() {
    let shortest: Changes = &[("heating_time", "1 s"), ("forge_time", "1 s")];
    for (changes, band) in [(DESIGN_POINT, 0.02), (shortest, 0.1)] {
        let record = weld("steel-12", changes, 1);
        let draft = record.setup.draft();
        for name in ["heating_pressure", "forge_pressure"] {
            let index = draft.blueprint.setpoints.iter().position(|it| it.name == name);
            let share = measured(&record, name) / draft.setpoints[index.expect(name)];
            assert!((share - 1.0).abs() < band, "{name}: {share}");
        }
    }
}

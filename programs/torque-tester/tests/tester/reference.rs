//! The reference machine, built without files.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Request, Signal, Table};
use takt_core::{Blueprint, Draft, Field, Mode, Value};
use takt_engine::Supervision;
use takt_sim::SimulatedMachine;
use takt_torque_tester::TorqueTesterPlant;

pub const MINUTE: Duration = Duration::from_secs(60);
pub const NO_MASTERS: (&str, &str) = ("master_check", "false");

const REQUIRED: [(&str, &str); 7] = [
    ("stop_pin_diameter", "6 mm"),
    ("standard", "GMW16215"),
    ("nut", "M8"),
    ("proof_torque", "4 kgf·m"),
    ("stop_pin_distance", "51.48 mm"),
    ("index_speed", "0.1 m/s"),
    ("air_pressure", "4 kgf/cm²"),
];

fn values(fields: &[Field], changes: &[(&str, &str)]) -> Vec<f64> {
    let value = |field: &Field| match changes.iter().chain(&REQUIRED).find(|it| it.0 == field.name)
    {
        Some((_, text)) => field.parse(text).expect("a valid value"),
        None => field.default.expect("a default"),
    };
    fields.iter().map(value).collect()
}

pub fn conditions(blueprint: &Blueprint, changes: &[(&str, &str)]) -> Table {
    let mut table = Table::of(&blueprint.conditions);
    for (index, value) in values(&blueprint.conditions, changes).into_iter().enumerate() {
        table.set_number(index, value).expect("a valid value");
    }
    table
}

pub fn draft(changes: &[(&str, &str)]) -> Draft {
    let blueprint = Arc::new(Blueprint::with_plant::<TorqueTesterPlant>().expect("declarations"));
    let (machine, setpoints) =
        (values(&blueprint.machine, changes), values(&blueprint.setpoints, changes));
    let mut draft = Draft::new(blueprint, machine, "bracket-m8", setpoints);
    draft.takt = Some(Duration::from_millis(14_400));
    draft
}

pub fn supervision(blueprint: &Blueprint) -> Supervision {
    Supervision::new(
        vec![Some(Duration::from_millis(500)); blueprint.inputs.len()],
        Table::of(&blueprint.outputs),
    )
}

fn stopped(changes: &[(&str, &str)], seed: u64) -> SimulatedMachine {
    let setup = draft(changes).accept().expect("accepted");
    let conditions = conditions(setup.blueprint(), changes);
    let plant = setup.start_simulation(&conditions, seed).expect("a plant");
    SimulatedMachine::new(&setup, plant, supervision(setup.blueprint()), Duration::from_millis(10))
}

pub fn producing(changes: &[(&str, &str)], seed: u64) -> SimulatedMachine {
    let mut sim = stopped(changes, seed);
    assert!(sim.start_production());
    sim
}

/// Producing in the mode that takes forces.
pub fn in_maintenance(changes: &[(&str, &str)]) -> SimulatedMachine {
    let mut sim = stopped(changes, 1);
    sim.request(Request::Mode(Mode::Maintenance)).expect("a mode");
    assert!(sim.start_production());
    sim
}

fn position(fields: &[Field], name: &str) -> usize {
    fields.iter().position(|field| field.name == name).expect(name)
}

pub fn input(sim: &SimulatedMachine, name: &str) -> Signal {
    Signal::Input(position(&sim.controller.context().setup.blueprint().inputs, name))
}

pub fn output(sim: &SimulatedMachine, name: &str) -> Signal {
    Signal::Output(position(&sim.controller.context().setup.blueprint().outputs, name))
}

pub fn shows(sim: &SimulatedMachine, input: &str) -> bool {
    let inputs = &sim.controller.context().setup.blueprint().inputs;
    sim.controller.inputs().values.is_on(position(inputs, input))
}

pub fn force(sim: &mut SimulatedMachine, signal: Signal, is_on: bool, lasts: Duration) {
    let value = Some(is_on.into());
    sim.request(Request::Force { signal, value, lasts }).expect("a force");
}

pub fn inject(sim: &mut SimulatedMachine, condition: &str, is_on: bool) {
    let conditions = &sim.controller.context().setup.blueprint().conditions;
    sim.plant.inject(position(conditions, condition), Value::Bool(is_on));
}

pub fn wait(sim: &mut SimulatedMachine, seconds: f64) {
    sim.run_until(Duration::from_secs_f64(seconds), |_| false);
}

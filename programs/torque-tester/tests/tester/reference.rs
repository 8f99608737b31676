//! The reference machine, built without files.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::Table;
use takt_core::{Blueprint, Draft, Field};
use takt_engine::Supervision;
use takt_sim::SimulatedMachine;
use takt_torque_tester::TorqueTesterPlant;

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

pub fn producing(changes: &[(&str, &str)], seed: u64) -> SimulatedMachine {
    let setup = draft(changes).accept().expect("accepted");
    let conditions = conditions(setup.blueprint(), changes);
    let plant = setup.start_plant(&conditions, seed).expect("a plant");
    let mut bench = SimulatedMachine::new(
        &setup,
        plant,
        supervision(setup.blueprint()),
        Duration::from_millis(10),
    );
    assert!(bench.start_production());
    bench
}

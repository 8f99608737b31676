//! A machine's `ideal_cycle` is its best time for a part. A longer one would flatter its OEE.

use std::time::Duration;

use takt_config::{Files, MachineFile, Site};
use takt_core::{Blueprint, Plant};

use crate::{production, repository};

/// The share of the best time that the ideal may fall short by.
const SHORT_BY: f64 = 0.1;

/// The plant's conditions in which the machine never waits, and has nothing to reject.
type BestCase<'a> = &'a [(&'a str, &'a str)];

fn blueprint<T: Plant>() -> std::sync::Arc<Blueprint> {
    Blueprint::with_plant::<T>().expect("declarations").into()
}

fn load(file: &str) -> MachineFile {
    let programs = vec![
        blueprint::<takt_torque_tester::TorqueTesterPlant>(),
        blueprint::<takt_friction_welder::FrictionWelderPlant>(),
        blueprint::<takt_line_loader::LineLoaderPlant>(),
        blueprint::<takt_lock_endurance::LockEndurancePlant>(),
        blueprint::<takt_bale_loader::BaleLoaderPlant>(),
    ];
    let library = takt_chart::Library::new(programs, takt_calc_catalogue::formulas());
    let site = Site::load(Files::Disk, &[repository().join("programs").join(file)], &library);
    site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0)
}

/// The least time for a part, over any whole cycle among the first few.
fn best_time(mut machine: MachineFile, recipe: &str, best_case: BestCase) -> f64 {
    for (name, text) in best_case {
        let fields = &machine.blueprint.conditions;
        let index = fields.iter().position(|field| field.name == *name).expect(name);
        machine
            .conditions
            .set(index, fields[index].parse_value(text).expect(text).get())
            .expect(text);
    }
    let mut sim = production::sim(&mut machine, Some(recipe), 1);
    let draft = sim.controller.context().setup.draft();
    let batch = machine.blueprint.setpoints.iter().position(|field| field.name == "batch");
    let per_cycle = batch.map_or(1, |index| draft.setpoints[index] as usize);
    let mut times = Vec::new();
    assert!(sim.start_production(), "{}", sim.describe());
    for count in 1..=3 * per_cycle as u64 {
        let is_made = |sim: &takt_sim::SimulatedMachine| sim.memory().counts.ok >= count;
        assert!(sim.run_until(Duration::from_mins(10), is_made), "{}", sim.describe());
        times.push(sim.now().as_secs_f64());
    }
    let cycles = times.windows(per_cycle + 1).map(|cycle| cycle[per_cycle] - cycle[0]);
    cycles.fold(f64::INFINITY, f64::min) / per_cycle as f64
}

fn assert_true(file: &str, best_case: BestCase) {
    let machine = load(file);
    let untrue = machine.recipes().filter_map(|draft| {
        let ideal = draft.ideal_cycle.unwrap_or_default().as_secs_f64();
        let best = best_time(load(file), &draft.recipe, best_case);
        let is_true = (best * (1.0 - SHORT_BY)..=best).contains(&ideal);
        (!is_true).then(|| format!("{}: {ideal} s, but its best is {best:.2} s", draft.recipe))
    });
    assert_eq!(untrue.collect::<Vec<_>>(), [""; 0], "{file}");
}

#[test]
fn the_torque_testers_is_its_best_time() {
    for file in ["torque-tester/machine.yaml", "torque-tester/machine-flap.yaml"] {
        assert_true(file, &[("defect_rate", "0 %"), ("welder_period", "1 s")]);
    }
}

#[test]
fn the_leak_testers_is_its_best_time() {
    for file in ["leak-tester/machine.yaml", "leak-tester/machine-flap.yaml"] {
        assert_true(file, &[("defect_rate", "0 %")]);
    }
}

#[test]
fn the_friction_welders_is_its_best_time() {
    assert_true("friction-welder/machine.yaml", &[("bars", "good")]);
}

#[test]
fn the_line_loaders_is_its_best_time() {
    assert_true("line-loader/machine.yaml", &[("castings", "face-up")]);
}

#[test]
fn the_bale_loaders_is_its_best_time() {
    assert_true("bale-loader/machine.yaml", &[("crop", "good"), ("approach_time", "0.1 s")]);
}

#[test]
fn the_lock_testers_is_the_time_of_its_cycles() {
    assert_true("lock-endurance/demo.yaml", &[("defect_rate", "0 %"), ("change_time", "0.1 s")]);
    // A life test takes too long to run, so it is held against the short one.
    let ideal_per_cycle = |file| {
        let machine = load(file);
        let cycles = machine.blueprint.setpoints.iter().position(|field| field.name == "cycles");
        let share = |draft: &takt_core::Draft| {
            draft.ideal_cycle.expect("an ideal").div_f64(draft.setpoints[cycles.expect("cycles")])
        };
        machine.recipes().map(share).collect::<Vec<_>>()
    };
    let short = ideal_per_cycle("lock-endurance/demo.yaml")[0];
    assert_eq!(ideal_per_cycle("lock-endurance/machine.yaml"), [short; 2]);
}

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use takt_config::MachineFile;
use takt_config::faults::FaultModel;
use takt_core::runtime::Request;
use takt_core::{Command, Mode, State};
use takt_sim::SimulatedMachine;

pub fn sim(machine: &mut MachineFile, recipe: Option<&str>, seed: u64) -> SimulatedMachine {
    machine.keep_recipe(recipe).expect("a recipe");
    let setup = machine.accept().unwrap_or_else(|faults| panic!("{faults}"));
    SimulatedMachine::of(machine, &setup, &machine.conditions, seed).expect("a plant")
}

pub fn soak(mut machine: MachineFile, recipe: Option<&str>, parts: u64) {
    let mut sim = sim(&mut machine, recipe, 1);
    sim.soak(parts.into(), |_| {}).unwrap_or_else(|standstill| panic!("{standstill}"));
    let tally = sim.plant.tally();
    assert_eq!((tally.escapes, tally.false_rejects, tally.damage), (0, 0, 0), "{tally:?}");
    assert!(tally.bad_parts > 0 && tally.ok_rack > 0, "{tally:?}");
}

pub fn soak_with_faults(mut machine: MachineFile, recipe: Option<&str>, parts: u64) {
    machine.keep_recipe(recipe).expect("a recipe");
    let model = FaultModel::load(&machine).unwrap_or_else(|faults| panic!("{faults}"));
    assert!(!model.plant.is_empty());
    for seed in 1..=2 {
        let outcome = takt_sim::soak_with_faults(&machine, &model, parts, seed).expect("a plant");
        assert!(outcome.failures.is_empty(), "{}", outcome.failures.concat());
        assert!(outcome.injected.len() > 8 && outcome.tally.ok_rack > 0, "{outcome:?}");
    }
}

pub fn meddle(mut machine: MachineFile, recipe: Option<&str>) {
    let mut good_parts = 0;
    for seed in 0..6 {
        let mut chance = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
        let mut sim = sim(&mut machine, recipe, seed);
        let (outputs, buttons) = (machine.blueprint.outputs.len(), &machine.blueprint.buttons);
        while sim.now() < Duration::from_secs(1800) {
            let (state, mode) = (sim.controller.context().state, sim.controller.context().mode);
            let request = match (state, chance.random_range(0..10)) {
                (_, 0..8) if mode == Mode::Manual && state != State::Aborted => {
                    Request::Jog { output: chance.random_range(0..outputs), on: true }
                }
                (State::Stopped, 8..) => Request::Mode(Mode::ALL[chance.random_range(0..3)]),
                (State::Stopped, 7) if !buttons.is_empty() => {
                    Request::Press(buttons[chance.random_range(0..buttons.len())].number)
                }
                (State::Stopped | State::Complete, _) if mode != Mode::Manual => {
                    Request::Command(Command::Reset)
                }
                (State::Idle, _) => Request::Command(Command::Start),
                (State::Aborted, _) => Request::Command(Command::Clear),
                (State::Held, _) => Request::Command(Command::Unhold),
                (_, 0..3) => {
                    Request::Command(Command::ALL[chance.random_range(0..Command::ALL.len())])
                }
                _ => Request::Acknowledge,
            };
            let _ = sim.request(request);
            let longest = if state == State::Execute { 20_000 } else { 600 };
            sim.run_until(Duration::from_millis(chance.random_range(0..longest)), |_| false);
            let tally = sim.plant.tally();
            assert_eq!(
                (tally.escapes, tally.damage),
                (0, 0),
                "seed {seed}, {}: {tally:?}",
                sim.describe()
            );
        }
        assert!(sim.plant.tally().ok_rack <= sim.memory().counts.ok, "seed {seed}");
        good_parts += sim.plant.tally().ok_rack;
    }
    assert!(good_parts > 0);
}

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use takt_core::runtime::Request;
use takt_core::{Command, Mode, State};
use takt_engine::Bench;

use crate::reference::{draft, supervision, values};

const HOUR: Duration = Duration::from_secs(3600);

fn producing(changes: &[(&str, &str)], seed: u64) -> Bench {
    let setup = draft(changes).accept().expect("accepted");
    let conditions = values(&setup.blueprint().conditions, changes);
    let plant = setup.start_plant(&conditions, seed).expect("a plant");
    let mut bench =
        Bench::new(&setup, plant, supervision(setup.blueprint()), Duration::from_millis(10));
    assert!(bench.start_production());
    bench
}

#[test]
fn it_sorts_250_parts_an_hour_with_no_alarm_and_no_mistake() {
    let mut bench = producing(&[], 1);
    let reached = bench.run_until(HOUR, |bench| bench.memory().counts.total() >= 250);
    assert!(reached, "{:?}", bench.controller.context());
    let tally = bench.plant.tally();
    assert_eq!((tally.escapes, tally.false_rejects, tally.damage), (0, 0, 0), "{tally:?}");
    assert!(tally.bad_parts > 0);
    let latched: Vec<_> = bench.controller.context().alarms.latched().numbers().collect();
    assert_eq!(latched, [0_u16; 0]);
}

#[test]
fn no_command_or_jog_at_any_moment_lets_a_bad_part_through_or_does_damage() {
    for seed in 0..6 {
        let mut chance = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
        let mut bench = producing(&[("defect_rate", "30 %"), ("welder_period", "5 s")], seed);
        while bench.now() < HOUR / 2 {
            let (state, mode) = (bench.controller.context().state, bench.controller.context().mode);
            let request = match (state, chance.random_range(0..10)) {
                (_, 0..8) if mode == Mode::Manual && state != State::Aborted => {
                    Request::Jog { output: chance.random_range(0..14), on: true }
                }
                (State::Stopped, 8..) => Request::Mode(Mode::ALL[chance.random_range(0..3)]),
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
            let _ = bench.request(request);
            let longest = if state == State::Execute { 20_000 } else { 600 };
            bench.run_until(Duration::from_millis(chance.random_range(0..longest)), |_| false);
        }
        let tally = bench.plant.tally();
        assert_eq!((tally.escapes, tally.damage), (0, 0), "seed {seed}: {tally:?}");
        assert!((1..=bench.memory().counts.ok).contains(&tally.ok_rack), "seed {seed}: {tally:?}");
    }
}

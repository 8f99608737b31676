use std::time::Duration;

use takt_sim::Bench;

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

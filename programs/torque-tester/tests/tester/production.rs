use std::time::Duration;

use crate::reference::producing;

const HOUR: Duration = Duration::from_secs(3600);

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

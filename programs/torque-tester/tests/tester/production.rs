use std::time::Duration;

use takt_core::runtime::Request;
use takt_core::{Command, State};

use crate::reference::{
    MINUTE, NO_MASTERS, force, in_maintenance, inject, input, producing, shows, wait,
};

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

/// The welder finishes what it has begun. A start in the very scan before its part arrives finds
/// the fixture empty, and must still not ask for another.
#[test]
fn a_restart_while_the_welder_is_placing_puts_no_part_on_another() {
    for scans in 0..80 {
        let mut bench = producing(&[("master_check", "false"), ("welder_period", "0.5 s")], 1);
        (0..scans).for_each(|_| bench.scan());
        bench.restart();
        (0..2).for_each(|_| bench.scan());
        assert_eq!(bench.request(Request::Command(Command::Clear)), Ok(()));
        bench.run_until(HOUR, |bench| bench.controller.context().state == State::Stopped);
        assert!(bench.start_production(), "{}", bench.describe());
        bench.run_until(Duration::from_secs(4), |_| false);
        assert_eq!(bench.plant.tally().last_damage, None, "killed after {scans} scans");
    }
}

#[test]
fn a_safety_circuit_that_closes_does_not_restart_the_tool() {
    let mut sim = in_maintenance(&[NO_MASTERS, ("welds", "good")]);
    assert!(sim.run_until(MINUTE, |sim| sim.controller.context().state == State::Held));
    sim.request(Request::Command(Command::Unhold)).expect("the next cycle");
    assert!(sim.run_until(MINUTE, |sim| shows(sim, "tool_busy")));
    // The coil stays on, as it does while a bus has yet to switch it off.
    for name in ["guard_closed", "lift_up"] {
        let switch = input(&sim, name);
        force(&mut sim, switch, true, MINUTE);
    }
    inject(&mut sim, "guard_open", true);
    wait(&mut sim, 0.05);
    inject(&mut sim, "guard_open", false);
    wait(&mut sim, 0.2);
    assert!(!shows(&sim, "tool_busy"));
    assert_eq!(sim.plant.tally().last_damage, None);
}

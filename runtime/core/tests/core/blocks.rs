use std::time::Duration;

use takt_core::blocks::*;
use takt_core::uom::si::electric_current::milliampere;
use takt_core::uom::si::f64::{ElectricCurrent, Pressure};
use takt_core::uom::si::pressure::bar;

const TWO: Duration = Duration::from_secs(2);

/// Feeds a block one character a second, `#` for on, and draws its output the same way.
fn trace(input: &str, mut block: impl FnMut(bool, Duration) -> bool) -> String {
    let levels = (0..).zip(input.chars()).map(|(at, c)| block(c == '#', Duration::from_secs(at)));
    levels.map(|on| if on { '#' } else { '_' }).collect()
}

#[test]
fn timers_follow_their_timing_diagrams() {
    let input = "_#_####___#____";
    let (mut on, mut off) = (OnDelay::default(), OffDelay::default());
    let (mut pulse, mut debounce) = (Pulse::default(), Debounce::default());
    assert_eq!(trace(input, |level, now| on.update(level, TWO, now)), "_____##________");
    assert_eq!(trace(input, |level, now| off.update(level, TWO, now)), "_########_###__");
    assert_eq!(trace(input, |level, now| debounce.update(level, TWO, now)), "_____####______");
    assert_eq!(
        trace("_#___####_#___", |level, now| pulse.update(level, TWO, now)),
        "_##__##___##__"
    );
}

#[test]
fn edges_last_one_scan() {
    let (mut rising, mut falling) = (Edge::default(), Edge::default());
    assert_eq!(trace("_##__#", |level, _| rising.rose(level)), "_#___#");
    assert_eq!(trace("_##__#", |level, _| falling.fell(level)), "___#__");
}

#[test]
fn a_counter_counts_edges_and_never_wraps() {
    let mut counter = Counter::default();
    assert_eq!(counter.down(true), 0);
    assert_eq!([true, true, false, true].map(|level| counter.up(level)), [1, 1, 1, 2]);
    counter.load(u32::MAX);
    assert_eq!([false, true].map(|level| counter.up(level)), [u32::MAX; 2]);
}

#[test]
fn a_ramp_keeps_its_rate_and_stops_at_its_target() {
    let mut ramp = Ramp::at(0.0);
    let targets = [5.0, 5.0, 5.0, f64::NAN, 0.0];
    assert_eq!(targets.map(|target| ramp.update(target, 1.0, TWO)), [2.0, 4.0, 5.0, 5.0, 3.0]);
}

#[test]
fn a_pid_settles_and_does_not_wind_up_against_its_limit() {
    let gains = Gains { proportional: 2.0, integral: 4.0, derivative: 0.01 };
    let (mut pid, mut lag) = (Pid::default(), 0.0_f64);
    let mut run = |setpoint: f64, scans: u32| {
        for _ in 0..scans {
            let output: f64 =
                pid.update(gains, setpoint, lag, 0.0..=1.0, Duration::from_millis(10));
            lag += (output - lag) * 0.02;
        }
        lag
    };
    assert!((run(5.0, 6000) - 1.0).abs() < 1e-6);
    assert!((run(0.5, 300) - 0.5).abs() < 0.01);
}

#[test]
fn a_pid_takes_over_from_an_output_without_a_bump() {
    let gains = Gains { proportional: 2.0, integral: 4.0, derivative: 1.0 };
    assert_eq!(Pid::from_output(0.4).update(gains, 7.0, 7.0, 0.0..=1.0, TWO), 0.4);
}

#[test]
fn the_latches_differ_only_while_both_inputs_are_on() {
    let inputs = [(true, false), (false, false), (true, true), (false, false), (false, true)];
    let (mut sr, mut rs) = (Latch::default(), Latch::default());
    assert_eq!(inputs.map(|(set, reset)| sr.set_wins(set, reset)), [true, true, true, true, false]);
    assert_eq!(
        inputs.map(|(set, reset)| rs.reset_wins(set, reset)),
        [true, true, false, false, false]
    );
}

#[test]
fn a_hysteresis_switches_at_its_points_in_either_direction() {
    let draw = |on: f64, off: f64| {
        let (mut switch, values) =
            (Hysteresis::default(), [0.5, 0.7, 0.5, 3.0 * 0.1, 0.5, f64::NAN]);
        String::from_iter(values.map(|value| if switch.update(value, on, off) { '#' } else { '_' }))
    };
    assert_eq!(draw(700.0 * 0.001, 0.3), "_##___");
    assert_eq!(draw(0.3, 0.7), "___##_");
    assert_eq!(draw(0.5, 0.5), "______");
}

#[test]
fn scaling_takes_one_dimension_to_another() {
    let (current, pressure) = (ElectricCurrent::new::<milliampere>, Pressure::new::<bar>);
    let scaled =
        |value| scale(current(value), current(4.0)..=current(20.0), pressure(10.0)..=pressure(0.0));
    assert_eq!(
        [4.0, 8.0, 20.0, 24.0].map(scaled),
        [10.0, 7.5, 0.0, -2.5].map(|it| Some(pressure(it)))
    );
    assert_eq!(scale(1.0, 2.0..=2.0, 0.0..=1.0), None);
}

#[test]
fn a_filter_starts_at_its_input_and_keeps_its_time_at_any_scan_period() {
    for scans in [1, 7, 2000] {
        let mut filter = Filter::default();
        assert_eq!(filter.update(10.0, TWO, TWO), 10.0);
        (0..scans).for_each(|_| _ = filter.update(11.0, TWO, TWO / scans));
        assert!((filter.update(f64::NAN, TWO, TWO) - 10.632_120_5).abs() < 1e-6, "{scans}");
    }
}

#[test]
fn an_hour_meter_loses_no_scan_in_years() {
    let years = Duration::from_secs(100_000 * 3600);
    let mut meter = HourMeter::at(years);
    (0..8000).for_each(|scan| _ = meter.update(scan % 2 == 0, Duration::from_micros(250)));
    assert_eq!(meter.update(false, TWO), years + Duration::from_secs(1));
}

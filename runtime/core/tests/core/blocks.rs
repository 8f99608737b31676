use std::time::Duration;

use takt_core::blocks::{Counter, Debounce, Edge, Gains, OffDelay, OnDelay, Pid, Pulse, Ramp};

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

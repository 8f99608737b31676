//! Charts under halts: how long they may take to come to rest, and what they do meanwhile.

use std::time::Duration;

use takt_core::runtime::{Memory, Request, Signal};
use takt_core::{Command, Mode, RuntimeAlarm, State};

use crate::rig::{Rig, load};

/// Its step `work` drives `x`, and has these further keys.
fn holding(top: &str, keys: &str) -> Rig {
    let mut rig = Rig::running(&format!(
        "{top}\nsteps:
  wait: {{ number: 1, initial: true, next: work }}
  work: {{ number: 2, do: x, {keys} }}"
    ));
    assert_eq!(rig.scans(1).command(Command::Hold).state(), State::Holding);
    rig
}

fn assert_times_out_at(rig: &mut Rig, seconds: u64) {
    assert_eq!((rig.seconds(seconds - 2).state(), rig.outputs()[0]), (State::Holding, 1.0));
    assert_eq!((rig.seconds(5).state(), rig.outputs()[0]), (State::Aborted, 0.0));
    let latched = rig.controller.context().alarms.latched();
    assert!(latched.contains(RuntimeAlarm::StateTimeout as u16));
}

#[test]
fn a_step_that_has_timed_out_under_a_hold_alarm_gets_a_minute() {
    let alarm = "alarms: { late: { number: 1, reaction: hold } }";
    let keys = "timeout: { after: 1 s, alarm: late }, next: { when: a, to: wait }";
    assert_times_out_at(&mut holding(alarm, keys), 61);
}

#[test]
fn a_wait_with_no_declared_time_gets_ten_minutes() {
    assert_times_out_at(&mut holding("", "next: { when: a, to: wait }"), 600);
}

#[test]
fn a_loop_of_timed_steps_does_not_pass_for_one_long_step() {
    let keys = "next: [{ when: a, to: wait }, { when: step.t >= 5 s, to: work }]";
    assert_times_out_at(&mut holding("", keys), 600);
}

#[test]
fn a_long_step_that_declares_its_time_is_left_to_finish() {
    let timer = "blocks: { cure: { type: ton, in: work.x, pt: 40 min } }";
    let alarm = "alarms: { late: { number: 1, reaction: stop } }";
    for (top, keys) in [
        ("", "next: { when: step.t >= 40 min, to: wait }"),
        ("", "next: { when: work.t >= 40 min, to: wait }"),
        (timer, "next: { when: cure.q, to: wait }"),
        (alarm, "timeout: { after: 1 h, alarm: late }, next: { when: a, to: wait }"),
    ] {
        let mut rig = holding(top, keys);
        assert_eq!(rig.seconds(2390).state(), State::Holding, "{keys}");
        assert_eq!(rig.with([1.0, 0.0, 0.0]).seconds(20).state(), State::Held, "{keys}");
    }
}

#[test]
fn a_start_under_an_alarm_that_suspends_begins_no_cycle() {
    let chart = "alarms: { starved: { number: 1, reaction: suspend, when: NOT a } }
steps:
  feed: { number: 1, initial: true, do: x, next: work }
  work: { number: 2, do: y, next: { when: step.t >= 1 s, to: feed } }";
    let mut rig = Rig::stopped(chart, &Memory::default());
    rig.command(Command::Reset).scans(2).command(Command::Start);
    for _ in 0..5 {
        assert_eq!(rig.outputs(), [0.0; 3]);
        rig.scans(1);
    }
    assert_eq!(rig.state(), State::Suspended);
    assert_eq!(rig.with([1.0, 0.0, 0.0]).scans(3).outputs()[1], 1.0);
}

#[test]
fn a_lamp_shows_in_aborted_in_every_mode_even_before_the_first_reset() {
    let chart = "alarms: { estop: { number: 1, reaction: abort, when: NOT a } }
lamps: [y := alarmed]
steps: { run: { number: 1, initial: true, do: x, next: { when: b, to: run } } }";
    let mut rig = Rig::stopped(chart, &Memory::default());
    assert_eq!((rig.scans(2).state(), rig.outputs()), (State::Aborted, &[0.0, 1.0, 0.0][..]));
    assert_eq!(rig.request(Request::Mode(Mode::Manual)).outputs(), [0.0, 1.0, 0.0]);
}

#[test]
fn an_interlock_that_bars_a_jog_bars_a_force() {
    let chart = "interlocks: { x: { the sequence in charge: mode <> Manual } }
steps: { run: { number: 1, initial: true, do: x, next: { when: b, to: run } } }";
    let lasts = Duration::from_secs(9);
    let mut rig = Rig::stopped(chart, &Memory::default());
    rig.request(Request::Mode(Mode::Maintenance));
    rig.request(Request::Force { signal: Signal::Output(0), value: Some(true.into()), lasts });
    assert_eq!(rig.outputs()[0], 0.0);
    assert_eq!(rig.controller.context().missing.as_slice(), ["the sequence in charge"]);
}

#[test]
fn a_long_step_that_is_entered_again_and_again_gets_its_time_once() {
    let keys = "next: [{ when: a, to: wait }, { when: step.t >= 5 min, to: work }]";
    let mut rig = holding("", keys);
    assert_eq!(rig.seconds(890).state(), State::Holding);
    assert_eq!((rig.seconds(60).state(), rig.outputs()[0]), (State::Aborted, 0.0));
}

#[test]
fn a_timer_that_starts_again_and_again_gets_its_time_once() {
    let timer = "blocks: { settle: { type: ton, in: work.x AND NOT a, pt: 30 s } }";
    let mut rig = holding(timer, "next: { when: settle.q, to: wait }");
    let states = [30, 3].map(|restarts| {
        (0..restarts).for_each(|_| _ = rig.seconds(20).with([1.0, 0.0, 0.0]).with([0.0; 3]));
        rig.state()
    });
    assert_eq!(states, [State::Holding, State::Aborted]);
}

#[test]
fn a_lamp_shows_after_a_clear_even_before_the_first_reset() {
    let chart = "lamps: [y]
steps: { run: { number: 1, initial: true, do: x, next: { when: b, to: run } } }";
    let mut rig = Rig::stopped(chart, &Memory::default());
    assert_eq!(rig.scans(2).outputs(), [0.0; 3]);
    rig.command(Command::Abort).scans(3).command(Command::Clear).scans(3);
    assert_eq!((rig.state(), rig.outputs()), (State::Stopped, &[0.0, 1.0, 0.0][..]));
}

#[test]
fn an_output_that_can_be_jogged_is_no_lamp_and_check_says_so() {
    let chart = "lamps: [x, y]
steps: { run: { number: 1, initial: true, next: { when: b, to: run } } }";
    let warnings = load(chart).expect("a chart").check().1.to_string();
    assert!(warnings.contains("`x` is both a lamp") && !warnings.contains("`y`"), "{warnings}");
    let mut rig = Rig::stopped(chart, &Memory::default());
    for (command, state) in [(Command::Abort, State::Aborted), (Command::Clear, State::Stopped)] {
        rig.command(command).scans(3);
        assert_eq!((rig.state(), rig.outputs()), (state, &[0.0, 1.0, 0.0][..]));
    }
}

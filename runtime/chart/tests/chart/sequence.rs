use std::time::Duration;

use takt_core::runtime::{Memory, Request, Signal};
use takt_core::{Command, Mode, RuntimeReason, State, Verdict};

use crate::rig::Rig;

const BAD: f64 = f64::NAN;

const BRANCHES: &str = "steps:
  idle:  { number: 1, initial: true, next: [{ when: a, to: [left, right] }, { when: b, to: other }] }
  left:  { number: 2, entry: x := TRUE, next: { when: step.t >= 30 ms, to: done } }
  done:  { number: 3, exit: x := FALSE }
  right: { number: 4, do: y, next: { when: b, with: done, to: idle } }
  other: { number: 5, next: { when: NOT b, to: idle } }";

#[test]
fn parallel_branches_wait_for_each_other_and_only_stored_outputs_outlast_their_step() {
    let mut rig = Rig::running(BRANCHES);
    assert_eq!(rig.with([1.0, 1.0, 0.0]).steps(), "left right");
    assert_eq!(rig.scans(2).steps(), "left right");
    assert_eq!(rig.scans(1).steps(), "right done");
    assert_eq!(rig.outputs(), [1.0, 1.0, 0.0]);
    assert_eq!(rig.scans(1).steps(), "idle");
    assert_eq!(rig.outputs(), [0.0; 3]);
    assert_eq!(rig.with([0.0, 1.0, 0.0]).steps(), "other");
}

#[test]
fn an_unknown_condition_bars_the_alternatives_after_it() {
    let mut rig = Rig::running(BRANCHES);
    assert_eq!(rig.with([BAD, 1.0, 0.0]).scans(5).steps(), "idle");
}

#[test]
fn a_hold_runs_on_to_a_rest_and_a_stop_drops_everything() {
    let mut rig = Rig::running(BRANCHES);
    rig.with([0.0, 1.0, 0.0]).command(Command::Hold).scans(5);
    assert_eq!(rig.state(), State::Holding);
    assert_eq!(rig.with([1.0, 0.0, 0.0]).scans(5).state(), State::Held);
    assert_eq!(rig.command(Command::Unhold).scans(1).outputs(), [1.0, 1.0, 0.0]);
    assert_eq!(rig.command(Command::Stop).outputs(), [0.0; 3]);
    assert_eq!((rig.state(), rig.steps().as_str()), (State::Stopped, ""));
}

#[test]
fn a_hold_waits_for_the_condition_of_a_join() {
    let mut rig = Rig::running(BRANCHES);
    assert_eq!(rig.with([1.0, 0.0, 0.0]).command(Command::Hold).scans(9).state(), State::Holding);
    assert_eq!(rig.with([0.0, 1.0, 0.0]).state(), State::Held);
}

#[test]
fn a_stopping_sequence_runs_to_its_end() {
    let mut rig = Rig::running(
        "steps:
  run:   { number: 1, initial: true, do: x, next: { when: a, to: run } }
  brake: { number: 2, initial: stopping, do: y, next: { when: b, to: end } }",
    );
    assert_eq!(rig.command(Command::Stop).scans(9).outputs(), [0.0, 1.0, 0.0]);
    assert_eq!(rig.state(), State::Stopping);
    assert_eq!(rig.with([0.0, 1.0, 0.0]).state(), State::Stopped);
}

#[test]
fn a_time_out_raises_its_alarm_and_takes_its_way_even_past_an_unknown_condition() {
    let mut rig = Rig::running("alarms: { late: { number: 7, reaction: warn } }\nsteps:
  idle: { number: 1, initial: true, next: { when: a, to: move } }
  move: { number: 2, budget: 50 ms, timeout: { alarm: late, to: back }, next: { when: b, to: idle } }
  back: { number: 3, do: y := alarm.late, next: { when: b, to: idle } }");
    assert_eq!(rig.with([1.0, BAD, 0.0]).scans(10).steps(), "move");
    assert_eq!(rig.scans(2).steps(), "back");
    assert_eq!(rig.outputs()[1], 1.0);
}

#[test]
fn a_part_is_ok_only_on_good_readings_of_all_that_it_needs() {
    let chart = "stations: nest\nreasons: { low: { number: 1 }, flagged: { number: 2 } }
measurements: { depth: { unit: m, value: 4 m * 1 m / level, min: 1 m, reason: low } }\nsteps:
  idle: { number: 1, initial: true, next: { when: a, to: test } }
  test:
    number: 2
    entry:
      - enter(nest)
      - IF level <> 3 m THEN measure(nest, depth)
      - IF b THEN reject(nest, flagged); END_IF;
      - judge(nest)
      - route(nest)
    next: { when: nest.ok OR nest.nok, to: idle }";
    let unknown = Verdict::Nok(RuntimeReason::NoVerdict as u16);
    for (b, level, verdict) in [
        (0.0, 2.0, Verdict::Ok),
        (0.0, 8.0, Verdict::Nok(1)),
        (1.0, 2.0, Verdict::Nok(2)),
        (BAD, 2.0, Verdict::Nok(2)),
        (0.0, 0.0, unknown),
        (0.0, BAD, unknown),
        (0.0, 3.0, unknown),
    ] {
        let mut rig = Rig::running(chart);
        assert_eq!(rig.with([1.0, b, level]).with([0.0; 3]).steps(), "idle");
        assert_eq!(rig.verdicts, [verdict], "{b} {level}");
    }
}

#[test]
fn complete_runs_a_machine_of_two_stations_empty() {
    let mut rig = Rig::running(
        "stations: [test, exit]\nsteps:
  wait:  { number: 1, initial: true, next: { when: a OR draining, to: index } }
  index:
    number: 2
    entry: [shift(), IF NOT draining THEN enter(test), judge(test), route(exit)]
    exit: leave(exit)
    next: { when: exit.ok OR exit.nok, to: wait }",
    );
    rig.with([1.0, 0.0, 0.0]).scans(3);
    assert_eq!(rig.verdicts, [Verdict::Ok]);
    assert_eq!(rig.command(Command::Complete).scans(9).state(), State::Complete);
    assert_eq!(rig.verdicts, [Verdict::Ok; 2]);
}

const INTERLOCKED: &str = "interlocks: { y: { x on: x }, x: { a on: a } }
steps: { run: { number: 1, initial: true, do: [x, y, flow := level / 1 m], next: { when: b, to: run } } }";

#[test]
fn interlocks_cascade_and_overrule_steps_jogs_and_forces() {
    let mut rig = Rig::running(INTERLOCKED);
    assert_eq!(rig.with([1.0, 0.0, 0.0]).outputs(), [1.0, 1.0, 0.0]);
    assert_eq!(rig.with([BAD, 0.0, 0.0]).outputs(), [0.0; 3]);
    assert_eq!(rig.controller.context().missing.as_slice(), ["a on", "x on"]);
    let force = Request::Force {
        signal: Signal::Output(0),
        value: Some(true.into()),
        lasts: Duration::from_secs(9),
    };
    for (mode, request) in
        [(Mode::Manual, Request::Jog { output: 0, on: true }), (Mode::Maintenance, force)]
    {
        let mut rig = Rig::stopped(INTERLOCKED, &Memory::default());
        assert_eq!(rig.request(Request::Mode(mode)).request(request).outputs()[0], 0.0);
        assert_eq!(rig.with([1.0, 0.0, 0.0]).outputs()[0], 1.0);
    }
}

#[test]
fn an_unknown_number_on_an_output_aborts() {
    let mut rig = Rig::running(INTERLOCKED);
    assert_eq!(rig.with([1.0, 0.0, BAD]).outputs(), [0.0; 3]);
    assert_eq!(rig.scans(1).state(), State::Aborted);
}

#[test]
fn a_retained_variable_comes_back_and_only_known_values_are_stored() {
    let chart = "variables: { total: { number: 1, type: count, retain: true } }
steps: { run: { number: 1, initial: true, exit: total := total + level / 1 m, next: { when: a, to: run } } }";
    let mut memory = Memory::default();
    memory.retained.push(("total".into(), 40.0.into()));
    let mut rig = Rig::stopped(chart, &memory);
    rig.command(Command::Reset).command(Command::Start).with([1.0, 0.0, 2.2]).with([1.0, 0.0, BAD]);
    assert_eq!(rig.retained, [42.0]);
}

const ONE_STEP: &str = "steps: { run: { number: 1, initial: true, next: { when: b, to: run } } }\n";

#[test]
fn a_stop_ends_what_always_drives_and_a_clear_does_not_start_it_but_a_lamp_stays() {
    let mut rig = Rig::running(&format!("always: [x]\nlamps: [y]\n{ONE_STEP}"));
    assert_eq!(rig.outputs()[..2], [1.0, 1.0]);
    for commands in [&[Command::Stop][..], &[Command::Abort, Command::Clear]] {
        commands.iter().for_each(|&command| _ = rig.command(command).scans(3));
        assert_eq!((rig.state(), &rig.outputs()[..2]), (State::Stopped, &[0.0, 1.0][..]));
    }
}

#[test]
fn an_unknown_condition_switches_off() {
    let mut rig =
        Rig::running(&format!("always:\n  - x\n  - IF level > 1 m THEN x := FALSE\n{ONE_STEP}"));
    assert_eq!(rig.outputs()[0], 1.0);
    rig.inputs[2] = f64::NAN;
    assert_eq!(rig.scans(1).outputs()[0], 0.0);
}

#[test]
fn parts_that_are_never_entered_or_entered_in_every_scan_are_refused() {
    for (actions, cause) in
        [("entry: judge(nest)", "`enter` is missing"), ("do: enter(nest)", "in every scan")]
    {
        let chart = format!(
            "stations: [nest]\n{}",
            ONE_STEP.replace("next:", &format!("{actions}, next:"))
        );
        assert!(crate::rig::load(&chart).unwrap_err().contains(cause), "{actions}");
    }
}

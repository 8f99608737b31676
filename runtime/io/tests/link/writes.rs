use std::time::Duration;

use takt_core::{Command, RuntimeAlarm, State};

use crate::device::{COIL, HOLDING, Reply};
use crate::rig::{A, IDLE, LINE, Rig};

/// A drive with no inputs. While the machine executes, `speed` is 7 and `run` is on.
fn drive(settings: &str, speed: &str, run: &str) -> Rig {
    let chart = "outputs: { speed: { number: 1, type: real }, run: { number: 2 } }
steps: { go: { number: 1, initial: true, do: [speed := 7, run], next: { when: FALSE, to: go } } }";
    let map = format!("devices: {{ a: {{ {settings} }} }}
outputs: {{ speed: {{ device: a, holding: 9, {speed} }}, run: {{ device: a, {run}, safe: false }} }}");
    Rig::new(chart, &map)
}

#[tokio::test(start_paused = true)]
async fn an_unchanged_register_is_written_again_only_if_the_device_has_lost_it() {
    for (settings, written) in [("", &[0, 7, 7][..]), (", rewrite: false", &[0, 7])] {
        let mut rig = drive(&format!("{A}{settings}"), "safe: 0", "coil: 0");
        rig.start().await;
        for reply in [Reply::Lost, Reply::Corrupt, Reply::Exception(6), Reply::Last] {
            rig.a.spoil_one(reply, |_| true);
            rig.run(1500).await;
        }
        rig.a.behave(|_, _| Reply::Last);
        rig.run(3000).await;
        assert_eq!(rig.a.writes(HOLDING, 9), [0, 7]);
        rig.a.state().tables.clear();
        rig.run(3000).await;
        assert_eq!(rig.a.writes(HOLDING, 9), written);
        rig.assert_shows(State::Execute, &[]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_device_that_cannot_be_read_back_is_there_and_is_rewritten_after_it_hangs_up() {
    let mut rig = drive(A, "safe: 0", "coil: 0");
    let refuse_reads =
        |writes: &[u16]| if writes.is_empty() { Reply::Exception(2) } else { Reply::Normal };
    rig.a.behave(move |_, request| refuse_reads(&request.written));
    rig.start().await;
    let mut hang_up = Some(Reply::Last);
    rig.a.behave(move |_, request| hang_up.take().unwrap_or(refuse_reads(&request.written)));
    rig.run(3000).await;
    rig.assert_shows(State::Execute, &[]);
    assert_eq!(rig.a.writes(HOLDING, 9), [0, 7, 7]);
}

#[tokio::test(start_paused = true)]
async fn a_device_that_ignores_reads_shows_that_it_is_there_by_its_refresh() {
    let mut rig = drive(&format!("{LINE}, refresh: 100 ms"), "safe: 0", "coil: 0");
    rig.a.behave(|_, request| if request.written.is_empty() { Reply::Lost } else { Reply::Normal });
    rig.start().await;
    rig.run(3000).await;
    rig.assert_shows(State::Execute, &[]);
}

#[tokio::test(start_paused = true)]
async fn a_write_that_fails_once_arrives_and_nothing_starts_before_it() {
    for link in [A, LINE] {
        for reply in [Reply::Lost, Reply::Corrupt, Reply::Exception(6), Reply::Exception(4)] {
            let mut rig = drive(link, "safe: 0", "coil: 0");
            rig.a.spoil_one(reply, |request| request.writes(HOLDING, 9) == Some(7));
            rig.start().await;
            rig.run(1000).await;
            let written: Vec<_> =
                rig.a.state().log.iter().flat_map(|request| request.written.clone()).collect();
            assert_eq!(written, [0, 0, 7, 7, 1], "{link}, {reply:?}");
            rig.assert_shows(State::Execute, &[]);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_setpoint_that_is_refused_starts_nothing_unless_the_machine_can_do_without_it() {
    use RuntimeAlarm::{IoLost, OutputFailed};
    let cases: [(_, _, &[_], _); 2] = [
        ("safe: 0", State::Aborted, &[IoLost, OutputFailed], false),
        ("safe: 0, on_loss: warn", State::Execute, &[OutputFailed], true),
    ];
    for reply in [Reply::Exception(3), Reply::Lost] {
        for (speed, state, alarms, has_run) in cases {
            let mut rig = drive(A, speed, "coil: 0");
            rig.a.behave(
                move |_, request| {
                    if request.writes(HOLDING, 9) == Some(7) { reply } else { Reply::Normal }
                },
            );
            rig.start().await;
            rig.run(2000).await;
            rig.assert_shows(state, alarms);
            assert_eq!(rig.a.writes(COIL, 0).contains(&1), has_run, "{reply:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_coil_that_is_refused_keeps_none_in_its_block_from_its_value() {
    let chart =
        format!("outputs: {{ x: {{ number: 1 }}, y: {{ number: 2 }} }}\nalways: [x, y]\n{IDLE}");
    let map = format!(
        "devices: {{ a: {{ {A} }} }}
outputs: {{ x: {{ device: a, coil: 0, safe: false }}, y: {{ device: a, coil: 1, safe: false }} }}"
    );
    let mut rig = Rig::new(&chart, &map);
    rig.start().await;
    rig.a.behave(|_, request| {
        request.writes(COIL, 1).map_or(Reply::Normal, |_| Reply::Exception(2))
    });
    rig.command(Command::Abort).await;
    assert_eq!([rig.a.get(COIL, 0), rig.a.get(COIL, 1)], [0, 1]);
}

#[tokio::test(start_paused = true)]
async fn no_coil_comes_on_beside_one_that_will_not_go_off() {
    let chart = "outputs: { feed: { number: 1 }, clamp: { number: 2 } }
steps:
  feeding: { number: 1, initial: true, do: feed, next: { when: step.t > 500 ms, to: clamping } }
  clamping: { number: 2, do: clamp, next: { when: step.t > 1 h, to: feeding } }";
    for (feed, clamp) in [(0, 1), (1, 0)] {
        let map = format!(
            "devices: {{ a: {{ {A} }} }}
outputs:
  feed: {{ device: a, coil: {feed}, safe: false }}
  clamp: {{ device: a, coil: {clamp}, safe: false }}"
        );
        let mut rig = Rig::new(chart, &map);
        rig.start().await;
        rig.run(100).await;
        rig.a.behave(move |_, request| {
            request.writes(COIL, feed).map_or(Reply::Normal, |_| Reply::Exception(2))
        });
        rig.run(600).await;
        assert_eq!([rig.a.get(COIL, feed), rig.a.get(COIL, clamp)], [1, 0]);
    }
}

#[tokio::test(start_paused = true)]
async fn an_output_need_not_pass_through_zero() {
    let cases: [(_, &[u16]); 3] = [
        ("safe: 3", &[3, 0, 0, 7]),
        ("safe: 3, idle: 5", &[3, 5, 7]),
        ("safe: 4, offset: 1", &[3, 6]),
    ];
    for (speed, written) in cases {
        let mut rig = drive(A, speed, "coil: 0");
        rig.a.behave(|_, request| {
            if request.writes(HOLDING, 9) == Some(0) { Reply::Exception(3) } else { Reply::Normal }
        });
        rig.start().await;
        rig.run(1000).await;
        rig.assert_shows(State::Execute, &[]);
        assert_eq!(rig.a.writes(HOLDING, 9), written, "{speed}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_reference_is_written_before_its_control_word_and_after_it_on_the_way_to_safety() {
    let mut rig = drive(A, "safe: 0", "holding: 1, bit: 3");
    rig.start().await;
    rig.command(Command::Abort).await;
    let log = &rig.a.state().log;
    let written: Vec<_> =
        log.iter().filter_map(|request| Some((request.start, *request.written.first()?))).collect();
    assert_eq!(written[2..], [(9, 7), (1, 8), (1, 0), (9, 0)]);
}

#[tokio::test(start_paused = true)]
async fn each_pulse_arrives_or_an_alarm_says_that_one_did_not() {
    let chart = "outputs: { stamp: { number: 1 } }
variables: { n: { type: count } }
steps:
  wait: { number: 1, initial: true, next: { when: step.t > 370 ms AND n < 20, to: hit } }
  hit: { number: 2, entry: n := n + 1, do: stamp, next: { when: step.t >= 30 ms, to: wait } }";
    let map = format!(
        "devices: {{ a: {{ {A} }} }}\noutputs: {{ stamp: {{ device: a, coil: 0, safe: false }} }}"
    );
    for (reply_time, all_arrive) in [(2, true), (60, false)] {
        let mut rig = Rig::new(chart, &map);
        rig.a.state().reply_time = Duration::from_millis(reply_time);
        rig.start().await;
        rig.run(10_000).await;
        let pulses = rig.a.writes(COIL, 0).iter().filter(|&&level| level == 1).count();
        assert_eq!(pulses == 20, all_arrive);
        rig.assert_shows(State::Execute, if all_arrive { &[] } else { &[RuntimeAlarm::PulseLost] });
    }
}

/// Each block holds an off and an on. The first is written first, and the second has the refusal.
#[tokio::test(start_paused = true)]
async fn a_block_that_switches_off_and_on_starts_nothing_before_another_has_switched_off() {
    let chart = "outputs: { blow: { number: 1 }, clamp: { number: 2 }, feed: { number: 3 }, pump: { number: 4 } }
steps:
  feeding: { number: 1, initial: true, do: [blow, feed], next: { when: step.t > 500 ms, to: clamping } }
  clamping: { number: 2, do: [clamp, pump], next: { when: step.t > 1 h, to: feeding } }";
    let cases = [(None, [0, 1, 0, 1]), (Some(2), [0, 0, 1, 0]), (Some(4), [0, 0, 1, 0])];
    for ((exception, expected), coils) in
        cases.into_iter().flat_map(|case| [(case, [0, 1, 5, 6]), (case, [0, 1, 2, 3])])
    {
        let point =
            |(name, coil)| format!("  {name}: {{ device: a, coil: {coil}, safe: false }}\n");
        let points: String =
            ["blow", "clamp", "feed", "pump"].iter().zip(coils).map(point).collect();
        let mut rig = Rig::new(chart, &format!("devices: {{ a: {{ {A} }} }}\noutputs:\n{points}"));
        rig.start().await;
        rig.run(100).await;
        rig.a.behave(move |_, request| {
            request.writes(COIL, coils[2]).and(exception).map_or(Reply::Normal, Reply::Exception)
        });
        rig.run(600).await;
        assert_eq!(coils.map(|coil| rig.a.get(COIL, coil)), expected, "{exception:?}, {coils:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn an_output_that_came_on_despite_an_exception_is_turned_off() {
    let mut rig = drive(A, "safe: 0", "coil: 0");
    rig.a.behave(|tables, request| match request.writes(COIL, 0) {
        Some(1) => {
            tables.insert((COIL, 0), 1);
            Reply::Exception(5)
        }
        _ => Reply::Normal,
    });
    rig.start().await;
    rig.command(Command::Stop).await;
    assert_eq!((rig.state(), rig.a.get(COIL, 0)), (State::Stopped, 0));
}

#[tokio::test(start_paused = true)]
async fn a_coil_goes_off_before_one_in_another_block_comes_on() {
    let chart = "outputs: { forward: { number: 1 }, back: { number: 2 } }
steps:
  out: { number: 1, initial: true, do: forward, next: { when: step.t >= 200 ms, to: home } }
  home: { number: 2, do: back, next: { when: FALSE, to: out } }";
    let map = format!("devices: {{ a: {{ {A} }} }}
outputs: {{ back: {{ device: a, coil: 0, safe: false }}, forward: {{ device: a, coil: 5, safe: false }} }}");
    let mut rig = Rig::new(chart, &map);
    rig.start().await;
    rig.run(500).await;
    let log = &rig.a.state().log;
    let written: Vec<_> =
        log.iter().filter_map(|request| Some((request.start, *request.written.first()?))).collect();
    assert_eq!(written[2..], [(5, 1), (5, 0), (0, 1)]);
}

#[tokio::test(start_paused = true)]
async fn outputs_that_a_device_has_cleared_while_it_was_busy_are_restored() {
    let mut rig = drive(A, "safe: 0", "coil: 0");
    rig.start().await;
    rig.a.behave(|_, _| Reply::Exception(6));
    rig.a.state().tables.clear();
    rig.run(300).await;
    rig.a.behave(|_, _| Reply::Normal);
    rig.run(1000).await;
    assert_eq!((rig.a.get(HOLDING, 9), rig.a.get(COIL, 0)), (7, 1));
    rig.assert_shows(State::Execute, &[]);
}

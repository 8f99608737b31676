use takt_core::runtime::Request;
use takt_core::{Command, Quality, RuntimeAlarm, State};

use crate::device::{COIL, DISCRETE, INPUT, Reply};
use crate::rig::{A, B, IDLE, LINE, Rig};

/// `motor` needs the guard to have been closed for a while; `fan` needs nothing.
async fn guarded(settings: &str) -> Rig {
    let chart = format!(
        "inputs: {{ guard: {{ number: 1 }} }}
outputs: {{ motor: {{ number: 1 }}, fan: {{ number: 2 }} }}
blocks: {{ closed: {{ type: ton, in: guard, pt: 100 ms }} }}
interlocks: {{ motor: {{ the guard closed: closed.q }} }}
always: [motor, fan]
{IDLE}"
    );
    let map = format!("devices: {{ a: {{ {settings} }}, b: {{ {B} }} }}
inputs: {{ guard: {{ device: a, discrete: 0 }} }}
outputs: {{ motor: {{ device: b, coil: 0, safe: false }}, fan: {{ device: b, coil: 5, safe: false }} }}");
    let mut rig = Rig::new(&chart, &map);
    rig.a.set(DISCRETE, 0, 1);
    rig.start().await;
    rig
}

#[tokio::test(start_paused = true)]
async fn one_bad_reply_disturbs_nothing_at_any_timeout() {
    for link in [A, LINE] {
        for timeout in ["10 ms", "100 ms", "400 ms", "2 s"] {
            let mut rig = guarded(&format!("{link}, timeout: {timeout}")).await;
            for reply in [
                Reply::Lost,
                Reply::Corrupt,
                Reply::Exception(6),
                Reply::Exception(4),
                Reply::Exception(0x0b),
            ] {
                rig.a.spoil_one(reply, |_| true);
                rig.run(5000).await;
                rig.assert_shows(State::Execute, &[]);
                assert_eq!(rig.b.writes(COIL, 0), [0, 1], "{link}, {timeout}, {reply:?}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_lost_reply_on_tcp_and_a_corrupt_one_on_a_line_cost_far_less_than_the_timeout() {
    for (link, reply) in [(A, Reply::Lost), (LINE, Reply::Corrupt)] {
        let mut rig = guarded(&format!("{link}, timeout: 2 s")).await;
        rig.a.spoil_one(reply, |_| true);
        rig.run(10).await;
        rig.a.set(DISCRETE, 0, 0);
        rig.run(70).await;
        assert_eq!(rig.b.get(COIL, 0), 0, "{link}");
    }
}

#[tokio::test(start_paused = true)]
async fn past_the_carry_time_what_drops_aborts_the_machine() {
    let mut rig = guarded(&format!("{A}, timeout: 1 s, carry: 200 ms, lost_after: 10 s")).await;
    rig.a.behave(|_, _| Reply::Lost);
    rig.run(180).await;
    assert_eq!((rig.input(0).quality, rig.b.get(COIL, 0)), (Quality::Good, 1));
    rig.run(80).await;
    assert_eq!((rig.input(0).quality, rig.b.get(COIL, 0)), (Quality::Stale, 0));
    rig.a.behave(|_, _| Reply::Normal);
    rig.run(3000).await;
    rig.assert_shows(State::Aborted, &[RuntimeAlarm::IoLost]);
    assert_eq!((rig.input(0).quality, rig.b.get(COIL, 0)), (Quality::Good, 0));
}

#[tokio::test(start_paused = true)]
async fn what_drops_with_a_dispensable_device_stays_off_until_the_machine_is_set_going_again() {
    let mut rig = guarded(&format!("{A}, on_loss: warn")).await;
    rig.a.behave(|_, _| Reply::Lost);
    rig.run(2000).await;
    rig.a.behave(|_, _| Reply::Normal);
    rig.run(2000).await;
    rig.assert_shows(State::Execute, &[RuntimeAlarm::IoMissing, RuntimeAlarm::OutputDropped]);
    rig.scan_with(Some(Request::Acknowledge)).await;
    rig.run(500).await;
    assert_eq!((rig.b.writes(COIL, 0), rig.b.writes(COIL, 5)), (vec![0, 1, 0], vec![0, 1]));
    for command in [Command::Hold, Command::Unhold] {
        rig.command(command).await;
    }
    assert_eq!(rig.b.get(COIL, 0), 1);
}

#[tokio::test(start_paused = true)]
async fn a_timed_measurement_waits_for_a_reading_that_is_not_carried() {
    let chart = "inputs: { pressure: { number: 1, type: real } }
stations: [nest]
measurements: { left: { value: pressure, min: 5 } }
steps:
  test:
    number: 1
    initial: true
    exit: [enter(nest), 'measure(nest, left)', judge(nest)]
    next: { when: step.t >= 1 s, to: sort }
  sort: { number: 2, entry: route(nest), exit: leave(nest), next: test }
";
    let map = format!(
        "devices: {{ a: {{ {LINE} }} }}\ninputs: {{ pressure: {{ device: a, input_register: 0 }} }}"
    );
    let mut rig = Rig::new(chart, &map);
    rig.a.set(INPUT, 0, 9);
    rig.start().await;
    rig.run(820).await;
    rig.a.spoil_one(Reply::Lost, |_| true);
    rig.run(20).await;
    rig.a.set(INPUT, 0, 3);
    rig.run(500).await;
    assert_eq!(rig.readings(), [3.0]);
}

#[tokio::test(start_paused = true)]
async fn a_counter_that_an_outage_has_made_unknown_says_so_and_counts_on() {
    let chart = format!(
        "inputs: {{ running: {{ number: 1 }} }}
variables: {{ scans: {{ type: count, retain: true, number: 1 }} }}
always: ['IF running THEN scans := scans + 1']
{IDLE}"
    );
    let map = format!(
        "devices: {{ a: {{ {A}, on_loss: warn }} }}\ninputs: {{ running: {{ device: a, discrete: 0 }} }}"
    );
    let mut rig = Rig::new(&chart, &map);
    rig.a.set(DISCRETE, 0, 1);
    rig.start().await;
    rig.a.behave(|_, _| Reply::Lost);
    rig.run(1000).await;
    rig.a.behave(|_, _| Reply::Normal);
    rig.run(1000).await;
    let before = rig.controller.retained().number(0);
    rig.run(1000).await;
    assert!(before > 200.0 && rig.controller.retained().number(0) == before + 100.0, "{before}");
    rig.assert_shows(State::Execute, &[RuntimeAlarm::IoMissing, RuntimeAlarm::VariableUnknown]);
}

#[tokio::test(start_paused = true)]
async fn a_marker_for_no_reading_is_a_failure_only_if_an_output_drops_with_it() {
    let chart = format!(
        "inputs: {{ level: {{ number: 1, type: real }}, demand: {{ number: 2, type: real }} }}
outputs: {{ pump: {{ number: 1 }}, fan: {{ number: 2 }} }}
always: [pump := level > 10, fan := demand > 0]
{IDLE}"
    );
    let map = format!("devices: {{ a: {{ {A} }} }}
inputs: {{ level: {{ device: a, input_register: 0, invalid: 65535 }}, demand: {{ device: a, input_register: 1 }} }}
outputs: {{ pump: {{ device: a, coil: 0, safe: false }}, fan: {{ device: a, coil: 5, safe: false }} }}");
    let mut rig = Rig::new(&chart, &map);
    rig.a.set(INPUT, 1, 1);
    rig.start().await;
    // The fan goes off in the same scan, for a reason of its own.
    rig.a.set(INPUT, 1, 0);
    for level in [65535, 50] {
        rig.a.set(INPUT, 0, level);
        rig.run(200).await;
    }
    rig.assert_shows(State::Execute, &[]);
    for level in [65535, 50] {
        rig.a.set(INPUT, 0, level);
        rig.run(200).await;
    }
    rig.assert_shows(State::Execute, &[RuntimeAlarm::InputFailed, RuntimeAlarm::OutputDropped]);
    assert_eq!(rig.a.writes(COIL, 0), [0, 1, 0]);
}

#[tokio::test(start_paused = true)]
async fn a_device_that_leaves_and_returns_while_the_scan_stalls_gets_no_output_back() {
    let chart = format!(
        "inputs: {{ guard: {{ number: 1 }} }}\noutputs: {{ motor: {{ number: 1 }} }}
interlocks: {{ motor: {{ the guard closed: guard }} }}\nalways: motor\n{IDLE}"
    );
    for link in [A, LINE] {
        let map = format!(
            "devices: {{ a: {{ {link}, timeout: 30 ms, carry: 200 ms }} }}
inputs: {{ guard: {{ device: a, discrete: 0 }} }}
outputs: {{ motor: {{ device: a, coil: 0, safe: false, refresh: 50 ms }} }}"
        );
        let mut rig = Rig::new(&chart, &map);
        rig.a.set(DISCRETE, 0, 1);
        rig.start().await;
        assert_eq!(rig.a.get(COIL, 0), 1);
        rig.a.behave(|_, _| Reply::Lost);
        rig.run(20).await;
        rig.stall(400).await;
        // Its own watchdog has tripped.
        rig.a.set(COIL, 0, 0);
        rig.a.behave(|_, _| Reply::Normal);
        rig.stall(550).await;
        assert_eq!(rig.a.get(COIL, 0), 0, "{link}");
        rig.run(2000).await;
        rig.assert_shows(State::Aborted, &[RuntimeAlarm::IoLost]);
        assert_eq!((rig.input(0).quality, rig.a.get(COIL, 0)), (Quality::Good, 0));
    }
}

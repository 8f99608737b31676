use std::time::Duration;

use takt_core::State;
use tokio::time::Instant;

use crate::device::{COIL, DISCRETE, Device, HOLDING, INPUT, Reply};
use crate::rig::{A, B, LINE, Rig, load};

const PARTS: u16 = 20;
const IN_EACH_TABLE: [(&str, u8); 4] =
    [("coil", COIL), ("discrete", DISCRETE), ("holding", HOLDING), ("input_register", INPUT)];

/// Takes `value` in the scan in which `signal` changes, whichever way.
fn gauge(signal: &str, value: &str) -> String {
    let number = |name: &str, kind: &str| {
        if kind.contains("bool") { format!("SEL({name}, 0, 1)") } else { name.into() }
    };
    let (now, reading) = (number("signal", signal), number("value", value));
    format!(
        "inputs:
  signal: {{ number: 1, {signal} }}
  value: {{ number: 2, {value} }}
  noise: {{ number: 3, type: real }}
  encoder: {{ number: 4, type: count }}
variables: {{ seen: {{ type: count }} }}
stations: [nest]
measurements: {{ size: {{ value: '{reading}', max: 1000 }} }}
steps:
  wait:
    number: 1
    initial: true
    exit: ['seen := {now}', enter(nest), 'measure(nest, size)', judge(nest)]
    next: {{ when: '{now} <> seen', to: sort }}
  sort: {{ number: 2, entry: route(nest), exit: leave(nest), next: wait }}
"
    )
}

/// The noise and the encoder are each in the block of a signal or a value, and never stand still.
fn map(devices: &str, signal: &str, value: &str) -> String {
    format!(
        "devices: {{ {devices} }}
inputs:
  signal: {{ {signal} }}
  value: {{ {value} }}
  noise: {{ device: a, input_register: 1 }}
  encoder: {{ device: a, holding: 1 }}
"
    )
}

type Place = (Device, u8, u16);

/// Changes signal and value in one instant, at every phase of the polls, and gives what was recorded.
async fn measure(
    rig: &mut Rig,
    signal: Place,
    value: Place,
    modulus: [u16; 2],
    lose_every: u16,
) -> Vec<f64> {
    let mut requests = 0_u16;
    rig.a.behave(move |tables, _| {
        requests += 1;
        tables.extend([((INPUT, 1), requests), ((HOLDING, 1), requests)]);
        if requests.is_multiple_of(lose_every) { Reply::Lost } else { Reply::Normal }
    });
    rig.start().await;
    // One more than a multiple of the scan period.
    let pace = if lose_every == u16::MAX { 101_u32 } else { 301 };
    tokio::spawn(async move {
        for part in 1..=PARTS {
            tokio::time::sleep(Duration::from_millis(pace.into())).await;
            for ((device, table, address), modulus) in [&signal, &value].into_iter().zip(modulus) {
                device.set(*table, *address, part % modulus);
            }
        }
    });
    rig.run(pace * u32::from(PARTS + 1)).await;
    rig.readings()
}

fn truth(modulus: u16) -> Vec<f64> {
    (1..=PARTS).map(|part| (part % modulus).into()).collect()
}

#[tokio::test(start_paused = true)]
async fn a_reading_is_never_older_than_its_signal_whatever_their_tables() {
    let kind = |table| if table <= DISCRETE { ("type: bool", 2) } else { ("type: count", 100) };
    for (signal_key, signal_table) in IN_EACH_TABLE {
        for (value_key, value_table) in IN_EACH_TABLE {
            let ((signal, signal_modulus), (value, modulus)) =
                (kind(signal_table), kind(value_table));
            let map = map(
                &format!("a: {{ {A} }}"),
                &format!("device: a, {signal_key}: 0"),
                &format!("device: a, {value_key}: 7"),
            );
            let mut rig = Rig::new(&gauge(signal, value), &map);
            let places = ((rig.a.clone(), signal_table, 0), (rig.a.clone(), value_table, 7));
            let readings =
                measure(&mut rig, places.0, places.1, [signal_modulus, modulus], u16::MAX).await;
            assert_eq!(readings, truth(modulus), "{signal_key} announces {value_key}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_signal_waits_for_a_reading_whose_reply_is_lost() {
    for link in [A, LINE] {
        let map = map(
            &format!("a: {{ {link}, timeout: 20 ms }}"),
            "device: a, discrete: 0",
            "device: a, input_register: 0",
        );
        let mut rig = Rig::new(&gauge("type: bool", "type: real"), &map);
        let places = ((rig.a.clone(), DISCRETE, 0), (rig.a.clone(), INPUT, 0));
        assert_eq!(measure(&mut rig, places.0, places.1, [2, 100], 7).await, truth(100), "{link}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_signal_waits_for_a_reading_that_is_on_another_device_or_slow_or_debounced() {
    let cases = [
        ("type: real", "device: b, input_register: 7", INPUT, 100),
        ("type: real, slow: true", "device: a, input_register: 7, poll: 1 h", INPUT, 100),
        ("type: real, slow: true", "device: b, input_register: 7, poll: 24 h", INPUT, 100),
        ("type: bool", "device: a, discrete: 7, debounce: 50 ms", DISCRETE, 2),
    ];
    for (kind, point, table, modulus) in cases {
        let map = map(
            &format!("a: {{ {A} }}, b: {{ {B}, poll: 200 ms }}"),
            "device: a, discrete: 0",
            point,
        );
        let mut rig = Rig::new(&gauge("type: bool", kind), &map);
        let device = if point.contains("device: b") { rig.b.clone() } else { rig.a.clone() };
        let signal = (rig.a.clone(), DISCRETE, 0);
        let readings = measure(&mut rig, signal, (device, table, 7), [2, modulus], u16::MAX).await;
        assert_eq!(readings, truth(modulus), "{point}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_stop_signal_waits_for_no_other_reading() {
    let chart = "inputs:
  chain_ok: { number: 1 }
  done: { number: 2 }
  id: { number: 3, type: count }
alarms: { tripped: { number: 1, reaction: abort, when: NOT chain_ok } }
steps: { run: { number: 1, initial: true, next: { when: done AND chain_ok, to: run } } }
";
    let map = format!("devices: {{ a: {{ {A}, timeout: 2 s }} }}
inputs: {{ chain_ok: {{ device: a, discrete: 0 }}, done: {{ device: a, discrete: 1 }}, id: {{ device: a, holding: 0 }} }}");
    let mut rig = Rig::new(chart, &map);
    rig.a.set(DISCRETE, 0, 1);
    rig.start().await;
    // The flag changes with it, and the second read that this calls for gets no reply.
    let mut has_tripped = false;
    rig.a.behave(move |tables, request| match request.table {
        DISCRETE => {
            has_tripped = true;
            tables.extend([((DISCRETE, 0), 0), ((DISCRETE, 1), 1)]);
            Reply::Normal
        }
        _ if has_tripped => Reply::Lost,
        _ => Reply::Normal,
    });
    let tripped = Instant::now();
    while rig.state() == State::Execute {
        rig.run(10).await;
    }
    assert_eq!((tripped.elapsed(), rig.input(1).value), (Duration::from_millis(10), 0.0));
}

#[test]
fn a_map_may_say_what_announces_a_reading_and_what_never_waits() {
    let chart =
        "inputs: { done: { number: 1 }, estop_ok: { number: 2 }, size: { number: 3, type: real } }
steps: { run: { number: 1, initial: true, next: { when: done AND estop_ok, to: run } } }";
    let wiring = |announcer: &str| {
        let map = format!("devices: {{ a: {{ {A} }}, b: {{ {B} }} }}
inputs: {{ done: {{ device: a, discrete: 0 }}, estop_ok: {{ device: a, discrete: 1 }}, size: {{ device: b, holding: 0, announced_by: {announcer} }} }}");
        load(chart, &map).map(|machine| machine.wiring)
    };
    let pairs: Vec<_> = wiring("done")
        .unwrap()
        .announcements
        .iter()
        .map(|pair| (pair.signal, pair.reading))
        .collect();
    assert_eq!(pairs, [(0, 2)]);
    assert!(wiring("estop_ok").unwrap_err().contains("`estop_ok` cannot announce `size`"));
    assert!(wiring("dome").unwrap_err().contains("did you mean `done`"));
}

/// Waits for `condition`, then for a clamp that is closed already, and measures `value`.
fn two_waits(condition: &str, value: &str, always: &str, keys: &str) -> (String, String) {
    let chart = format!(
        "inputs:
  done: {{ number: 1 }}
  open: {{ number: 2 }}
  force: {{ number: 3, type: real }}
  height: {{ number: 4, type: real }}
variables: {{ copy: {{ type: real }} }}
always: [{always}]
stations: [nest]
measurements: {{ size: {{ value: {value}, max: 1000 }} }}
steps:
  wait: {{ number: 1, initial: true, next: {{ when: {condition}, to: clamp }} }}
  clamp:
    number: 2
    exit: [enter(nest), 'measure(nest, size)', judge(nest)]
    next: {{ when: NOT open, to: sort }}
  sort: {{ number: 3, entry: route(nest), exit: leave(nest), next: {{ when: NOT ({condition}), to: wait }} }}
"
    );
    let map = format!(
        "devices: {{ a: {{ {A} }}, b: {{ {B}, poll: 200 ms }} }}
inputs:
  done: {{ device: a, discrete: 0 }}
  open: {{ device: a, discrete: 1 }}
  force: {{ device: a, input_register: 0 }}
  height: {{ device: b, input_register: 0{keys} }}
"
    );
    (chart, map)
}

fn warnings((chart, map): &(String, String)) -> Vec<String> {
    let (_, faults) = load(chart, map).expect("a machine").check();
    faults.0.into_iter().map(|fault| fault.message).collect()
}

#[tokio::test(start_paused = true)]
async fn an_earlier_signal_announces_a_reading_and_so_does_a_quantity_that_the_map_names() {
    for (condition, keys) in [("done", ""), ("force > 500", ", announced_by: force")] {
        let files = two_waits(condition, "height", "", keys);
        assert_eq!(warnings(&files), [""; 0]);
        let mut rig = Rig::new(&files.0, &files.1);
        rig.start().await;
        for part in 1..=PARTS {
            rig.b.set(INPUT, 0, part);
            for level in [1, 0] {
                rig.a.set(DISCRETE, 0, level);
                for noise in 0..13 {
                    rig.a.set(INPUT, 0, 1000 * level + noise);
                    rig.run(10).await;
                }
            }
        }
        assert_eq!(rig.readings(), truth(100), "{condition}");
    }
}

#[test]
fn a_reading_that_may_be_older_than_its_signal_is_warned_of() {
    let cases = [
        (
            two_waits("force > 500", "height", "", ""),
            "`height` is taken after a step has waited for `force`",
        ),
        (two_waits("done", "copy", "copy := height", ""), "takes `copy`, which still has `height`"),
    ];
    for (files, words) in cases {
        let warnings = warnings(&files);
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
    }
}

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Memory, Origin, Request};
use takt_core::{Blueprint, Command, RuntimeAlarm, Scalar};
use takt_engine::recorder::{Recorder, Recording, Trigger};
use takt_engine::{RaisedAlarms, Tick};

use crate::press::{self, Order, Press};

/// Reset at scan 2, start at scan 4, and a jam at the end.
fn record(scans: u32, collect: bool) -> (Recording, Option<Trigger>) {
    let mut controller = press::controller(&Memory::default(), Duration::MAX);
    let (mut recorder, mut tap) = Recorder::new("press", &controller, Duration::from_secs(60));
    let (mut tick, mut trigger) = (Tick::default(), None);
    for scan in 1..=scans {
        tick.now += Duration::from_millis(10);
        let order = if scan == scans { Order::Jam } else { Order::Work };
        controller.inputs_mut().take(0, order.to_si().into(), tick.now);
        let request = [(2, Command::Reset), (4, Command::Start)]
            .iter()
            .find(|(due, _)| *due == scan)
            .map(|(_, command)| Request::Command(*command));
        tap.before_scan(&controller, &tick, request.as_ref());
        controller.scan(tick, request.map(|it| (it, Origin::new("test"))));
        tap.after_scan(&controller);
        if collect || scans - scan < 300 {
            trigger = recorder.collect();
        }
    }
    (recorder.recording(), trigger)
}

fn program<const SLUGGISH: bool>() -> Arc<Blueprint> {
    Arc::new(Blueprint::of::<Press<SLUGGISH>>().expect("declarations"))
}

#[test]
fn a_changed_program_is_caught_at_its_first_different_scan() {
    let (recording, trigger) = record(20, true);
    assert_eq!(
        (trigger, recording.replay(&program::<false>()).unwrap()),
        (Some(Trigger::Fault), None)
    );
    let difference = recording.replay(&program::<true>()).unwrap().expect("a difference");
    assert_eq!(difference.to_string(), "scan 5 at 0.050 s differs: ram was true, and is now false");
}

#[test]
fn a_long_run_keeps_its_last_minute_and_a_recorder_that_fell_behind_starts_anew() {
    for (collect, seconds) in [(true, 60..76), (false, 1..4)] {
        let recording = record(50_000, collect).0;
        let trace = recording.trace().unwrap();
        assert!(seconds.contains(&(trace.end - trace.start).as_secs()), "{:?}", trace.start);
        assert_eq!(
            (trace.end.as_secs(), recording.replay(&program::<false>()).unwrap()),
            (500, None)
        );
    }
}

#[test]
fn a_scan_under_way_is_in_a_recording_only_if_the_program_has_failed() {
    let mut controller = press::controller(&Memory::default(), Duration::MAX);
    let (mut recorder, mut tap) = Recorder::new("press", &controller, Duration::from_secs(60));
    let mut tick = Tick { raised: RaisedAlarms::only(RuntimeAlarm::Crash), ..Tick::default() };
    for scan in 1..=3 {
        tick.now += Duration::from_millis(10);
        tap.before_scan(&controller, &tick, None);
        if scan < 3 {
            controller.scan(tick, None);
            tap.after_scan(&controller);
        }
    }
    recorder.collect();
    let replay = |recording: Recording| {
        let recording = Recording::from_bytes(&recording.to_bytes()).unwrap();
        (recording.trace().unwrap().scans, recording.replay(&program::<false>()).unwrap())
    };
    assert_eq!(replay(recorder.recording()), (2, None));
    let (scans, difference) = replay(recorder.recording_of_failure());
    assert!(scans == 3 && difference.is_some_and(|it| it.what.contains("panicked or hung")));
}

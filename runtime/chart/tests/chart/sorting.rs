//! Fates, doubts and masters. A part comes, and is measured as `level`, for each pulse of `b`.

use takt_core::runtime::{Event, Ledger, Memory, Request, Signal};
use takt_core::{Command, Fate, Mode, RuntimeAlarm, RuntimeReason, Serials, State, Verdict};

use crate::rig::{Rig, load};

const PARTS: &str = "stations: [nest]
measurements: { height: { unit: m, value: level, max: 1 m, varies: true } }\n";

/// With `a` on, what is measured is the limit master.
const ROUTED: &str = "steps:
  wait: { number: 1, initial: true, next: [{ when: b AND a, to: master }, { when: b, to: test }] }
  test: { number: 2, entry: [enter(nest), 'measure(nest, height)', judge(nest)], do: route(nest),
    exit: leave(nest), next: { when: NOT b, to: wait } }
  master: { number: 3, entry: CHECK, next: { when: NOT b, to: wait } }\n";

const MASTERS: &str = "suspect: {}
masters: { every_parts: 3, limit: { readings: { height: { min: 1.05 m, max: 1.15 m } } } }\n";

/// `a` is the OK chute, and `level` over 5 m the NOK chute. `x` is the diverter, `y` the ejector
/// and `flow` the flap, each its own switch.
const GATED: &str = "suspect: {}
blocks:
  gate: { type: sorting-gate, enable: sort.x, station: nest, extended: x, retracted: NOT x,
    ok_chute: a, nok_chute: level > 5 m, flap_open: flow > 0, flap_closed: flow = 0 AND level >= 0 m }
always: [x := gate.to_ok, y := gate.release, 'flow := SEL(gate.open_flap, 0, 1)']
steps:
  wait: { number: 1, initial: true, next: { when: b, to: sort } }
  sort: { number: 2, entry: [enter(nest), 'measure(nest, height)', judge(nest)], exit: leave(nest),
    next: { when: gate.sorted, to: wait } }\n";

fn routed(sections: &str) -> String {
    let check = if sections.contains("masters") { "check_master(limit)" } else { "x := FALSE" };
    format!("{PARTS}{sections}{}", ROUTED.replace("CHECK", check))
}

fn gated(height: f64) -> Rig {
    let mut rig = Rig::running(&format!("{PARTS}{GATED}"));
    rig.with([0.0, 1.0, height]);
    rig
}

impl Rig {
    fn part(&mut self, height: f64) -> Option<Verdict> {
        self.with([0.0, 1.0, height]).scans(2).with([0.0; 3]).verdicts.last().copied()
    }

    fn master(&mut self, height: f64) -> &mut Self {
        self.with([1.0, 1.0, height]).with([0.0; 3]).scans(2)
    }

    fn doubts(&self) -> Vec<String> {
        self.controller.context().doubts().as_slice().iter().map(ToString::to_string).collect()
    }

    fn fates(&self) -> Vec<Fate> {
        let fate = |event: &Event| match *event {
            Event::PartLeft { fate, .. } => Some(fate),
            _ => None,
        };
        self.events.iter().filter_map(fate).collect()
    }

    /// What a start makes of the events that are on disk.
    fn remembered(&self) -> Memory {
        let (mut memory, mut ledger) = (Memory::default(), Ledger::default());
        self.events.iter().for_each(|event| ledger.apply(event));
        ledger.recover().iter().for_each(|event| ledger.apply(event));
        (memory.ledger, memory.last_serial) = (ledger, self.verdicts.len() as u64);
        memory
    }

    fn doubts_after_crash(&self) -> Vec<String> {
        self.remembered().ledger.doubts().as_slice().iter().map(ToString::to_string).collect()
    }
}

#[test]
fn a_chart_that_only_routes_and_leaves_gets_fates_and_no_doubts() {
    let mut rig = Rig::running(&routed(""));
    rig.part(0.5);
    rig.part(2.0);
    rig.with([0.0, 1.0, 3.0]).command(Command::Stop).scans(3).command(Command::Reset).scans(3);
    rig.command(Command::Start).part(0.6);
    assert_eq!(rig.fates()[..3], [Fate::OkSide, Fate::NokSide, Fate::Unknown]);
    assert!(rig.doubts().is_empty() && rig.doubts_after_crash().is_empty());
}

#[test]
fn a_reject_is_let_go_only_when_a_crash_would_doubt_it() {
    let mut rig = Rig::running(&format!("{PARTS}{GATED}"));
    rig.is_disk_stalled = true;
    assert_eq!(rig.with([0.0, 1.0, 2.0]).scans(20).outputs(), [0.0; 3]);
    rig.is_disk_stalled = false;
    assert_eq!(rig.scans(4).outputs(), [0.0, 1.0, 0.0]);
    assert_eq!(rig.doubts_after_crash(), ["serial 1 (restart)"]);
    rig.with([0.0, 0.0, 6.0]).with([0.0; 3]).scans(2);
    assert_eq!(rig.fates(), [Fate::NokSide]);
    assert!(rig.doubts_after_crash().is_empty());
}

#[test]
fn the_flap_opens_for_an_ok_part_alone_and_holds_back_a_reject_until_it_is_closed() {
    let mut good = gated(0.5);
    assert_eq!(good.scans(6).outputs(), [1.0; 3]);
    good.with([1.0, 0.0, 0.0]).with([0.0; 3]).scans(2);
    assert_eq!((good.fates(), good.outputs()), (vec![Fate::OkSide], &[0.0; 3][..]));

    let mut bad = gated(2.0);
    assert_eq!(bad.with([0.0, 0.0, -1.0]).scans(20).outputs(), [0.0; 3]);
    assert_eq!(bad.with([0.0; 3]).scans(2).outputs(), [0.0, 1.0, 0.0]);
}

#[test]
fn a_reject_in_the_ok_chute_is_named_and_blocks_reset_until_it_is_quarantined() {
    let mut rig = gated(2.0);
    rig.scans(4).with([1.0, 0.0, 0.0]).with([0.0; 3]).scans(3);
    assert_eq!(rig.state(), State::Stopped);
    assert!(rig.doubts().contains(&"serial 1 (wrong-chute)".into()), "{:?}", rig.doubts());
    assert!(rig.controller.context().alarms.active().contains(227));
    rig.request(Request::Press(200)).command(Command::Reset);
    assert!(rig.doubts().is_empty());
}

#[test]
fn a_force_that_sorting_rests_on_waits_until_its_doubt_is_on_disk() {
    let mut rig = Rig::stopped(&format!("{PARTS}{GATED}"), &Memory::default());
    rig.request(Request::Mode(Mode::Maintenance)).is_disk_stalled = true;
    let lasts = std::time::Duration::from_secs(9);
    rig.request(Request::Force { signal: Signal::Output(0), value: Some(true.into()), lasts });
    assert_eq!(rig.scans(3).outputs()[0], 0.0);
    assert_eq!(rig.doubts(), ["a part with no serial (overridden)"]);
}

#[test]
fn a_failed_master_names_every_part_since_the_last_good_check_over_a_restart() {
    let chart = routed(MASTERS);
    let mut rig = Rig::running(&chart);
    assert_eq!(rig.part(0.5), Some(Verdict::Nok(RuntimeReason::NotProvedByMasters as u16)));
    rig.master(1.1);
    for height in [0.6, 0.7, 0.8] {
        assert_eq!(rig.controller.context().master_due(), None);
        assert_eq!(rig.part(height), Some(Verdict::Ok));
    }
    assert!(rig.controller.context().master_due().is_some());

    let mut rig = Rig::stopped(&chart, &rig.remembered());
    rig.command(Command::Reset).scans(5).command(Command::Start).is_disk_stalled = true;
    assert_eq!(rig.master(0.9).state(), State::Execute, "nobody is told before the disk is");
    rig.is_disk_stalled = false;
    assert_eq!(rig.scans(5).state(), State::Stopped);
    assert_eq!(rig.controller.context().alarms.first_out(), Some(228));
    assert_eq!(rig.doubts(), ["serial 2 to 4 (master-failed)"]);
}

#[test]
fn a_fine_reading_that_freezes_is_rejected_and_its_run_named() {
    let mut rig = Rig::running(&routed("suspect: {}\n"));
    for part in 1..=40 {
        assert_eq!(rig.part(f64::from(part) / 50.0), Some(Verdict::Ok));
    }
    let repeated = Some(Verdict::Nok(RuntimeReason::RepeatedReading as u16));
    assert_eq!([0.8, 0.8].map(|height| rig.part(height)), [Some(Verdict::Ok); 2]);
    assert_eq!(rig.part(0.8), repeated);
    let named = rig.controller.context().doubts().as_slice()[0].serials;
    assert_eq!((rig.state(), named), (State::Stopped, Some(Serials { first: 40, last: 43 })));
}

#[test]
fn coarse_readings_that_repeat_by_chance_stop_nothing() {
    for steps in [1, 3, 30, 300] {
        let (mut rig, mut chance) = (Rig::running(&routed("suspect: {}\n")), 1_u64);
        for _ in 0..2000 {
            chance = chance.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            rig.part(((chance >> 33) % steps) as f64 / 400.0);
        }
        let rejects = rig.verdicts.iter().filter(|&&verdict| verdict != Verdict::Ok).count();
        assert!(rig.state() == State::Execute && rejects == 0, "{steps} steps: {rejects} rejects");
    }
}

#[test]
fn a_declaration_that_would_prove_nothing_is_refused() {
    let unchecked = format!("{PARTS}{MASTERS}{}", ROUTED.replace("CHECK", "x := FALSE"));
    let cases = [
        (unchecked, "`check_master(limit)` is missing"),
        (routed("masters: { limit: { readings: { height: {} } } }\n"), "any reading would pass"),
        (routed("masters: { limit: { readings: { width: { min: 1 m } } } }\n"), "`width`"),
        (routed("suspect: { rests_on: [z] }\n"), "`z`"),
        (format!("{PARTS}{}", GATED.replace("flap_open: flow > 0, ", "")), "flap_open"),
    ];
    for (chart, cause) in cases {
        let faults = load(&chart).expect_err(cause);
        assert!(faults.contains(cause), "{cause}: {faults}");
    }
}

#[test]
fn a_charts_own_name_wins_over_a_newer_one_of_the_runtime() {
    let alarm =
        |name: &str| routed(&format!("alarms: {{ {name}: {{ number: 1, reaction: warn }} }}\n"));
    let blueprint = load(&alarm("parts-in-doubt")).expect("a chart").blueprint;
    assert_eq!(blueprint.alarm(226).expect("an alarm").label.name, "takt-parts-in-doubt");
    assert!(load(&alarm("io-lost")).is_err());
}

#[test]
fn a_doubt_is_not_dropped_when_the_outbox_is_backed_up() {
    let mut rig = gated(2.0);
    rig.scans(4).is_disk_stalled = true;
    (0..400).for_each(|_| _ = rig.request(Request::Acknowledge));
    assert!(rig.controller.context().outbox.dropped() > 0);
    rig.with([1.0, 0.0, 0.0]).scans(3).is_disk_stalled = false;
    assert_eq!(rig.scans(1).doubts_after_crash()[0], "serial 1 (wrong-chute)");
}

#[test]
fn with_no_mark_a_gate_journals_its_doubts_and_only_warns() {
    let unmarked = format!("{PARTS}{}", GATED.replace("suspect: {}\n", ""));
    let timed = unmarked.replace("when: gate.sorted", "when: step.t > 1 s");
    for (chart, height, ok_chute, doubt) in [
        (&unmarked, Some(2.0), 1.0, "serial 1 (wrong-chute)"),
        (&timed, Some(2.0), 0.0, "serial 1 (not-seen)"),
        (&unmarked, None, 1.0, "a part with no serial (stray)"),
    ] {
        let mut rig = Rig::running(chart);
        height.into_iter().for_each(|height| _ = rig.with([0.0, 1.0, height]));
        rig.scans(4).with([ok_chute, 0.0, 0.0]).with([0.0; 3]).seconds(2);
        assert!(rig.doubts_after_crash().contains(&doubt.into()), "{doubt}: {:?}", rig.doubts());
        let latched = rig.controller.context().alarms.latched();
        assert!(latched.contains(RuntimeAlarm::PartsInDoubt as u16), "{doubt}");
        assert_eq!(rig.state(), State::Execute, "{doubt}");
    }
}

#[test]
fn with_no_mark_a_gate_doubts_no_part_that_it_saw_on_its_side() {
    let mut rig = Rig::running(&format!("{PARTS}{}", GATED.replace("suspect: {}\n", "")));
    for (height, chutes) in [(0.5, [1.0, 0.0, 0.0]), (2.0, [0.0, 0.0, 6.0])] {
        rig.with([0.0, 1.0, height]).scans(6).with(chutes).with([0.0; 3]).scans(4);
    }
    assert_eq!(rig.fates(), [Fate::OkSide, Fate::NokSide]);
    assert!(rig.doubts().is_empty(), "{:?}", rig.doubts());
}

#[test]
fn with_no_mark_a_reject_does_not_wait_for_the_disk_and_a_crash_doubts_it() {
    let mut rig = Rig::running(&format!("{PARTS}{}", GATED.replace("suspect: {}\n", "")));
    rig.is_disk_stalled = true;
    assert_eq!(rig.with([0.0, 1.0, 2.0]).scans(4).outputs(), [0.0, 1.0, 0.0]);
    rig.is_disk_stalled = false;
    assert_eq!(rig.scans(1).doubts_after_crash(), ["serial 1 (restart)"]);
}

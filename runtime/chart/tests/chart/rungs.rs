//! Charts with no steps: latches, the scan time, and blocks that survive a restart.

use takt_core::runtime::{Event, Memory};
use takt_core::{Command, State};

use crate::watched::{Watched, blueprint};

const LATCHED: &str = "inputs: [start, guard]
outputs: [motor]
interlocks: { motor: { the guard closed: guard } }
always: IF start THEN set(motor)";

#[test]
fn a_set_output_does_not_come_back_after_a_halt_or_its_interlock() {
    let halts: [fn(&mut Watched) -> &mut Watched; 4] = [
        |machine| machine.command(Command::Stop).restart(),
        |machine| {
            machine.command(Command::Stop).set("start", "1").scan().set("start", "0").restart()
        },
        |machine| machine.command(Command::Abort).command(Command::Clear).restart(),
        |machine| machine.set("guard", "0").scan().set("guard", "1"),
    ];
    for halt in halts {
        let mut machine = Watched::new(LATCHED);
        machine.set("guard", "1").set("start", "1").scan().set("start", "?").scan();
        assert_eq!(machine.set("start", "0").scan().get("motor"), "1");
        assert_eq!(halt(&mut machine).scan().get("motor"), "0");
    }
    let mut stopped = Watched::new(LATCHED);
    assert_eq!(
        stopped.command(Command::Stop).set("guard", "1").set("start", "1").scan().get("motor"),
        "0"
    );
}

#[test]
fn an_assignment_that_looks_like_a_latch_keeps_its_meaning_and_is_warned_of() {
    let chart = |actions: &str| {
        format!(
            "inputs: [a]\noutputs: {{ q: {{ number: 1 }}, v: {{ number: 2, type: real }} }}\nalways: [{actions}]"
        )
    };
    let mut machine = Watched::new(&chart("IF a THEN q := TRUE; END_IF;"));
    assert_eq!(["1", "0"].map(|a| machine.set("a", a).scan().get("q")), ["1", "0"]);
    let warning = &machine.setup.blueprint().warnings[0];
    assert!(
        warning.message.contains("`q` does not latch") && warning.place.contains("chart.yaml:5")
    );
    assert!(warning.help.as_ref().is_some_and(|help| help.contains("set(q)")));
    for (actions, warnings) in [
        ("IF a THEN v := 5", 1),
        ("IF a THEN q := TRUE, IF NOT a THEN q := FALSE", 1),
        ("IF a THEN q", 0),
        ("q := FALSE, IF a THEN q := TRUE", 0),
        ("IF a THEN v := 5, IF NOT a THEN v := 2", 0),
    ] {
        assert_eq!(blueprint(&chart(actions), "").unwrap().warnings.len(), warnings, "{actions}");
    }
    assert!(
        blueprint(&chart("q := a, IF a THEN set(q)"), "").unwrap_err().contains("would undo that")
    );
}

#[test]
fn a_chart_with_no_steps_adds_up_by_the_scan_time_holds_and_completes() {
    let mut machine = Watched::new(
        "variables: { volume: { unit: L } }\nalways: volume := volume + 6 L/min * scan.time",
    );
    assert_eq!(machine.scan().scan().scan().get("volume"), "0.3 L");
    assert_eq!(machine.command(Command::Hold).state(), State::Held);
    assert_eq!(
        machine.command(Command::Unhold).command(Command::Complete).state(),
        State::Complete
    );
}

#[test]
fn retained_blocks_go_on_after_a_restart_and_an_hour_meter_spares_the_disk() {
    let chart = "inputs: [on]
blocks:
  hours:  { type: hour-meter, in: on, retain: true, number: 1 }
  starts: { type: ctud, cu: on, retain: true, number: 2 }
  seen:   { type: rs, array: 1, set: on, reset: FALSE, retain: true, number: 3 }";
    let (mut machine, mut memory) = (Watched::new(chart), Memory::default());
    (0..150).for_each(|_| _ = machine.set("on", "1").scan());
    for event in &machine.set("on", "0").scan().events {
        if let Event::Retained { index, value } = event {
            memory.retained.insert(0, (["hours", "starts", "seen[1]"][*index].into(), *value));
        }
    }
    assert_eq!(memory.retained.len(), 5);
    let mut machine = Watched::start(blueprint(chart, "").unwrap(), &memory);
    assert_eq!(machine.scan().all("hours.total starts.cv seen[1].q"), "0.04167 h 1 1");
    assert_eq!(machine.set("on", "1").scan().all("hours.total starts.cv"), "0.04194 h 2");
}

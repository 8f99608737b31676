//! Machines that start with no panel: at boot, by a button, and on each other's signals.

use serde_json::Value;

use crate::rig::{MACHINE, Rig};

const CHART: &str = "version: 1
name: relay
inputs: { upstream: { number: 1, unit: mm } }
outputs: { downstream: { number: 1, unit: m } }
always: ['downstream := upstream + 1 mm']
";
const PATIENT: &str =
    "scan: { period: 10 ms, overruns_to_fault: 1000, watchdog: 30 s, priority: 0 }";

/// Writes a machine that reads one of the site's signals, and writes it on, 1 mm longer.
fn relay(rig: &Rig, file: &str, reads: &str, writes: &str, keys: &str) {
    rig.write("relay.yaml", CHART);
    rig.write(
        file,
        format!(
            "version: 1\nname: {writes}\nprogram: relay.yaml\n{PATIENT}\n{keys}
io_map:
  devices: {{ line: {{ driver: site, lost_after: 30 s }} }}
  inputs: {{ upstream: {{ device: line, signal: {reads} }} }}
  outputs: {{ downstream: {{ device: line, signal: {writes}, safe: 0 }} }}
"
        ),
    );
}

fn has_alarm(status: &Value, name: &str) -> bool {
    status["alarms"].to_string().contains(name)
}

#[test]
fn a_machine_starts_after_a_kill_but_not_once_an_operator_has_stopped_it() {
    let rig = Rig::new();
    relay(&rig, MACHINE, "own", "own", "start_at_boot: true");
    for _ in 0..2 {
        let _killed = rig.daemon(&[]);
        rig.wait_for(|status| status["state"] == "Execute");
    }
    let daemon = rig.daemon(&[]);
    rig.wait_for(|status| status["state"] == "Execute");
    assert_eq!(rig.takt(&["ctl", "stop"]).code, Some(0));
    assert_eq!(daemon.terminate(), Some(0));
    let _daemon = rig.daemon(&[]);
    assert_eq!(rig.wait_for(|status| has_alarm(status, "not-started"))["state"], "Stopped");
    assert!(rig.takt(&["events"]).out.contains("start_at_boot"));
}

#[test]
fn two_machines_pass_a_value_round_really_and_in_simulation_and_one_replays_alone() {
    for options in [&["--start"][..], &["--start", "--sim"]] {
        let rig = Rig::new();
        relay(&rig, MACHINE, "washer", "press", "");
        relay(&rig, "washer.yaml", "press", "washer", "");
        let _daemon = rig.daemon(&[&["washer.yaml"], options].concat());
        let upstream = || {
            let watched = rig.takt(&["ctl", "watch", "upstream", "--machine", "press", "--json"]);
            watched.json()["variables"][0]["value"].as_f64().expect("a reading")
        };
        rig.until(|| upstream() > 10.0);
        rig.takt(&["ctl", "abort", "--machine", "washer"]);
        rig.until(|| upstream() == 0.0);
        let recording = rig.takt(&["ctl", "record", "--machine", "press"]).out;
        let replay = rig.takt(&["replay", recording.trim(), "--machine", MACHINE]);
        assert_eq!(replay.code, Some(0), "{}{}", replay.out, replay.err);
    }
}

#[test]
fn a_signal_needs_one_writer_of_its_own_kind() {
    let rig = Rig::new();
    rig.write("site.yaml", "version: 1\nmachines: [machine.yaml, washer.yaml]\n");
    let refusal = || {
        let check = rig.takt(&["check", "site.yaml"]);
        assert_eq!(check.code, Some(1));
        check.err
    };
    relay(&rig, MACHINE, "wahser", "press", "");
    relay(&rig, "washer.yaml", "press", "washer", "");
    assert!(refusal().contains("did you mean `washer`"));
    rig.edit(MACHINE, "wahser", "washer");
    rig.write("scale.yaml", CHART.replace("unit: mm", "unit: kg").replace("upstream + ", ""));
    rig.edit("washer.yaml", "relay.yaml", "scale.yaml");
    assert!(refusal().contains("read as a real in kg, but written as a real in m"));
    rig.edit("washer.yaml", "signal: washer", "signal: press");
    assert!(refusal().contains("two outputs write the site's signal `press`"));
}

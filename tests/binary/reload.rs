use std::time::Duration;

use serde_json::{Value, json};
use takt_hmi::control::{self, Order};

use crate::rig::{MACHINE, MAP, Rig};

fn events(rig: &Rig, kind: &str) -> Vec<Value> {
    let feed =
        std::fs::read_to_string(rig.path("state/feed/nut-test-1.events.jsonl")).unwrap_or_default();
    feed.lines()
        .filter_map(|it| serde_json::from_str::<Value>(it).ok())
        .filter(|it| it["event"] == kind)
        .collect()
}

fn makes_another_part(rig: &Rig, machine: usize) {
    let count = || {
        rig.takt(&["ctl", "status", "--json"]).json()["machines"][machine]["counts"]["ok"].as_u64()
    };
    let before = count();
    rig.until(|| count() > before);
}

#[test]
fn a_refused_reload_changes_nothing_and_a_new_recipe_applies_between_parts() {
    let rig = Rig::live().0;
    let daemon = rig.daemon(&["--sim", "--start", "--speed", "20"]);
    rig.wait_for(|status| status["state"] == "Execute");
    for (good, bad, cause) in [
        ("bracket-m8:", "renamed:", "is running the recipe"),
        ("priority: 0", "cpu: 1000, require_realtime: true, priority: 0", "refuses CPU 1000"),
        ("proof_torque: 10 kgf·m", "proof_torque: 140 N·m", "overloads the tool holder"),
        ("name: nut-test-1", "name: other", "takes a restart"),
    ] {
        rig.edit(MACHINE, good, bad);
        let reload = rig.takt(&["ctl", "reload"]);
        assert!(reload.code == Some(1) && reload.err.contains(cause), "{}", reload.err);
        rig.edit(MACHINE, bad, good);
    }
    makes_another_part(&rig, 0);
    assert!(rig.takt(&["ctl", "reload"]).out.contains("nothing has changed"));

    rig.edit(MACHINE, "proof_torque: 4 kgf·m", "proof_torque: 42 N·m");
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&daemon.0),
        rustix::process::Signal::HUP,
    )
    .expect("a signal");
    rig.until(|| {
        rig.parts().last().is_some_and(|it| it["measurements"]["peak_torque"]["min"] == 42.0)
    });
    assert!(rig.parts().iter().all(|it| it["verdict"] == "OK"));
    let accepted = events(&rig, "reload-accepted");
    let hashes = accepted
        .iter()
        .map(|it| it["files"][MACHINE].as_str().expect("a hash"))
        .collect::<Vec<_>>();
    assert!(
        hashes[0].len() == 64 && hashes[0] != hashes[1] && accepted[1]["origin"] == "SIGHUP",
        "{accepted:?}"
    );
    assert_eq!(events(&rig, "reload-refused").len(), 4);
}

#[test]
fn a_changed_map_waits_for_its_machine_to_stop_while_the_other_runs_on() {
    let rig = Rig::live().0;
    rig.write(
        "second.yaml",
        rig.read(MACHINE).replace("nut-test-1", "nut-test-2").replace(MAP, "second-map.yaml"),
    );
    rig.write("second-map.yaml", rig.read(MAP));
    let daemon = rig.daemon(&["second.yaml", "--sim", "--start", "--speed", "10"]);
    rig.wait_for(|status| status["state"] == "Execute");
    let ctl = |verb| {
        assert_eq!(rig.takt(&["ctl", "--machine", "nut-test-1", verb]).code, Some(0), "{verb}")
    };
    rig.edit(MAP, "discrete: 13 }", "discrete: 23 }");
    let reload = rig.takt(&["ctl", "reload"]).out;
    assert!(
        reload
            .contains("nut-test-1: its files take effect when it is stopped\nnut-test-2: nothing"),
        "{reload}"
    );
    makes_another_part(&rig, 0);
    assert!(events(&rig, "reload-applied").is_empty());

    ctl("stop");
    rig.until(|| !events(&rig, "reload-applied").is_empty());
    makes_another_part(&rig, 1);
    let stopped = rig.wait_for(|status| status["connected"] == true);
    assert!(stopped["state"] == "Stopped" && stopped["counts"]["ok"] != 0, "{stopped}");
    ctl("reset");
    rig.wait_for(|status| status["state"] == "Idle");
    ctl("start");
    makes_another_part(&rig, 0);
    assert_eq!(daemon.terminate(), Some(0));
    let own: Vec<_> = rig
        .parts()
        .into_iter()
        .filter(|it| it["machine"] == "nut-test-1")
        .map(|it| it["seq"].clone())
        .collect();
    assert_eq!(json!(own), json!(Vec::from_iter(1..=own.len())));
}

#[test]
fn a_wrong_address_is_mended_by_a_reload_and_a_recording_is_written_on_request() {
    let (rig, [rack, _]) = Rig::live();
    let _twin = rig.spawn(&["twin", MACHINE]);
    rig.until(|| rig.takt(&["io", "read", MAP]).code == Some(0));
    rig.edit(MAP, &format!(":{rack}\", unit: 1"), &format!(":{rack}\", unit: 9"));
    let _daemon = rig.spawn(&["run", MACHINE, "--modbus", "127.0.0.1:0"]);
    rig.wait_for(|status| status["connected"] == false);
    rig.edit(MAP, "unit: 9", "unit: 1");
    assert!(rig.takt(&["ctl", "reload"]).out.contains("starts anew"));
    rig.wait_for(|status| status["connected"] == true && status["state"] == "Stopped");
    assert!(rig.takt(&["io", "write", MAP, "lift=true"]).err.contains("daemon drives unit 1"));

    let recording = rig.takt(&["ctl", "record"]).out;
    assert_eq!(rig.takt(&["replay", recording.trim()]).code, Some(0), "{recording}");
}

#[test]
fn a_machine_that_starts_anew_while_aborted_stays_so_and_has_not_crashed() {
    let rig = Rig::live().0;
    let _daemon = rig.daemon(&["--sim"]);
    rig.takt(&["ctl", "abort"]);
    rig.edit(MAP, "discrete: 13 }", "discrete: 23 }");
    assert!(rig.takt(&["ctl", "reload"]).out.contains("starts anew"));
    let status = rig.wait_for(|status| status["connected"] == true);
    let alarms = status["alarms"].to_string();
    assert!(status["state"] == "Aborted" && !alarms.contains("crash"), "{status}");
}

/// Gives `order` while a reload is under way, a little later in each round. Tells whether it was
/// confirmed, with the status once both have been answered.
fn meet_reload(rig: &Rig, round: u32, order: &[&str]) -> (bool, Value) {
    let send = |order: &[&str]| {
        let arguments = order[1..].iter().map(|&argument| argument.into()).collect();
        let order = Order { machine: None, verb: order[0].into(), arguments };
        control::send(&rig.path("state"), &order).expect("a reply")
    };
    let is_confirmed = std::thread::scope(|scope| {
        scope.spawn(|| send(&["reload"]));
        std::thread::sleep(Duration::from_millis(u64::from(round * round)));
        send(order).is_ok()
    });
    (is_confirmed, rig.wait_for(|status| status["connected"] == true))
}

#[test]
fn a_changeover_that_meets_a_reload_is_kept_or_refused() {
    let rig = Rig::live().0;
    let _daemon = rig.daemon(&["--sim"]);
    for round in 0..10 {
        assert_eq!(rig.takt(&["ctl", "recipe", "bracket-m8"]).code, Some(0));
        rig.write(MACHINE, rig.read(MACHINE) + "# edited\n");
        let (is_confirmed, status) = meet_reload(&rig, round, &["recipe", "bracket-m12"]);
        assert_eq!(is_confirmed, status["recipe"] == "bracket-m12", "round {round}");
    }
}

#[test]
fn a_new_scan_loses_no_abort_and_undoes_no_reset() {
    let rig = Rig::live().0;
    let _daemon = rig.daemon(&["--sim"]);
    for round in 0..10 {
        let edit_map = || rig.write(MAP, rig.read(MAP) + "# edited\n");
        edit_map();
        let (is_confirmed, status) = meet_reload(&rig, round, &["abort"]);
        assert!(is_confirmed && status["state"] != "Stopped", "round {round}: {status}");
        rig.until(|| rig.takt(&["ctl", "clear"]).code == Some(0));

        edit_map();
        let (is_confirmed, status) = meet_reload(&rig, round, &["reset"]);
        assert_eq!(is_confirmed, status["state"] != "Stopped", "round {round}: {status}");
        rig.takt(&["ctl", "stop"]);
        rig.until(|| rig.takt(&["ctl", "reload"]).out.contains("nothing has changed"));
    }
}

#[test]
fn the_field_thread_follows_the_scans_priority_through_a_reload() {
    let rig = Rig::live().0;
    rig.edit(MACHINE, "priority: 0", "priority: 20");
    let daemon = rig.spawn(&["run", MACHINE, "--modbus", "127.0.0.1:0"]);
    if rig.wait_for(|status| status["state"].is_string())["realtime"]["priority"].is_null() {
        return eprintln!("skipped: this host refuses real-time priority");
    }
    let priority = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", daemon.0.id())).ok()?;
        let stats =
            threads.flatten().flat_map(|it| std::fs::read_to_string(it.path().join("stat")));
        let field = stats.into_iter().find(|stat| stat.contains("(takt-field)"))?;
        field.split(' ').nth(39)?.parse::<u8>().ok()
    };
    for (from, to, expected) in [(20, 20, 19), (20, 10, 9), (10, 0, 0)] {
        rig.edit(MACHINE, &format!("priority: {from}"), &format!("priority: {to}"));
        assert_eq!(rig.takt(&["ctl", "reload"]).code, Some(0));
        rig.until(|| priority() == Some(expected));
    }
}

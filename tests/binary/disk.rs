//! Disks that fill, files that tear, and a controller that is replaced.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Resource, Rlimit, prlimit};
use serde_json::{Value, json};

use crate::rig::{MACHINE, Process, Rig, SHIPPED};

const FAST: [&str; 4] = ["--sim", "--speed", "50", "--start"];
const STORE: &str = "state/journal.sqlite";
const FEED: &str = "state/feed/nut-test-1.parts.jsonl";
const EVENTS: &str = "state/feed/nut-test-1.events.jsonl";

fn has_ok(count: u64) -> impl Fn(&Value) -> bool {
    move |status| status["counts"]["ok"].as_u64() >= Some(count)
}

fn is_active(status: &Value, alarm: &str) -> bool {
    let mut alarms = status["alarms"].as_array().into_iter().flatten();
    alarms.any(|it| it["name"] == alarm && it["active"] == true)
}

fn cut(rig: &Rig, name: &str, keep: impl Fn(u64) -> u64) {
    let file = File::options().write(true).open(rig.path(name)).expect("a file");
    file.set_len(keep(file.metadata().expect("a length").len())).expect("a cut");
}

/// Checks that records, counts and feed agree, and gives the records.
fn stop_whole(rig: &Rig, daemon: Process) -> Vec<Value> {
    assert_eq!(daemon.terminate(), Some(0));
    let (parts, daemon) = (rig.parts(), rig.daemon(&["--sim"]));
    let all = rig.parts();
    let ok = all.iter().filter(|part| part["verdict"] == "OK").count();
    assert_eq!(rig.wait_for(|_| true)["counts"], json!({ "ok": ok, "nok": all.len() - ok }));
    assert!(all.starts_with(&parts) && (1..).zip(&all).all(|(seq, part)| part["seq"] == seq));
    assert_eq!(daemon.terminate(), Some(0));
    assert_eq!(rig.read(FEED), rig.takt(&["parts"]).out);
    all
}

#[test]
fn a_disk_that_takes_no_more_holds_the_machine_until_it_does() {
    let (rig, _) = Rig::live();
    // A file size limit stands in for the disk, since mounting one needs privileges.
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap "" XFSZ; exec "$@""#, "sh", env!("CARGO_BIN_EXE_takt")]);
    shell.args(["run", MACHINE, "--modbus", "127.0.0.1:0", "--state-dir", "state"]).args(FAST);
    let daemon =
        Process(shell.current_dir(rig.path("")).stderr(Stdio::null()).spawn().expect("takt"));
    let limit = |current| {
        let pid = Some(Pid::from_child(&daemon.0));
        prlimit(pid, Resource::Fsize, Rlimit { current, maximum: None }).expect("a limit");
    };
    let mut ok = 0;
    // Full in the middle of a page; then no write at all, as on a read-only disk.
    for room in [Some(6000), None] {
        rig.wait_for(has_ok(ok + 2));
        let log = rig.path("state/journal.sqlite-wal").metadata().expect("a log").len();
        limit(Some(room.map_or(0, |room| log + room)));
        let held = rig.wait_for(|it| it["state"] == "Held" && is_active(it, "journal"));
        ok = held["counts"]["ok"].as_u64().expect("a count");
        assert!(rig.takt(&["ctl", "unhold"]).err.contains("journal is active"));
        limit(None);
        rig.until(|| rig.takt(&["ctl", "unhold"]).code == Some(0));
    }
    rig.wait_for(has_ok(ok + 2));
    stop_whole(&rig, daemon);
}

#[test]
fn what_a_power_cut_tears_from_the_log_or_the_feed_comes_back_from_the_other() {
    let (rig, _) = Rig::live();
    let daemon = rig.daemon(&FAST);
    rig.wait_for(has_ok(6));
    drop(daemon);
    let delivered = rig.read(FEED);
    cut(&rig, "state/journal.sqlite-wal", |length| length / 2 + 7);
    cut(&rig, FEED, |length| length + 100_000);
    let daemon = rig.daemon(&["--sim"]);
    rig.wait_for(|status| status["state"] == "Aborted");
    let parts = stop_whole(&rig, daemon);
    assert!(
        rig.read(FEED).starts_with(&delivered) && rig.read(EVENTS).contains("records-recovered")
    );

    cut(&rig, FEED, |length| length / 2 + 7);
    assert_eq!(stop_whole(&rig, rig.daemon(&["--sim"])), parts);
}

#[test]
fn a_store_that_is_cut_short_or_gone_is_refused_and_not_replaced() {
    let (rig, _) = Rig::live();
    assert_eq!(rig.daemon(&["--sim"]).terminate(), Some(0));
    let whole = fs::read(rig.path(STORE)).expect("a store");
    for length in [Some(whole.len() / 2), Some(4096), Some(100), Some(0), None] {
        let left = length.map(|length| whole[..length].to_vec());
        match &left {
            Some(bytes) => rig.write(STORE, bytes),
            None => fs::remove_file(rig.path(STORE)).expect("a store"),
        }
        let run = rig.takt(&["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"]);
        assert!(run.code == Some(1) && run.err.contains("is damaged"), "{length:?}: {}", run.err);
        assert_eq!(fs::read(rig.path(STORE)).ok(), left);
    }
}

#[test]
fn a_restored_controller_has_its_files_and_records_and_reuses_no_number() {
    let (old, _) = Rig::live();
    let daemon = old.daemon(&FAST);
    assert_eq!(old.takt(&["ctl", "batch", "Los 7"]).code, Some(0));
    old.wait_for(has_ok(3));
    old.takt(&["token", "add", "setter", "--role", "engineer"]);
    let backup = old.takt(&["backup", "backup.takt", "--files", ".", "--json"]).json();
    let backed_up = backup["machines"][0]["next_seq"].as_u64().expect("a backup") as usize - 1;
    let archive = old.path("backup.takt").display().to_string();
    assert!(old.takt(&["backup", &archive]).err.contains("exists already"));
    assert!(old.takt(&["restore", &archive]).err.contains("another Takt daemon"));
    old.wait_for(has_ok(backed_up as u64 + 3));
    drop(daemon);
    assert!(old.takt(&["restore", &archive]).err.contains("never replaced"));
    let at_mes = old.parts();

    let new = Rig::new();
    let whole = fs::read(&archive).expect("a backup");
    new.write("half.takt", &whole[..whole.len() / 2]);
    assert!(new.takt(&["restore", "half.takt"]).err.contains("not a whole Takt backup"));
    assert!(new.takt(&["restore", &archive, "--files", "."]).err.contains("--overwrite"));
    assert_eq!(new.takt(&["restore", &archive, "--files", ".", "--overwrite"]).code, Some(0));
    assert_eq!(new.read(MACHINE), old.read(MACHINE));
    assert!(new.takt(&["token", "list"]).out.contains("setter"));
    let _daemon = new.daemon(&FAST);
    assert_eq!(new.wait_for(has_ok(backed_up as u64 + 2))["batch"], "Los 7");
    let parts = new.parts();
    assert_eq!(parts[..backed_up], at_mes[..backed_up]);
    for key in ["seq", "serial"] {
        let highest = at_mes.iter().map(|part| part[key].as_u64()).max().expect("parts");
        assert!(parts[backed_up..].iter().all(|part| part[key].as_u64() > highest), "{key}");
    }
    assert!(new.read(EVENTS).contains(r#""alarm":"crash""#), "it came up Aborted");

    // Where the feeds have outlived the store, nothing is lost.
    for file in ["", "-wal"].map(|suffix| old.path(&format!("{STORE}{suffix}"))) {
        fs::remove_file(file).expect("a file");
    }
    assert_eq!(old.takt(&["restore", &archive]).code, Some(0));
    assert_eq!(old.takt(&["parts"]).out, old.read(FEED));

    let folder = SHIPPED.trim_end_matches(MACHINE);
    let partial = old.takt(&["backup", "partial.takt", "--files", folder]).err;
    assert!(partial.contains("io-maps/torque-tester.yaml is outside --files"), "{partial}");
}

#[test]
fn a_report_agrees_with_the_records_and_keeps_text_as_text() {
    let (rig, _) = Rig::live();
    let (daemon, batch) = (rig.daemon(&FAST), "<b>&\"7");
    rig.wait_for(has_ok(1));
    assert_eq!(rig.takt(&["ctl", "batch", batch]).code, Some(0));
    rig.wait_for(has_ok(10));
    assert_eq!(daemon.terminate(), Some(0));
    let parts = rig.parts();
    let report = |options: &[&str]| {
        rig.takt(&[&["report", "--json"], options].concat()).json()["machines"][0].clone()
    };
    let of_batch = report(&["--batch", batch, "--from", "1h"]);
    assert_eq!(of_batch["parts"], parts.iter().filter(|part| part["batch"] == batch).count());
    assert!(of_batch["steps"].as_array().expect("steps").iter().any(|it| it["name"] == "prove"));
    assert_eq!(report(&["--serial", "2"])["parts"], 1);
    assert_eq!(report(&["--to", "2001-01-01"])["parts"], 0);
    let page = rig.takt(&["report", "--format", "html", "--batch", batch]).out;
    assert!(
        page.contains("&lt;b&gt;&amp;&quot;7") && !page.contains("<b>") && page.contains("<svg")
    );
    assert!(rig.takt(&["report"]).out.contains("Cpk"));
    assert!(rig.takt(&["report", "--machine", "other"]).err.contains("only: nut-test-1"));
    assert_eq!(rig.takt(&["report", "--from", "01/02/2026"]).code, Some(2));
}

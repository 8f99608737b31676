//! A store, its feeds and a backup of format version 1, as release 0.1.0 wrote them.
//!
//! They are a simulated torque tester's. It made four parts of the batch `Los 7` with a changed
//! `index_speed`, was backed up, and in its next run was killed with part 5 in transit.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::rig::{MACHINE, Process, Rig};

const STORE: &str = "state/journal.sqlite";
const PARTS: &str = "state/feed/nut-test-1.parts.jsonl";
const EVENTS: &str = "state/feed/nut-test-1.events.jsonl";
const RUN: [&str; 5] = ["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"];

/// The seconds in Execute, as the old release reports them, and the parts in transit.
type Holds = (f64, u64);
const IN_STORE: Holds = (55.04, 1);
const IN_BACKUP: Holds = (47.47, 0);

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/binary/version-1").join(name)
}

fn old_feed(name: &str) -> String {
    fs::read_to_string(fixture(name)).expect("a fixture")
}

fn put_in_place(rig: &Rig, names: &[&str]) {
    let _ = fs::remove_dir_all(rig.path("state"));
    fs::create_dir_all(rig.path("state/feed")).expect("a folder");
    for name in names {
        rig.write(name, fs::read(fixture(name)).expect("a fixture"));
    }
}

/// With no feeds, which would make up for records that the store had lost.
fn put_store_in_place(rig: &Rig) {
    put_in_place(rig, &[STORE, "state/journal.sqlite-wal"]);
}

fn pragma(rig: &Rig, name: &str) -> i64 {
    let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
    let store = rusqlite::Connection::open_with_flags(rig.path(STORE), flags).expect("a store");
    store.pragma_query_value(None, name, |row| row.get(0)).expect("a number")
}

fn assert_reads_whole(rig: &Rig, (execute_s, _): Holds) {
    let parts = rig.takt(&["parts"]);
    assert!(parts.out.starts_with(&old_feed(PARTS)), "{}", parts.err);
    let report = rig.takt(&["report", "--json"]).json()["machines"][0].clone();
    let reported_s = report["oee"]["states_s"]["Execute"].as_f64().expect("a time");
    assert!(report["ok"] == 4 && (reported_s - execute_s).abs() < 1e-9, "{report}");
}

/// Starts and stops the daemon, which must go on where the old one ended.
fn assert_runs_on(rig: &Rig, holds @ (_, nok): Holds) -> Vec<Value> {
    let daemon = rig.daemon(&["--sim"]);
    let status = rig.wait_for(|status| status["state"] == "Aborted");
    assert_eq!(status["counts"], json!({ "ok": 4, "nok": nok }));
    assert_eq!(
        json!([status["batch"], status["setpoints"]["index_speed"]]),
        json!(["Los 7", "0.12 m/s"])
    );
    assert_eq!(daemon.terminate(), Some(0));
    assert_eq!([pragma(rig, "user_version"), pragma(rig, "page_size")], [2, 512]);
    assert_reads_whole(rig, holds);
    assert_eq!(rig.read(PARTS), rig.takt(&["parts"]).out);
    rig.parts()
}

#[test]
fn an_old_store_is_read_as_it_is_and_migrated_by_the_daemon() {
    let rig = Rig::new();
    put_in_place(&rig, &[STORE, "state/journal.sqlite-wal", PARTS, EVENTS]);
    assert_reads_whole(&rig, IN_STORE);
    assert_eq!(rig.takt(&["events", "--format", "jsonl"]).out, old_feed(EVENTS));
    assert_eq!(rig.takt(&["parts", "--fate"]).out.matches(r#""side":null"#).count(), 4);
    assert_eq!(rig.takt(&["backup", "again.takt"]).code, Some(0));
    assert_eq!(pragma(&rig, "user_version"), 1);

    let caught = &assert_runs_on(&rig, IN_STORE)[4];
    assert_eq!(
        json!([caught["serial"], caught["batch"], caught["reason"]]),
        json!([5, "Los 7", "unknown-after-restart"])
    );
    assert!(rig.read(EVENTS).starts_with(&old_feed(EVENTS)));
}

#[test]
fn an_old_backup_is_restored_with_what_the_old_feeds_add() {
    let rig = Rig::new();
    put_in_place(&rig, &[PARTS, EVENTS]);
    let restored =
        rig.takt(&["restore", &fixture("backup.takt").display().to_string(), "--skip", "9"]);
    assert_eq!(restored.code, Some(0), "{}", restored.err);
    assert_runs_on(&rig, IN_BACKUP);
    assert!(rig.takt(&["events", "--format", "jsonl"]).out.starts_with(&old_feed(EVENTS)));
}

#[test]
fn a_store_that_was_in_use_at_its_migration_is_compacted_later() {
    let rig = Rig::new();
    put_store_in_place(&rig);
    let reader = takt_journal::Reader::open(&rig.path("state")).expect("a store");
    let daemon = rig.daemon(&["--sim"]);
    let report = reader.report(&Default::default(), Default::default()).expect("a report");
    assert_eq!(report.machines[0].parts, 5);
    assert!(rig.takt(&["compact"]).err.contains("another Takt daemon"));
    drop((reader, daemon));
    assert_eq!([pragma(&rig, "user_version"), pragma(&rig, "page_size")], [2, 4096]);
    assert_eq!(rig.takt(&["compact"]).code, Some(0));
    assert_eq!(pragma(&rig, "page_size"), 512);
    assert_runs_on(&rig, IN_STORE);
}

/// The limit on a file's size kills the daemon inside a write, and the timer at any other point.
fn kill_migrations(
    block_limits: impl Iterator<Item = u32>,
    delays: impl Iterator<Item = Duration>,
) {
    let rig = Rig::new();
    for blocks in block_limits {
        put_store_in_place(&rig);
        let mut shell = Command::new("sh");
        let limited = format!(r#"ulimit -c 0; ulimit -f {blocks}; exec "$@""#);
        shell.args(["-c", &limited, "sh", env!("CARGO_BIN_EXE_takt")]).args(RUN);
        let mut daemon =
            Process(shell.current_dir(rig.path("")).stderr(Stdio::null()).spawn().expect("takt"));
        rig.until(|| daemon.0.try_wait().expect("a process").is_some());
        assert_reads_whole(&rig, IN_STORE);
        assert_runs_on(&rig, IN_STORE);
    }
    for delay in delays {
        put_store_in_place(&rig);
        let mut daemon = rig.spawn(&RUN);
        while !rig.path("state/lock").exists() {
            assert!(daemon.0.try_wait().expect("a process").is_none());
            std::thread::sleep(Duration::from_micros(200));
        }
        std::thread::sleep(delay);
        drop(daemon);
        assert_reads_whole(&rig, IN_STORE);
        assert_runs_on(&rig, IN_STORE);
    }
}

#[test]
fn a_migration_that_is_killed_loses_nothing() {
    kill_migrations([70, 137].into_iter(), [2, 5, 9, 14].into_iter().map(Duration::from_millis));
}

#[test]
#[ignore = "takes some minutes"]
fn long_a_migration_that_is_killed_at_any_point_loses_nothing() {
    kill_migrations(1..138, (0..300).map(|step| Duration::from_micros(100 * step)));
}

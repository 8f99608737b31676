//! The daemon is killed at random moments, while its twin goes on in a process of its own.

mod judge;

use std::collections::BTreeSet;
use std::fs::File;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rusqlite::{Connection, OpenFlags};
use serde_json::{Value, json};

use crate::rig::{MACHINE, Process, Rig};

const FEED: &str = "nut-test-1.parts.jsonl";
const POLL: Duration = Duration::from_millis(250);

/// Numbers from the store, read with no help from Takt. There are none before it has been made.
fn stored(rig: &Rig, sql: &str) -> Vec<i64> {
    let file = rig.path("state/journal.sqlite");
    if !file.exists() {
        return Vec::new();
    }
    let store =
        Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_ONLY).expect("a store");
    let mut query = store.prepare(sql).expect("a query");
    query.query_map([], |row| row.get(0)).and_then(Iterator::collect).expect("numbers")
}

/// Gives the next command on the way to Execute, as an operator would. Tells whether it is there.
fn keep_running(rig: &Rig) -> bool {
    let status = rig.takt(&["ctl", "status", "--json"]).json()["machines"][0].clone();
    let verbs: &[&[&str]] = match status["state"].as_str() {
        Some("Execute") => return true,
        Some("Aborted") => &[&["clear"], &["reset"]],
        Some("Stopped") => &[&["press", "rack-quarantined"], &["reset"]],
        Some("Idle") => &[&["start"]],
        Some("Held") => &[&["unhold"]],
        _ => &[],
    };
    verbs.iter().for_each(|verb| _ = rig.takt(&[&["ctl"], *verb].concat()));
    false
}

/// Gets the machine going as soon as it lets itself. Then it runs until `is_done`, or for 90 s.
fn produce(rig: &Rig, is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(90) {
        std::thread::sleep(POLL);
        // Each look at the panel costs a process, so a running machine gets few.
        let polls = if keep_running(rig) { 20 } else { 0 };
        for _ in 0..polls {
            if is_done() {
                return;
            }
            std::thread::sleep(POLL);
        }
    }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).expect("JSON")).collect()
}

/// A third of the lives end in start-up or among the first commits, and the others soon after
/// production has begun. Every `producing`th ends around a part's way to the OK rack.
fn kill_repeatedly(seed: u64, kills: u32, producing: u32) {
    let ((rig, _), mut chance) = (Rig::live(), rand_pcg::Pcg64::seed_from_u64(seed));
    rig.edit(MACHINE, "welds: good", "defect_rate: 25 %");
    rig.edit(MACHINE, "period: 10 ms", "period: 20 ms");
    rig.edit(MACHINE, "\ntakt:", "\njournal: { feed_file_bytes: 4096, feed_files: 1000 }\ntakt:");
    let mut twin =
        rig.command(&["twin", MACHINE, "--truth", "truth.jsonl", "--seed", &seed.to_string()]);
    let log = File::create(rig.path("twin.log")).expect("a file");
    let twin = Process(twin.stderr(log).spawn().expect("a twin"));
    rig.until(|| rig.read("twin.log").contains("serving"));

    let mut caught_in_transit = BTreeSet::new();
    for kill in 0..kills {
        let mut daemon = rig.spawn(&["run", MACHINE, "--modbus", "127.0.0.1:0", "--start"]);
        let longest = if kill % producing == 1 {
            let ok = || stored(&rig, "SELECT ok FROM machines WHERE ok > 0");
            let before = ok();
            let has_shipped = || rig.read("truth.jsonl").contains(r#""side":"ok""#);
            produce(&rig, || ok() != before && has_shipped());
            1500
        } else if chance.random_ratio(1, 3) {
            [150, 1000][chance.random_range(0..2)]
        } else {
            produce(&rig, || true);
            [700, 3000][chance.random_range(0..2)]
        };
        std::thread::sleep(Duration::from_millis(chance.random_range(0..longest)));
        assert!(
            daemon.0.try_wait().expect("a process").is_none(),
            "seed {seed}: start {kill} failed"
        );
        drop(daemon);
        caught_in_transit.extend(stored(&rig, "SELECT serial FROM in_transit"));
    }

    let daemon = rig.daemon(&[]);
    let counts = rig.wait_for(|status| status["state"] == "Aborted")["counts"].clone();
    assert_eq!((daemon.terminate(), twin.terminate()), (Some(0), Some(0)));
    let parts = rig.parts();
    let sorted =
        |key: &str| parts.iter().filter_map(|it| it[key].as_i64()).collect::<BTreeSet<_>>();
    let each_once: BTreeSet<_> = (1..=parts.len() as i64).collect();
    assert_eq!((sorted("seq"), sorted("serial")), (each_once.clone(), each_once), "seed {seed}");
    let ok = parts.iter().filter(|part| part["verdict"] == "OK").count();
    assert_eq!(counts, json!({ "ok": ok, "nok": parts.len() - ok }), "seed {seed}");
    let unknown = parts.iter().filter(|part| part["reason"] == "unknown-after-restart");
    let unknown: BTreeSet<_> = unknown.filter_map(|part| part["serial"].as_i64()).collect();
    assert_eq!(unknown, caught_in_transit, "seed {seed}");
    assert!(ok > 0 && !unknown.is_empty(), "seed {seed}: the kills hit no production");

    let rotated = (1..=1000).rev().map(|age| format!("{FEED}.{age}")).chain([FEED.into()]);
    let feed: String = rotated
        .filter_map(|it| std::fs::read_to_string(rig.path("state/feed").join(it)).ok())
        .collect();
    assert_eq!(feed, rig.takt(&["parts"]).out, "seed {seed}");

    let truth = json_lines(&rig.read("truth.jsonl"));
    let charges = judge::charges(&truth, &json_lines(&rig.takt(&["parts", "--fate"]).out));
    let on_ok_side = truth.iter().filter(|part| part["side"] == "ok").count();
    println!(
        "seed {seed}: {kills} kills, {counts}, {} in transit; {} parts judged, {on_ok_side} on the OK side",
        unknown.len(),
        truth.len()
    );
    assert!(charges.is_empty(), "seed {seed}:\n{}", charges.join("\n"));
    assert!(on_ok_side > 0, "seed {seed}: no part has reached the OK side");
}

#[test]
fn a_few_kills_lose_no_record_and_count_no_part_twice() {
    kill_repeatedly(0, 10, 10);
}

#[test]
#[ignore = "takes about ten minutes"]
fn long_a_thousand_kills_lose_no_record_and_count_no_part_twice() {
    std::thread::scope(|scope| {
        for seed in 1..=10 {
            scope.spawn(move || kill_repeatedly(seed, 100, 7));
        }
    });
}

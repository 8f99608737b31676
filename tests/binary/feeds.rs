//! The ways by which records leave: the API's pages, CSV, and a feed that is down.

use std::fs;

use serde_json::Value;

use crate::rig::{MACHINE, Rig};
use crate::web::{Served, TESTER};

const EVENTS_FILE: &str = "state/feed/nut-test-1.events.jsonl";

#[test]
fn a_poller_gets_every_record_and_a_spreadsheet_its_own_notation() {
    let rig = Rig::live().0;
    let served = Served::start(&rig, &["--speed", "20"]);
    for command in [&["batch", "L7;=1+1"][..], &["reset"], &["start"]] {
        assert_eq!(rig.takt(&[&["ctl"], command].concat()).code, Some(0));
    }
    rig.wait_for(|status| status["counts"]["ok"].as_u64() >= Some(5));
    rig.takt(&["ctl", "abort"]);
    for stream in ["parts", "events"] {
        let list = |query: String| -> Vec<u64> {
            let records: Vec<Value> =
                serde_json::from_str(&served.get(&format!("{TESTER}/{stream}?{query}"))).unwrap();
            records.iter().map(|record| record["seq"].as_u64().unwrap()).collect()
        };
        let (newest, mut seqs) = (list("limit=2".into()), Vec::new());
        assert_eq!(newest[0], newest[1] + 1);
        while seqs.last() < newest.first() {
            seqs.extend(list(format!("limit=2&after={}", seqs.last().unwrap_or(&0))));
        }
        assert_eq!(seqs, (1..=seqs.len() as u64).collect::<Vec<_>>());
    }
    let of_one_part = rig.search(&["--serial", "1"]);
    assert!(of_one_part.iter().any(|event| event["event"] == "part-left" && event["serial"] == 1));
    assert!(of_one_part.iter().all(|event| event["serial"] != 2));

    let csv = |options: &[&str]| {
        rig.takt(&[&["parts", "--serial", "1", "--format", "csv"], options].concat()).out
    };
    let (plain, german) = (csv(&[]), csv(&["--spreadsheet", "de"]));
    assert_eq!(german, served.get(&format!("{TESTER}/parts.csv?serial=1&spreadsheet=de")));
    assert!(plain.starts_with("seq,time,machine,") && plain.contains(",L7;'=1+1,"), "{plain}");
    assert!(german.starts_with("\u{feff}seq;time;machine;") && german.contains(";\"L7;=1+1\";"));
    assert!(plain.contains(",39.2266,") && german.contains(";39,2266;"), "{german}");
    let time = german.lines().nth(1).and_then(|row| row.split(';').nth(1)).unwrap();
    assert!(time.len() == "2026-03-01 06:00:00".len() && german.contains(";UTC"), "{german}");
    assert_eq!(rig.takt(&["parts", "--spreadsheet", "de"]).code, Some(1));
    let tags = rig.takt(&["tags", MACHINE, "--format", "csv", "--spreadsheet", "de"]).out;
    assert!(tags.starts_with("\u{feff}name;table;address;"));
}

#[test]
fn a_feed_that_is_down_shows_in_status_metrics_and_events_and_catches_up() {
    let rig = Rig::live().0;
    let served = Served::start(&rig, &[]);
    let metric = |up: u8| format!("takt_feed_up{{machine=\"nut-test-1\",feed=\"file\"}} {up}\n");
    assert!(served.get("/metrics").contains(&metric(1)));
    // A folder in the file's place keeps even root from writing it.
    rig.until(|| {
        fs::remove_file(rig.path(EVENTS_FILE))
            .and_then(|()| fs::create_dir(rig.path(EVENTS_FILE)))
            .is_ok()
    });
    let down = &rig.await_events("feed-down", 1)[0];
    assert!(down["feed"] == "file" && down["cause"].to_string().contains(EVENTS_FILE), "{down}");
    let status = rig.wait_for(|status| status["alarms"].to_string().contains("feed-down"));
    let feed = &status["feeds"][0];
    assert!(feed["up"] == false && feed["waiting"].as_u64() >= Some(1), "{feed}");
    assert!(served.get("/metrics").contains(&metric(0)));
    assert!(rig.takt(&["ctl", "status"]).out.contains("feed down file"));

    fs::remove_dir(rig.path(EVENTS_FILE)).unwrap();
    assert_eq!(rig.await_events("feed-", 2).len(), 2);
    assert_eq!(served.process.terminate(), Some(0));
    assert_eq!(rig.read(EVENTS_FILE), rig.takt(&["events"]).out);
}

#[test]
fn check_refuses_credentials_that_a_start_would_refuse() {
    let rig = Rig::new();
    let plain = rig.read(MACHINE);
    rig.write("empty.pem", "");
    for (section, complaint) in [
        (
            "journal: { mqtt: { broker: '127.0.0.1:1', username: a, password_file: gone } }",
            "gone: ",
        ),
        ("journal: { mqtt: { broker: '127.0.0.1:1', ca_file: empty.pem } }", "empty.pem: it holds"),
        ("journal: { mqtt: { broker: 'me:pw@127.0.0.1:1' } }", "expected a host and a port"),
        ("journal: { mqtt: { broker: '127.0.0.1:1', protocol: 4 } }", "unknown protocol"),
        ("http: { tls: { certificate: ., key: empty.pem } }", "it is not a regular file"),
    ] {
        rig.write(MACHINE, format!("{plain}\n{section}\n"));
        let checked = rig.takt(&["check", MACHINE]);
        assert!(checked.code == Some(1) && checked.err.contains(complaint), "{}", checked.err);
    }
}

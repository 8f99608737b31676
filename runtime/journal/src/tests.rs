//! Records are put straight into a store here, so that their values and times are known.

mod mishaps;
mod oee;
mod reports;
mod scale;
mod virtual_time;

use serde_json::json;

use crate::drift::Drift;
use crate::entry::Entries;
use crate::wall_clock::show_millis;
use crate::{Journal, Record};

const MACHINE: &str = "nut-test-1";
/// 2026-01-01T00:00Z.
const NEW_YEAR: i64 = 1_767_225_600_000;

fn journal(folder: &std::path::Path) -> Journal {
    let journal = Journal::open(folder, true).unwrap();
    journal.store.execute("INSERT INTO machines (name) VALUES (?)", [MACHINE]).unwrap();
    journal
}

/// A torque tester's record, ten seconds after the one before.
fn part(seq: u64, torque: f64) -> Record {
    let good = (40.0..=52.0).contains(&torque);
    let record = json!({
        "schema": 1, "seq": seq, "time": show_millis(NEW_YEAR + 10_000 * seq as i64),
        "machine": MACHINE, "serial": seq, "part_id": null, "batch": "", "recipe": "bracket-m8",
        "recipe_hash": "5d41402abc4b", "verdict": if good { "OK" } else { "NOK" },
        "reason": (!good).then_some(if torque < 40.0 { "tore-off" } else { "over-torque" }),
        "measurements": {
            "angle": { "value": 1.5, "unit": "°", "min": null, "max": 5.0 },
            "torque": { "value": torque, "unit": "N·m", "min": 40.0, "max": 52.0 },
        },
        "cycle_s": 5.0 + (seq % 100) as f64 / 100.0, "takt_s": 8.0,
        "steps_s": {
            "load": 1.01, "lift": 0.52, "prove": 1.73, "release": 0.31, "lower": 0.48,
            "divert": 0.33, "eject": 0.62, "index": 3.02,
        },
        "mode": "Production", "simulated": true, "forced": false,
        "boot_id": "00000000-0000-4000-8000-000000000000", "clock_synced": true,
    });
    serde_json::from_value(record).unwrap()
}

fn insert(journal: &Journal, parts: impl IntoIterator<Item = Record>) {
    let (transaction, entries) =
        (journal.store.unchecked_transaction(), Entries::new(journal, MACHINE));
    parts.into_iter().for_each(|part| entries.insert_part(&part).unwrap());
    transaction.unwrap().commit().unwrap();
}

/// Near enough normal, with a standard deviation of 1, and the same in every run.
fn noise() -> impl FnMut() -> f64 {
    let mut state = 1_u64;
    let mut uniform = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        f64::from((state >> 32) as u32) / f64::from(u32::MAX)
    };
    move || (0..12).map(|_| uniform()).sum::<f64>() - 6.0
}

#[test]
fn a_drift_is_named_before_any_part_is_nok_and_ends_when_the_process_is_back() {
    let (mut drift, mut noise, mut events) = (Drift::default(), noise(), Vec::new());
    for seq in 1..=5000 {
        assert!(
            drift.add(&part(seq, 46.0 + noise())).is_empty(),
            "a stable process warns at {seq}"
        );
    }
    for wear in 0.. {
        let part = part(5001 + wear, 46.0 - 0.02 * wear as f64 + noise());
        if part.verdict == "NOK" {
            break;
        }
        events.extend(drift.add(&part));
    }
    assert!(drift.is_drifting());
    let began = &events[0];
    assert_eq!(
        json!([began["event"], began["measurement"], began["limit"]]),
        json!(["drift-began", "torque", 40.0])
    );
    let ended: Vec<_> = (0..7).flat_map(|seq| drift.add(&part(seq, 46.0))).collect();
    assert_eq!(ended, [json!({ "event": "drift-ended", "measurement": "torque" })]);
}

#[test]
fn a_new_batch_ends_a_drift() {
    let mut drift = Drift::default();
    (1..=32).for_each(|seq| drop(drift.add(&part(seq, if seq > 25 { 50.0 } else { 46.0 }))));
    assert!(drift.is_drifting());
    let events = drift.add(&Record { batch: "next".into(), ..part(33, 50.0) });
    assert!(events[0]["event"] == "drift-ended" && !drift.is_drifting());
}

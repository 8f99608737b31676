use std::path::PathBuf;
use std::time::Instant;

use super::{insert, journal, noise, part};
use crate::report::Plan;
use crate::{Filter, Reader, Record};

fn timed<T>(what: &str, work: impl Fn() -> T) -> T {
    let cpu_ms = || {
        let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        statistics.split(' ').next().and_then(|it| it.parse::<f64>().ok()).unwrap_or(f64::NAN) / 1e6
    };
    let (start, cpu) = (Instant::now(), cpu_ms());
    let result = work();
    println!("{what}: {:.2?}, of which {:.0} ms on the CPU", start.elapsed(), cpu_ms() - cpu);
    result
}

/// With `TAKT_STATE_DIR` set, the store is made there and kept.
#[test]
#[ignore = "a measurement, for a release build"]
fn long_a_million_records() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("TAKT_STATE_DIR").map_or(scratch.path().into(), PathBuf::from);
    let (journal, mut noise, model) = (journal(&folder), noise(), part(0, 46.0));
    for batch in 0..100 {
        let parts = (1..=10_000).map(|index| {
            let seq = 10_000 * batch + index;
            let time = crate::wall_clock::show_millis(super::NEW_YEAR + 10_000 * seq as i64);
            let mut part =
                Record { seq, serial: seq, time, batch: batch.to_string(), ..model.clone() };
            part.cycle_s = (500 + seq % 100) as f64 / 100.0;
            part.measurements.get_mut("torque").unwrap().value =
                Some((4600.0 + 100.0 * noise()).round() / 100.0);
            part
        });
        insert(&journal, parts);
    }
    println!("store: {} MB", folder.join("journal.sqlite").metadata().unwrap().len() / 1_000_000);
    let count = |filter: Filter| {
        Reader::open_mapped(&folder).unwrap().report(&filter, Plan::default()).unwrap().machines[0]
            .parts
    };
    let all = Filter::default;
    assert_eq!(timed("all", || count(all())), 1_000_000);
    assert_eq!(timed("one batch", || count(Filter { batch: Some("50".into()), ..all() })), 10_000);
    let (from, to) = ("2026-02-01T06:00Z".parse().ok(), "2026-02-01T14:00Z".parse().ok());
    assert_eq!(timed("one shift", || count(Filter { from, to, ..all() })), 2880);
    assert_eq!(timed("one serial", || count(Filter { serial: Some(654_321), ..all() })), 1);
    assert_eq!(timed("one part id", || count(Filter { part_id: Some(1), ..all() })), 0);
}

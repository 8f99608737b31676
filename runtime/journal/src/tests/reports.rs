use std::time::Duration;

use jiff::Timestamp;
use serde_json::json;

use super::{MACHINE, NEW_YEAR, insert, journal, part};
use crate::entry::Entries;
use crate::report::{Plan, Production};
use crate::wall_clock::show_millis;
use crate::{Filter, Journal, Reader, Record};

fn at(seconds: i64) -> Option<Timestamp> {
    Timestamp::from_millisecond(NEW_YEAR + 1000 * seconds).ok()
}

fn with(parts: impl IntoIterator<Item = Record>) -> (tempfile::TempDir, Journal, Reader) {
    let folder = tempfile::tempdir().unwrap();
    let journal = journal(folder.path());
    insert(&journal, parts);
    let reader = Reader::open(folder.path()).unwrap();
    (folder, journal, reader)
}

fn production(reader: &Reader, filter: &Filter, plan: Plan) -> Production {
    reader.report(filter, plan).unwrap().machines.remove(0)
}

#[track_caller]
fn assert_near<const N: usize>(actual: [Option<f64>; N], expected: [f64; N]) {
    let near = |(actual, expected): (&Option<f64>, f64)| {
        actual.is_some_and(|it| (it - expected).abs() < 1e-4)
    };
    assert!(actual.iter().zip(expected).all(near), "{actual:?}");
}

#[test]
fn cpk_takes_the_moving_range_and_ppk_the_sample_deviation() {
    let set_up = Record { mode: "Maintenance".into(), ..part(6, 51.0) };
    let parts = (1..).zip([42.0, 43.0, 44.0, 45.0, 46.0]).map(|(seq, torque)| part(seq, torque));
    let (_folder, _journal, reader) = with(parts.chain([set_up]));
    let production = production(&reader, &Filter::default(), Plan::default());
    let [angle, torque] = &production.measurements[..] else { panic!("two measurements") };
    // The mean is 44, each moving range 1, and the sample variance 2.5.
    let (within, overall) = (1.0 / 1.128, 2.5_f64.sqrt());
    assert_near([torque.cp, torque.cpk], [2.0 / within, 4.0 / 3.0 / within]);
    assert_near([torque.pp, torque.ppk], [2.0 / overall, 4.0 / 3.0 / overall]);
    assert_near([torque.lcl, torque.ucl], [44.0 - 3.0 * within, 44.0 + 3.0 * within]);
    assert_eq!((angle.count, angle.cp, angle.cpk), (5, None, None), "it never varies");
}

#[test]
fn yield_pareto_and_percentiles_count_every_record() {
    let torque = |seq| [30.0, 60.0, 30.0, 30.0].get(seq as usize - 1).copied().unwrap_or(46.0);
    let (_folder, _journal, reader) = with((1..=400).map(|seq| part(seq, torque(seq))));
    let production = production(&reader, &Filter::default(), Plan::default());
    assert_near([production.good_share, production.ppm], [0.99, 10_000.0]);
    assert_eq!(
        json!(production.pareto),
        json!([{ "reason": "tore-off", "count": 3, "share": 0.75 }, { "reason": "over-torque", "count": 1, "share": 0.25 }])
    );
    let cycle = production.cycle.unwrap();
    assert_eq!([cycle.min_s, cycle.p50_s, cycle.p95_s, cycle.max_s], [5.0, 5.49, 5.94, 5.99]);
    assert_eq!(cycle.histogram.iter().map(|bin| bin.count).collect::<Vec<_>>(), [20; 20]);
    assert_eq!(production.measurements[1].points[0].seq, 201);
}

#[test]
fn oee_counts_the_part_of_each_spell_that_is_inside_the_range() {
    let (_folder, journal, reader) =
        with((1..=60).map(|seq| part(seq, if seq % 10 == 0 { 30.0 } else { 46.0 })));
    for (from, to, state, mode) in [
        (-500, 600, "Execute", "Production"),
        (600, 700, "Held", "Production"),
        (700, 800, "Stopped", "Production"),
        (800, 900, "Execute", "Maintenance"),
        (900, 1500, "Aborted", "Production"),
    ] {
        let spell = (MACHINE, NEW_YEAR + 1000 * from, NEW_YEAR + 1000 * to, to - from, state, mode);
        journal
            .store
            .execute("INSERT INTO state_intervals VALUES (?, ?, ?, ?, ?, ?, '', '', NULL, 0, NULL, 0, 0)", spell)
            .unwrap();
    }
    let shift = Filter { from: at(0), to: at(1000), ..Filter::default() };
    let oee = production(&reader, &shift, Plan::default()).oee.unwrap();
    assert_near([oee.availability, oee.performance, oee.quality, oee.oee], [0.75, 0.8, 0.9, 0.54]);
    let plan =
        Plan { busy: Some(Duration::from_secs(1000)), per_part: Some(Duration::from_secs(5)) };
    assert_near([production(&reader, &shift, plan).oee.unwrap().oee], [0.27]);
}

#[test]
fn filters_hold_when_the_clock_has_stepped_back() {
    let stepped =
        |seq| Record { time: show_millis(NEW_YEAR), batch: "'; --".into(), ..part(seq, 30.0) };
    let parts = [
        part(1, 46.0),
        stepped(2),
        Record { id: Some(7), ..part(3, 46.0) },
        stepped(4),
        part(5, 46.0),
    ];
    let (_folder, journal, reader) = with(parts);
    let all = Filter::default;
    for (filter, seqs) in [
        (Filter { from: at(10), to: at(50), ..all() }, &[3, 1][..]),
        (Filter { to: at(1), ..all() }, &[4, 2]),
        (Filter { batch: Some("'; --".into()), after: Some(2), ..all() }, &[4]),
        (Filter { last: Some(3), ok: Some(true), ..all() }, &[5, 3]),
        (Filter { last: Some(u64::MAX), ..all() }, &[5, 4, 3]),
        (Filter { serial: Some(2), ..all() }, &[2]),
        (Filter { part_id: Some(7), ..all() }, &[3]),
        (Filter { recipe: Some("other".into()), ..all() }, &[]),
    ] {
        let found: Vec<_> = reader.parts(&filter, 3).unwrap().iter().map(|it| it.seq).collect();
        assert_eq!(found, seqs, "{filter:?}");
    }
    for kind in ["alarm-raised", "state", "alarm-cleared"] {
        Entries::new(&journal, MACHINE).event(json!({ "event": kind, "seq": 99 })).unwrap();
    }
    let alarms = reader.events(&all(), "alarm", 9).unwrap();
    assert_eq!(alarms.iter().map(|it| it["seq"].clone()).collect::<Vec<_>>(), [3, 1]);
}

//! OEE, downtime and shifts, against figures worked by hand.

use std::time::Duration;

use jiff::Timestamp;
use serde_json::json;
use takt_config::Calendar;
use takt_core::{Mode, State};

use super::{MACHINE, insert, journal, part};
use crate::report::{Oee, Plan};
use crate::state_interval::{Gap, StateInterval};
use crate::{Filter, Journal, Period, Reader, Record};

/// Central Europe: in 2026 summer time begins on 29 March and ends on 25 October.
const ZONE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

/// A day shift from Monday to Friday with half an hour's break, and a night shift every day.
fn calendar(day_begins: u32) -> Calendar {
    let (weekdays, every_day) = ([true, true, true, true, true, false, false], [true; 7]);
    let hours = |start: u32, end: u32| json!({ "start": 60 * start, "end": 60 * end });
    let lunch = json!({ "start": 720, "end": 750 });
    serde_json::from_value(json!({ "time_zone": ZONE, "holidays": ["2026-05-01"], "shifts": [
        { "name": "day", "hours": hours(day_begins, 14), "days": weekdays, "breaks": [lunch] },
        { "name": "night", "hours": hours(22, 30), "days": every_day, "breaks": [] },
    ]}))
    .unwrap()
}

/// A machine's history, written from its start on.
struct History {
    folder: tempfile::TempDir,
    journal: Journal,
    now: i64,
    parts: u64,
    fault: Option<String>,
    fault_began: bool,
}

impl History {
    fn from(start: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (journal, now) = (journal(folder.path()), time(start).as_millisecond());
        Self { folder, journal, now, parts: 0, fault: None, fault_began: false }
    }

    fn with_shifts(self) -> Self {
        self.journal.keep_calendar_since(&calendar(6), time("2026-01-01T00:00Z")).unwrap();
        self
    }

    fn interval(&mut self, minutes: i64, state: State, edit: impl FnOnce(&mut StateInterval)) {
        let mut interval = StateInterval {
            end: self.now + 60_000 * minutes,
            seconds: 60.0 * minutes as f64,
            fault: self.fault.clone(),
            fault_began: std::mem::take(&mut self.fault_began),
            ..StateInterval::new(self.now, state, "", "")
        };
        edit(&mut interval);
        interval.insert(&self.journal.store, MACHINE).unwrap();
        self.now = interval.end;
    }

    fn stands(&mut self, minutes: i64, state: State) -> &mut Self {
        self.interval(minutes, state, |_| {});
        self
    }

    fn fails(&mut self, alarm: &str) -> &mut Self {
        (self.fault, self.fault_began) = (Some(alarm.into()), true);
        self
    }

    /// One part a minute, every tenth of them bad, with an ideal cycle time of 45 s.
    fn produces(&mut self, minutes: i64) -> &mut Self {
        let records = (1..=minutes).map(|minute| Record {
            time: crate::wall_clock::show_millis(self.now + 60_000 * minute - 1),
            ideal_cycle_s: Some(45.0),
            cycle_s: 60.0,
            ..part(self.parts + minute as u64, if minute % 10 == 0 { 30.0 } else { 46.0 })
        });
        insert(&self.journal, records);
        (self.parts, self.fault) = (self.parts + minutes as u64, None);
        self.stands(minutes, State::Execute)
    }

    fn reader(&self) -> Reader {
        Reader::open(self.folder.path()).unwrap()
    }

    fn filter(&self, from: Option<&str>, shift: Option<&str>, now: &str) -> Result<Filter, String> {
        let (from, shift) = (from.map(|text| text.parse().unwrap()), shift.map(String::from));
        let (period, mut filter) = (Period { from, to: None, shift }, Filter::default());
        let narrowed = period.narrow(&mut filter, &self.reader().timetable().unwrap(), time(now));
        narrowed.map(|()| filter).map_err(|cause| cause.to_string())
    }

    fn oee(&self, filter: &Filter, plan: Plan) -> Oee {
        self.reader().report(filter, plan).unwrap().machines.remove(0).oee.unwrap()
    }

    fn whole(&self) -> Oee {
        self.oee(&Filter::default(), Plan::default())
    }
}

fn percent(oee: &Oee) -> [Option<f64>; 4] {
    let factors = [oee.availability, oee.performance, oee.quality, oee.oee];
    factors.map(|share| share.map(|share| (1000.0 * share).round() / 10.0))
}

#[test]
fn a_fault_is_lost_time_until_production_resumes_and_an_ordinary_stop_is_not() {
    let mut history = History::from("2026-03-02T05:00Z");
    history.produces(100).stands(500, State::Stopped).produces(100);
    history.fails("lift-timeout").stands(20, State::Stopped);
    history.interval(15, State::Stopped, |repair| repair.mode = Mode::Manual);
    history.interval(600, State::Stopped, |night| night.gap = Some(Gap::Off));
    history.stands(5, State::Idle).produces(50).fails("low-air").stands(50, State::Held);
    history.produces(50).fails("lift-timeout").stands(10, State::Stopped);
    let oee = history.whole();
    assert_eq!(percent(&oee), [75.0, 75.0, 90.0, 50.6].map(Some));
    assert_eq!(
        json!(oee.downtime),
        json!([
            { "alarm": "lift-timeout", "failures": 2, "seconds": 3000.0, "mttr_s": 1500.0 },
            { "alarm": "low-air", "failures": 1, "seconds": 3000.0, "mttr_s": 3000.0 },
        ])
    );
    assert_eq!((oee.failures, oee.mtbf_s, oee.mttr_s), (3, Some(6000.0), Some(2000.0)));
    assert_eq!(json!(oee.absent_s), json!({ "Manual mode": 900.0 }));
    assert_eq!(oee.remarks, [""; 0]);
}

#[test]
fn a_shift_is_planned_without_its_breaks_whatever_the_machine_does() {
    // Monday, from 05:00 local time.
    let mut history = History::from("2026-03-02T04:00Z").with_shifts();
    history.stands(90, State::Stopped).produces(300).fails("jam").stands(70, State::Stopped);
    history.produces(50).interval(60, State::Stopped, |off| off.gap = Some(Gap::Off));
    let shift = history.filter(None, Some("day"), "2026-03-02T20:00Z").unwrap();
    let oee = history.oee(&shift, Plan::default());
    assert_eq!(oee.planned_s, 450.0 * 60.0);
    assert_eq!(oee.availability, Some(350.0 / 450.0));
    assert_eq!(oee.mttr_s, Some(40.0 * 60.0), "the break is no downtime");
    assert_eq!(json!(oee.absent_s), json!({ "Takt was not running": 1800.0 }));
    assert_eq!(history.whole().planned_s, oee.planned_s + 3600.0, "with the night's last hour");
}

#[test]
fn a_daemon_that_is_still_down_costs_the_time_since_its_crash() {
    let mut history = History::from("2026-03-02T05:00Z").with_shifts();
    history.produces(60);
    let open = json!(StateInterval::new(history.now, State::Execute, "", "")).to_string();
    let crash = "UPDATE machines SET running = 1, open_interval = ?";
    history.journal.store.execute(crash, [open]).unwrap();
    let (shift, reader) =
        (history.filter(None, Some("day"), "2026-03-02T20:00Z"), history.reader());
    drop(history.journal);
    let oee = |filter| reader.report(&filter, Plan::default()).unwrap().machines.remove(0).oee;
    let of_shift = oee(shift.clone().unwrap()).unwrap();
    assert_eq!((of_shift.availability, of_shift.failures), (Some(60.0 / 450.0), 1));
    let since = oee(Filter { to: None, ..shift.unwrap() }).unwrap();
    assert!(since.planned_s > of_shift.planned_s, "a range with no end runs to now");
}

#[test]
fn work_through_a_break_and_overtime_count_with_their_time() {
    let mut history = History::from("2026-03-02T05:00Z").with_shifts();
    history.produces(540).stands(60, State::Stopped);
    assert_eq!(percent(&history.whole()), [100.0, 75.0, 90.0, 67.5].map(Some));
}

#[test]
fn a_night_shift_has_seven_hours_in_spring_and_nine_in_autumn() {
    let mut history = History::from("2026-03-01T00:00Z").with_shifts();
    history.stands(300 * 24 * 60, State::Stopped);
    for (day, hours) in [("2026-03-28", 7.0), ("2026-03-29", 8.0), ("2026-10-24", 9.0)] {
        let shift = history.filter(Some(day), Some("night"), "2026-12-01T00:00Z").unwrap();
        let oee = history.oee(&shift, Plan::default());
        assert!((oee.planned_s / 3600.0 - hours).abs() < 1e-6, "{day}: {}", oee.planned_s);
        assert_eq!(oee.oee, Some(0.0));
    }
}

#[test]
fn shifts_and_days_are_found_in_the_sites_zone() {
    let history = History::from("2026-01-01T00:00Z").with_shifts();
    history.journal.keep_calendar_since(&calendar(7), time("2026-06-02T15:00Z")).unwrap();
    for (from, shift, now, begins) in [
        (Some("today"), None, "2026-03-29T22:30Z", "2026-03-29T22:00Z"),
        (Some("yesterday"), None, "2026-03-29T22:30Z", "2026-03-28T23:00Z"),
        (Some("2026-07-01 06:00"), None, "2026-12-01T00:00Z", "2026-07-01T04:00Z"),
        (None, Some("current"), "2026-03-03T02:00Z", "2026-03-02T21:00Z"),
        (None, Some("last"), "2026-03-03T02:00Z", "2026-03-02T05:00Z"),
        // Friday is a holiday, and the weekend has no day shift.
        (None, Some("Day"), "2026-05-03T10:00Z", "2026-04-30T04:00Z"),
        // The calendar was edited on 2 June.
        (Some("2026-06-01"), Some("day"), "2026-12-01T00:00Z", "2026-06-01T04:00Z"),
        (Some("2026-06-02"), Some("day"), "2026-12-01T00:00Z", "2026-06-02T05:00Z"),
    ] {
        let found = history.filter(from, shift, now).unwrap().from;
        assert_eq!(found, Some(time(begins)), "{from:?} {shift:?}");
    }
    let refusal = |shift| history.filter(None, Some(shift), "2026-03-03T15:00Z").unwrap_err();
    assert_eq!(refusal("late"), "unknown shift `late`; known: day, night, current, last");
    assert_eq!(refusal("current"), "no shift is under way; try `last`");
}

#[test]
fn readings_that_are_no_measurement_are_left_out_and_counted() {
    let history = History::from("2026-01-01T00:00Z");
    history
        .journal
        .store
        .execute(r#"UPDATE machines SET unmeasured = '["tore-off"]'"#, [])
        .unwrap();
    let aborted = Record { reason: Some("aborted".into()), ..part(5, 3.0) };
    let forced = Record { forced: true, ..part(6, 50.0) };
    let parts = [part(1, 45.0), part(2, 12.0), part(3, 47.0), part(4, 55.0), aborted, forced];
    insert(&history.journal, parts);
    let report = history.reader().report(&Filter::default(), Plan::default()).unwrap();
    let (machine, torque) = (&report.machines[0], &report.machines[0].measurements[1]);
    assert_eq!(
        (torque.count, torque.left_out, torque.mean),
        (3, 3, 49.0),
        "55 N·m is a measurement"
    );
    assert_eq!(
        json!(machine.readings_left_out),
        json!({ "aborted": 2, "forced": 2, "tore-off": 2 })
    );
}

#[test]
fn text_shows_the_sites_time_with_its_offset() {
    let mut history = History::from("2026-03-29T00:30Z").with_shifts();
    history.produces(60);
    let report = history.reader().report(&Filter::default(), Plan::default()).unwrap();
    let range = "from 2026-03-29 01:30:59 +01:00 to 2026-03-29 03:29:59 +02:00";
    assert!(report.machines[0].scope().contains(range) && report.html("").contains(range));
}

#[test]
fn a_figure_over_100_percent_comes_with_its_cause() {
    let mut history = History::from("2026-03-02T05:00Z");
    history.produces(30);
    let minutes = |count: u64| Some(Duration::from_secs(60 * count));
    let oee = history.oee(&Filter::default(), Plan { busy: minutes(10), per_part: minutes(2) });
    assert_eq!(percent(&oee)[..2], [Some(300.0), Some(200.0)]);
    assert_eq!(
        oee.remarks,
        [
            "Availability is over 100 %: the machine ran for 1800 s, but only 600 s were given as planned.",
            "Performance is over 100 %: it took 60.00 s a part, against an ideal cycle time of 120.00 s, which is too long.",
        ]
    );

    let mut history = History::from("2026-01-01T00:00Z");
    insert(&history.journal, (1..=10).map(|seq| part(seq, 46.0)));
    let remarks = history.stands(1, State::Execute).whole().remarks;
    assert!(remarks[0].contains("6.00 s a part, against a takt of 8.00 s"), "{remarks:?}");
}

#[test]
fn parts_whose_times_are_gone_are_left_out_and_a_given_plan_is_then_not_available() {
    let mut history = History::from("2026-01-01T00:00Z");
    insert(&history.journal, (1..=5).map(|seq| part(seq, 30.0)));
    history.parts = 5;
    history.interval(1, State::Execute, |lost| (lost.gap, lost.last_part) = (Some(Gap::Lost), 5));
    let oee = history.produces(10).whole();
    assert_eq!(percent(&oee), [100.0, 75.0, 90.0, 67.5].map(Some));
    assert_eq!(oee.remarks, ["OEE leaves out 5 parts, since the state times were lost."]);
    let plan = Plan { busy: Some(Duration::from_secs(3600)), per_part: None };
    let oee = history.oee(&Filter::default(), plan);
    assert_eq!((oee.availability, oee.oee), (None, None));
    assert!(oee.remarks[1].starts_with("Availability is n/a: the planned time is for the whole"));
}

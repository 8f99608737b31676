//! The site's calendars as the journal keeps them, and the shifts that they give in real time.

use std::ops::Range;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};
use rusqlite::Connection;
use takt_config::{Calendar, Shift};

use crate::{Error, Journal, Reader};

/// How far `--shift` looks for one, in days. A works holiday is shorter.
const SEARCH: usize = 400;

/// Every calendar that a site has had. An edit does not rewrite the days before it.
#[derive(Debug, Clone)]
pub struct Timetable {
    /// From the oldest, and never empty.
    editions: Vec<CalendarVersion>,
}

#[derive(Debug, Clone)]
struct CalendarVersion {
    /// The day on which the daemon first had it.
    since: Date,
    calendar: Calendar,
    zone: TimeZone,
}

/// One shift on one day.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorkedShift {
    /// Its name in the calendar.
    pub name: String,
    /// From its beginning to its end. A change to or from summer time makes it shorter or longer.
    pub hours: Range<Timestamp>,
    /// Its hours without its breaks.
    pub working: Vec<Range<Timestamp>>,
}

impl Journal {
    /// Keeps `calendar` for the reports, from today on.
    pub fn keep_calendar(&self, calendar: &Calendar) -> Result<(), Error> {
        self.keep_calendar_since(calendar, Timestamp::now())
    }

    pub(crate) fn keep_calendar_since(
        &self,
        calendar: &Calendar,
        since: Timestamp,
    ) -> Result<(), Error> {
        let latest = calendars(&self.store)?.pop().map(|(_, latest)| latest).unwrap_or_default();
        if latest != *calendar {
            let row = (since.as_millisecond(), serde_json::to_string(calendar)?);
            self.store.execute("INSERT INTO calendars (since, json) VALUES (?, ?)", row)?;
        }
        Ok(())
    }
}

fn calendars(store: &Connection) -> Result<Vec<(i64, Calendar)>, Error> {
    if !store.table_exists(None, "calendars")? {
        return Ok(Vec::new());
    }
    let mut query = store.prepare("SELECT since, json FROM calendars ORDER BY rowid")?;
    let rows = query.query_map([], |row| <(i64, String)>::try_from(row))?;
    rows.map(|row| {
        let (since, json) = row?;
        Ok((since, serde_json::from_str(&json)?))
    })
    .collect()
}

impl Reader {
    /// The site's time zone and shifts.
    pub fn timetable(&self) -> Result<Timetable, Error> {
        let mut calendars = calendars(&self.store)?;
        if calendars.is_empty() {
            calendars.push((0, Calendar::default()));
        }
        let edition = |(since, calendar): (i64, Calendar)| {
            let zone = calendar.zone().map_err(|cause| Error::Selection(cause.to_string()))?;
            Ok(CalendarVersion { since: day_of(since, &zone), calendar, zone })
        };
        Ok(Timetable {
            editions: calendars.into_iter().map(edition).collect::<Result<_, Error>>()?,
        })
    }
}

fn day_of(millis: i64, zone: &TimeZone) -> Date {
    zone.to_datetime(Timestamp::from_millisecond(millis).unwrap_or_default()).date()
}

impl Timetable {
    /// The site's time zone.
    pub fn zone(&self) -> &TimeZone {
        &self.edition_on(Date::MAX).zone
    }

    /// A day goes by the last calendar that the daemon had on it. The first reaches back for ever.
    fn edition_on(&self, day: Date) -> &CalendarVersion {
        self.editions.iter().rfind(|edition| edition.since <= day).unwrap_or(&self.editions[0])
    }

    /// In the order of time.
    fn shifts_on(&self, day: Date) -> Vec<WorkedShift> {
        let CalendarVersion { calendar, zone, .. } = self.edition_on(day);
        let mut shifts: Vec<_> =
            calendar.shifts_on(day).filter_map(|shift| WorkedShift::on(day, shift, zone)).collect();
        shifts.sort_by_key(|shift| shift.hours.start);
        shifts
    }

    /// The shift that `name` means: the first that begins at `from` or later, or with no `from` the
    /// latest that has begun. `current` is the one under way, and `last` the one that ended last.
    pub fn shift(
        &self,
        name: &str,
        from: Option<Timestamp>,
        now: Timestamp,
    ) -> Result<WorkedShift, Error> {
        let is = |wanted: &str| wanted.to_lowercase() == name.to_lowercase();
        let refuse = |cause: String| Err(Error::Selection(cause));
        let mut names: Vec<_> = (self.editions.iter().flat_map(|it| &it.calendar.shifts))
            .map(|shift| shift.name.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        if names.is_empty() {
            return refuse(
                "the site has no shifts: give them under `calendar`, and restart".into(),
            );
        }
        let is_named = names.iter().any(|name| is(name));
        if !is_named && (from.is_some() || !is(Calendar::CURRENT) && !is(Calendar::LAST)) {
            let others = if from.is_none() { ", current, last" } else { "" };
            return refuse(format!("unknown shift `{name}`; known: {}{others}", names.join(", ")));
        }
        let (day, step) = (self.zone().to_datetime(from.unwrap_or(now)).date(), 1.day());
        let days = day.series(if from.is_some() { step } else { -step }).take(SEARCH);
        let mut shifts = days.flat_map(|day| {
            let mut shifts = self.shifts_on(day);
            if from.is_none() {
                shifts.reverse();
            }
            shifts
        });
        let found = shifts.find(|shift| match from {
            Some(from) => is(&shift.name) && shift.hours.start >= from,
            None if is(Calendar::CURRENT) => shift.hours.contains(&now),
            None if is(Calendar::LAST) => shift.hours.end <= now,
            None => is(&shift.name) && shift.hours.start <= now,
        });
        match found {
            Some(shift) => Ok(shift),
            None if is(Calendar::CURRENT) => refuse("no shift is under way; try `last`".into()),
            None => refuse(format!("the calendar has no shift `{name}` within a year of {day}")),
        }
    }
}

impl WorkedShift {
    /// `None` at the ends of the calendar.
    fn on(day: Date, shift: &Shift, zone: &TimeZone) -> Option<Self> {
        let at = |minutes: u32| {
            let local = day.at(0, 0, 0, 0).checked_add(SignedDuration::from_mins(minutes.into()));
            zone.to_timestamp(local.ok()?).ok()
        };
        let hours = at(shift.hours.start)?..at(shift.hours.end)?;
        let (mut working, mut resumed) = (Vec::new(), hours.start);
        for pause in &shift.breaks {
            // A time that summer time skips moves on by an hour, perhaps past a later one.
            let begun = at(pause.start)?.max(resumed).min(hours.end);
            working.push(resumed..begun);
            resumed = at(pause.end)?.max(begun).min(hours.end);
        }
        working.push(resumed..hours.end);
        Some(Self { name: shift.name.clone(), hours, working })
    }
}

/// Says how much of a stretch of time the calendar plans for production.
pub(crate) struct WorkingHours<'a> {
    timetable: &'a Timetable,
    /// The working hours of the shifts that begin on a day and on the day before.
    cached: Option<(Date, Vec<Range<i64>>)>,
}

impl<'a> WorkingHours<'a> {
    pub(crate) fn new(timetable: &'a Timetable) -> Self {
        Self { timetable, cached: None }
    }

    /// The share of `millis`, from 0 to 1, that lies in a shift and outside its breaks. `None` where the
    /// site has no shifts.
    pub(crate) fn share_of(&mut self, millis: Range<i64>) -> Option<f64> {
        let (timetable, zone) = (self.timetable, self.timetable.zone());
        let (start, end) = (millis.start, millis.end.max(millis.start + 1));
        let first_day = day_of(start, zone);
        timetable.edition_on(first_day).calendar.shifts.first()?;
        let (mut inside, mut counted_to) = (0, start);
        for day in first_day.series(1.day()).take_while(|day| *day <= day_of(end, zone)) {
            for working in self.around(day) {
                let (from, to) = (working.start.max(counted_to), working.end.min(end));
                if from < to {
                    (inside, counted_to) = (inside + to - from, to);
                }
            }
        }
        Some(inside as f64 / (end - start) as f64)
    }

    fn around(&mut self, day: Date) -> &[Range<i64>] {
        self.cached.take_if(|(cached, _)| *cached != day);
        let (_, working) = self.cached.get_or_insert_with(|| {
            let days = day.yesterday().into_iter().chain([day]);
            let shifts = days.flat_map(|day| self.timetable.shifts_on(day));
            let working = shifts.flat_map(|shift| shift.working);
            (day, working.map(|it| it.start.as_millisecond()..it.end.as_millisecond()).collect())
        });
        working
    }
}

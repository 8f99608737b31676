//! The `calendar` section: the site's time zone, its shifts with their breaks, and its holidays.

use std::ops::Range;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::reader::{Item, Section};

const MINUTES_A_DAY: u32 = 24 * 60;
const MOST_SHIFTS: usize = 50;
const MOST_BREAKS: usize = 20;
const MOST_HOLIDAYS: usize = 2000;
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

crate::keys! {
    pub(crate) CALENDAR {
        /// Such as Europe/Berlin
        time_zone: Text,
        /// By name
        shifts: Named(&SHIFT),
        /// Dates on which no shift begins
        holidays: List(&Text),
    }
    SHIFT {
        /// Such as 22:00-06:00
        hours [required]: Text,
        /// On which it begins, such as mon-fri
        days: List(&Text),
        /// Such as 09:00-09:15
        breaks: List(&Text),
    }
}

/// This host has no rules for the zone of this name.
#[derive(Debug, thiserror::Error)]
#[error(
    "this host knows no time zone `{0}`; expected a name from the package tzdata, such as Europe/Berlin"
)]
pub struct UnknownTimeZone(String);

/// When a site means to produce. The journal keeps a copy, so that reports need no file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calendar {
    /// A name such as `Europe/Berlin`, or a POSIX rule. With none, the host's zone.
    pub time_zone: Option<String>,
    /// They never overlap.
    pub shifts: Vec<Shift>,
    /// The days on which no shift begins, as `2026-12-25`.
    pub holidays: Vec<String>,
}

/// A shift. Its times are minutes on the local clock, from the midnight before it begins.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shift {
    /// What `--shift` calls it.
    pub name: String,
    /// From its beginning to its end.
    pub hours: Range<u32>,
    /// Whether it begins on each day of the week, from Monday.
    pub days: [bool; 7],
    /// Inside its hours, in order.
    pub breaks: Vec<Range<u32>>,
}

impl Calendar {
    /// What `--shift` takes beside a name: the shift under way.
    pub const CURRENT: &str = "current";
    /// What `--shift` takes beside a name: the shift that ended last.
    pub const LAST: &str = "last";

    pub(crate) fn read(section: &Section<'_>) -> Self {
        let time_zone = section
            .get(CALENDAR.time_zone)
            .and_then(|item| item.parse(|name| zone_named(name).map(|_| name.into())));
        let entries =
            section.get(CALENDAR.shifts).and_then(|it| it.at_most(it.entries(), MOST_SHIFTS));
        let mut shifts: Vec<Shift> = Vec::new();
        for item in entries.unwrap_or_default() {
            let Some(shift) = Shift::read(item) else { continue };
            if let Some(other) = shifts.iter().find(|other| other.overlaps(&shift)) {
                item.fail::<()>(format!("its hours overlap those of `{}`", other.name));
            }
            shifts.push(shift);
        }
        let holidays =
            section.get(CALENDAR.holidays).and_then(|it| it.at_most(it.list(), MOST_HOLIDAYS));
        let holidays = holidays.into_iter().flatten().filter_map(|item| item.parse(date));
        Self { time_zone, shifts, holidays: holidays.collect() }
    }

    /// Fails if this host does not know the zone.
    pub fn zone(&self) -> Result<TimeZone, UnknownTimeZone> {
        self.time_zone.as_deref().map_or_else(|| Ok(TimeZone::system()), zone_named)
    }

    /// The shifts that begin on `day`.
    pub fn shifts_on(&self, day: Date) -> impl Iterator<Item = &Shift> {
        let is_holiday = !self.holidays.is_empty() && self.holidays.contains(&day.to_string());
        let weekday = day.weekday().to_monday_zero_offset() as usize;
        self.shifts.iter().filter(move |shift| shift.days[weekday] && !is_holiday)
    }
}

impl Shift {
    fn read(item: Item<'_>) -> Option<Self> {
        let section = item.section();
        let days = section.get(SHIFT.days).map_or(Some([true; 7]), days);
        let breaks = section.get(SHIFT.breaks).and_then(|it| it.at_most(it.list(), MOST_BREAKS));
        let hours = section.get(SHIFT.hours)?.parse(stretch)?;
        if [Calendar::CURRENT, Calendar::LAST].iter().any(|it| it.eq_ignore_ascii_case(item.key)) {
            return item.fail("`--shift` has its own meaning for this name: choose another");
        }
        let mut shift = Self { name: item.key.into(), hours, days: days?, breaks: Vec::new() };
        for item in breaks.unwrap_or_default() {
            item.parse(|text| shift.add_break(stretch(text)?));
        }
        shift.breaks.sort_by_key(|pause| pause.start);
        Some(shift)
    }

    fn add_break(&mut self, pause: Range<u32>) -> Result<(), &'static str> {
        let after_midnight = if pause.start < self.hours.start { MINUTES_A_DAY } else { 0 };
        let pause = later(&pause, after_midnight);
        if pause.end > self.hours.end {
            return Err("it is not inside the shift's hours");
        }
        if self.breaks.iter().any(|other| overlap(other, &pause)) {
            return Err("it overlaps another break");
        }
        self.breaks.push(pause);
        Ok(())
    }

    /// Its hours over eight days, so that Sunday's night meets Monday's morning.
    fn in_a_week(&self) -> impl Iterator<Item = Range<u32>> {
        let days = (0..8).filter(|day| self.days[*day as usize % 7]);
        days.map(|day| later(&self.hours, day * MINUTES_A_DAY))
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.in_a_week().any(|own| other.in_a_week().any(|hours| overlap(&own, &hours)))
    }
}

fn later(stretch: &Range<u32>, minutes: u32) -> Range<u32> {
    stretch.start + minutes..stretch.end + minutes
}

fn overlap(one: &Range<u32>, other: &Range<u32>) -> bool {
    one.start < other.end && other.start < one.end
}

fn zone_named(name: &str) -> Result<TimeZone, UnknownTimeZone> {
    // Only a rule with its dates: `UTC+1` is one to POSIX too, and means an hour behind UTC.
    let zone = if name.contains(',') { TimeZone::posix(name) } else { TimeZone::get(name) };
    zone.map_err(|_| UnknownTimeZone(name.into()))
}

fn date(text: &str) -> Result<String, &'static str> {
    text.parse()
        .map(|date: Date| date.to_string())
        .map_err(|_| "expected a date such as 2026-12-25")
}

fn ends(text: &str) -> Option<(&str, &str)> {
    text.split_once(['-', '–', '—']).map(|(first, last)| (first.trim(), last.trim()))
}

/// `22:00-06:00` ends on the next day, and `06:00-06:00` lasts a whole one.
fn stretch(text: &str) -> Result<Range<u32>, &'static str> {
    let minutes = |time: &str| {
        let (hour, minute) = time.split_once(':').filter(|(_, minute)| minute.len() == 2)?;
        let (hour, minute) = (hour.parse::<u8>().ok()?, minute.parse::<u8>().ok()?);
        let total = 60 * u32::from(hour) + u32::from(minute);
        (minute < 60 && total <= MINUTES_A_DAY).then_some(total % MINUTES_A_DAY)
    };
    let (start, end) = ends(text)
        .and_then(|(start, end)| minutes(start).zip(minutes(end)))
        .ok_or("expected two times of the 24-hour clock, such as 06:00-14:00")?;
    Ok(start..if end > start { end } else { end + MINUTES_A_DAY })
}

/// `mon-fri`, `[sat, sun]`, `sun-thu`.
fn days(item: Item<'_>) -> Option<[bool; 7]> {
    let weekday = |name: &str| {
        let name = name.to_lowercase();
        WEEKDAYS.iter().position(|day| name.len() >= 3 && day.starts_with(&name))
    };
    let mut days = [false; 7];
    for entry in item.list() {
        for text in entry.text()?.split(',').map(str::trim) {
            let (first, last) = ends(text).unwrap_or((text, text));
            let Some((first, last)) = weekday(first).zip(weekday(last)) else {
                return entry.fail("expected days such as mon-fri or [sat, sun]");
            };
            (first..=first + (last + 7 - first) % 7).for_each(|day| days[day % 7] = true);
        }
    }
    days.contains(&true).then_some(days).or_else(|| item.fail("expected at least one day"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Files;
    use crate::reader::Document;

    fn read(calendar: &str) -> Result<Calendar, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, calendar).unwrap();
        let document = Document::open(Files::Disk, file.path(), None).unwrap();
        let calendar = Calendar::read(&document.root(&CALENDAR).section());
        document.finish(Some(calendar)).map_err(|faults| faults.to_string())
    }

    #[test]
    fn a_night_shift_takes_its_breaks_on_either_side_of_midnight() {
        let night = "{ hours: 22:00 – 6:00, days: Sunday-Tue, breaks: [02:00-02:30, 23:45-00:15] }";
        let calendar =
            read(&format!("shifts: {{ night: {night} }}\nholidays: 2026-12-21")).unwrap();
        let [shift] = &calendar.shifts[..] else { panic!("one shift") };
        assert_eq!(
            (&shift.hours, &shift.breaks[..]),
            (&(1320..1800), &[1425..1455, 1560..1590][..])
        );
        let begins = |day| calendar.shifts_on(jiff::civil::date(2026, 12, day)).count();
        assert_eq!([19, 20, 21, 22, 23].map(begins), [0, 1, 0, 1, 0], "Saturday to Wednesday");
    }

    #[test]
    fn a_calendar_that_cannot_be_meant_is_refused_with_its_cause() {
        for (calendar, cause) in [
            ("time_zone: Berlin", "no time zone `Berlin`"),
            ("time_zone: UTC+1", "no time zone `UTC+1`"),
            ("holidays: [25.12.2026]", "a date such as 2026-12-25"),
            ("shifts: { a: { hours: 6-14 } }", "such as 06:00-14:00"),
            ("shifts: { a: { hours: 06:00-24:01 } }", "such as 06:00-14:00"),
            ("shifts: { a: { hours: 06:00-14:00, days: weekdays } }", "such as mon-fri"),
            ("shifts: { a: { hours: 06:00-14:00, breaks: 05:00-06:10 } }", "not inside"),
            (
                "shifts: { a: { hours: 06:00-14:00, breaks: [9:00-9:30, 9:15-9:45] } }",
                "another break",
            ),
            ("shifts: { last: { hours: 06:00-14:00 } }", "choose another"),
            (
                "shifts: { a: { hours: 22:00-06:30, days: sun }, b: { hours: 06:00-14:00, days: mon } }",
                "overlap those of `a`",
            ),
        ] {
            let refusal = read(calendar).unwrap_err();
            assert!(refusal.contains(cause), "{calendar}: {refusal}");
        }
    }
}

//! A stretch of time as a user asks for it: `today`, `8h`, a local date, a shift.

use std::str::FromStr;

use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ToSpan, civil};

use crate::shifts::Timetable;
use crate::{Error, Filter};

/// A time as it was typed, before the site's time zone is known.
#[derive(Debug, Clone, Copy)]
pub struct Moment(Form);

#[derive(Debug, Clone, Copy)]
enum Form {
    Exact(Timestamp),
    Local(civil::DateTime),
    Ago(Span),
    MidnightDaysAgo(i8),
}

/// A text that is no [`Moment`].
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error(
    "expected a time such as today, yesterday, 8h, 2026-03-01, \"2026-03-01 06:00\", or RFC 3339: 2026-03-01T05:00Z"
)]
pub struct NoMoment;

impl FromStr for Moment {
    type Err = NoMoment;

    fn from_str(text: &str) -> Result<Self, NoMoment> {
        let text = text.trim();
        let form = match text.to_lowercase().as_str() {
            "today" => Ok(Form::MidnightDaysAgo(0)),
            "yesterday" => Ok(Form::MidnightDaysAgo(1)),
            _ => (text.parse().map(Form::Exact))
                .or_else(|_| text.parse().map(Form::Local))
                .or_else(|_| text.parse().map(|span: Span| Form::Ago(span.abs()))),
        };
        form.map(Self).map_err(|_| NoMoment)
    }
}

impl Moment {
    fn resolve(self, zone: &TimeZone, now: Timestamp) -> Result<Timestamp, Error> {
        let time = match self.0 {
            Form::Exact(time) => Ok(time),
            Form::Local(time) => zone.to_timestamp(time),
            Form::Ago(span) => {
                now.to_zoned_datetime(zone.clone()).checked_sub(span).map(|it| it.timestamp())
            }
            Form::MidnightDaysAgo(days) => (zone.to_datetime(now).date().checked_sub(days.days()))
                .and_then(|day| zone.to_timestamp(day.into())),
        };
        time.map_err(|_| Error::Selection("that time is outside the calendar".into()))
    }
}

/// What narrows a [`Filter`] in time.
#[derive(Debug, Clone, Default)]
pub struct Period {
    /// From this time. With `shift`, where the search for it begins.
    pub from: Option<Moment>,
    /// Before this time.
    pub to: Option<Moment>,
    /// One shift, as [`Timetable::shift`] finds it.
    pub shift: Option<String>,
}

impl Period {
    /// Sets the filter's `from` and `to`.
    pub fn narrow(
        &self,
        filter: &mut Filter,
        timetable: &Timetable,
        now: Timestamp,
    ) -> Result<(), Error> {
        let resolve = |moment: Option<Moment>| {
            moment.map(|moment| moment.resolve(timetable.zone(), now)).transpose()
        };
        let refuse = |cause: &str| Err(Error::Selection(cause.into()));
        (filter.from, filter.to) = match (resolve(self.from)?, resolve(self.to)?, &self.shift) {
            (Some(from), Some(to), None) if from >= to => {
                return refuse("`from` must be earlier than `to`");
            }
            (from, to, None) => (from, to),
            (_, Some(_), Some(_)) => return refuse("a shift has its own end, so it takes no `to`"),
            (from, None, Some(name)) => {
                let hours = timetable.shift(name, from, now)?.hours;
                (Some(hours.start), Some(hours.end))
            }
        };
        Ok(())
    }
}

/// As people read it: `2026-03-29 06:00:00 +02:00`.
pub fn local_time(time: Timestamp, zone: &TimeZone) -> String {
    time.to_zoned_datetime(zone.clone()).strftime("%F %T %:z").to_string()
}

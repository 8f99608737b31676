//! Reading the journal, from any thread or process, whether or not a daemon writes to it.

use std::path::Path;

use jiff::Timestamp;
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params_from_iter};
use serde_json::Value;

use crate::fate::{self, Fates};
use crate::{Error, Record, store};

/// Rows are copied out so many at a time. A reader that is slow with them then holds no
/// transaction, which would keep the write-ahead log from being folded in.
const PAGE_ROWS: usize = 512;
/// About 10 MB of records.
const PAGES_KEPT_MAPPED: usize = 32;

/// Which records are meant. The default means all; each field that is set narrows it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Filter {
    /// Of this machine.
    pub machine: Option<String>,
    /// Of this time or later.
    pub from: Option<Timestamp>,
    /// From before this time.
    pub to: Option<Timestamp>,
    /// With a higher `seq`.
    pub after: Option<u64>,
    /// Among each machine's latest so many.
    pub last: Option<u64>,
    /// Parts of this batch.
    pub batch: Option<String>,
    /// Parts of this recipe.
    pub recipe: Option<String>,
    /// The part with this serial, and the events that name it.
    pub serial: Option<u64>,
    /// Parts that came with this identity.
    pub id: Option<u64>,
    /// The same, for one of 32 bits.
    pub part_id: Option<u32>,
    /// Only OK parts, or only NOK parts.
    pub ok: Option<bool>,
    /// Only parts that a doubt names, or that did not leave for their verdict's side for certain.
    pub in_doubt: bool,
    /// Narrows nothing, but gives each part its [`fate`](Record::fate).
    pub with_fate: bool,
    /// Events whose `origin` holds this text, in any case.
    pub origin: Option<String>,
    /// Events with this text in any of their values, in any case.
    pub text: Option<String>,
    /// With no higher `seq`.
    pub(crate) through: Option<i64>,
}

/// A read-only connection to a journal. It never makes the daemon wait.
pub struct Reader {
    pub(crate) store: Connection,
}

/// A stored line.
pub(crate) struct Row<'a> {
    pub(crate) seq: i64,
    pub(crate) millis: i64,
    pub(crate) json: &'a str,
}

#[derive(Clone, Copy)]
pub(crate) enum Selection<'a> {
    Parts,
    /// Those whose kind starts so.
    Events(&'a str),
}

impl Selection<'_> {
    fn table(self) -> &'static str {
        match self {
            Self::Parts => "parts",
            Self::Events(_) => "events",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Order {
    OldestFirst,
    Oldest(usize),
    Newest(usize),
}

fn integer(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}

impl Filter {
    pub(crate) fn millis(&self) -> (i64, i64) {
        let millis = Timestamp::as_millisecond;
        (self.from.map_or(i64::MIN, millis), self.to.map_or(i64::MAX, millis))
    }

    /// The tests that need an event's own keys.
    fn admits_event(&self, line: &str) -> Result<bool, Error> {
        if self.serial.is_none() && self.origin.is_none() && self.text.is_none() {
            return Ok(true);
        }
        let event: Value = serde_json::from_str(line)?;
        let is_in = |value, wanted: &Option<String>| {
            wanted.as_ref().is_none_or(|wanted| holds_text(value, &wanted.to_lowercase()))
        };
        Ok(self.serial.is_none_or(|serial| names_serial(&event, serial))
            && is_in(&event["origin"], &self.origin)
            && is_in(&event, &self.text))
    }
}

fn holds_text(value: &Value, lower_case: &str) -> bool {
    match value {
        Value::Null => false,
        Value::String(text) => text.to_lowercase().contains(lower_case),
        Value::Array(items) => items.iter().any(|item| holds_text(item, lower_case)),
        Value::Object(keys) => keys.values().any(|item| holds_text(item, lower_case)),
        other => other.to_string().contains(lower_case),
    }
}

fn names_serial(event: &Value, serial: u64) -> bool {
    let range = event["first_serial"].as_u64().zip(event["last_serial"].as_u64());
    event["serial"] == serial || range.is_some_and(|(first, last)| (first..=last).contains(&serial))
}

impl Reader {
    /// Opens the journal in a state folder.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(Self { store: store::open_to_read(folder)? })
    }

    /// As [`open`](Self::open), and faster on many records. The file is mapped into memory, so an
    /// error of the disk kills the process: one that runs machines must not use this.
    pub fn open_mapped(folder: &Path) -> Result<Self, Error> {
        let reader = Self::open(folder)?;
        store::map(&reader.store).map(|()| reader)
    }

    /// The names of the machines that `filter` means.
    pub fn machines(&self, filter: &Filter) -> Result<Vec<String>, Error> {
        let mut query = self.store.prepare_cached("SELECT name FROM machines ORDER BY name")?;
        let known: Vec<String> =
            query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        match filter.machine.clone() {
            None => Ok(known),
            Some(name) if known.contains(&name) => Ok(vec![name]),
            Some(name) => Err(Error::NoSuchMachine { name, known }),
        }
    }

    /// Up to `most` part records of each machine, the newest first.
    pub fn parts(&self, filter: &Filter, most: usize) -> Result<Vec<Record>, Error> {
        self.list(Selection::Parts, filter, Order::Newest(most))
    }

    /// Up to `most` part records of each machine, the oldest first. With the last one's `seq` as
    /// [`Filter::after`], the next call goes on from there.
    pub fn first_parts(&self, filter: &Filter, most: usize) -> Result<Vec<Record>, Error> {
        self.list(Selection::Parts, filter, Order::Oldest(most))
    }

    /// Up to `most` events of each machine, the newest first, whose `event` starts with `kind`:
    /// `alarm` gives the alarm history, and an empty text everything.
    pub fn events(&self, filter: &Filter, kind: &str, most: usize) -> Result<Vec<Value>, Error> {
        self.list(Selection::Events(kind), filter, Order::Newest(most))
    }

    /// As [`events`](Self::events), but the oldest first.
    pub fn first_events(
        &self,
        filter: &Filter,
        kind: &str,
        most: usize,
    ) -> Result<Vec<Value>, Error> {
        self.list(Selection::Events(kind), filter, Order::Oldest(most))
    }

    fn list<T: serde::de::DeserializeOwned>(
        &self,
        selection: Selection<'_>,
        filter: &Filter,
        order: Order,
    ) -> Result<Vec<T>, Error> {
        let mut found = Vec::new();
        for machine in self.machines(filter)? {
            self.each(selection, &machine, filter, order, |row| {
                found.push(serde_json::from_str(row.json)?);
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// For each machine, a filter that means what `filter` means now, whatever is stored later.
    pub(crate) fn pinned(
        &self,
        selection: Selection<'_>,
        filter: &Filter,
    ) -> Result<Vec<(String, Filter)>, Error> {
        let pin = |machine: String| {
            let (first, last) = self.span(selection.table(), &machine, filter)?;
            let (after, through) = (Some(first as u64 - 1), Some(last));
            Ok((machine, Filter { after, through, last: None, ..filter.clone() }))
        };
        self.machines(filter)?.into_iter().map(pin).collect()
    }

    pub(crate) fn each(
        &self,
        selection: Selection<'_>,
        machine: &str,
        filter: &Filter,
        order: Order,
        mut visit: impl FnMut(Row<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut first, mut last) = self.span(selection.table(), machine, filter)?;
        let (mut wanted, backwards) = match order {
            Order::OldestFirst => (usize::MAX, false),
            Order::Oldest(most) => (most, false),
            Order::Newest(most) => (most, true),
        };
        let is_part = matches!(selection, Selection::Parts);
        let mut pages = 0;
        while wanted > 0 {
            pages += 1;
            if pages % PAGES_KEPT_MAPPED == 0 {
                store::unmap_read_pages(&self.store)?;
            }
            let page = self.page(selection, machine, filter, (first, last), backwards)?;
            let fates = (is_part && filter.with_fate)
                .then(|| Fates::of(&self.store, machine))
                .transpose()?;
            for (seq, millis, json) in &page {
                if wanted > 0 && (is_part || filter.admits_event(json)?) {
                    let with_fate = fates.as_ref().map(|fates| fates.add_to(json)).transpose()?;
                    let json = with_fate.as_ref().unwrap_or(json);
                    visit(Row { seq: *seq, millis: *millis, json })?;
                    wanted -= 1;
                }
            }
            match page.get(PAGE_ROWS - 1) {
                Some((seq, ..)) if backwards => last = seq - 1,
                Some((seq, ..)) => first = seq + 1,
                None => break,
            }
        }
        Ok(())
    }

    /// The `seq`, time and line of the rows at one end of a span.
    fn page(
        &self,
        selection: Selection<'_>,
        machine: &str,
        filter: &Filter,
        (first, last): (i64, i64),
        backwards: bool,
    ) -> Result<Vec<(i64, i64, String)>, Error> {
        let of_table = match selection {
            Selection::Events(kind) => vec![("instr(kind, ?) = 1", Some(Sql::Text(kind.into())))],
            Selection::Parts => vec![
                ("batch = ?", filter.batch.clone().map(Sql::Text)),
                ("recipe = ?", filter.recipe.clone().map(Sql::Text)),
                ("serial = ?", filter.serial.map(|it| integer(it).into())),
                ("part_id = ?", filter.part_id.map(Sql::from)),
                ("part_id = ?", filter.id.map(|id| id.cast_signed().into())),
                ("ok = ?", filter.ok.map(Sql::from)),
            ],
        };
        let (table, (from, to)) = (selection.table(), filter.millis());
        // The `+` keeps SQLite off the time index, whose rows it would have to sort.
        let mut conditions = vec![
            ("machine = ?", Sql::Text(machine.into())),
            ("seq >= ?", first.into()),
            ("seq <= ?", last.into()),
            ("+time >= ?", from.into()),
            ("+time < ?", to.into()),
        ];
        conditions.extend(of_table.into_iter().filter_map(|(test, value)| Some((test, value?))));
        let (mut tests, values): (Vec<_>, Vec<_>) = conditions.into_iter().unzip();
        if table == "parts" && filter.in_doubt {
            tests.push(if store::version(&self.store)? > 1 { fate::IS_IN_DOUBT } else { "FALSE" });
        }
        let order = if backwards { "DESC" } else { "ASC" };
        let tests = tests.join(" AND ");
        // With no statistics, SQLite would read every record to find a batch.
        let by_batch = table == "parts" && filter.batch.is_some();
        let by_number = filter.serial.is_some() || filter.part_id.is_some() || filter.id.is_some();
        let index = if by_batch && !by_number { "INDEXED BY parts_by_batch" } else { "" };
        let sql = format!(
            "SELECT seq, time, json FROM {table} {index} WHERE {tests}
            ORDER BY seq {order} LIMIT {PAGE_ROWS}"
        );
        let mut query = self.store.prepare_cached(&sql)?;
        let rows = query.query_map(params_from_iter(values), |row| row.try_into())?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// The lowest and the highest `seq` that can match.
    fn span(&self, table: &str, machine: &str, filter: &Filter) -> Result<(i64, i64), Error> {
        let (mut first, mut last) = (0, store::counter(&self.store, machine, table)?);
        if let Some(count) = filter.last {
            let mut query = self.store.prepare_cached(&format!(
                "SELECT coalesce((SELECT seq + 1 FROM {table} WHERE machine = ?
                ORDER BY seq DESC LIMIT 1 OFFSET ?), 0)"
            ))?;
            first = query.query_row((machine, integer(count)), |row| row.get(0))?;
        }
        // Only parts have an index by time.
        if table == "parts" && filter.from.or(filter.to).is_some() && filter.serial.is_none() {
            let mut query = self.store.prepare_cached(&format!(
                "SELECT coalesce(min(seq), 1), coalesce(max(seq), 0) FROM {table}
                WHERE machine = ? AND time >= ? AND time < ?"
            ))?;
            let (from, to) = filter.millis();
            let timed: (i64, i64) = query.query_row((machine, from, to), |row| row.try_into())?;
            (first, last) = (first.max(timed.0), timed.1);
        }
        let first = first.max(integer(filter.after.unwrap_or(0)).saturating_add(1));
        Ok((first, last.min(filter.through.unwrap_or(last))))
    }
}

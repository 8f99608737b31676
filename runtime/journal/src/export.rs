//! Part records and events for people and spreadsheets, whether or not the daemon runs.

use std::collections::BTreeSet;
use std::io::Write;

use jiff::tz::TimeZone;
use serde_json::Value;

use crate::query::{Order, Selection};
use crate::sheet::{Cell, Sheet, Spreadsheet, time_cells};
use crate::{Error, Filter, Reader, Record};

const PART_COLUMNS: [&str; 18] = [
    "seq",
    "time",
    "machine",
    "serial",
    "part_id",
    "batch",
    "recipe",
    "recipe_hash",
    "verdict",
    "reason",
    "cycle_s",
    "takt_s",
    "mode",
    "simulated",
    "forced",
    "boot_id",
    "clock_synced",
    "schema",
];
const READING: [&str; 4] = ["value", "unit", "min", "max"];
const FATE_COLUMNS: [&str; 3] = ["side", "doubt", "quarantined"];
/// An event's other keys share the column `details`.
const EVENT_COLUMNS: [&str; 6] = ["seq", "time", "machine", "event", "origin", "serial"];

/// How records are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object a line.
    JsonLines,
    /// With a header. A part has four columns for each measurement, and one for each step.
    Csv,
    /// The same for a spreadsheet, with local times, and their offset in a last column.
    Spreadsheet(Spreadsheet),
}

impl Reader {
    /// Writes the part records that `filter` means, machine by machine, in the order of `seq`.
    pub fn export(
        &self,
        filter: &Filter,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        // The header and the rows must be of the same records.
        let filters = self.pinned(Selection::Parts, filter)?;
        let each_line = |visit: &mut Visit<'_>| self.each_line(Selection::Parts, &filters, visit);
        if format == Format::JsonLines {
            return each_line(&mut |line| Ok(writeln!(out, "{line}")?));
        }
        let (mut measurements, mut steps) = (BTreeSet::new(), BTreeSet::new());
        each_line(&mut |line| {
            let record: Record = serde_json::from_str(line)?;
            measurements.extend(record.measurements.into_keys());
            steps.extend(record.steps_s.into_iter().map(|(name, _)| name));
            Ok(())
        })?;
        let readings = || measurements.iter().flat_map(|name| READING.map(|key| (name, key)));
        let fate_keys = || FATE_COLUMNS.into_iter().filter(|_| filter.with_fate);
        let titles = readings()
            .map(|(name, key)| if key == "value" { name.clone() } else { format!("{name}_{key}") })
            .chain(steps.iter().map(|name| format!("step_{name}_s")))
            .chain(fate_keys().map(String::from));
        let mut table =
            RecordTable::new(out, format, self.timetable()?.zone(), &PART_COLUMNS, titles)?;
        each_line(&mut |line| {
            let record: Value = serde_json::from_str(line)?;
            let values = readings()
                .map(|(name, key)| match &record["measurements"][name] {
                    reading if key == "value" && reading["text"].is_string() => &reading["text"],
                    reading => &reading[key],
                })
                .chain(steps.iter().map(|name| &record["steps_s"][name]))
                .chain(fate_keys().map(|key| &record["fate"][key]));
            table.row(&record, values.map(Cell::from))
        })?;
        Ok(table.sheet.finish()?)
    }

    /// As [`export`](Self::export), for the events whose `event` starts with `kind`.
    pub fn export_events(
        &self,
        filter: &Filter,
        kind: &str,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let filters = self.pinned(Selection::Events(kind), filter)?;
        let each_line =
            |visit: &mut Visit<'_>| self.each_line(Selection::Events(kind), &filters, visit);
        if format == Format::JsonLines {
            return each_line(&mut |line| Ok(writeln!(out, "{line}")?));
        }
        let mut table = RecordTable::new(
            out,
            format,
            self.timetable()?.zone(),
            &EVENT_COLUMNS,
            ["details".into()],
        )?;
        each_line(&mut |line| {
            let event: Value = serde_json::from_str(line)?;
            table.row(&event, [Cell::Text(details(&event, &EVENT_COLUMNS))])
        })?;
        Ok(table.sheet.finish()?)
    }

    /// Writes the same events for reading: one a line, in local time.
    pub fn list_events(
        &self,
        filter: &Filter,
        kind: &str,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let (selection, zone) = (Selection::Events(kind), self.timetable()?.zone().clone());
        self.each_line(selection, &self.pinned(selection, filter)?, &mut |line| {
            let event: Value = serde_json::from_str(line)?;
            let time = time_of(&event)?.to_zoned_datetime(zone.clone());
            let [seq, machine, kind] = ["seq", "machine", "event"].map(|key| in_words(&event[key]));
            let line = format!(
                "{}  {machine} {seq:>4}  {kind:18}  {}",
                time.strftime("%Y-%m-%d %H:%M:%S%.3f %:z"),
                details(&event, &["seq", "time", "machine", "event"]),
            );
            // Users' text must not reach a terminal as its commands.
            Ok(writeln!(out, "{}", line.replace(char::is_control, " ").trim_end())?)
        })
    }

    fn each_line(
        &self,
        selection: Selection<'_>,
        filters: &[(String, Filter)],
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        filters.iter().try_for_each(|(machine, filter)| {
            self.each(selection, machine, filter, Order::OldestFirst, |row| visit(row.json))
        })
    }
}

type Visit<'a> = dyn FnMut(&str) -> Result<(), Error> + 'a;

/// A sheet whose first columns are keys of a record, among them `time`.
struct RecordTable<'a> {
    sheet: Sheet<&'a mut dyn Write>,
    keys: &'static [&'static str],
    /// With none, times stay as they are stored.
    zone: Option<TimeZone>,
}

impl<'a> RecordTable<'a> {
    fn new(
        out: &'a mut dyn Write,
        format: Format,
        zone: &TimeZone,
        keys: &'static [&'static str],
        more_titles: impl IntoIterator<Item = String>,
    ) -> Result<Self, Error> {
        let spreadsheet = match format {
            Format::Spreadsheet(spreadsheet) => Some(spreadsheet),
            _ => None,
        };
        let titles = keys.iter().map(|&key| key.into()).chain(more_titles);
        let titles = titles.chain(spreadsheet.map(|_| "time_zone".into()));
        let zone = spreadsheet.map(|_| zone.clone());
        Ok(Self { sheet: Sheet::new(out, spreadsheet, titles)?, keys, zone })
    }

    fn row(&mut self, record: &Value, more: impl IntoIterator<Item = Cell>) -> Result<(), Error> {
        let (mut time, offset) = match &self.zone {
            Some(zone) => {
                let [time, offset] = time_cells(time_of(record)?, zone);
                (Some(time), Some(offset))
            }
            None => (None, None),
        };
        let cells = self
            .keys
            .iter()
            .map(|&key| time.take_if(|_| key == "time").unwrap_or_else(|| (&record[key]).into()));
        Ok(self.sheet.row(cells.chain(more).chain(offset))?)
    }
}

fn time_of(record: &Value) -> Result<jiff::Timestamp, Error> {
    let time = record["time"].as_str().and_then(|time| time.parse().ok());
    time.ok_or_else(|| Error::Damaged(format!("record {} has no time", record["seq"])))
}

/// An event's keys in words, but for those that are `shown` elsewhere.
fn details(event: &Value, shown: &[&str]) -> String {
    let keys = event.as_object().into_iter().flatten();
    let own = keys.filter(|(key, value)| {
        *key != "schema" && !shown.contains(&key.as_str()) && !value.is_null()
    });
    own.map(|(key, value)| format!("{key}: {}", in_words(value))).collect::<Vec<_>>().join(" | ")
}

fn in_words(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::String(text) if text.is_empty() => "none".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(in_words).collect::<Vec<_>>().join(", "),
        Value::Object(change) if change.contains_key("old") && change.contains_key("new") => {
            let file = change.get("file").map(|file| format!(" in {}", in_words(file)));
            let [name, old, new] = ["name", "old", "new"].map(|key| in_words(&value[key]));
            format!("{name} {old} → {new}{}", file.unwrap_or_default())
        }
        Value::Object(_) => format!("({})", details(value, &[])),
        other => other.to_string(),
    }
}

//! Part records for people and spreadsheets, whether or not the daemon runs.

use std::io::Write;
use std::path::Path;

use serde_json::Value;

use crate::{Error, store};

const COLUMNS: [&str; 15] = [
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
    "mode",
    "simulated",
    "forced",
    "schema",
];
const READING: [&str; 4] = ["value", "unit", "min", "max"];

/// How records are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object a line.
    JsonLines,
    /// With a header, and four columns for each measurement.
    Csv,
}

/// Writes the records in `folder` whose `seq` is above `after`, in the order that they were stored.
pub fn export_parts(
    folder: &Path,
    after: u64,
    format: Format,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let store = store::open_to_read(folder)?;
    // One snapshot for the header and the rows.
    let _snapshot = store.unchecked_transaction()?;
    let after = [i64::try_from(after).unwrap_or(i64::MAX)];
    let mut query = store.prepare("SELECT json FROM parts WHERE seq > ? ORDER BY rowid")?;
    let mut lines = query.query_map(after, |row| row.get::<_, String>(0))?;
    if format == Format::JsonLines {
        return lines.try_for_each(|line| Ok(writeln!(out, "{}", line?)?));
    }
    let mut names = store.prepare("SELECT DISTINCT key FROM parts, json_each(parts.json, '$.measurements') WHERE seq > ? ORDER BY key")?;
    let names: Vec<String> = names.query_map(after, |row| row.get(0))?.collect::<Result<_, _>>()?;
    let readings = || names.iter().flat_map(|name| READING.map(|key| (name, key)));
    let header = readings()
        .map(|(name, key)| if key == "value" { name.clone() } else { format!("{name}_{key}") });
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(COLUMNS.map(String::from).into_iter().chain(header)).map_err(unwrap_io)?;
    for line in lines {
        let record: Value = serde_json::from_str(&line?)?;
        let measured = readings().map(|(name, key)| &record["measurements"][name][key]);
        csv.write_record(COLUMNS.iter().map(|key| &record[key]).chain(measured).map(cell))
            .map_err(unwrap_io)?;
    }
    Ok(csv.flush()?)
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn unwrap_io(error: csv::Error) -> std::io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => cause.kind().into(),
        _ => error.into(),
    }
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

//! Tables on the terminal, and `takt tags`.

use serde_json::{Value, json};
use takt_config::{Layout, Site};
use takt_journal::sheet::{Cell, Sheet};

use crate::arguments::TagsFormat;
use crate::outcome::Outcome;
use crate::output::print;
use crate::spreadsheet::CsvOptions;

const TAG_COLUMNS: [&str; 9] =
    ["name", "table", "address", "type", "length", "unit", "access", "unit_id", "description"];

/// Rows in aligned columns. The first row is the header.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A JSON value without the quotes around text.
pub(crate) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

pub(crate) fn print_tags(site: &Site, format: TagsFormat, csv: &CsvOptions) -> Outcome {
    let spreadsheet = csv.spreadsheet(format == TagsFormat::Csv)?;
    let mut tags = Vec::new();
    for (unit_id, machine) in (1..).zip(&site.machines) {
        let own_id = unit_id + u16::from(site.modbus.layout.own_map_offset());
        let located = (site.modbus.layout == Layout::OpenPlc)
            .then(|| takt_hmi::openplc_tags(&machine.blueprint));
        let own = takt_hmi::tags(&machine.blueprint).into_iter().map(|tag| (tag, own_id));
        tags.extend(located.into_iter().flatten().map(|tag| (tag, unit_id)).chain(own).map(
            |(tag, unit_id)| {
                let mut tag = json!(tag);
                tag["unit_id"] = json!(unit_id);
                tag
            },
        ));
    }
    let cells = tags.iter().map(|tag| TAG_COLUMNS.map(|column| plain(&tag[column])).into());
    let rows: Vec<Vec<String>> =
        std::iter::once(TAG_COLUMNS.map(String::from).into()).chain(cells).collect();
    Ok(match format {
        TagsFormat::Json => print(json!(tags)),
        TagsFormat::Fuxa => print(format!("{:#}", crate::fuxa::devices(site))),
        TagsFormat::Table => print(aligned(&rows)),
        TagsFormat::Csv => {
            let mut sheet = Sheet::new(std::io::stdout().lock(), spreadsheet, TAG_COLUMNS)?;
            for tag in &tags {
                sheet.row(TAG_COLUMNS.map(|column| Cell::from(&tag[column])))?;
            }
            sheet.finish()
        }
    }?)
}

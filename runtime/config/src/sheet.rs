//! A table of points, as a spreadsheet saves it, made into the tree that a map's YAML would give.
//!
//! The header is the first row with a `name` and a `device` column, and it shows the separator.

use crate::yaml::{Fault, Node, Value};

const MOST_TITLE_ROWS: usize = 20;
const MOST_ROWS: usize = 20_000;
/// How the title of a column for people starts, in the languages of the booleans below.
const REMARKS: [&str; 14] = [
    "comment",
    "comentario",
    "comentário",
    "descri",
    "note",
    "nota",
    "remar",
    "kommentar",
    "bemerkung",
    "beschreibung",
    "anmerkung",
    "observa",
    "opmerking",
    "omschrijving",
];
/// What spreadsheets in other languages save for a boolean.
const TRUE: [&str; 6] = ["wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"];
const FALSE: [&str; 4] = ["falsch", "faux", "falso", "onwaar"];

#[derive(Debug, thiserror::Error)]
enum BadRow {
    #[error("`{0}` is in a column that has no title")]
    NoTitle(String),
    #[error("the row has no name")]
    NoName,
    #[error("{name}: the direction is `input` or `output`, not `{given}`")]
    Direction { name: String, given: String },
    #[error("{name}: `table` and `address` go together")]
    HalfAnAddress { name: String },
    #[error("{name}: `{key}` is given twice")]
    Twice { name: String, key: String },
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader.into_records().flatten().map(move |row| {
        // A row's position is that of the empty lines before it.
        let (line, byte) =
            row.position().map_or((1, 0), |it| (it.line() as usize, it.byte() as usize));
        let skipped = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        (line + skipped, row.iter().map(cell).collect())
    })
}

/// Without the marks that keep a spreadsheet from taking `00001` for a number.
fn cell(text: &str) -> String {
    let text = text.trim();
    let unquoted = text
        .strip_prefix('=')
        .unwrap_or(text)
        .strip_prefix('"')
        .and_then(|it| it.strip_suffix('"'));
    unquoted.or(text.strip_prefix('\'')).unwrap_or(text).trim().into()
}

fn column(title: &str) -> String {
    title.to_lowercase().replace([' ', '-'], "_")
}

/// Gives the tree with the faults of single rows, or the fault that ended the parse.
pub(crate) fn parse(text: &str) -> Result<(Node, Vec<Fault>), Fault> {
    let is_header = |row: &[String]| {
        ["name", "device"].iter().all(|it| row.iter().any(|cell| column(cell) == *it))
    };
    let find = |separator| {
        rows(text, separator)
            .take(MOST_TITLE_ROWS)
            .find(|(_, row)| is_header(row))
            .map(|header| (separator, header))
    };
    let (separator, (header_line, header)) =
        [b',', b';', b'\t', b'|']
            .into_iter()
            .find_map(find)
            .ok_or((1, "expected a header row with the columns `name` and `device`".to_owned()))?;
    let columns: Vec<_> = header.iter().map(|it| column(it)).collect();
    if let Some(twice) = (0..columns.len())
        .find(|&at| !columns[at].is_empty() && columns[..at].contains(&columns[at]))
    {
        return Err((header_line, format!("the column `{}` is there twice", header[twice])));
    }
    let (mut lists, mut faults) = ([Vec::new(), Vec::new()], Vec::new());
    let filled = |(line, row): &(usize, Vec<String>)| {
        *line > header_line && *row != header && row.iter().any(|it| !it.is_empty())
    };
    for (count, (line, row)) in rows(text, separator).filter(filled).enumerate() {
        if count == MOST_ROWS {
            return Err((
                line,
                format!("the table is longer than the limit of {MOST_ROWS} points"),
            ));
        }
        match point(line, &columns, row) {
            Ok((is_output, name, node)) => lists[usize::from(is_output)].push((name, node)),
            Err(cause) => faults.push((line, cause.to_string())),
        }
    }
    let node = |value| Node::new(header_line, value);
    let lists = ["inputs", "outputs"]
        .into_iter()
        .zip(lists)
        .map(|(key, list)| (key.to_owned(), node(Value::Map(list))));
    Ok((node(Value::Map(lists.collect())), faults))
}

fn is_remark(title: &str) -> bool {
    title.starts_with('#') || REMARKS.iter().any(|start| title.starts_with(start))
}

fn point(
    line: usize,
    columns: &[String],
    row: Vec<String>,
) -> Result<(bool, String, Node), BadRow> {
    let mut cells = Vec::new();
    for (at, text) in row.into_iter().enumerate().filter(|(_, text)| !text.is_empty()) {
        match columns.get(at).map_or("", String::as_str) {
            "" => return Err(BadRow::NoTitle(text)),
            title if is_remark(title) => {}
            key => cells.push((key.to_owned(), text)),
        }
    }
    let has_safe = cells.iter().any(|(key, _)| key == "safe");
    let mut take =
        |key: &str| cells.iter().position(|(own, _)| own == key).map(|at| cells.remove(at).1);
    let name = take("name").ok_or(BadRow::NoName)?;
    let is_output = match take("direction").map(|it| it.to_lowercase()).as_deref() {
        Some("in" | "input" | "inputs" | "di" | "ai") => false,
        Some("out" | "output" | "outputs" | "do" | "ao") => true,
        Some(other) => return Err(BadRow::Direction { name, given: other.into() }),
        None => has_safe,
    };
    match (take("table"), take("address")) {
        (Some(table), Some(address)) => cells.push((column(&table), address)),
        (None, None) => {}
        _ => return Err(BadRow::HalfAnAddress { name }),
    }
    if let Some(twice) =
        (0..cells.len()).find(|&at| cells[..at].iter().any(|(key, _)| *key == cells[at].0))
    {
        return Err(BadRow::Twice { name, key: cells.swap_remove(twice).0 });
    }
    let entries = cells.into_iter().map(|(key, text)| {
        let value = value(line, &key, text);
        (key, Node::new(line, value))
    });
    Ok((is_output, name, Node::new(line, Value::Map(entries.collect()))))
}

fn value(line: usize, key: &str, text: String) -> Value {
    let lower = text.to_lowercase();
    match key {
        "invalid" => Value::List(
            text.split_whitespace().map(|it| Node::new(line, Value::Text(it.into()))).collect(),
        ),
        "safe" | "active_low" | "immediate" | "rewrite" if TRUE.contains(&lower.as_str()) => {
            Value::Text("true".into())
        }
        "safe" | "active_low" | "immediate" | "rewrite" if FALSE.contains(&lower.as_str()) => {
            Value::Text("false".into())
        }
        _ => Value::Text(text),
    }
}

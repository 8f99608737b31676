//! CSV, for programs and for spreadsheets. All that Takt writes as CSV goes through [`Sheet`].
//!
//! No text becomes a formula, even for a spreadsheet that splits the file at another separator
//! than it was written with.

use std::io::{self, Write};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Deserialize;
use serde_json::Value;

const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// Where a spreadsheet may begin a new cell.
const CELL_BREAKS: [char; 5] = [',', ';', '\t', '\n', '\r'];
/// A spreadsheet rounds a number with more.
const MOST_DIGITS: usize = 15;

/// The regional settings of the spreadsheet that is to open a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Spreadsheet {
    /// Commas between cells, and a decimal point.
    #[serde(rename = "en")]
    English,
    /// Semicolons between cells, and a decimal comma.
    #[serde(rename = "de")]
    German,
}

/// What one cell holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Anyone's text.
    Text(String),
    /// A number, written with a decimal point.
    Number(String),
}

impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        match value {
            Value::Null => Self::Text(String::new()),
            Value::String(text) => Self::Text(text.clone()),
            Value::Number(number) => Self::Number(number.to_string()),
            other => Self::Text(other.to_string()),
        }
    }
}

/// A table that is being written.
pub struct Sheet<W: Write> {
    csv: csv::Writer<W>,
    spreadsheet: Option<Spreadsheet>,
}

impl<W: Write> Sheet<W> {
    /// Writes the header. With no `spreadsheet` the file is for programs: commas, a decimal point
    /// and no byte-order mark.
    pub fn new(
        mut out: W,
        spreadsheet: Option<Spreadsheet>,
        header: impl IntoIterator<Item = impl Into<String>>,
    ) -> io::Result<Self> {
        let mut csv = csv::WriterBuilder::new();
        csv.delimiter(separator(spreadsheet));
        if spreadsheet.is_some() {
            // Without the mark, Excel reads `N·m` as `NÂ·m`.
            out.write_all("\u{feff}".as_bytes())?;
            csv.terminator(csv::Terminator::CRLF);
        }
        let mut sheet = Self { csv: csv.from_writer(out), spreadsheet };
        sheet.row(header.into_iter().map(|title| Cell::Text(title.into())))?;
        Ok(sheet)
    }

    /// Adds a row, with as many cells as the header.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> io::Result<()> {
        let spreadsheet = self.spreadsheet;
        let fields = cells.into_iter().map(|cell| match cell {
            Cell::Number(number) if spreadsheet.is_some() && would_be_rounded(&number) => {
                format!("'{number}")
            }
            Cell::Number(number) if spreadsheet == Some(Spreadsheet::German) => {
                number.replace('.', ",")
            }
            Cell::Number(number) => number,
            Cell::Text(text) => guarded(&text, spreadsheet),
        });
        // The error keeps its kind, so that a closed pipe is still known as one.
        self.csv.write_record(fields).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => cause.kind().into(),
            _ => error.into(),
        })
    }

    /// Writes what is left.
    pub fn finish(mut self) -> io::Result<()> {
        self.csv.flush()
    }
}

/// A time in the one form that spreadsheets of any language read as a time, and its offset.
pub(crate) fn time_cells(time: Timestamp, zone: &TimeZone) -> [Cell; 2] {
    let local = time.to_zoned_datetime(zone.clone());
    [
        Cell::Number(local.strftime("%Y-%m-%d %H:%M:%S").to_string()),
        Cell::Text(local.strftime("UTC%:z").to_string()),
    ]
}

fn would_be_rounded(number: &str) -> bool {
    number.parse::<i128>().is_ok() && number.trim_start_matches('-').len() > MOST_DIGITS
}

fn separator(spreadsheet: Option<Spreadsheet>) -> u8 {
    if spreadsheet == Some(Spreadsheet::German) { b';' } else { b',' }
}

/// Puts an apostrophe wherever a formula could begin. Quotes protect the file's own separator, but
/// a reader that splits at another does not see them.
fn guarded(text: &str, spreadsheet: Option<Spreadsheet>) -> String {
    let is_formula = |cell: &str| {
        cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(FORMULA_SIGNS)
    };
    let mut guarded = String::with_capacity(text.len());
    if is_formula(text) || (spreadsheet.is_some() && would_be_converted(text)) {
        guarded.push('\'');
    }
    for (index, character) in text.char_indices() {
        guarded.push(character);
        let is_own = character == char::from(separator(spreadsheet));
        if CELL_BREAKS.contains(&character) && !is_own && is_formula(&text[index + 1..]) {
            guarded.push('\'');
        }
    }
    guarded
}

/// Whether a spreadsheet would show the text as another number, or as a date: `007`, `3.10`, `12e4`.
fn would_be_converted(text: &str) -> bool {
    let is_integer = text.bytes().all(|byte| byte.is_ascii_digit());
    let stays = is_integer && text.len() <= MOST_DIGITS && (text == "0" || !text.starts_with('0'));
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit() || ".,".contains(c))
        && text.chars().all(|c| c.is_ascii_digit() || ".,:/-+eE% ".contains(c));
    is_numeric && !stays
}

#[cfg(test)]
mod tests {
    use super::*;

    const STYLES: [Option<Spreadsheet>; 3] =
        [None, Some(Spreadsheet::English), Some(Spreadsheet::German)];

    fn written(spreadsheet: Option<Spreadsheet>, text: &str) -> String {
        let mut bytes = Vec::new();
        let mut sheet = Sheet::new(&mut bytes, spreadsheet, ["seq", "batch", "N·m"]).unwrap();
        let number = |text: &str| Cell::Number(text.into());
        sheet.row([number("1"), Cell::Text(text.into()), number("2.5")]).unwrap();
        sheet.finish().unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn each_spreadsheet_gets_its_separator_and_decimal_mark() {
        let expected = [
            "seq,batch,N·m\n1,\"L7, v1.2\",2.5\n",
            "\u{feff}seq,batch,N·m\r\n1,\"L7, v1.2\",2.5\r\n",
            "\u{feff}seq;batch;N·m\r\n1;L7, v1.2;2,5\r\n",
        ];
        assert_eq!(STYLES.map(|style| written(style, "L7, v1.2")), expected);
    }

    #[test]
    fn no_short_text_is_a_formula_under_any_separator() {
        let alphabet = ['=', '-', ',', ';', '\t', '\n', '"', ' '];
        for number in 0..alphabet.len().pow(4) {
            let letter = |place| alphabet[number / alphabet.len().pow(place) % alphabet.len()];
            let text: String = (0..4).map(letter).collect();
            for file in STYLES.map(|style| written(style, &text)) {
                for separator in *b",;\t" {
                    let mut reader = csv::ReaderBuilder::new();
                    reader.delimiter(separator).flexible(true).has_headers(false);
                    for row in reader.from_reader(file.as_bytes()).into_records() {
                        let is_formula = |cell: &str| cell.trim_start().starts_with(FORMULA_SIGNS);
                        assert!(!row.unwrap().iter().any(is_formula), "{text:?} in {file:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_spreadsheet_does_not_turn_text_into_another_number() {
        for text in ["007", "3.10", "1-2", "12e456789012", "1234567890123456"] {
            assert_eq!(guarded(text, Some(Spreadsheet::German)), format!("'{text}"));
            assert_eq!(guarded(text, None), text);
        }
        for text in ["4711", "0", "B-007", "42 N·m", "e", ""] {
            assert_eq!(guarded(text, Some(Spreadsheet::German)), text);
        }
    }
}

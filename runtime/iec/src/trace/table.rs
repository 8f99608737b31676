//! A trace's file, as a program or a spreadsheet has saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use csv::StringRecord;

use crate::limits::MAX_PROJECT_BYTES;

pub struct Table {
    text: String,
    separator: u8,
}

impl Table {
    pub fn read(file: &Path) -> io::Result<Self> {
        let mut bytes = Vec::new();
        File::open(file)?.take(MAX_PROJECT_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_PROJECT_BYTES {
            return Err(io::Error::other(format!(
                "it is larger than the limit of {} MiB",
                MAX_PROJECT_BYTES >> 20
            )));
        }
        let text = takt_config::decode(&bytes, file)?;
        // No name has either of these, but an index may have a comma.
        let header = text.trim_start().lines().next().unwrap_or_default();
        let separator = header.bytes().find(|byte| b";\t".contains(byte)).unwrap_or(b',');
        Ok(Self { text, separator })
    }

    /// Where commas do not part the cells, one in a number is its decimal point.
    pub fn has_decimal_commas(&self) -> bool {
        self.separator != b','
    }

    /// The header and the rows, each with its line. Those that are empty are left out.
    pub fn rows(&self) -> impl Iterator<Item = (u64, StringRecord)> {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let filled = reader
            .into_records()
            .flatten()
            .filter(|row| row.iter().any(|cell| !cell.trim().is_empty()));
        filled.map(|row| {
            // A row's position is that of the empty lines before it.
            let (line, byte) = row.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
            (
                line + self.text.as_bytes()[byte..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n')
                    .count() as u64,
                row,
            )
        })
    }
}

//! `--spreadsheet`, for every command that writes CSV.

use clap::{Args, ValueEnum};
use takt_config::Diagnostic;
use takt_journal::Format;
use takt_journal::sheet::Spreadsheet;

#[derive(Args)]
pub(crate) struct CsvOptions {
    /// Write the CSV for a spreadsheet with these regional settings
    #[arg(long, value_enum, value_name = "REGION")]
    spreadsheet: Option<Region>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Region {
    /// Commas between cells, and a decimal point
    En,
    /// Semicolons between cells, and a decimal comma
    De,
}

impl CsvOptions {
    /// Refuses the option unless the command `writes_csv`.
    pub(crate) fn spreadsheet(&self, writes_csv: bool) -> Result<Option<Spreadsheet>, Diagnostic> {
        match self.spreadsheet {
            None => Ok(None),
            Some(_) if !writes_csv => Err(Diagnostic::new("--spreadsheet is only for CSV")
                .help("add --format csv, or for `takt replay` --csv FILE")),
            Some(Region::En) => Ok(Some(Spreadsheet::English)),
            Some(Region::De) => Ok(Some(Spreadsheet::German)),
        }
    }

    /// How to export records: as CSV, or else as JSON Lines.
    pub(crate) fn format(&self, writes_csv: bool) -> Result<Format, Diagnostic> {
        let plain = if writes_csv { Format::Csv } else { Format::JsonLines };
        Ok(self.spreadsheet(writes_csv)?.map_or(plain, Format::Spreadsheet))
    }
}

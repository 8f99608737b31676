//! `takt parts`.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use crate::Outcome;
use crate::selection::Selection;
use crate::spreadsheet::CsvOptions;

#[derive(Args)]
pub(crate) struct Parts {
    #[command(flatten)]
    selection: Selection,
    /// How to print them
    #[arg(long, value_enum, default_value = "jsonl")]
    format: PartsFormat,
    #[command(flatten)]
    csv: CsvOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum PartsFormat {
    Jsonl,
    Csv,
}

pub(crate) fn run(options: &Parts) -> Outcome {
    let format = options.csv.format(options.format == PartsFormat::Csv)?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    options.selection.read(|reader, filter| reader.export(filter, format, &mut out))?;
    Ok(out.flush()?)
}

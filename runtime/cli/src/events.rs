//! `takt events`.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use crate::outcome::Outcome;
use crate::selection::Scope;
use crate::spreadsheet::CsvOptions;

#[derive(Args)]
pub(crate) struct Events {
    #[command(flatten)]
    scope: Scope,
    /// Only events whose kind starts so, such as alarm, setup or token
    #[arg(long)]
    kind: Option<String>,
    /// Only events whose origin holds this text, such as a token's name or an address
    #[arg(long, value_name = "TEXT")]
    origin: Option<String>,
    /// Only events with this text in any of their values, in any case
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
    /// How to print them
    #[arg(long, value_enum, default_value = "jsonl")]
    format: EventsFormat,
    #[command(flatten)]
    csv: CsvOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EventsFormat {
    Jsonl,
    Csv,
    Text,
}

pub(crate) fn run(options: &Events) -> Outcome {
    let format = options.csv.format(options.format == EventsFormat::Csv)?;
    let kind = options.kind.as_deref().unwrap_or_default();
    let mut out = io::BufWriter::new(io::stdout().lock());
    options.scope.read(|reader, mut filter| {
        (filter.origin, filter.text) = (options.origin.clone(), options.text.clone());
        match options.format {
            EventsFormat::Text => reader.list_events(&filter, kind, &mut out),
            _ => reader.export_events(&filter, kind, format, &mut out),
        }
    })?;
    Ok(out.flush()?)
}

//! `takt parts`.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use crate::outcome::Outcome;
use crate::output::complain;
use crate::selection::Selection;
use crate::spreadsheet::CsvOptions;

/// A warning names so many parts.
const MOST_NAMED: usize = 10;

#[derive(Args)]
pub(crate) struct Parts {
    #[command(flatten)]
    selection: Selection,
    /// Add where each part went, and any doubt about it
    #[arg(long)]
    fate: bool,
    /// Only parts that are in doubt or went astray, with their fates
    #[arg(long)]
    in_doubt: bool,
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
    let in_doubt = options.selection.read(|reader, filter| {
        let mut filter = filter.clone();
        (filter.in_doubt, filter.with_fate) = (options.in_doubt, options.fate || options.in_doubt);
        reader.export(&filter, format, &mut out)?;
        filter.in_doubt = true;
        if filter.with_fate { Ok(Vec::new()) } else { reader.parts(&filter, MOST_NAMED + 1) }
    })?;
    out.flush()?;
    // Without `--fate`, the lines are those of the feed, and an OK among them could mislead.
    for of_machine in in_doubt.chunk_by(|one, next| one.machine == next.machine) {
        let named = of_machine.iter().take(MOST_NAMED).map(|part| part.serial.to_string());
        complain(format!(
            "warning: parts of {} are in doubt or went astray: serial {}{}. See them with --in-doubt",
            of_machine[0].machine,
            named.collect::<Vec<_>>().join(", "),
            if of_machine.len() > MOST_NAMED { " and more" } else { "" },
        ));
    }
    Ok(())
}

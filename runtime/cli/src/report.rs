//! `takt report`.

use std::time::Duration;

use clap::{Args, ValueEnum};
use takt_journal::report::Plan;

use crate::arguments::duration;
use crate::outcome::Outcome;
use crate::output::print;
use crate::selection::Selection;
use crate::table::aligned;

#[derive(Args)]
pub(crate) struct Report {
    #[command(flatten)]
    selection: Selection,
    /// OEE's planned busy time, such as 7.5h [default: the shifts, or else all time at work or on a fault]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    planned: Option<Duration>,
    /// OEE's ideal time for a part, such as 12s [default: ideal_cycle, or else the takt]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    per_part: Option<Duration>,
    /// How to print it
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReportFormat {
    Text,
    Json,
    Html,
}

pub(crate) fn print_report(options: &Report) -> Outcome {
    let (selection, mut plan) = (&options.selection, Plan::default());
    (plan.busy, plan.per_part) = (options.planned, options.per_part);
    let (report, selected) = selection.read(|reader, filter| {
        Ok((reader.report(filter, plan)?, selection.in_words(filter, reader.timetable()?.zone())))
    })?;
    match if options.json { ReportFormat::Json } else { options.format } {
        ReportFormat::Json => print(serde_json::json!(report))?,
        ReportFormat::Html => print(report.html(&selected))?,
        ReportFormat::Text => {
            print(selected)?;
            for production in &report.machines {
                print(format_args!("\n== {} ==\n{}", production.machine, production.scope()))?;
                for table in production.tables() {
                    print(format_args!("\n{}\n{}", table.title, aligned(&table.rows)))?;
                    table.remarks.iter().try_for_each(print)?;
                }
            }
        }
    }
    Ok(())
}

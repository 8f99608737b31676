//! `takt iec`: IEC 61131-3 programs by themselves, with no machine file.

use std::io;
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use takt_core::Formula;
use takt_iec::commands::{self, RunError};
use takt_iec::syntax::Dialect;
use takt_iec::trace::Scans;

use crate::outcome::{Outcome, passed};
use crate::output::{complain, print};

#[derive(Subcommand)]
pub(crate) enum Iec {
    /// Load a program or a library, and say which of its POUs can run
    Check {
        #[command(flatten)]
        program: Program,
        /// Print one JSON document
        #[arg(long)]
        json: bool,
    },
    /// Run a program in virtual time, and print its variables as CSV
    Run {
        #[command(flatten)]
        program: Program,
        /// Run so many scans, and print the last
        #[arg(
            long,
            value_name = "N",
            required_unless_present = "inputs",
            conflicts_with = "inputs"
        )]
        scans: Option<u64>,
        /// Run a scan for each row of this trace, setting its `in:` columns
        #[arg(long, value_name = "CSV")]
        inputs: Option<PathBuf>,
        /// The variables to print
        #[arg(long, value_name = "NAME,...")]
        watch: Vec<String>,
    },
}

#[derive(Args)]
pub(crate) struct Program {
    /// ST files, TwinCAT files, a PLCopen file, or folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Whose results to give where implementations differ [default: as the files tell, or standard]
    #[arg(long, value_enum)]
    dialect: Option<DialectName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    /// The standard's, and CODESYS's where it is silent
    Standard,
    /// Those of OpenPLC v3 and Beremiz
    Matiec,
}

impl Program {
    fn dialect(&self) -> Option<Dialect> {
        self.dialect.map(|name| match name {
            DialectName::Standard => Dialect::Standard,
            DialectName::Matiec => Dialect::Matiec,
        })
    }
}

pub(crate) fn run(command: Iec, formulas: &[Formula]) -> Outcome {
    match command {
        Iec::Check { program, json } => {
            let checked = commands::check(&program.paths, program.dialect(), formulas);
            let diagnostics = checked.diagnostics();
            if !diagnostics.0.is_empty() {
                complain(diagnostics);
            }
            print(if json { checked.json().to_string() } else { checked.summary() })?;
            passed(checked.is_good())
        }
        Iec::Run { program, scans, inputs, watch } => {
            let scans = inputs.map_or(Scans::Count(scans.unwrap_or(0)), Scans::Trace);
            let outcome = commands::run(
                (&program.paths, program.dialect(), formulas),
                (&scans, &watch),
                complain,
                io::stdout().lock(),
            );
            outcome.map_err(|error| match error {
                RunError::Faults(faults) => faults.into(),
                RunError::Output(error) => error.into(),
            })
        }
    }
}

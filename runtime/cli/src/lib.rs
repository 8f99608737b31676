//! Takt's commands. A daemon of your own is a `main` that hands its programs to [`main`]:
//!
//! ```no_run
//! # fn daemon<MyPlant: takt_core::Plant>() -> std::process::ExitCode {
//! takt_cli::main(takt_cli::Programs::default().with_plant::<MyPlant>())
//! # }
//! ```
//!
//! `takt new DIR --rust` writes such a crate.

mod arguments;
mod backup;
mod check;
mod command_line;
mod commissioning;
mod ctl;
mod ctl_watch;
mod demo;
mod doctor;
mod events;
mod executor;
mod fuxa;
mod iec;
mod logging;
mod new;
mod outcome;
mod output;
mod parts;
mod replay;
mod report;
mod run;
mod scenarios;
mod schema;
mod selection;
mod soak;
mod spreadsheet;
mod table;
mod termination;
mod token;
mod twin;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches};
use takt_config::{Diagnostic, Files, Site};
use takt_core::declare::DeclarationError;
use takt_core::{Blueprint, Formula, Plant, Program};

use arguments::TagsFormat;
use command_line::{Arguments, Command};
use demo::Bundle;
use outcome::{Failure, Outcome};
use output::print;

/// The programs that a daemon offers.
#[derive(Default)]
pub struct Programs {
    blueprints: Vec<Result<Blueprint, DeclarationError>>,
    demos: Vec<(&'static str, Bundle)>,
    formulas: Vec<Formula>,
}

impl Programs {
    /// Adds a program that has no plant.
    pub fn with<P: Program>(mut self) -> Self {
        self.blueprints.push(Blueprint::of::<P>());
        self
    }

    /// Adds a plant's program, with that plant.
    pub fn with_plant<T: Plant>(mut self) -> Self {
        self.blueprints.push(Blueprint::with_plant::<T>());
        self
    }

    /// Adds formulas that charts can call.
    pub fn with_formulas(mut self, formulas: Vec<Formula>) -> Self {
        self.formulas.extend(formulas);
        self
    }

    /// Adds a machine for `takt demo`: paths with their texts, the machine file first.
    pub fn with_demo(
        mut self,
        name: &'static str,
        files: &'static [(&'static str, &'static str)],
    ) -> Self {
        self.demos.push((name, files));
        self
    }
}

/// Runs the command line, and gives the exit code: 0 done, 1 refused or failed, 2 wrong usage.
pub fn main(programs: Programs) -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit());
    let log = logging::start(
        arguments.log,
        match arguments.command {
            Command::Demo(_) => "error",
            // The drivers would tell of each fault that a wire soak injects.
            Command::Soak(_) => "info,takt_io=off",
            _ => "info",
        },
    );
    let outcome = run(arguments.command, programs);
    drop(log);
    match outcome {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Faults(faults)) => {
            output::report(&faults, &matches);
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command, programs: Programs) -> Outcome {
    let compiled: Result<Vec<_>, _> =
        programs.blueprints.into_iter().map(|blueprint| blueprint.map(Arc::new)).collect();
    let others =
        takt_chart::Library::new(compiled.map_err(Diagnostic::new)?, programs.formulas.clone());
    let blueprints = takt_iec::machine::WithIec { others, formulas: programs.formulas };
    let load = |file: &PathBuf| Site::load(Files::Disk, std::slice::from_ref(file), &blueprints);
    match command {
        Command::Demo(options) => demo::run(&options, &programs.demos, &blueprints),
        Command::Run(options) => {
            run::run(&|| Site::load(Files::Disk, &options.files, &blueprints), &options)
        }
        Command::Check(options) => match &options.file {
            Some(file) => check::run(load(file), &options),
            None => check::list(&blueprints.formulas, options.json),
        },
        Command::Iec(command) => iec::run(command, &blueprints.formulas),
        Command::New(options) => new::run(&options, &blueprints),
        Command::Schema(options) => schema::run(&options),
        Command::Twin { file, plant, truth } => twin::run(load(&file)?, &plant, truth.as_deref()),
        Command::Test { file, json } => scenarios::run(&load(&file)?, json),
        Command::Soak(options) => soak::run(load(&options.file)?, &options),
        Command::Tags { file, format, json, csv } => {
            table::print_tags(&load(&file)?, if json { TagsFormat::Json } else { format }, &csv)
        }
        Command::Replay(options) => replay::run(&options, &blueprints),
        Command::Doctor(options) => doctor::run(&options, &blueprints),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "takt", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
        Command::Manual { folder } => Ok(clap_mangen::generate_to(Arguments::command(), folder)?),
        Command::Io(action) => commissioning::run(&action),
        Command::Token(options) => token::run(&options),
        Command::Ctl(options) => ctl::run(options),
        Command::Parts(options) => parts::run(&options),
        Command::Events(options) => events::run(&options),
        Command::Report(options) => report::print_report(&options),
        Command::Backup(options) => backup::back_up(&options, &blueprints),
        Command::Restore(options) => backup::restore(&options),
        Command::Compact(state) => backup::compact(&state.state_dir),
    }
}

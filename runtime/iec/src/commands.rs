//! What `takt iec check` and `takt iec run` do, short of reading their arguments.

use std::io;
use std::path::PathBuf;

use serde_json::json;
use takt_config::Diagnostics;
use takt_core::Formula;

use crate::compiled::Verdicts;
use crate::diagnostic::Diagnostic;
use crate::machine::TaktLibrary;
use crate::source::Sources;
use crate::syntax::{Dialect, Project};
use crate::trace::{self, Scans, TraceError};
use crate::{Options, Runner, compile, load};

/// The verdicts on some files, ready to be printed.
#[derive(Debug)]
pub struct Checked {
    sources: Sources,
    verdicts: Verdicts,
}

/// Why a run has failed.
#[derive(Debug)]
pub enum RunError {
    /// The program, the trace or a name is wrong, or a scan has trapped.
    Faults(Diagnostics),
    /// The CSV could not be written.
    Output(io::Error),
}

/// Loads files and folders, and gives a verdict on every POU in them.
pub fn check(paths: &[PathBuf], dialect: Option<Dialect>, formulas: &[Formula]) -> Checked {
    let (project, library, options) = with_library(paths, dialect, formulas);
    let mut verdicts = crate::check(&project, &options);
    verdicts.pous.retain(|pou| !library.has_added(&pou.name));
    Checked { sources: project.sources, verdicts }
}

impl Checked {
    /// Whether nothing is refused.
    pub fn is_good(&self) -> bool {
        self.verdicts.are_good()
    }

    /// Every error and warning, once.
    pub fn diagnostics(&self) -> Diagnostics {
        rendered(&self.verdicts.diagnostics, &self.sources)
    }

    /// A line for each POU that is refused, and the count.
    pub fn summary(&self) -> String {
        let pous = &self.verdicts.pous;
        let refused: Vec<_> = pous.iter().filter(|pou| !pou.is_accepted).collect();
        let lines = refused.iter().map(|pou| {
            let cause = pou.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
            format!("{}: {}\n", pou.name, cause.map_or("", |cause| &cause.message))
        });
        let verdict = if self.is_good() { "accepted" } else { "refused" };
        format!(
            "{}{verdict}: {} of {} POUs load",
            lines.collect::<String>(),
            pous.len() - refused.len(),
            pous.len()
        )
    }

    /// The document of `--json`. A diagnostic is one line: its place, its severity and its cause.
    pub fn json(&self) -> serde_json::Value {
        let lines = |diagnostics: &[Diagnostic]| -> Vec<_> {
            diagnostics.iter().map(|diagnostic| self.line(diagnostic)).collect()
        };
        let pous = self.verdicts.pous.iter();
        let pous = pous.map(|pou| json!({ "name": pou.name, "accepted": pou.is_accepted, "diagnostics": lines(&pou.diagnostics) }));
        json!({ "pous": pous.collect::<Vec<_>>(), "accepted": self.is_good(), "diagnostics": lines(&self.verdicts.others) })
    }

    fn line(&self, diagnostic: &Diagnostic) -> String {
        let severity = if diagnostic.is_error() { "error" } else { "warning" };
        let help = diagnostic.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
        format!(
            "{}: {severity}: {}{help}",
            self.sources.describe(diagnostic.at),
            diagnostic.message
        )
    }
}

/// Loads a program, hands its warnings to `warn`, and writes its [trace](trace::run) to `out`.
pub fn run(
    (paths, dialect, formulas): (&[PathBuf], Option<Dialect>, &[Formula]),
    (scans, watch): (&Scans, &[String]),
    warn: impl FnOnce(Diagnostics),
    out: impl io::Write,
) -> Result<(), RunError> {
    let (project, library, options) = with_library(paths, dialect, formulas);
    let compiled = compile(&project, &options);
    let compiled =
        compiled.map_err(|faults| RunError::Faults(rendered(&faults, &project.sources)))?;
    if !compiled.warnings.is_empty() {
        warn(rendered(&compiled.warnings, &project.sources));
    }
    trace::run(Runner::new(&compiled).with_library(library), scans, watch, out).map_err(|error| {
        let plain = takt_config::Diagnostic::new(&error);
        RunError::Faults(Diagnostics::from(match error {
            TraceError::Output(error) => return RunError::Output(error),
            TraceError::Trap { trap, .. } => {
                Diagnostic { message: plain.message, ..trap }.render(&project.sources)
            }
            TraceError::Unknown { help, .. } if !help.is_empty() => plain.help(help),
            _ => plain,
        }))
    })
}

fn with_library(
    paths: &[PathBuf],
    dialect: Option<Dialect>,
    formulas: &[Formula],
) -> (Project, TaktLibrary, Options) {
    let mut project = load(paths, dialect);
    let library = TaktLibrary::add_to(&mut project, formulas);
    let options = Options { dialect, host: library.host_names(), ..Options::default() };
    (project, library, options)
}

fn rendered(diagnostics: &[Diagnostic], sources: &Sources) -> Diagnostics {
    Diagnostics(diagnostics.iter().map(|diagnostic| diagnostic.render(sources)).collect())
}

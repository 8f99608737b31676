//! An IEC 61131-3 program as a Takt machine.
//!
//! A program that knows nothing of Takt scans in Execute, and its outputs are safe otherwise.
//! Pragmas and a small library give it setpoints, alarms, steps and parts.

mod alarms;
mod behaviour;
mod bodies;
mod checks;
mod coherence;
mod declared;
mod dependence;
mod handover;
mod host;
mod io;
mod library;
mod location;
mod marks;
mod numbers;
mod parts;
mod program;
mod restart;
mod retained;
mod roles;
mod running;
mod status;
mod steps;

use std::sync::Arc;

use takt_config::reader::Document;
use takt_config::{Diagnostics, IecProgram, IecRequest, ProgramSource};
use takt_core::runtime::LoadWarning;
use takt_core::{Blueprint, Formula};

pub use library::TaktLibrary;
pub use marks::is_marked_keep;

use crate::diagnostic::Diagnostic;
use crate::source::{Position, Sources};
use crate::syntax::Project;
use program::Program;

/// Loads IEC programs, and leaves the rest to `others`.
#[derive(Debug, Clone, Default)]
pub struct WithIec<Others> {
    /// The compiled programs and the charts.
    pub others: Others,
    /// What programs marked `checks` can call.
    pub formulas: Vec<Formula>,
}

impl<Others: ProgramSource> ProgramSource for WithIec<Others> {
    fn compiled(&self) -> &[Arc<Blueprint>] {
        self.others.compiled()
    }

    fn chart(&self, chart: Document) -> Result<Blueprint, Diagnostics> {
        self.others.chart(chart)
    }

    fn plant(&self, file: Document, program: Blueprint) -> Result<Blueprint, Diagnostics> {
        self.others.plant(file, program)
    }

    fn iec(&self, request: &IecRequest) -> Result<IecProgram, Diagnostics> {
        of_project(crate::load(&request.paths, program::dialect(request)), request, &self.formulas)
    }
}

/// Makes a machine's program of a project that has been read.
pub fn of_project(
    mut project: Project,
    request: &IecRequest,
    formulas: &[Formula],
) -> Result<IecProgram, Diagnostics> {
    let files = project.sources.files().map(|(_, file)| file.path.clone()).collect();
    let library = TaktLibrary::add_to(&mut project, formulas);
    let places =
        request.pragmas.iter().map(|pragma| project.sources.add_file(pragma.place.to_string(), ""));
    let places: Vec<_> = places.map(Position::of_file).collect();
    let rendered = |faults: &[Diagnostic]| {
        Diagnostics(faults.iter().map(|fault| fault.render(&project.sources)).collect())
    };

    let mut blueprint = Blueprint::named(&request.name);
    let (program, warnings) = Program::new(&project, library, request, &places, &mut blueprint)
        .map_err(|faults| rendered(&faults))?;
    blueprint.warnings =
        warnings.iter().map(|warning| load_warning(warning, &project.sources)).collect();
    let period = program.period;
    let blueprint = blueprint.complete(Arc::new(program)).map_err(takt_config::Diagnostic::new)?;
    Ok(IecProgram { blueprint, files, period })
}

fn load_warning(warning: &Diagnostic, sources: &Sources) -> LoadWarning {
    let rendered = warning.render(sources);
    let place = rendered.place.map(|place| place.to_string()).unwrap_or_default();
    LoadWarning { message: rendered.message, place, help: rendered.help }
}

//! Compiles a whole project to run.

use std::collections::BTreeSet;
use std::time::Duration;

use super::entries::Entries;
use super::listing::Listing;
use super::report::in_order;
use super::schedule::common_period;
use super::state::{Compiler, Scope};
use crate::compiled::Compiled;
use crate::diagnostic::{Diagnostic, has_errors};
use crate::source::Position;
use crate::syntax::Dialect;

/// A project that lacks only its bytecode.
pub struct Assembled {
    entries: Entries,
    period: Duration,
    listing: Listing,
    has_programs: bool,
    /// Those of the project and of all that it uses.
    diagnostics: Vec<Diagnostic>,
}

impl Compiler<'_> {
    pub fn compile_project(
        mut self,
        apart: &[String],
        period: Option<Duration>,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        let Assembled { entries, period, listing, has_programs, mut diagnostics } =
            self.assemble(apart, period);
        if !has_programs && !has_errors(&diagnostics) {
            diagnostics.extend(self.project.all_diagnostics().cloned());
            let help = "write one, or name one in the CONFIGURATION";
            diagnostics.push(
                Diagnostic::error(Position::default(), "there is no PROGRAM to run").help(help),
            );
        }
        let diagnostics = in_order(diagnostics);
        if has_errors(&diagnostics) {
            return Err(diagnostics);
        }
        Ok(Compiled {
            program: takt_vm::compile(&self.module)
                .map_err(|error| vec![self.vm_diagnostic(&error)])?,
            scan: entries.scan,
            apart: entries.apart,
            dialect: self.dialect,
            period,
            tasks: entries.tasks,
            instances: listing.instances,
            variables: listing.variables,
            warnings: diagnostics,
            positions: self.positions,
            by_path: listing.by_path,
        })
    }

    pub fn assemble(&mut self, apart: &[String], period: Option<Duration>) -> Assembled {
        let root = self.scope.unit;
        for index in 0..self.globals.len() {
            let id = self.globals[index].variable;
            let (unit, at) = (self.variables[id.0].unit, self.variables[id.0].syntax.name.at);
            let _reported =
                self.in_scope(Scope { unit, ..self.scope }, |this| this.static_home(id, at));
        }
        let mut plan = self.plan(apart);
        let period = period.unwrap_or_else(|| common_period(&plan));
        let schedule = self.schedule(&plan, period);
        self.do_jobs();
        let mut diagnostics = self.adopt_globals();

        let used: BTreeSet<_> = self.report.used_by(root).into_iter().collect();
        let is_used = |unit| used.contains(&unit);
        let mut listing = self.listing(&plan, &is_used);
        // What is refused is not listed, so a setting for it would only add an error.
        if !self.report.refusals().contains(root) {
            for setting in
                self.project.configurations.iter().flat_map(|configuration| &configuration.settings)
            {
                let _reported = self.apply_setting(setting, &mut plan, &mut listing);
            }
            self.refuse_open_memory(&listing);
        }
        if self.dialect == Dialect::Standard {
            self.warn_of_overlaps();
        }
        self.warn_of_shared_outputs(&is_used);
        let entries = self.entries(&plan, &schedule, apart, &is_used);

        diagnostics.extend(self.report.gather(self.report.used_by(root)));
        diagnostics.extend(self.project.diagnostics.iter().cloned());
        Assembled { entries, period, listing, has_programs: !plan.programs.is_empty(), diagnostics }
    }

    pub fn vm_diagnostic(&self, error: &takt_vm::CompileError) -> Diagnostic {
        let at = error.position.and_then(|position| self.positions.get(position));
        Diagnostic::error(at.unwrap_or_default(), error.to_string())
    }

    /// A global that no program uses may still be wired or watched, so it is kept unless it is
    /// refused. Gives a warning for each that is left out.
    fn adopt_globals(&mut self) -> Vec<Diagnostic> {
        let (refusals, used) = (self.report.refusals(), self.report.used_by(self.scope.unit));
        let mut warnings = Vec::new();
        for global in &self.globals {
            let (unit, name) = (
                self.variables[global.variable.0].unit,
                &self.variables[global.variable.0].syntax.name,
            );
            match self.report.cause(unit, &refusals) {
                None => self.report.add_use(self.scope.unit, unit, name.at),
                Some(_) if used.binary_search(&unit).is_ok() => {}
                Some(cause) => {
                    warnings.push(Diagnostic::warning(
                        name.at,
                        format!("the unused global `{name}` is left out: {}", cause.message),
                    ));
                }
            }
        }
        let unread =
            self.names.unreadable.values().filter(|list| used.binary_search(list).is_err());
        let unread: BTreeSet<_> = unread.collect();
        for error in unread.into_iter().flat_map(|&list| self.report.own(list)) {
            warnings.push(Diagnostic::warning(
                error.at,
                format!("an unused global is left out: {}", error.message),
            ));
        }
        warnings
    }
}

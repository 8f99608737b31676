//! Compiles every declaration, used or not, for a verdict on each POU.

use std::collections::BTreeSet;
use std::time::Duration;

use takt_vm::ir;

use super::report::in_order;
use super::state::{Compiler, Lazy, Scope};
use super::types::PouId;
use crate::compiled::{Verdict, Verdicts};
use crate::diagnostic::{Diagnostic, has_errors};

impl Compiler<'_> {
    pub fn check_project(mut self, apart: &[String], period: Option<Duration>) -> Verdicts {
        self.assemble(apart, period);
        self.resolve_all();
        self.do_jobs();
        let mut of_whole = self.project.diagnostics.clone();
        of_whole.extend(self.try_bytecode().err());

        let refusals = self.report.refusals();
        let pous = self.pous.iter().map(|pou| {
            let mut diagnostics = self.report.verdict(pou.unit, &refusals);
            diagnostics.extend(of_whole.iter().find(|diagnostic| diagnostic.is_error()).cloned());
            Verdict {
                name: pou.syntax.name.text.clone(),
                is_accepted: !has_errors(&diagnostics),
                diagnostics,
            }
        });
        let of_pous: BTreeSet<_> = self.pous.iter().map(|pou| pou.unit).collect();
        let others = self.report.gather(self.report.units().filter(|unit| !of_pous.contains(unit)));
        Verdicts {
            pous: pous.collect(),
            others: in_order([others, of_whole.clone()].concat()),
            diagnostics: in_order([self.report.gather(self.report.units()), of_whole].concat()),
        }
    }

    fn resolve_all(&mut self) {
        for index in 0..self.types.len() {
            let (unit, at) = (self.types[index].unit, self.types[index].syntax.name.at);
            let _reported =
                self.in_scope(Scope { unit, ..self.scope }, |this| this.declared_type(index, at));
        }
        for index in 0..self.pous.len() {
            let (unit, at) = (self.pous[index].unit, self.pous[index].syntax.name.at);
            let _reported =
                self.in_scope(Scope { unit, ..self.scope }, |this| this.layout(PouId(index), at));
        }
    }

    /// The VM has limits of its own, so all that is accepted goes through its compiler too.
    fn try_bytecode(&mut self) -> Result<(), Diagnostic> {
        let refusals = self.report.refusals();
        let mut body = Vec::new();
        for pou in self.pous.iter().filter(|pou| !refusals.contains(pou.unit)) {
            let Lazy::Done(layout) = &pou.layout else { continue };
            let anywhere = || ir::Expression::load(ir::Place::frame(0, ir::Type::POINTER));
            for &routine in layout.actions.iter().chain([&layout.routine]) {
                let instance = layout
                    .instance
                    .as_ref()
                    .map(|own| ir::Place::pointee(anywhere(), own.ty.machine()));
                let call = ir::Call { routine, instance, inputs: Vec::new() };
                body.push(ir::StatementKind::Call(call).at(ir::Position::default()));
            }
        }
        if refusals.contains(self.scope.unit) {
            self.module.entries.clear();
        }
        self.module.add_entry(ir::Routine {
            body,
            frame_size: ir::Type::POINTER.size(),
            ..ir::Routine::default()
        });
        takt_vm::compile(&self.module).map(drop).map_err(|error| self.vm_diagnostic(&error))
    }
}

//! Compiles a whole project to run, or to give a verdict on each of its POUs.

use std::collections::BTreeSet;
use std::time::Duration;

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::listing::Listing;
use super::report::in_order;
use super::schedule::common_period;
use super::state::{Compiler, Lazy, Scope};
use super::types::PouId;
use crate::compiled::{Compiled, Task, Verdict, Verdicts};
use crate::diagnostic::{Diagnostic, has_errors};
use crate::source::Position;
use crate::syntax::Dialect;

/// A project that lacks only its bytecode.
struct Assembled {
    scan: ir::RoutineId,
    apart: Vec<ir::RoutineId>,
    period: Duration,
    tasks: Vec<Task>,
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
        let Assembled { scan, apart, period, tasks, listing, has_programs, mut diagnostics } =
            self.assemble(apart, period, false);
        if !has_programs && !has_errors(&diagnostics) {
            diagnostics.extend(self.project.all_diagnostics().cloned());
            let help = "write one, or name one in the CONFIGURATION";
            diagnostics.push(
                Diagnostic::error(Position::default(), "there is no PROGRAM to run").help(help),
            );
        }
        if has_errors(&diagnostics) {
            return Err(in_order(diagnostics));
        }
        let program = self.bytecode().map_err(|error| vec![error])?;
        let (Listing { instances, variables, by_path }, Self { dialect, positions, .. }) =
            (listing, self);
        Ok(Compiled {
            program,
            scan,
            apart,
            dialect,
            period,
            tasks,
            instances,
            variables,
            warnings: diagnostics,
            positions,
            by_path,
        })
    }

    pub fn check_project(mut self, apart: &[String], period: Option<Duration>) -> Verdicts {
        self.assemble(apart, period, true);
        let mut refusals = self.report.refusals();
        // Each POU that is accepted goes through the VM's compiler too, whose limits count as well.
        let accepted = self.pous.iter().filter(|pou| !refusals.contains(pou.unit)).filter_map(
            |pou| match &pou.layout {
                Lazy::Done(layout) => Some(layout.actions.iter().copied().chain([layout.routine])),
                _ => None,
            },
        );
        let calls = accepted.flatten().map(|routine| {
            let size = self.module.routines[routine.0 as usize].instance_size;
            let anywhere = ir::Place::pointee(
                ir::Expression::load(ir::Place::frame(0, ir::Type::POINTER)),
                ir::Type::Bytes(size),
            );
            let call =
                ir::Call { routine, instance: (size > 0).then_some(anywhere), inputs: Vec::new() };
            ir::StatementKind::Call(call).at(ir::Position::default())
        });
        let every_pou =
            ir::Routine { body: calls.collect(), frame_size: 4, ..ir::Routine::default() };
        self.module.entries.retain(|_| !refusals.contains(self.scope.unit));
        self.module.add_entry(every_pou);
        let mut whole: Vec<_> = self.project.diagnostics.clone();
        while let Err(error) = takt_vm::compile(&self.module) {
            let name = error.routine.split('.').next().unwrap_or_default().to_ascii_uppercase();
            let diagnostic = self.vm_diagnostic(&error);
            let routine = self
                .module
                .routines
                .iter_mut()
                .find(|routine| routine.name == error.routine && !routine.body.is_empty());
            let (Some(pou), Some(routine)) =
                (self.names.pous.get(&name), routine.filter(|_| error.position.is_some()))
            else {
                whole.push(diagnostic);
                break;
            };
            routine.body.clear();
            self.report.add(self.pous[pou.0].unit, diagnostic);
            refusals = self.report.refusals();
        }

        let verdicts = self.pous.iter().map(|pou| {
            let mut diagnostics = self.report.verdict(pou.unit, &refusals);
            diagnostics.extend(whole.iter().find(|diagnostic| diagnostic.is_error()).cloned());
            Verdict {
                name: pou.syntax.name.text.clone(),
                is_accepted: !has_errors(&diagnostics),
                diagnostics,
            }
        });
        let (pous, of_pous) =
            (verdicts.collect(), self.pous.iter().map(|pou| pou.unit).collect::<BTreeSet<_>>());
        let others = self.report.gather(self.report.units().filter(|unit| !of_pous.contains(unit)));
        let diagnostics = in_order(
            self.report.gather(self.report.units()).into_iter().chain(whole.clone()).collect(),
        );
        Verdicts { pous, others: in_order([others, whole].concat()), diagnostics }
    }

    fn bytecode(&self) -> Result<takt_vm::Program, Diagnostic> {
        takt_vm::compile(&self.module).map_err(|error| self.vm_diagnostic(&error))
    }

    fn vm_diagnostic(&self, error: &takt_vm::CompileError) -> Diagnostic {
        let at = error.position.and_then(|position| self.positions.get(position));
        Diagnostic::error(at.unwrap_or_default(), error.to_string())
    }

    /// `with_unused` compiles the POUs and types that nothing uses too.
    fn assemble(
        &mut self,
        apart: &[String],
        period: Option<Duration>,
        with_unused: bool,
    ) -> Assembled {
        let root = self.scope.unit;
        for variable in self.globals.iter().map(|global| global.variable).collect::<Vec<_>>() {
            let (unit, at) =
                (self.variables[variable.0].unit, self.variables[variable.0].syntax.name.at);
            let _reported =
                self.in_scope(Scope { unit, ..self.scope }, |this| this.static_home(variable, at));
        }
        let mut plan = self.plan(apart);
        let period = period.unwrap_or_else(|| common_period(&plan));
        let routines: Vec<_> =
            plan.programs.iter().map(|program| self.program_routine(program)).collect();
        let (due_tasks, answers) = self.due_tasks(&plan, period);
        if with_unused {
            self.resolve_all();
        }
        self.do_jobs();
        self.refuse_recursion();
        let mut diagnostics = self.adopt_globals();

        let used: BTreeSet<_> = self.report.used_by(root).into_iter().collect();
        let mut listing = self.listing(&plan, &|unit| used.contains(&unit));
        let is_whole = !self.report.refusals().contains(root);
        for setting in self
            .project
            .configurations
            .iter()
            .take(1)
            .flat_map(|configuration| &configuration.settings)
        {
            // What is refused is not listed, so a setting for it would only add an error.
            let _reported = is_whole.then(|| self.apply_setting(setting, &mut plan, &mut listing));
        }
        self.refuse_open_memory(&listing);
        if self.dialect == Dialect::Standard {
            self.warn_of_overlaps();
        }

        let at = Position::default();
        let mut start = Vec::new();
        if let Ok(is_done) = self.hidden(DataType::Bool, at) {
            let startup = self
                .startup
                .iter()
                .filter(|(variable, _)| used.contains(&self.variables[variable.0].unit));
            let startup: Vec<_> = startup.map(|&(_, routine)| routine).collect();
            let calls: Vec<_> =
                startup.into_iter().map(|routine| self.plain_call(routine, at)).collect();
            start.extend((!calls.is_empty()).then(|| self.only_once(is_done, calls, at)));
        }
        let run = |this: &mut Self, index: usize| {
            let program = &plan.programs[index];
            [
                program.before.clone(),
                vec![this.plain_call(routines[index], program.name.at)],
                program.after.clone(),
            ]
            .concat()
        };
        let (mut body, mut tasks) = (start.clone(), Vec::<(usize, Task)>::new());
        body.push(self.plain_call(due_tasks, at));
        for index in self.running_order(&plan) {
            let (program, statements) = (&plan.programs[index], run(self, index));
            let Some(task) = program.task else { continue };
            match answers[task].clone() {
                Some(is_due) => body.push(self.branch_at(
                    program.name.at,
                    ir::Expression::load(is_due),
                    statements,
                    Vec::new(),
                )),
                None => body.extend(statements),
            }
            let known = tasks.iter().position(|(own, _)| *own == task).unwrap_or_else(|| {
                tasks.push((task, plan.tasks[task].task.clone()));
                tasks.len() - 1
            });
            tasks[known].1.programs.push(program.name.text.clone());
        }
        let scan = self.module.add_entry(ir::Routine {
            name: "scan".into(),
            body,
            ..ir::Routine::default()
        });
        let mut entry_for = |name: &String| {
            let own = (0..plan.programs.len())
                .filter(|&index| self.pous[plan.programs[index].pou.0].syntax.name.is(name));
            let own: Vec<_> = own.collect();
            let body = start
                .iter()
                .cloned()
                .chain(own.into_iter().flat_map(|index| run(self, index)))
                .collect();
            self.module.add_entry(ir::Routine {
                name: name.clone(),
                body,
                ..ir::Routine::default()
            })
        };
        let apart = apart.iter().map(&mut entry_for).collect();

        diagnostics.extend(self.report.gather(self.report.used_by(root)));
        diagnostics.extend(self.project.diagnostics.iter().cloned());
        let (tasks, has_programs) =
            (tasks.into_iter().map(|(_, task)| task).collect(), !plan.programs.is_empty());
        Assembled {
            scan,
            apart,
            period,
            tasks,
            listing,
            has_programs,
            diagnostics: in_order(diagnostics),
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

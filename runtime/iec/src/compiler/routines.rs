//! Compiles the bodies of the POUs that are in use, each with what must run before it.

use takt_vm::ir::{self, Binary, Unary};

use super::frame::Frame;
use super::names::home_place;
use super::state::{Checked, Compiler, Job, Layout, Mode, Scope, all};
use super::types::{Member, PouId, VariableId};
use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{Dialect, Edge, Name, PouKind, Section};

impl<'p> Compiler<'p> {
    /// Until nothing is left. Errors are in the report.
    pub fn do_jobs(&mut self) {
        while let Some(job) = self.jobs.pop_front() {
            let _reported = match job {
                Job::Body(pou) => {
                    self.in_scope(self.scope_of(pou, Mode::Body), |this| this.bodies(pou))
                }
                Job::Target(target) => {
                    let scope =
                        self.targets[target.0].written.map_or(self.scope, |(_, scope)| scope);
                    self.in_scope(scope, |this| this.target(target).map(drop))
                }
                Job::StartGlobal(variable) => {
                    let scope = Scope {
                        unit: self.variables[variable.0].unit,
                        pou: None,
                        mode: Mode::Body,
                    };
                    self.in_scope(scope, |this| this.start_global(variable))
                }
            };
        }
        self.refuse_recursion();
        let refusals = self.report.refusals();
        for (unit, at) in self.left_out.drain(..).filter(|&(unit, _)| !refusals.contains(unit)) {
            self.report.add(
                unit,
                Diagnostic::error(
                    at,
                    "internal error, please report it: this could not be compiled",
                ),
            );
        }
    }

    /// Gives `routine` the statements that `compile` makes in `frame`.
    pub fn define(
        &mut self,
        routine: ir::RoutineId,
        frame: &Frame,
        compile: impl FnOnce(&mut Self) -> Vec<ir::Statement>,
    ) {
        let outer = std::mem::replace(&mut self.frame, frame.clone());
        self.frame.routine = Some(routine);
        let body = compile(self);
        let Frame { size, extents, .. } = std::mem::replace(&mut self.frame, outer);
        let routine = &mut self.module.routines[routine.0 as usize];
        (routine.body, routine.frame_size, routine.variables) = (body, size, extents);
    }

    pub fn new_routine(
        &mut self,
        name: &str,
        compile: impl FnOnce(&mut Self) -> Vec<ir::Statement>,
    ) -> ir::RoutineId {
        let routine = self.module.add(ir::Routine { name: name.into(), ..ir::Routine::default() });
        self.define(routine, &Frame::default(), compile);
        routine
    }

    fn bodies(&mut self, pou: PouId) -> Checked<()> {
        let syntax = self.pous[pou.0].syntax;
        let (layout, at) = (self.layout(pou, syntax.name.at)?, syntax.name.at);
        self.define(layout.routine, &layout.frame, |this| {
            let mut body = this.first_call(&layout, at);
            body.extend(this.declared_enable(&layout, at));
            body.extend(this.fresh_variables(&layout, syntax.kind, at));
            body.extend(this.edges(&layout));
            match this.host.iter().position(|name| syntax.name.is(name)) {
                Some(number) => body.extend(this.host_call(&layout, number as u32, at)),
                None => body.extend(this.statements(&syntax.body)),
            }
            body
        });
        for (index, (action, &routine)) in syntax.actions.iter().zip(&layout.actions).enumerate() {
            if let Some(first) =
                syntax.actions[..index].iter().find(|first| first.name.is(&action.name.text))
            {
                self.declared_twice(&action.name, &first.name, [self.scope.unit; 2]);
            }
            self.define(routine, &layout.frame, |this| {
                let mut body = this.first_call(&layout, at);
                body.extend(this.statements(&action.body));
                body
            });
        }
        Ok(())
    }

    /// The parts of a variable's initial value that take code.
    fn computed(&mut self, id: VariableId) -> Vec<ir::Statement> {
        let at = self.variables[id.0].syntax.name.at;
        let (Ok(resolved), Ok(whole)) = (self.resolved(id, at), self.variable(id, at)) else {
            return Vec::new();
        };
        let assignments = resolved.computed.iter().filter_map(|part| {
            let code = self.passed(part.value, &part.ty).map(Some);
            let code = self.or_left_out(code, part.value.at)?;
            Some(self.assignment_at(
                part.value.at,
                whole.place.clone().member(part.offset, part.ty.machine()),
                code,
            ))
        });
        assignments.collect()
    }

    fn start_global(&mut self, id: VariableId) -> Checked<()> {
        let routine =
            self.new_routine(&self.variables[id.0].syntax.name.text, |this| this.computed(id));
        self.startup.push((id, routine));
        Ok(())
    }

    /// An instance computes its initial values when it is first called.
    fn first_call(&mut self, layout: &Layout, at: Position) -> Vec<ir::Statement> {
        let Some(offset) = layout.started else { return Vec::new() };
        let members =
            layout.record.members.iter().filter(|member| member.section != Section::Temporary);
        let body =
            members.filter_map(|member| member.variable).flat_map(|id| self.computed(id)).collect();
        vec![self.only_once(ir::Place::instance(offset, ir::Type::Bool), body, at)]
    }

    pub fn only_once(
        &mut self,
        is_done: ir::Place,
        mut body: Vec<ir::Statement>,
        at: Position,
    ) -> ir::Statement {
        body.push(self.assignment_at(at, is_done.clone(), ir::Expression::bool(true)));
        self.branch_at(at, ir::Expression::load(is_done).unary(Unary::Not), body, Vec::new())
    }

    /// matiec obeys an `EN` that a POU declares itself. For CODESYS it is an input like any other.
    fn declared_enable(&mut self, layout: &Layout, at: Position) -> Vec<ir::Statement> {
        let place = |name: &str, section| {
            let member = &layout.record.members[(*layout.record.by_name.get(name)?)?];
            (member.section == section && member.ty.is_bool()).then(|| own_place(member))
        };
        let Some(enable) = place("EN", Section::Input).map(ir::Expression::load) else {
            return Vec::new();
        };
        if self.dialect != Dialect::Matiec {
            let declared = self
                .local_named(&Name::new("EN", at))
                .map_or(at, |id| self.variables[id.0].syntax.name.at);
            self.differs_by_dialect(declared, "this `EN` is an input like any other; under matiec the body runs only while it is true");
            return Vec::new();
        }
        let mut statements: Vec<_> = place("ENO", Section::Output)
            .map(|out| self.assignment_at(at, out, enable.clone()))
            .into_iter()
            .collect();
        let leave = self.statement_at(at, ir::StatementKind::Return);
        statements.push(self.branch_at(at, enable.unary(Unary::Not), vec![leave], Vec::new()));
        statements
    }

    /// Gives their initial values to the variables that start afresh in each call.
    fn fresh_variables(
        &mut self,
        layout: &Layout,
        kind: PouKind,
        at: Position,
    ) -> Vec<ir::Statement> {
        let mut statements = Vec::new();
        if let Some(offset) = layout.record.enable_out.filter(|_| kind == PouKind::Function) {
            statements.push(self.assignment_at(
                at,
                ir::Place::frame(offset, ir::Type::Bool),
                ir::Expression::bool(true),
            ));
        }
        if let Some((result, offset)) =
            layout.result.as_ref().filter(|(result, _)| !result.image.is_zero())
        {
            let ty = result.ty.machine();
            statements.push(self.assignment_at(
                at,
                ir::Place::frame(*offset, ty),
                result.image.constant(0, ty),
            ));
        }
        for member in layout
            .record
            .members
            .iter()
            .filter(|member| !matches!(member.section, Section::Input | Section::InOut))
        {
            let place = own_place(member);
            // A frame starts as zeros.
            let is_set = match place.root {
                ir::Root::Frame => !member.image.is_zero(),
                _ if member.section == Section::Temporary => true,
                _ => continue,
            };
            if is_set {
                statements.push(self.assignment_at(
                    at,
                    place,
                    member.image.constant(0, member.ty.machine()),
                ));
            }
            statements.extend(member.variable.map(|id| self.computed(id)).unwrap_or_default());
        }
        statements
    }

    fn edges(&mut self, layout: &Layout) -> Vec<ir::Statement> {
        let mut statements = Vec::new();
        for member in &layout.record.members {
            let Some(variable) = member.variable.map(|id| &self.variables[id.0]) else { continue };
            let (Some(offset), Some(edge), at) =
                (variable.edge, variable.syntax.edge, variable.syntax.name.at)
            else {
                continue;
            };
            let [pulse, last] =
                [offset, offset + 1].map(|offset| ir::Place::instance(offset, ir::Type::Bool));
            let (now, before) =
                (ir::Expression::load(own_place(member)), ir::Expression::load(last.clone()));
            let (high, low) =
                if edge == Edge::Rising { (now.clone(), before) } else { (before, now.clone()) };
            statements.push(self.assignment_at(
                at,
                pulse,
                high.binary(Binary::And, low.unary(Unary::Not)),
            ));
            statements.push(self.assignment_at(at, last, now));
        }
        statements
    }

    fn host_call(&mut self, layout: &Layout, number: u32, at: Position) -> Option<ir::Statement> {
        let arguments =
            all(layout.record.members.iter().filter_map(|member| member.variable).map(|id| {
                let place = self.variable(id, at)?.place;
                let is_input = self.variables[id.0].syntax.section == Section::Input;
                Ok(if is_input {
                    ir::Argument::Value(ir::Expression::load(place))
                } else {
                    ir::Argument::Place(place)
                })
            }));
        let result = layout
            .result
            .as_ref()
            .map(|(result, offset)| ir::Place::frame(*offset, result.ty.machine()));
        let call = ir::Expression::host(
            number,
            arguments.ok()?,
            result.as_ref().map_or(ir::Type::NOTHING, |result| result.ty),
        );
        Some(match result {
            Some(result) => self.assignment_at(at, result, call),
            None => self.statement_at(at, ir::StatementKind::Evaluate(call)),
        })
    }
}

/// Where a member lies, as its own POU sees it.
fn own_place(member: &Member) -> ir::Place {
    home_place(member.home, ir::Place::instance(0, ir::Type::NOTHING), member.ty.machine())
}

//! Lays out a POU's variables: in its instance, in its frame, or in the data region.

use std::rc::Rc;

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::frame::Frame;
use super::records::RecordBuilder;
use super::state::{Checked, Compiler, Job, Layout, Mode, Scope, Stop};
use super::types::{Home, Member, PouId, Prototype, RecordKind, VariableId, stored};
use super::variables::{fixed_address, section_of};
use crate::diagnostic::has_errors;
use crate::source::Position;
use crate::syntax::{self, PouKind, Section};

impl<'p> Compiler<'p> {
    pub fn scope_of(&self, pou: PouId, mode: Mode) -> Scope {
        Scope { unit: self.pous[pou.0].unit, pou: Some(pou), mode }
    }

    /// What a function gives.
    pub fn result(&mut self, pou: PouId, used_at: Position) -> Checked<Option<Prototype>> {
        let (syntax, scope) = (self.pous[pou.0].syntax, self.scope_of(pou, Mode::Constant));
        self.once(
            |this| &mut this.pous[pou.0].result,
            (&syntax.name.text, used_at),
            scope,
            |this| {
                if has_errors(&syntax.diagnostics) {
                    return Err(Stop::Reported);
                }
                syntax
                    .result
                    .as_ref()
                    .map(|spec| this.sized_prototype(spec, &syntax.name.text))
                    .transpose()
            },
        )
    }

    /// Its body is compiled later.
    pub fn layout(&mut self, pou: PouId, used_at: Position) -> Checked<Rc<Layout>> {
        let (syntax, scope) = (self.pous[pou.0].syntax, self.scope_of(pou, Mode::Constant));
        self.once(
            |this| &mut this.pous[pou.0].layout,
            (&syntax.name.text, used_at),
            scope,
            |this| {
                if has_errors(&syntax.diagnostics) {
                    return Err(Stop::Reported);
                }
                if let Some(body) = &syntax.foreign_body {
                    return Err(this.error(body.at, "this body is not Structured Text"));
                }
                if let (PouKind::Function, Some(action)) = (syntax.kind, syntax.actions.first()) {
                    return Err(this.error(action.name.at, "a function cannot have actions"));
                }
                let layout = this.lay_out(pou, syntax)?;
                this.jobs.push_back(Job::Body(pou));
                Ok(Rc::new(layout))
            },
        )
    }

    fn lay_out(&mut self, pou: PouId, syntax: &'p syntax::Pou) -> Checked<Layout> {
        let (mut builder, mut frame) = (RecordBuilder::new(RecordKind::Pou(pou)), Frame::default());
        let (name, is_function) = (&syntax.name, syntax.kind == PouKind::Function);
        let mut computes = false;
        for id in self.pous[pou.0].variables.clone() {
            let variable = self.variables[id.0].syntax;
            let outcome = match variable.section {
                Section::External => self.check_external(id),
                _ if is_function && variable.name.is(&name.text) && syntax.result.is_some() => {
                    Err(self.error(
                        variable.name.at,
                        format!("`{name}` is the name of the function's result"),
                    ))
                }
                _ => self.place(id, syntax, &mut builder, &mut frame).map(|own| computes |= own),
            };
            if outcome.is_err() {
                builder.add_failed(&variable.name);
            }
        }
        let result = self.result(pou, name.at).ok().flatten().map(|result| {
            let offset = frame.add(&result.ty);
            (result, offset)
        });
        if self.mentions_enable_out && !self.pous[pou.0].by_name.contains_key("ENO") {
            builder.enable_out = Some(if is_function {
                frame.reserve(1, 1)
            } else {
                builder.reserve(&DataType::Bool)
            });
        }
        let started = (computes && !is_function).then(|| builder.reserve(&DataType::Bool));
        let (record, instance) = if is_function {
            (builder.into_record(), None)
        } else {
            let instance = self.finish_record(builder, &name.text, name.at)?;
            (instance.ty.record().cloned().ok_or(Stop::Reported)?, Some(instance))
        };
        let instance_size = instance.as_ref().map_or(0, |instance| instance.ty.size());
        let mut add =
            |name| self.module.add(ir::Routine { name, instance_size, ..ir::Routine::default() });
        let routine = add(name.text.clone());
        let actions =
            syntax.actions.iter().map(|action| add(format!("{name}.{}", action.name))).collect();
        Ok(Layout { record, instance, result, started, frame, routine, actions })
    }

    /// Gives a variable its home. Tells whether an instance must compute its initial value, once.
    fn place(
        &mut self,
        id: VariableId,
        pou: &syntax::Pou,
        builder: &mut RecordBuilder,
        frame: &mut Frame,
    ) -> Checked<bool> {
        let variable = self.variables[id.0].syntax;
        let (name, section) = (&variable.name, section_of(variable));
        let resolved = self.resolved(id, name.at)?;
        let data = stored(&resolved.ty, section);
        // Actions share their POU's temporaries, but each has a frame of its own.
        let is_in_frame = pou.kind == PouKind::Function
            || (section == Section::Temporary && pou.actions.is_empty());
        let is_passed = matches!(section, Section::Input | Section::Output | Section::InOut);
        // A function's constants are set once, not in each call.
        let is_fixed = is_in_frame
            && section == Section::Local
            && variable.is_constant
            && resolved.computed.is_empty();
        let home = if is_fixed
            || fixed_address(variable).is_some()
            || matches!(section, Section::Static | Section::Global)
        {
            if section == Section::InOut || (is_passed && is_in_frame) {
                return Err(self.error(
                    name.at,
                    format!("`{name}` is passed in a call, so it cannot have an address"),
                ));
            }
            self.static_home(id, name.at)?
        } else if !is_in_frame {
            Home::Within(builder.reserve(&data))
        } else if section == Section::InOut {
            Home::Frame(frame.reserve(data.size(), data.alignment()))
        } else {
            self.spend_variables(&resolved.ty, name.at)?;
            Home::Frame(frame.add(&resolved.ty))
        };
        if variable.edge.is_some() {
            if section != Section::Input || !resolved.ty.is_bool() || is_in_frame {
                return Err(self.error(
                    name.at,
                    "only a BOOL input of a function block or a program can detect an edge",
                ));
            }
            self.variables[id.0].edge = Some(builder.reserve(&DataType::Bool));
            builder.reserve(&DataType::Bool);
        }
        self.variables[id.0].home = Some(home);
        let (ty, image) = (resolved.ty.clone(), resolved.image.clone());
        builder.add(Member {
            name: name.text.clone(),
            section,
            ty,
            home,
            image,
            variable: Some(id),
        });
        Ok(!resolved.computed.is_empty() && section != Section::Temporary)
    }

    fn check_external(&mut self, id: VariableId) -> Checked<()> {
        let name = &self.variables[id.0].syntax.name;
        let (own, global) = (self.resolved(id, name.at), self.external(id)?);
        let (global, own) = (self.resolved(global, name.at)?, own?);
        if own.ty.is_same(&global.ty) || own.ty.data == global.ty.data {
            return Ok(());
        }
        Err(self.error(
            name.at,
            format!("`{name}` is {} here, but the global is {}", own.ty, global.ty),
        ))
    }

    /// The global that a `VAR_EXTERNAL` stands for.
    pub fn external(&mut self, id: VariableId) -> Checked<VariableId> {
        let name = &self.variables[id.0].syntax.name;
        self.global_named(name)?.ok_or_else(|| {
            self.unknown(
                name,
                format!("`{name}` is external, but no VAR_GLOBAL declares it"),
                Self::global_names,
            )
        })
    }
}

//! Resolves a variable's declaration, and finds room in the data region.

use std::collections::HashMap;
use std::rc::Rc;

use takt_core::IntegerType;
use takt_core::runtime::DataType;

use super::image::Image;
use super::state::{Checked, Compiler, FirstWrite, Job, Located, Mode, Resolved, Scope, Stop};
use super::types::{Home, PouId, Prototype, Type, VariableId};
use super::walk::each_statement;
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_DATA_BYTES, MAX_VARIABLES};
use crate::source::Position;
use crate::syntax::{
    self, Address, AddressSize, Argument, Assignment, ExpressionKind, PouKind, Section,
    StatementKind, TypeKind,
};

impl<'p> Compiler<'p> {
    pub fn resolved(&mut self, id: VariableId, used_at: Position) -> Checked<Rc<Resolved<'p>>> {
        let variable = &self.variables[id.0];
        let (syntax, name) = (variable.syntax, variable.syntax.name.text.as_str());
        let scope = Scope { unit: variable.unit, pou: variable.pou, mode: Mode::Constant };
        self.once(
            |this| &mut this.variables[id.0].resolved,
            (name, used_at),
            scope,
            |this| {
                let prototype = match (&syntax.ty.kind, section_of(syntax), scope.pou) {
                    (TypeKind::Inferred, _, Some(pou)) => this.inferred_type(pou, syntax)?.into(),
                    (_, Section::InOut, _) => this.prototype(&syntax.ty, name)?.ty.into(),
                    _ => this.sized_prototype(&syntax.ty, name)?,
                };
                let initial = syntax
                    .initial
                    .as_ref()
                    .filter(|_| !matches!(syntax.section, Section::InOut | Section::External));
                // What starts afresh in each call may start from that call's inputs.
                let is_in_function =
                    scope.pou.is_some_and(|pou| this.pous[pou.0].syntax.kind == PouKind::Function);
                let (mode, may_compute) = match syntax.section {
                    Section::Input | Section::Static => (Mode::Initial, false),
                    _ if is_in_function || syntax.section == Section::Temporary => {
                        (Mode::Constant, true)
                    }
                    _ => (Mode::Initial, !syntax.is_retained),
                };
                // The type is good, so a wrong value need not hide errors where the variable is used.
                let image = this.in_mode(mode, |this| this.image(&prototype, initial, may_compute));
                let (image, computed) = match image {
                    Err(_) if !syntax.is_constant => Default::default(),
                    image => image?,
                };
                Ok(Rc::new(Resolved { ty: prototype.ty, image, computed }))
            },
        )
    }

    fn inferred_type(&mut self, pou: PouId, variable: &syntax::Variable) -> Checked<Type> {
        let pou = &mut self.pous[pou.0];
        let writes = pou.first_writes.get_or_insert_with(|| first_writes(pou.syntax));
        let name = &variable.name;
        match writes.get(&name.key()).copied() {
            Some(FirstWrite::Value(value)) => self.in_mode(Mode::TypeOnly, |this| {
                let value = this.value(value, None)?;
                let length = this.default_string_length();
                let ty = value.settled(None).ty;
                Ok(match ty.data {
                    DataType::Text(own) => DataType::Text(own.max(length)).into(),
                    DataType::WideText(own) => DataType::WideText(own.max(length)).into(),
                    DataType::Subrange(base, ..) => base.into(),
                    _ => ty,
                })
            }),
            Some(FirstWrite::Output(call, output)) => {
                self.in_mode(Mode::TypeOnly, |this| this.output_type(call, output))
            }
            Some(FirstWrite::Bool) => Ok(Type::BOOL),
            None => Err(self.error(
                name.at,
                format!("nothing gives `{name}` a value, so its type is not known"),
            )),
        }
    }

    /// Room in the data region.
    pub fn allocate(&mut self, ty: &Type, image: &Image, at: Position) -> Checked<u32> {
        let offset = self.module.data.len().next_multiple_of(ty.data.alignment());
        if offset + ty.data.size() > MAX_DATA_BYTES {
            return Err(self.too_large(at));
        }
        self.spend_variables(ty, at)?;
        self.module.data.resize(offset + ty.data.size(), 0);
        image.copy_to(&mut self.module.data[offset..]);
        ty.add_extents(offset as u32, &mut self.module.variables);
        Ok(offset as u32)
    }

    pub fn spend_variables(&mut self, ty: &Type, at: Position) -> Checked<()> {
        if self.spent.variables + ty.parts() >= MAX_VARIABLES {
            return Err(
                self.past_limit(at, format!("the program has more than {MAX_VARIABLES} variables"))
            );
        }
        self.spent.variables += ty.parts().max(1);
        Ok(())
    }

    /// Where a global, static or located variable lies.
    pub fn static_home(&mut self, id: VariableId, used_at: Position) -> Checked<Home> {
        let resolved = self.resolved(id, used_at)?;
        let variable = &self.variables[id.0];
        if let Some(home) = variable.home {
            return Ok(home);
        }
        let (syntax, scope) =
            (variable.syntax, Scope { unit: variable.unit, pou: variable.pou, mode: Mode::Body });
        let at = syntax.name.at;
        let offset = self.in_scope(scope, |this| match fixed_address(syntax) {
            Some(address) => {
                let offset = this.locate(address, &resolved.ty, at)?;
                resolved.image.copy_to(&mut this.module.data[offset as usize..]);
                Ok(offset)
            }
            None => this.allocate(&resolved.ty, &resolved.image, at),
        })?;
        if syntax.section == Section::Global && !resolved.computed.is_empty() {
            self.jobs.push_back(Job::StartGlobal(id));
        }
        self.variables[id.0].home = Some(Home::Data(offset));
        Ok(Home::Data(offset))
    }

    /// Where the variable at `address` lies. All that name one address share it.
    pub fn locate(&mut self, address: &Address, ty: &Type, at: Position) -> Checked<u32> {
        self.check_address(address, ty, at)?;
        if let Some(first) = self.located.get(address) {
            if first.ty.size() == ty.size() {
                return Ok(first.offset);
            }
            let message = format!(
                "{address} is {ty} here, but {} at {}",
                first.ty,
                self.project.sources.describe(first.at)
            );
            return Err(self.error(at, message));
        }
        let offset = self.allocate(ty, &Image::default(), at)?;
        self.located
            .insert(address.clone(), Located { offset, ty: ty.clone(), unit: self.scope.unit, at });
        Ok(offset)
    }

    pub fn check_address(&mut self, address: &Address, ty: &Type, at: Position) -> Checked<()> {
        let (bits, own) = (address.size.bits(), type_at(address));
        // CODESYS counts in bytes with `%IB`, whatever lies there.
        let is_free = address.size == AddressSize::Byte
            || (address.size != AddressSize::Bit && !ty.machine().is_scalar());
        if is_free || (ty.is_bool() == own.is_bool() && ty.size() == own.size()) {
            return Ok(());
        }
        let message = format!(
            "{address} has {bits} bit{}, which does not suit {ty}",
            if bits == 1 { "" } else { "s" }
        );
        let help = "X is for BOOL, B for 8 bits, W for 16, D for 32 and L for 64";
        if ty.is_bool() || own.is_bool() {
            return Err(self.error_with_help(at, message, help));
        }
        self.report(Diagnostic::warning(at, message).help(help));
        Ok(())
    }

    /// Where the instance lies that a program's name stands for.
    pub fn program_instance(&mut self, pou: PouId, at: Position) -> Checked<(Type, u32)> {
        let Prototype { ty, image } =
            self.layout(pou, at)?.instance.clone().ok_or(Stop::Reported)?;
        let offset = match self.pous[pou.0].instance {
            Some(offset) => offset,
            None if self.scope.mode == Mode::Body => self.allocate(&ty, &image, at)?,
            None => return Ok((ty, 0)),
        };
        self.pous[pou.0].instance = Some(offset);
        Ok((ty, offset))
    }
}

/// An input that is an `ARRAY[*]` is passed as an in-out that is only read.
pub fn section_of(variable: &syntax::Variable) -> Section {
    match (&variable.ty.kind, variable.section) {
        (TypeKind::Array { dimensions, .. }, Section::Input) if dimensions.contains(&None) => {
            Section::InOut
        }
        (_, section) => section,
    }
}

/// `VAR_INPUT CONSTANT` is not: it is a parameter that the caller sets.
pub fn is_constant(variable: &syntax::Variable) -> bool {
    match variable.section {
        Section::Input => section_of(variable) == Section::InOut,
        _ => variable.is_constant,
    }
}

/// Its address, unless that is left open as in `%I*`.
pub fn fixed_address(variable: &syntax::Variable) -> Option<&Address> {
    variable.address.as_ref().filter(|address| !address.path.is_empty())
}

/// The type of an address that is used by itself.
pub fn type_at(address: &Address) -> Type {
    match address.size {
        AddressSize::Bit => Type::BOOL,
        size => bit_string(size).into(),
    }
}

pub fn bit_string(size: AddressSize) -> IntegerType {
    match size {
        AddressSize::Bit | AddressSize::Byte => IntegerType::Byte,
        AddressSize::Word => IntegerType::Word,
        AddressSize::DoubleWord => IntegerType::Dword,
        AddressSize::LongWord => IntegerType::Lword,
    }
}

fn first_writes<'p>(pou: &'p syntax::Pou) -> HashMap<String, FirstWrite<'p>> {
    let mut writes = HashMap::new();
    let mut note = |target: &syntax::Expression, write| {
        if let ExpressionKind::Name(name) = &target.kind {
            writes.entry(name.key()).or_insert(write);
        }
    };
    each_statement(pou, &mut |statement| {
        let call: &'p syntax::Call = match &statement.kind {
            StatementKind::Call(call) => call,
            StatementKind::Assign { target, how, value } => {
                note(
                    target,
                    if *how == Assignment::Value {
                        FirstWrite::Value(value)
                    } else {
                        FirstWrite::Bool
                    },
                );
                let ExpressionKind::Call(call) = &value.kind else { return };
                call
            }
            _ => return,
        };
        for argument in &call.arguments {
            if let Argument::Output { name, target, .. } = argument {
                note(target, FirstWrite::Output(call, name));
            }
        }
    });
    writes
}

//! Dotted names that are no members, and the values of enums.

use super::state::{Checked, Compiler, EnumSource, Mode};
use super::types::{Shape, Type, VariableId};
use super::value::{Operand, Typed};
use crate::source::Position;
use crate::syntax::{Expression, ExpressionKind, Name, PouKind};
use takt_core::runtime::DataType;

/// How the namespaces of the libraries begin whose contents are built in or commonly loaded.
const NAMESPACES: [&str; 4] = ["TC2_", "TC3_", "STANDARD", "OSCAT"];

impl<'p> Compiler<'p> {
    /// `List.global`, `Enum.Value`, `Block.CONSTANT` or `Library.name`, if it is one of those.
    pub fn qualified(
        &mut self,
        base: &Expression,
        member: &Name,
        hint: Option<&Type>,
    ) -> Checked<Option<Operand>> {
        let Some(first) = self.without_namespace(base) else { return Ok(None) };
        // In `state : State`, `State.Idle` is still the enum's value.
        let own_type = self.names.types.get(&first.key()).map(|&index| EnumSource::Type(index));
        if own_type.is_some_and(|own| self.enums_with(member).contains(&own)) {
            return self.named_value(first, member).map(Some);
        }
        if self.is_variable(first) {
            return Ok(None);
        }
        let mut namesakes = self
            .names
            .globals
            .get(&member.key())
            .into_iter()
            .flatten()
            .map(|&index| &self.globals[index]);
        if let Some(global) = namesakes.find(|global| global.list.is(&first.text)) {
            return Ok(Some(Operand::Location(self.variable(global.variable, member.at)?)));
        }
        if let Some(&pou) = self.names.pous.get(&first.key()) {
            // Neither a constant nor a type needs an instance, which may not be laid out yet.
            let variable = self.pous[pou.0].by_name.get(&member.key()).copied();
            let is_constant = |id: &VariableId| self.variables[id.0].syntax.is_constant;
            let is_program = self.pous[pou.0].syntax.kind == PouKind::Program;
            return match variable.filter(|id| {
                if is_program { self.scope.mode != Mode::Body } else { is_constant(id) }
            }) {
                Some(id) if is_program => {
                    Ok(Some(Operand::Location(self.variable(id, member.at)?)))
                }
                Some(id) => self.in_mode(Mode::Constant, |this| {
                    let constant = this.variable(id, member.at)?;
                    let value = this.load(constant, member.at);
                    Ok(Some(Operand::Value(this.needs_constant(
                        value,
                        member.at,
                        "what a type's name leads to",
                    )?)))
                }),
                None => Ok(None),
            };
        }
        if self.names.types.contains_key(&first.key()) {
            return self.named_value(first, member).map(Some);
        }
        if self.project.globals.iter().any(|list| list.name.is(&first.text)) {
            self.check_readable(member)?;
            let known = |this: &Self| {
                let own = this.globals.iter().filter(|global| global.list.is(&first.text));
                own.map(|global| this.variables[global.variable.0].syntax.name.text.clone())
                    .collect()
            };
            return Err(self.unknown(member, format!("`{first}` has no global `{member}`"), known));
        }
        if self.is_namespace(first) { self.name(member, hint).map(Some) } else { Ok(None) }
    }

    fn is_namespace(&self, name: &Name) -> bool {
        let key = name.key();
        NAMESPACES.iter().any(|start| key.starts_with(start)) && !self.is_variable(name)
    }

    /// `name`, or `Library.name`.
    pub fn without_namespace<'e>(&self, expression: &'e Expression) -> Option<&'e Name> {
        match &expression.kind {
            ExpressionKind::Name(name) => Some(name),
            ExpressionKind::Member(base, name) => match &base.kind {
                ExpressionKind::Name(first) if self.is_namespace(first) => Some(name),
                _ => None,
            },
            _ => None,
        }
    }

    /// `Colour#Red`.
    pub fn named_value(&mut self, type_name: &Name, name: &Name) -> Checked<Operand> {
        if self.open_enum.as_ref().is_some_and(|open| type_name.is(&open.name)) {
            return self.name(name, None);
        }
        let ty = self.named_type(type_name)?.ty;
        let DataType::Enum(enumeration) = &ty.data else {
            return Err(self.not_an_instance(type_name));
        };
        let known = |_: &Self| enumeration.values.iter().map(|(name, _)| name.clone()).collect();
        enum_value(&ty, name).ok_or_else(|| {
            self.unknown(name, format!("`{type_name}` has no value `{name}`"), known)
        })
    }

    /// The enums in sight that have this value.
    pub fn enums_with(&self, name: &Name) -> Vec<EnumSource> {
        let sources = self.names.enum_values.get(&name.key()).into_iter().flatten().copied();
        let is_in_sight = |source: &EnumSource| match source {
            EnumSource::Variable(id) => {
                self.variables[id.0].pou.is_none_or(|pou| self.scope.pou == Some(pou))
            }
            EnumSource::Type(_) => true,
        };
        sources.filter(is_in_sight).collect()
    }

    pub fn enum_at(&mut self, source: EnumSource, at: Position) -> Checked<Type> {
        let mut ty = match source {
            EnumSource::Type(index) => self.declared_type(index, at)?.ty,
            EnumSource::Variable(id) => self.resolved(id, at)?.ty.clone(),
        };
        while let Shape::Array(element) | Shape::OpenArray(element, _) = &ty.shape {
            ty = Type::clone(element);
        }
        Ok(ty)
    }
}

pub fn enum_value(ty: &Type, name: &Name) -> Option<Operand> {
    let DataType::Enum(enumeration) = &ty.data else { return None };
    let (_, number) = enumeration.values.iter().find(|(own, _)| name.is(own))?;
    Some(Operand::Value(Typed::integer(ty.clone(), (*number).into()).into()))
}

//! What a call calls.

use std::rc::Rc;

use takt_vm::ir;
use takt_vm::library::Function;

use super::intrinsics::Intrinsic;
use super::state::{Checked, Compiler, Stop};
use super::types::{PouId, Record, RecordKind, Type};
use super::value::Location;
use crate::syntax::{Call, Expression, ExpressionKind, Name, PouKind};

pub enum Callee<'p> {
    /// With the index of the action, if one is called.
    Instance(Location, Rc<Record>, Option<usize>),
    Function(PouId),
    Standard(&'p Name, Function),
    Intrinsic(&'p Name, Intrinsic),
}

impl<'p> Compiler<'p> {
    pub fn callee(&mut self, callee: &'p Expression) -> Checked<Callee<'p>> {
        if let Some(name) = self.without_namespace(callee) {
            if let Some(found) = self.callee_named(callee, name)? {
                return Ok(found);
            }
        } else if let ExpressionKind::Member(base, name) = &callee.kind
            && self.qualified(base, name, None)?.is_none()
        {
            let outer = self.location(base)?;
            if let Some(record) = outer.ty.instance().cloned()
                && let RecordKind::Pou(pou) = record.kind
                && let Some(action) = self.action_named(pou, name)
            {
                return Ok(Callee::Instance(outer, record, Some(action)));
            }
        }
        let location = self.location(callee)?;
        match location.ty.instance().cloned() {
            Some(record) => Ok(Callee::Instance(location, record, None)),
            None => Err(self
                .error(callee.at, format!("a variable of type {} cannot be called", location.ty))),
        }
    }

    fn action_named(&self, pou: PouId, name: &Name) -> Option<usize> {
        self.pous[pou.0].syntax.actions.iter().position(|action| action.name.is(&name.text))
    }

    /// `None` if it is left to be a variable or a program. A variable may have a function's name.
    fn callee_named(
        &mut self,
        callee: &'p Expression,
        name: &'p Name,
    ) -> Checked<Option<Callee<'p>>> {
        let pou = self.names.pous.get(&name.key()).map(|&pou| (pou, self.pous[pou.0].syntax.kind));
        let function = match pou {
            Some((pou, PouKind::Function)) => Some(Callee::Function(pou)),
            _ => (Intrinsic::named(name).map(|intrinsic| Callee::Intrinsic(name, intrinsic)))
                .or_else(|| standard_named(name).map(|function| Callee::Standard(name, function))),
        };
        let action = self.scope.pou.and_then(|pou| Some((pou, self.action_named(pou, name)?)));
        if self.is_variable(name)
            && ((function.is_none() && action.is_none())
                || self.location(callee)?.ty.instance().is_some())
        {
            return Ok(None);
        }
        if let Some((pou, action)) = action {
            let layout = self.layout(pou, name.at)?;
            let ty = layout.instance.clone().ok_or(Stop::Reported)?.ty;
            let own = Location::new(ir::Place::instance(0, ty.machine()), ty);
            return Ok(Some(Callee::Instance(own, layout.record.clone(), Some(action))));
        }
        match pou {
            Some((_, PouKind::Program)) => Ok(None),
            _ if function.is_some() => Ok(function),
            _ if self.is_type(name) => Err(self.not_an_instance(name)),
            _ if name.text.starts_with("__") => {
                Err(self.error(name.at, format!("the operator `{name}` is not supported")))
            }
            _ => {
                self.global_named(name)?;
                Err(self.unknown(
                    name,
                    format!("there is no function or instance `{name}`"),
                    Self::callable_names,
                ))
            }
        }
    }

    fn callable_names(&self) -> Vec<String> {
        let own = self
            .project
            .pous
            .iter()
            .filter(|pou| pou.kind != PouKind::FunctionBlock)
            .map(|pou| &pou.name);
        let actions = self
            .scope
            .pou
            .into_iter()
            .flat_map(|pou| &self.pous[pou.0].syntax.actions)
            .map(|action| &action.name);
        let standard = Function::names().chain(Intrinsic::names()).map(String::from);
        standard
            .chain(own.chain(actions).map(Name::to_string))
            .chain(self.visible_names())
            .collect()
    }

    /// The type of what `output =>` gives in this call.
    pub fn output_type(&mut self, call: &'p Call, output: &Name) -> Checked<Type> {
        let record = match self.callee(&call.callee)? {
            Callee::Instance(_, record, _) => Some(record),
            Callee::Function(pou) => Some(self.layout(pou, call.callee.at)?.record.clone()),
            Callee::Standard(..) | Callee::Intrinsic(..) => None,
        };
        // ENO is a BOOL, and any other name that is no output is reported with the call.
        let member = record
            .as_ref()
            .and_then(|record| Some(&record.members[(*record.by_name.get(&output.key())?)?]));
        Ok(member.map_or(Type::BOOL, |member| member.ty.clone()))
    }
}

/// Also by the names that it has for WSTRING, and for the long times and dates.
fn standard_named(name: &Name) -> Option<Function> {
    match name.key().as_str() {
        key @ ("WLEN" | "WLEFT" | "WRIGHT" | "WMID" | "WCONCAT" | "WINSERT" | "WDELETE"
        | "WREPLACE" | "WFIND" | "LTIME") => Function::named(&key[1..]),
        key => {
            let long_types = ["LDATE", "LTOD", "LDT"];
            let words: Vec<_> = key
                .split('_')
                .map(|word| if long_types.contains(&word) { &word[1..] } else { word })
                .collect();
            Function::named(&words.join("_"))
        }
    }
}

//! What a name means: in a POU, among the globals, or as an enum's value.

use takt_vm::ir;

use super::qualified::enum_value;
use super::state::{Checked, Compiler, Mode, Stop};
use super::types::{Home, PouId, Shape, Type, VariableId};
use super::value::{Location, Operand, ReadOnly, Typed, Value};
use super::variables::{is_constant, section_of};
use crate::source::Position;
use crate::syntax::{Name, PouKind, Section};

impl<'p> Compiler<'p> {
    pub fn name(&mut self, name: &Name, hint: Option<&Type>) -> Checked<Operand> {
        let open = self.open_enum.iter().flat_map(|enumeration| &enumeration.values).rev();
        if let Some((_, number)) = open.clone().find(|(own, _)| name.is(own)) {
            return Ok(Operand::Value(Value::Integer((*number).into())));
        }
        if let Some(operand) = self.variable_named(name)? {
            return Ok(operand);
        }
        if let Some(value) = hint.and_then(|ty| enum_value(ty, name)) {
            return Ok(value);
        }
        match self.enums_with(name)[..] {
            [] => {}
            [source] => {
                return enum_value(&self.enum_at(source, name.at)?, name).ok_or(Stop::Reported);
            }
            [first, ..] => {
                let help =
                    format!("write its type before it: `{}#{name}`", self.enum_at(first, name.at)?);
                return Err(self.error_with_help(
                    name.at,
                    format!("several enums have the value `{name}`"),
                    help,
                ));
            }
        }
        match self.names.pous.get(&name.key()).map(|&pou| (pou, self.pous[pou.0].syntax.kind)) {
            Some((pou, PouKind::Program)) => {
                let (ty, offset) = self.program_instance(pou, name.at)?;
                Ok(Operand::Location(Location::new(ir::Place::data(offset, ty.machine()), ty)))
            }
            Some((_, PouKind::Function)) => Err(self.error_with_help(
                name.at,
                format!("`{name}` is a function"),
                format!("call it: `{name}(...)`"),
            )),
            _ if self.is_type(name) => Err(self.not_an_instance(name)),
            _ => Err(self.unknown(name, format!("`{name}` is not declared"), Self::visible_names)),
        }
    }

    pub fn not_an_instance(&mut self, name: &Name) -> Stop {
        let help = format!("declare a variable of it, and use that: `VAR x : {name}; END_VAR`");
        self.error_with_help(name.at, format!("`{name}` is a type, not a variable"), help)
    }

    pub fn local_named(&self, name: &Name) -> Option<VariableId> {
        self.pous[self.scope.pou?.0].by_name.get(&name.key()).copied()
    }

    /// The POU in hand, if `name` is its result's.
    fn result_named(&self, name: &Name) -> Option<PouId> {
        let is_result = |pou: &crate::syntax::Pou| pou.result.is_some() && pou.name.is(&name.text);
        self.scope.pou.filter(|pou| is_result(self.pous[pou.0].syntax))
    }

    pub fn is_variable(&self, name: &Name) -> bool {
        self.local_named(name).is_some()
            || self.result_named(name).is_some()
            || self.names.globals.contains_key(&name.key())
    }

    /// A variable of the POU, its result, its EN or ENO, or a global.
    fn variable_named(&mut self, name: &Name) -> Checked<Option<Operand>> {
        let location = if let Some(local) = self.local_named(name) {
            self.variable(local, name.at)?
        } else if let Some(pou) = self.result_named(name) {
            let ty = self.result(pou, name.at)?.ok_or(Stop::Reported)?.ty;
            let offset = match self.scope.mode {
                Mode::Body => {
                    self.layout(pou, name.at)?.result.as_ref().map_or(0, |&(_, offset)| offset)
                }
                _ => 0,
            };
            Location::new(ir::Place::frame(offset, ty.machine()), ty)
        } else if let Some(global) = self.global_named(name)? {
            self.variable(global, name.at)?
        } else {
            return self.enable_named(name);
        };
        Ok(Some(Operand::Location(location)))
    }

    fn enable_named(&mut self, name: &Name) -> Checked<Option<Operand>> {
        let Some(pou) = self.scope.pou.filter(|_| name.is("EN") || name.is("ENO")) else {
            return Ok(None);
        };
        if name.is("EN") || self.scope.mode != Mode::Body {
            return Ok(Some(Operand::Value(Typed::integer(Type::BOOL, 1).into())));
        }
        let layout = self.layout(pou, name.at)?;
        let root = if layout.instance.is_some() { ir::Root::Instance } else { ir::Root::Frame };
        let place =
            layout.record.enable_out.map(|offset| ir::Place::new(root, offset, ir::Type::Bool));
        Ok(place.map(|place| Operand::Location(Location::new(place, Type::BOOL))))
    }

    pub fn global_named(&mut self, name: &Name) -> Checked<Option<VariableId>> {
        let key = name.key();
        let namesakes =
            self.names.globals.get(&key).into_iter().flatten().map(|&index| &self.globals[index]);
        let (qualified, plain): (Vec<_>, Vec<_>) =
            namesakes.partition(|global| global.is_qualified_only);
        match if plain.is_empty() { &qualified[..] } else { &plain[..] } {
            [] => self.check_readable(name).map(|()| None),
            [global] => Ok(Some(global.variable)),
            [first, second, ..] => {
                let (first, second) = (first.list, second.list);
                let message = format!("`{name}` is a global of both `{first}` and `{second}`");
                Err(self.error_with_help(
                    name.at,
                    message,
                    format!("write `{first}.{name}`, or rename one"),
                ))
            }
        }
    }

    /// A name whose declaration could not be read has its error there.
    pub fn check_readable(&mut self, name: &Name) -> Checked<()> {
        let key = name.key();
        let is_other =
            self.names.pous.contains_key(&key) || self.names.enum_values.contains_key(&key);
        let Some(&list) = self.names.unreadable.get(&key).filter(|_| !is_other) else {
            return Ok(());
        };
        self.uses(list, name.at);
        Err(Stop::Reported)
    }

    /// A variable, as the POU that declares it sees it.
    pub fn variable(&mut self, id: VariableId, at: Position) -> Checked<Location> {
        let (syntax, edge) = (self.variables[id.0].syntax, self.variables[id.0].edge);
        if syntax.section == Section::External {
            let global = self.external(id)?;
            let location = self.variable(global, at)?;
            return Ok(Location {
                read_only: location.read_only.or(syntax.is_constant.then_some(ReadOnly::Constant)),
                ..location
            });
        }
        let resolved = self.resolved(id, at)?;
        let home = match (self.scope.mode, syntax.section) {
            (Mode::Body, Section::Global) => self.static_home(id, at)?,
            (Mode::Body, _) => {
                edge.map(Home::Within).or(self.variables[id.0].home).ok_or(Stop::Reported)?
            }
            _ => Home::Data(0),
        };
        let mut location = self.at_home(
            home,
            ir::Place::instance(0, ir::Type::NOTHING),
            &resolved.ty,
            section_of(syntax),
        );
        let is_constant = is_constant(syntax);
        location.read_only = is_constant.then_some(ReadOnly::Constant);
        let is_known =
            (is_constant || self.scope.mode == Mode::Initial) && resolved.computed.is_empty();
        location.known =
            (is_known && section_of(syntax) != Section::InOut).then(|| (resolved.image.clone(), 0));
        Ok(location)
    }

    /// The variable at `home`, which if it is [`Home::Within`] is within `outer`.
    pub fn at_home(&self, home: Home, outer: ir::Place, ty: &Type, section: Section) -> Location {
        let location = Location::new(home_place(home, outer, ty.machine()), ty.clone());
        match (section, &ty.shape) {
            (_, Shape::OpenArray(..)) => location,
            (Section::InOut, _) => location.followed(ty.clone()),
            _ => location,
        }
    }

    pub fn global_names(&self) -> Vec<String> {
        self.globals
            .iter()
            .map(|global| self.variables[global.variable.0].syntax.name.text.clone())
            .collect()
    }

    pub fn visible_names(&self) -> Vec<String> {
        let locals = self.scope.pou.into_iter().flat_map(|pou| &self.pous[pou.0].syntax.variables);
        let locals = locals
            .filter(|variable| !variable.is_generated)
            .map(|variable| variable.name.text.clone());
        let mut values: Vec<_> = self.names.enum_values.keys().cloned().collect();
        values.sort();
        values.into_iter().chain(self.global_names()).chain(locals).collect()
    }
}

/// What lies at `home`, which if it is [`Home::Within`] is within `outer`.
pub fn home_place(home: Home, outer: ir::Place, ty: ir::Type) -> ir::Place {
    match home {
        Home::Within(offset) => outer.member(offset, ty),
        Home::Frame(offset) => ir::Place::frame(offset, ty),
        Home::Data(offset) => ir::Place::data(offset, ty),
    }
}

//! Lists the instances and variables of a project, each with its path.

use std::collections::{HashMap, HashSet};

use super::programs::Plan;
use super::report::UnitId;
use super::state::{Compiler, Lazy};
use super::types::{Home, Member, RecordKind, Shape, Type, VariableId};
use super::variables::is_constant;
use crate::compiled::{Instance, Variable};
use crate::source::Position;
use crate::syntax::{Address, Notes, PouKind, Section};

#[derive(Default)]
pub struct Listing {
    pub instances: Vec<Instance>,
    pub variables: Vec<Variable>,
    pub by_path: HashMap<String, usize>,
}

/// What a variable hands down to its parts.
#[derive(Clone, Copy)]
struct Traits<'a> {
    instance: Option<usize>,
    section: Section,
    address: Option<&'a Address>,
    is_retained: bool,
    is_constant: bool,
    is_generated: bool,
    notes: Option<&'a Notes>,
    at: Position,
}

impl Traits<'_> {
    fn plain(at: Position) -> Self {
        let (instance, address, notes) = (None, None, None);
        Self {
            instance,
            section: Section::Global,
            address,
            is_retained: false,
            is_constant: false,
            is_generated: false,
            notes,
            at,
        }
    }
}

impl Listing {
    fn add_other_name(&mut self, other: &str, path: &str) {
        if let Some(&index) = self.by_path.get(&path.to_ascii_uppercase()) {
            self.by_path.entry(other.to_ascii_uppercase()).or_insert(index);
        }
    }
}

impl<'p> Compiler<'p> {
    /// `is_listed` tells which POUs and globals belong to the program.
    pub fn listing(&self, plan: &Plan<'p>, is_listed: &dyn Fn(UnitId) -> bool) -> Listing {
        let (mut listing, mut global_paths) = (Listing::default(), HashMap::new());
        for global in
            self.globals.iter().filter(|global| is_listed(self.variables[global.variable.0].unit))
        {
            let variable = &self.variables[global.variable.0];
            let (Lazy::Done(resolved), Some(Home::Data(offset))) =
                (&variable.resolved, variable.home)
            else {
                continue;
            };
            let (name, qualified) =
                (&variable.syntax.name, format!("{}.{}", global.list, variable.syntax.name));
            let has_namesakes =
                self.names.globals.get(&name.key()).is_some_and(|namesakes| namesakes.len() > 1);
            let path =
                if global.is_qualified_only || has_namesakes { &qualified } else { &name.text };
            self.list(
                &mut listing,
                path.clone(),
                &resolved.ty,
                offset,
                self.traits_of(global.variable, Traits::plain(name.at)),
            );
            listing.add_other_name(&qualified, path);
            global_paths.insert(name.key(), path.clone());
        }
        for program in &plan.programs {
            let traits = Traits {
                is_retained: program.is_retained,
                notes: Some(program.notes),
                ..Traits::plain(program.name.at)
            };
            self.list(&mut listing, program.name.text.clone(), &program.ty, program.offset, traits);
            let externals = self.pous[program.pou.0]
                .syntax
                .variables
                .iter()
                .filter(|variable| variable.section == Section::External);
            for (name, path) in externals.filter_map(|external| {
                Some((&external.name, global_paths.get(&external.name.key())?))
            }) {
                listing.add_other_name(&format!("{}.{name}", program.name), path);
            }
        }
        for pou in self.pous.iter().filter(|pou| is_listed(pou.unit)) {
            let (Lazy::Done(layout), name) = (&pou.layout, &pou.syntax.name) else { continue };
            let traits = Traits { notes: Some(&pou.syntax.notes), ..Traits::plain(name.at) };
            match (&layout.instance, pou.instance) {
                (Some(instance), Some(offset))
                    if plan.programs.iter().all(|program| program.offset != offset) =>
                {
                    self.list(&mut listing, name.text.clone(), &instance.ty, offset, traits);
                }
                // Of a function only what is static, located or constant outlives a call.
                (None, _) => layout.record.members.iter().for_each(|member| {
                    self.list_member(&mut listing, &name.text, member, 0, traits)
                }),
                _ => {}
            }
        }
        let named: HashSet<_> =
            listing.variables.iter().filter_map(|variable| variable.address.clone()).collect();
        for (address, located) in self
            .located
            .iter()
            .filter(|(address, located)| !named.contains(address) && is_listed(located.unit))
        {
            let traits = Traits { address: Some(address), ..Traits::plain(located.at) };
            self.list(&mut listing, address.to_string(), &located.ty, located.offset, traits);
        }
        let addresses = listing
            .variables
            .iter()
            .enumerate()
            .filter_map(|(index, variable)| Some((variable.address.as_ref()?, index)));
        for (address, index) in addresses.filter(|(address, _)| !address.path.is_empty()) {
            listing.by_path.entry(address.to_string()).or_insert(index);
        }
        listing
    }

    fn traits_of<'a>(&'a self, id: VariableId, outer: Traits<'a>) -> Traits<'a> {
        let syntax = self.variables[id.0].syntax;
        Traits {
            address: syntax.address.as_ref().or(outer.address),
            is_retained: outer.is_retained || syntax.is_retained,
            is_constant: outer.is_constant || is_constant(syntax),
            is_generated: outer.is_generated || syntax.is_generated,
            notes: Some(&syntax.notes),
            at: syntax.name.at,
            ..outer
        }
    }

    fn list(&self, listing: &mut Listing, path: String, ty: &Type, offset: u32, traits: Traits) {
        let has_pragmas = |member: &Member| {
            member.variable.is_some_and(|id| !self.variables[id.0].syntax.notes.pragmas.is_empty())
        };
        let notes = || traits.notes.cloned().unwrap_or_default();
        match &ty.shape {
            Shape::Array(element) if element.parts() > 0 => {
                let bounds = ty.bounds();
                for position in 0..ty.length() {
                    let path = format!("{path}[{}]", indices(&bounds, position as i64));
                    self.list(
                        listing,
                        path,
                        element,
                        offset + position as u32 * element.size(),
                        traits,
                    );
                }
            }
            Shape::Record(record) if record.is_instance() => {
                let is_program = matches!(record.kind, RecordKind::Pou(pou) if self.pous[pou.0].syntax.kind == PouKind::Program);
                let inner = Traits {
                    instance: Some(listing.instances.len()),
                    address: None,
                    notes: None,
                    ..traits
                };
                let (pou, at) = (ty.to_string(), traits.at);
                listing.instances.push(Instance {
                    path: path.clone(),
                    pou,
                    is_program,
                    offset: offset as usize,
                    notes: notes(),
                    at,
                });
                for member in &record.members {
                    self.list_member(
                        listing,
                        &path,
                        member,
                        offset,
                        Traits { section: member.section, ..inner },
                    );
                }
            }
            // A structure at a fixed address is one variable there.
            Shape::Record(record)
                if record.kind == RecordKind::Struct
                    && traits.address.is_none_or(|address| address.path.is_empty())
                    && (record.parts > 0 || record.members.iter().any(has_pragmas)) =>
            {
                record
                    .members
                    .iter()
                    .for_each(|member| self.list_member(listing, &path, member, offset, traits));
            }
            _ => {
                listing.by_path.entry(path.to_ascii_uppercase()).or_insert(listing.variables.len());
                let Traits {
                    instance, section, is_retained, is_constant, is_generated, at, ..
                } = traits;
                listing.variables.push(Variable {
                    path,
                    data_type: ty.data.clone(),
                    offset: offset as usize,
                    instance,
                    section,
                    address: traits.address.cloned(),
                    is_retained: is_retained && !is_constant,
                    is_constant,
                    is_generated,
                    notes: notes(),
                    at,
                });
            }
        }
    }

    fn list_member(
        &self,
        listing: &mut Listing,
        outer: &str,
        member: &Member,
        start: u32,
        traits: Traits,
    ) {
        let offset = match (member.home, member.section) {
            (Home::Frame(_), _) | (_, Section::InOut | Section::Temporary | Section::Global) => {
                return;
            }
            (Home::Within(offset), _) => start + offset,
            (Home::Data(offset), _) => offset,
        };
        let traits = match member.variable {
            Some(id) => self.traits_of(id, traits),
            None => Traits {
                is_generated: traits.is_generated || member.section == Section::Local,
                ..traits
            },
        };
        self.list(listing, format!("{outer}.{}", member.name), &member.ty, offset, traits);
    }
}

/// `1,3`, of the element at `position` among all.
fn indices(bounds: &[(i64, i64)], mut position: i64) -> String {
    let mut indices = Vec::new();
    for (low, high) in bounds.iter().rev() {
        indices.insert(0, (low + position % (high - low + 1)).to_string());
        position /= high - low + 1;
    }
    indices.join(",")
}

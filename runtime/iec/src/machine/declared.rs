//! A compiled program's variables, with what each is to the machine.

mod bounds;
mod role;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use takt_config::suggest;
use takt_core::runtime::DataType;
use takt_core::units::Unit;
use takt_core::{Field, Kind};

pub(super) use role::Role;

use super::dependence::{Dependence, Node};
use super::location::Location;
use super::marks::{Mark, Marks};
use crate::compiled::{Compiled, Variable};
use crate::diagnostic::Diagnostic;
use crate::syntax::{self, Address, Area, Project};

/// The most elementary values in one list, such as the inputs.
pub(super) const MOST_VALUES: usize = 20_000;

/// An elementary variable, or an elementary part of one.
#[derive(Debug, Clone)]
pub(super) struct Leaf {
    /// An index into the compiled variables.
    pub variable: usize,
    pub path: String,
    pub location: Location,
    pub address: Option<Address>,
}

/// All that the parts of a machine are made from.
pub(super) struct Declared<'a> {
    pub project: &'a Project,
    pub compiled: &'a Compiled,
    pub dependence: Dependence,
    /// For each variable.
    pub marks: Vec<Marks>,
    pub roles: Vec<Role>,
    /// The POUs that the tasks use.
    pub scheduled: BTreeSet<usize>,
    /// Those, and the POUs that the programs marked `always` use.
    pub scanned: BTreeSet<usize>,
    /// The variables by each way to name them, in upper case.
    by_name: HashMap<String, Vec<usize>>,
    faults: RefCell<Vec<Diagnostic>>,
}

impl<'a> Declared<'a> {
    /// With no role given yet. `always` are indices into the project's POUs.
    pub fn new(
        project: &'a Project,
        compiled: &'a Compiled,
        dependence: Dependence,
        always: &[usize],
    ) -> Self {
        let instances = compiled.tasks.iter().flat_map(|task| &task.programs);
        let scheduled = dependence.used_by(instances.filter_map(|path| dependence.program(path)));
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (index, variable) in compiled.variables.iter().enumerate() {
            let path = variable.path.to_ascii_uppercase();
            let short = path
                .split_once('.')
                .filter(|_| !path.starts_with('%'))
                .map(|(_, rest)| rest.to_owned());
            let address =
                variable.address.as_ref().map(Address::to_string).filter(|it| *it != path);
            for name in [short, address, Some(path)].into_iter().flatten() {
                by_name.entry(name).or_default().push(index);
            }
        }
        Self {
            marks: compiled.variables.iter().map(|it| Marks::of(&it.notes, it.at)).collect(),
            roles: vec![Role::Plain; compiled.variables.len()],
            scanned: dependence.used_by(scheduled.iter().chain(always).copied()),
            project,
            compiled,
            dependence,
            scheduled,
            by_name,
            faults: RefCell::default(),
        }
    }

    pub fn variable(&self, index: usize) -> &'a Variable {
        &self.compiled.variables[index]
    }

    /// Its declaration, if it is a POU's variable or a global.
    pub fn as_written(&self, index: usize) -> Option<&'a syntax::Variable> {
        let (project, at) = (self.project, self.variable(index).at);
        let lists = project
            .pous
            .iter()
            .map(|pou| &pou.variables)
            .chain(project.globals.iter().map(|list| &list.variables));
        lists
            .chain(project.configurations.iter().map(|each| &each.globals))
            .flatten()
            .find(|variable| variable.name.at == at)
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |&index| self.roles[index] == role)
    }

    pub fn node(&self, variable: usize) -> Option<Node> {
        self.dependence.locate(self.variable(variable)).map(|(node, _)| node)
    }

    /// Whether a scan may change it.
    pub fn is_written(&self, variable: usize) -> bool {
        self.node(variable).is_none_or(|node| {
            self.dependence.is_pointed_at(node)
                || self.dependence.writers(node).any(|pou| self.scanned.contains(&pou))
        })
    }

    /// Whether only programs that run apart from the tasks change it.
    pub fn is_written_apart(&self, variable: usize) -> bool {
        self.node(variable).is_some_and(|node| {
            let writers = || self.dependence.writers(node);
            !self.dependence.is_pointed_at(node)
                && writers().next().is_some()
                && !writers().any(|pou| self.scheduled.contains(&pou))
        })
    }

    pub fn report(&self, fault: Diagnostic) {
        self.faults.borrow_mut().push(fault);
    }

    /// Reports a fault, and gives nothing.
    pub fn fail<T>(&self, fault: Diagnostic) -> Option<T> {
        self.report(fault);
        None
    }

    /// Reports a fault of a variable, and gives nothing.
    pub fn refuse<T>(&self, variable: usize, cause: &str) -> Option<T> {
        let variable = self.variable(variable);
        self.fail(Diagnostic::error(variable.at, format!("`{}` {cause}", variable.path)))
    }

    pub fn into_faults(self) -> Vec<Diagnostic> {
        self.faults.into_inner()
    }

    /// The variables that `name` can mean, each with the rest of the name: `[2].b` of `a[2].b`.
    /// A variable's whole path means that one alone.
    pub fn lookup<'n>(&self, name: &'n str) -> Vec<(usize, &'n str)> {
        if let Some(address) = Address::parse(name) {
            return self
                .by_name
                .get(&address.to_string())
                .into_iter()
                .flatten()
                .map(|&it| (it, ""))
                .collect();
        }
        let ends = name.match_indices(['.', '[']).map(|(end, _)| end).chain([name.len()]);
        let found = ends.flat_map(|end| {
            let named = self.by_name.get(&name[..end].to_ascii_uppercase()).into_iter().flatten();
            named.map(move |&index| (index, &name[end..]))
        });
        let found: Vec<_> = found
            .filter(|&(index, rest)| self.variable(index).data_type.find(rest).is_some())
            .collect();
        let is_whole = |&&(index, rest): &&(usize, &str)| {
            self.variable(index).path.len() + rest.len() == name.len()
        };
        found.iter().find(is_whole).map(|&whole| vec![whole]).unwrap_or(found)
    }

    /// The elementary variable at `path`.
    pub fn leaf_at(&self, path: &str) -> Option<Leaf> {
        let [(variable, rest)] = self.lookup(path)[..] else { return None };
        self.leaves_of(variable, rest)
            .next()
            .filter(|leaf| leaf.path.len() == self.variable(variable).path.len() + rest.len())
    }

    /// The elementary variable that a pragma names, as the declaration of `owner` would mean it.
    pub fn leaf_named(&self, mark: &Mark, owner: usize) -> Option<Leaf> {
        let path = &self.variable(owner).path;
        let mut within =
            path.rmatch_indices('.').map(|(dot, _)| format!("{}.{}", &path[..dot], mark.value));
        within.find_map(|path| self.leaf_at(&path)).or_else(|| self.leaf_at(&mark.value)).or_else(
            || {
                let cause = mark.error(format!("`{}` is no variable, or not only one", mark.value));
                self.fail(cause.help(self.suggest(&mark.value)))
            },
        )
    }

    pub fn suggest(&self, name: &str) -> String {
        let listed = self.compiled.variables.iter().filter(|variable| !variable.is_generated);
        let help = (self.faults.borrow().len() < 20)
            .then(|| suggest(name, listed.map(|it| self.short(&it.path))));
        help.filter(|help| help.len() < 200).unwrap_or_default()
    }

    /// A variable's elementary parts.
    pub fn leaves(&self, variable: usize) -> impl Iterator<Item = Leaf> {
        self.leaves_of(variable, "")
    }

    /// Those within its part at `rest`.
    pub fn leaves_of(&self, index: usize, rest: &str) -> impl Iterator<Item = Leaf> + use<'a> {
        let variable = self.variable(index);
        let (start, part) = variable.data_type.find(rest).unwrap_or((0, &variable.data_type));
        let unit = self.marks[index].get("unit").and_then(|mark| Unit::parse(&mark.value).ok());
        part.leaves(&format!("{}{rest}", variable.path)).take(MOST_VALUES + 1).map(move |leaf| {
            let (offset, data_type) = (start + leaf.offset, leaf.data_type.clone());
            Leaf {
                variable: index,
                path: leaf.path,
                address: variable
                    .address
                    .as_ref()
                    .and_then(|first| address_of(first, offset, &data_type)),
                location: Location {
                    offset: variable.offset + offset,
                    unit: unit.clone().filter(|_| takes_unit(&data_type)),
                    data_type,
                },
            }
        })
    }

    /// The one leaf of a variable that must be a BOOL.
    pub fn flag(&self, variable: usize) -> Option<Leaf> {
        match self.variable(variable).data_type {
            DataType::Bool => self.leaves(variable).next(),
            _ => self.refuse(variable, "must be a BOOL"),
        }
    }

    /// Without its program's instance.
    pub fn short<'p>(&self, path: &'p str) -> &'p str {
        let split =
            path.split_once('.').filter(|(first, _)| self.dependence.program(first).is_some());
        split.map_or(path, |(_, rest)| rest)
    }

    /// What files call each of `paths`: the whole path only where the short one would not tell.
    pub fn names<'p>(&self, paths: impl Iterator<Item = &'p String> + Clone) -> Vec<&'p str> {
        let mut counts = HashMap::<_, usize>::new();
        paths.clone().for_each(|path| {
            *counts.entry(self.short(path).to_ascii_uppercase()).or_default() += 1
        });
        let name = |path: &'p String| {
            Some(self.short(path))
                .filter(|short| counts[&short.to_ascii_uppercase()] == 1)
                .unwrap_or(path)
        };
        paths.map(name).collect()
    }

    /// Each leaf as a field, under its name among them.
    pub fn fields(&self, leaves: &[Leaf]) -> Vec<Field> {
        if let Some(extra) = leaves.get(MOST_VALUES) {
            self.refuse::<()>(
                extra.variable,
                &format!("passes the limit of {MOST_VALUES} values of its kind"),
            );
        }
        let field = |(leaf, name): (&Leaf, &str)| {
            let doc = &self.marks[leaf.variable].doc;
            let field = leaf.location.field(name, doc).or_else(|| {
                self.refuse(
                    leaf.variable,
                    "must be a STRING of at most 255 bytes, to be handed over",
                )
            });
            let mut field =
                field.unwrap_or_else(|| Field::in_unit(name, doc, Kind::Bool, Unit::default()));
            field.aliases =
                leaf.address.iter().map(Address::to_string).chain([leaf.path.clone()]).collect();
            field
        };
        leaves.iter().zip(self.names(leaves.iter().map(|leaf| &leaf.path))).map(field).collect()
    }
}

pub(super) fn takes_unit(data_type: &DataType) -> bool {
    matches!(
        data_type,
        DataType::Integer(_) | DataType::Subrange(..) | DataType::Real(_) | DataType::LongReal(_)
    )
}

pub(super) fn area(variable: &Variable) -> Option<Area> {
    variable.address.as_ref().map(|address| address.area)
}

/// The elements of a located array have the addresses that follow its first, if they are of its size.
fn address_of(first: &Address, offset: usize, element: &DataType) -> Option<Address> {
    let mut address = first.clone();
    let last = address.path.last_mut()?;
    if offset > 0 {
        let size = Some(element.size()).filter(|size| first.size.bits() as usize == 8 * size)?;
        *last = last.checked_add(u32::try_from(offset / size).ok()?)?;
    }
    Some(address)
}

//! The names that expressions can use, and where their values lie.

use std::collections::HashMap;
use std::ops::Range;

use takt_core::runtime::{DataType, Storage};

use super::types::Type;
use crate::values::Location;

/// Who sets a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The setup: machine data, a setpoint or a constant.
    Fixed,
    /// The chart's actions, through the output image.
    Output,
    /// The chart's actions.
    Variable,
    /// A device, the runtime or a standard block.
    Observed,
    /// An ST block, of which this is an instance or an array of them. Each has one slot.
    Instance,
}

/// A named value of any type. The flag of a value in it lies the whole's size further on.
#[derive(Debug, Clone)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) data_type: DataType,
    pub(crate) offset: u32,
    /// One for each elementary value in it.
    pub(crate) slots: Range<usize>,
}

impl Symbol {
    pub(crate) fn size(&self) -> u32 {
        self.data_type.size() as u32
    }

    /// The path, offset and type of what each of its slots stands for.
    pub(crate) fn parts(&self) -> Vec<(String, usize, DataType)> {
        let (name, start) = (&self.name, self.offset as usize);
        match &self.data_type {
            DataType::Array(array) if self.role == Role::Instance => {
                let offsets = (start..).step_by(array.element.size());
                let elements = array.bounds.iter().cloned().flatten().zip(offsets);
                elements
                    .map(|(index, at)| (format!("{name}[{index}]"), at, array.element.clone()))
                    .collect()
            }
            instance if self.role == Role::Instance => {
                vec![(name.clone(), start, instance.clone())]
            }
            whole => whole
                .leaves(name)
                .map(|it| (it.path, start + it.offset, it.data_type.clone()))
                .collect(),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Symbols {
    /// In the order of their slots.
    pub(crate) all: Vec<Symbol>,
    by_name: HashMap<String, usize>,
    /// By slot.
    pub(crate) locations: Vec<Location>,
    pub(crate) types: Vec<Type>,
}

/// Names are the same whatever their case, and a hyphen is written as an underscore.
pub(crate) fn key(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

impl Symbols {
    /// The number of slots so far, and so the next one.
    pub(crate) fn count(&self) -> usize {
        self.locations.len()
    }

    /// Gives a value at `offset` its slots, and tells whether the name was free. `types` are those
    /// of its elementary values, again and again; with none, the data type tells.
    pub(super) fn add(
        &mut self,
        name: &str,
        role: Role,
        (data_type, offset): (DataType, u32),
        types: &[Type],
    ) -> bool {
        let (first, mut types) = (self.count(), types.iter().cycle());
        let mut symbol = Symbol { name: name.into(), role, data_type, offset, slots: first..first };
        for (_, offset, data_type) in symbol.parts() {
            self.types.push(match types.next() {
                Some(Type::Number(powers, terms)) => Type::Number(*powers, terms.at(self.count())),
                given => given.cloned().unwrap_or_else(|| Type::of(&data_type)),
            });
            let (offset, known) = (offset as u32, offset as u32 + symbol.size());
            self.locations.push(match data_type.storage() {
                Some(storage) => Location { offset, known, storage },
                None => Location { offset: known, known, storage: Storage::Bool },
            });
        }
        symbol.slots.end = self.count();
        self.all.push(symbol);
        self.by_name.insert(key(name), self.all.len() - 1).is_none()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Symbol> {
        self.by_name.get(&key(name)).map(|&index| &self.all[index])
    }

    /// The symbol that a name with dots begins with, and the members that follow.
    pub(super) fn heading<'n>(&self, name: &'n str) -> Option<(&Symbol, &'n str)> {
        let splits = name.rmatch_indices('.').map(|(at, _)| (&name[..at], &name[at + 1..]));
        let mut splits = [(name, "")].into_iter().chain(splits);
        splits.find_map(|(head, members)| {
            let is_bit = members.starts_with(|c: char| c.is_ascii_digit());
            let has_them =
                |it: &&Symbol| members.is_empty() || is_bit || it.data_type.storage().is_none();
            Some((self.get(head).filter(has_them)?, members))
        })
    }

    /// The one that a slot belongs to.
    pub(crate) fn of_slot(&self, slot: usize) -> &Symbol {
        &self.all[self.all.partition_point(|symbol| symbol.slots.end <= slot)]
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.by_name.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// Leaves what a plant can know: it shares nothing with the sequence but the outputs.
    pub(crate) fn hide_sequence(&mut self) {
        self.by_name.retain(|_, index| matches!(self.all[*index].role, Role::Fixed | Role::Output));
    }
}

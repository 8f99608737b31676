//! The names that expressions can use, each with its slot.

use std::collections::HashMap;

use takt_core::Formula;

use super::types::Type;

/// Who sets a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The setup: machine data, a setpoint or a constant.
    Fixed,
    /// The chart's actions; with its index in the image.
    Output(usize),
    /// The chart's actions. A whole one is rounded, and stays within a `u32`.
    Variable { whole: bool },
    /// A device, the runtime or a block.
    Observed,
}

#[derive(Debug, Clone)]
pub(crate) struct Symbol {
    pub(crate) slot: usize,
    pub(crate) kind: Type,
    pub(crate) role: Role,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Symbols<'a> {
    by_name: HashMap<String, Symbol>,
    pub(crate) formulas: &'a [Formula],
    pub(crate) slots: usize,
}

/// Names are the same whatever their case, and a hyphen is written as an underscore.
pub(crate) fn key(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

impl<'a> Symbols<'a> {
    pub(crate) fn new(formulas: &'a [Formula]) -> Self {
        Self { formulas, ..Self::default() }
    }

    /// Gives `name` the next slot, and tells whether the name was free.
    pub(crate) fn declare(&mut self, name: &str, kind: Type, role: Role) -> bool {
        self.slots += 1;
        self.by_name.insert(key(name), Symbol { slot: self.slots - 1, kind, role }).is_none()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Symbol> {
        self.by_name.get(&key(name))
    }

    pub(crate) fn name_of(&self, slot: usize) -> Option<String> {
        self.by_name.iter().find(|(_, symbol)| symbol.slot == slot).map(|(name, _)| name.clone())
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.by_name.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// What a plant can know: it shares nothing with the sequence but the outputs.
    pub(crate) fn for_plant(&self) -> Self {
        let mut symbols = self.clone();
        symbols.by_name.retain(|_, it| matches!(it.role, Role::Fixed | Role::Output(_)));
        symbols
    }
}

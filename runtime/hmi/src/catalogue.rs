//! What can be watched in a program, and how a name finds it.

use std::collections::HashMap;

use takt_core::runtime::{InputTable, Table, WatchedVariable};
use takt_core::{Blueprint, Quality};

/// A name that no variable has.
#[derive(Debug, thiserror::Error)]
#[error("unknown variable `{name}`; {help}")]
pub(crate) struct UnknownVariable {
    name: String,
    help: String,
}

pub(crate) struct Catalogue {
    variables: Vec<WatchedVariable>,
    /// By path and by address, in upper case.
    by_name: HashMap<String, usize>,
}

/// A program in Rust offers no variables, so its signals stand for them: each row's bytes, and
/// after them whether it is known. [`signal_bytes`] lays them out in the same way.
fn signals(blueprint: &Blueprint) -> Vec<WatchedVariable> {
    let sides = [
        ("input", &blueprint.inputs),
        ("output", &blueprint.outputs),
        ("retained", &blueprint.retained),
    ];
    let mut next = 0;
    let fields =
        sides.into_iter().flat_map(|(side, fields)| fields.iter().map(move |field| (side, field)));
    let variables = fields.map(|(side, field)| {
        let mut variable =
            WatchedVariable::new(&format!("{side}.{}", field.name), field.kind.data_type(), next);
        next += field.storage().size() + 1;
        (variable.doc, variable.unit) = (field.doc.clone(), field.unit.clone());
        (variable.is_in_si, variable.known_flag) = (true, Some(next - 1));
        variable
    });
    variables.collect()
}

pub(crate) fn signal_bytes(
    blueprint: &Blueprint,
    inputs: &InputTable,
    others: [&Table; 2],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut add =
        |row: &[u8], is_known: bool| bytes.extend(row.iter().copied().chain([is_known.into()]));
    for input in 0..blueprint.inputs.len() {
        add(inputs.values.row(input), inputs.stamps[input].quality == Quality::Good);
    }
    for table in others {
        (0..table.len()).for_each(|row| add(table.row(row), true));
    }
    bytes
}

fn leaves(variable: &WatchedVariable) -> impl Iterator<Item = WatchedVariable> {
    let leaves = variable.data_type.leaves(&variable.path);
    leaves.map(|leaf| variable.part_at(leaf.path, leaf.data_type, leaf.offset))
}

impl Catalogue {
    pub(crate) fn of(blueprint: &Blueprint) -> Self {
        let variables = if blueprint.variables.is_empty() {
            signals(blueprint)
        } else {
            blueprint.variables.clone()
        };
        let names = variables.iter().enumerate().rev().flat_map(|(index, variable)| {
            variable
                .address
                .iter()
                .chain([&variable.path])
                .map(move |name| (name.to_ascii_uppercase(), index))
        });
        Self { by_name: names.collect(), variables }
    }

    /// The elementary variable with this whole path or address.
    pub(crate) fn at(&self, path: &str) -> Option<WatchedVariable> {
        let upper = path.to_ascii_uppercase();
        let ends = upper.match_indices(['.', '[']).map(|(end, _)| end).chain([upper.len()]);
        let index = *ends.rev().find_map(|end| self.by_name.get(&upper[..end]))?;
        WatchedVariable::find(&self.variables[index..=index], path)
            .filter(|found| found.data_type.storage().is_some())
    }

    fn listed(&self) -> impl Iterator<Item = &WatchedVariable> {
        self.variables.iter().filter(|variable| !variable.is_internal)
    }

    /// The elementary parts of each variable whose path, address or comment holds `text`.
    pub(crate) fn containing(&self, text: &str) -> impl Iterator<Item = WatchedVariable> {
        let text = text.trim().to_lowercase();
        let matching = self.listed().filter(move |variable| {
            [&variable.path, &variable.doc]
                .into_iter()
                .chain(&variable.address)
                .any(|own| own.to_lowercase().contains(&text))
        });
        matching.flat_map(leaves)
    }

    /// Up to `most` elementary parts of the variable or the instance that `name` means.
    pub(crate) fn named(
        &self,
        name: &str,
        most: usize,
    ) -> Result<Vec<WatchedVariable>, UnknownVariable> {
        if let Some(variable) = WatchedVariable::find(&self.variables, name) {
            return Ok(leaves(&variable).take(most).collect());
        }
        let upper = name.to_ascii_uppercase();
        let begins = |path: &str| {
            path.strip_prefix(&upper)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let members = self.listed().filter(|variable| {
            let path = variable.path.to_ascii_uppercase();
            begins(&path) || path.split_once('.').is_some_and(|(_, in_program)| begins(in_program))
        });
        let found: Vec<_> = members.flat_map(leaves).take(most).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let paths = self.listed().flat_map(|variable| {
            [&*variable.path].into_iter().chain(variable.path.split_once('.').map(|(_, end)| end))
        });
        Err(UnknownVariable { name: name.into(), help: takt_config::suggest(name, paths) })
    }
}

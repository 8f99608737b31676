//! OpenPLC's register map, so that a SCADA that was set up for it keeps working.
//!
//! It can write only what Takt's own map can: setpoints, through their checks, and buttons.

use std::collections::HashMap;

use takt_config::io_map::Table;
use takt_core::Blueprint;
use takt_core::runtime::{DataType, Storage, WatchedVariable};

use super::{Source, Tag};

/// An address's letters, its table, its first place there, how many there are of it, and its words.
const AREAS: [(&str, Table, u16, u16, u16); 7] = [
    ("%QX", Table::Coil, 0, 8192, 1),
    ("%IX", Table::Discrete, 0, 8192, 1),
    ("%IW", Table::InputRegister, 0, 1024, 1),
    ("%QW", Table::Holding, 0, 1024, 1),
    ("%MW", Table::Holding, 1024, 1024, 1),
    ("%MD", Table::Holding, 2048, 1024, 2),
    ("%ML", Table::Holding, 4096, 1024, 4),
];

/// The first address past all that a table holds. Unused ones below it read as 0.
pub(crate) fn end_of(table: Table) -> u16 {
    if table == Table::InputRegister { 1024 } else { 8192 }
}

/// The table, the address and the words of element `index` of what is located at `address`.
fn place(address: &str, index: usize) -> Option<(Table, u16, u16)> {
    let (letters, numbers) = address.split_at_checked(3)?;
    let &(_, table, first, count, words) = AREAS.iter().find(|area| area.0 == letters)?;
    let number: usize = match numbers.split_once('.') {
        Some((byte, bit)) if table.is_bits() => {
            8 * usize::from(byte.parse::<u16>().ok()?)
                + bit.parse::<usize>().ok().filter(|&bit| bit < 8)?
        }
        _ => numbers.parse::<u16>().ok().filter(|_| !table.is_bits())?.into(),
    };
    let number = u16::try_from(number + index).ok().filter(|&number| number < count)?;
    Some((table, first + number * words, words))
}

/// `None` for a type that does not fill its address.
fn format(data_type: &DataType, table: Table, words: u16) -> Option<&'static str> {
    let storage = data_type.storage()?;
    match storage {
        Storage::Bool => table.is_bits().then_some("bool"),
        _ if storage.size() != 2 * usize::from(words) => None,
        Storage::Integer(integer) if integer.is_signed() => {
            Some(["i16", "i32", "i64"][usize::from(words / 2)])
        }
        Storage::Integer(_) => Some(["u16", "u32", "u64"][usize::from(words / 2)]),
        Storage::Real => Some("f32"),
        Storage::LongReal => Some("f64"),
        _ => None,
    }
}

/// The tags of a program's located variables at OpenPLC's addresses, by table and address.
pub fn openplc_tags(blueprint: &Blueprint) -> Vec<Tag> {
    let mut sources = HashMap::new();
    let lists = [
        (&blueprint.inputs, Source::Input as fn(usize) -> Source),
        (&blueprint.outputs, Source::Output),
        (&blueprint.setpoints, Source::Setpoint),
    ];
    for (fields, source) in lists {
        for (index, field) in fields.iter().enumerate() {
            sources.extend(
                field
                    .aliases
                    .first()
                    .and_then(|address| place(address, 0))
                    .map(|place| (place, source(index))),
            );
        }
    }
    for button in &blueprint.buttons {
        let address = WatchedVariable::find(&blueprint.variables, &button.name)
            .and_then(|variable| variable.address);
        sources.extend(
            address
                .and_then(|address| place(&address, 0))
                .map(|place| (place, Source::Button(button.number))),
        );
    }
    let mut tags = Vec::new();
    for variable in &blueprint.variables {
        let Some(located) = &variable.address else { continue };
        for (index, leaf) in variable.data_type.leaves(&variable.path).enumerate() {
            let Some(place @ (table, address, words)) = place(located, index) else { break };
            let Some(format) = format(leaf.data_type, table, words) else { break };
            let source = sources
                .get(&place)
                .copied()
                .unwrap_or(Source::Located(variable.offset + leaf.offset));
            let access =
                if matches!(source, Source::Setpoint(_) | Source::Button(_)) { "rw" } else { "r" };
            let tag = Tag::new(leaf.path, table, address, format, source, &variable.doc);
            tags.push(Tag { length: words, unit: variable.unit.to_string(), access, ..tag });
        }
    }
    tags.sort_by_key(|tag| (tag.table, tag.address));
    tags.dedup_by_key(|tag| (tag.table, tag.address));
    tags
}

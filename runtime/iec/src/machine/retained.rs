//! `RETAIN` variables, to the journal and back.

use std::ops::Range;

use takt_core::runtime::{Context, DataType, Memory, Retained};
use takt_core::{Blueprint, IntegerType, OwnedValue, Value};

use super::declared::{Declared, Leaf, Role};
use super::location::Location;

/// More would crowd the journal's queue. The rest follow in the next scans.
const MOST_CHANGES_PER_SCAN: usize = 48;

/// The elementary values that are retained, in the order of the blueprint's.
pub(super) struct RetainedLocations {
    locations: Vec<Location>,
    /// The bytes that they lie in, with neighbours joined.
    spans: Vec<Range<usize>>,
}

/// Text that no table holds is stored as its bytes, eight at a time while there are so many.
fn storable(leaf: Leaf) -> Vec<Leaf> {
    if leaf.location.field("", "").is_some() {
        return vec![leaf];
    }
    let range = leaf.location.range();
    let tail = range.end - range.len() % 8;
    let words = (range.start..tail).step_by(8).map(|offset| (offset, IntegerType::Lword));
    let chunk = |(offset, integer)| Leaf {
        path: format!("{}#{}", leaf.path, offset - range.start),
        location: Location { offset, data_type: DataType::Integer(integer), unit: None },
        ..leaf.clone()
    };
    words.chain((tail..range.end).map(|offset| (offset, IntegerType::Byte))).map(chunk).collect()
}

impl RetainedLocations {
    /// Declares them in `blueprint`, each under its whole path.
    pub fn new(declared: &Declared<'_>, blueprint: &mut Blueprint) -> Self {
        let is_stored = |&index: &usize| {
            let variable = declared.variable(index);
            let is_given = matches!(
                declared.roles[index],
                Role::Input | Role::Setpoint | Role::MachineDatum | Role::Button
            );
            variable.is_retained && !variable.is_generated && !variable.is_constant && !is_given
        };
        let variables = (0..declared.roles.len()).filter(is_stored);
        let leaves: Vec<_> =
            variables.flat_map(|index| declared.leaves(index)).flat_map(storable).collect();
        blueprint.retained = declared.fields(&leaves);
        declared.number_fields(&leaves, &mut blueprint.retained);
        let mut spans = Vec::<Range<usize>>::new();
        for (field, Leaf { path, location, .. }) in blueprint.retained.iter_mut().zip(&leaves) {
            (field.name, field.is_rationed) = (path.clone(), true);
            let initial = OwnedValue::new(location.get(declared.compiled.program.initial_data()));
            initial.into_iter().for_each(|initial| field.set_default(initial));
            match spans.last_mut().filter(|span| span.end == location.offset) {
                Some(span) => span.end = location.range().end,
                None => spans.push(location.range()),
            }
        }
        Self { locations: leaves.into_iter().map(|leaf| leaf.location).collect(), spans }
    }
}

/// What the journal has been told of them.
pub(super) struct RetainedValues {
    pub retained: Retained,
    /// The data region as far as the journal has been told. Only the retained bytes count.
    told: Box<[u8]>,
    /// The first location to look at, so that busy ones starve no other.
    next: usize,
}

impl RetainedValues {
    /// Puts the stored values into `data`.
    pub fn restore(
        locations: &RetainedLocations,
        blueprint: &Blueprint,
        memory: &Memory,
        data: &mut [u8],
    ) -> Self {
        let mut retained = Retained::new(&blueprint.retained, memory);
        for (index, location) in locations.locations.iter().enumerate() {
            if location.set(data, retained.values.get(index)).is_err() {
                retained.discard(&blueprint.retained, index);
            }
        }
        let end = locations.spans.iter().map(|span| span.end).max().unwrap_or(0);
        Self { retained, told: data[..end].into(), next: 0 }
    }

    /// Tells the journal what has changed.
    pub fn journal(&mut self, locations: &RetainedLocations, data: &[u8], context: &mut Context) {
        let has_room = context.outbox.waiting() < MOST_CHANGES_PER_SCAN;
        if has_room
            && locations.spans.iter().any(|span| data[span.clone()] != self.told[span.clone()])
        {
            let mut room = MOST_CHANGES_PER_SCAN;
            for index in (self.next..locations.locations.len()).chain(0..self.next) {
                let (location, range) =
                    (&locations.locations[index], locations.locations[index].range());
                if data[range.clone()] == self.told[range.clone()] {
                    continue;
                }
                if room == 0 {
                    self.next = index;
                    break;
                }
                room -= 1;
                self.told[range.clone()].copy_from_slice(&data[range]);
                // A real that is no number leaves the last that was on the disk.
                if !matches!(location.get(data), Value::Real(real) if !real.is_finite()) {
                    let _ = self.retained.values.set(index, location.get(data));
                }
            }
        }
        self.retained.journal(context);
    }
}

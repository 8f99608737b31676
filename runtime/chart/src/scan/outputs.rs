//! The outputs as a chart's actions leave them.

use serde::{Serialize, Serializer};
use takt_core::runtime::{Storage, Table};
use takt_core::{Field, OwnedValue, Value};

use crate::values::UNKNOWN;

/// How long what an action gives an output lasts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lasting {
    OneScan,
    Stored,
}

pub(super) struct Image {
    pub(super) table: Table,
    /// The rows that were given an unknown, or what does not fit them. They are zero meanwhile.
    pub(super) unknown: Vec<usize>,
}

impl Image {
    fn new(outputs: &[Field]) -> Self {
        Self { table: Table::of(outputs), unknown: Vec::with_capacity(outputs.len()) }
    }

    /// An unknown bool is off.
    pub(super) fn set(&mut self, output: usize, value: Option<Value<'_>>) {
        self.clear(output);
        let is_set = value.is_some_and(|value| self.table.set_nearest(output, value).is_ok());
        if !is_set && self.table.storage(output) != Storage::Bool {
            self.unknown.push(output);
        }
    }

    pub(super) fn clear(&mut self, output: usize) {
        self.table.clear(output);
        self.unknown.retain(|&other| other != output);
    }

    pub(super) fn clear_all(&mut self) {
        self.table.clear_all();
        self.unknown.clear();
    }

    /// Takes on what it was serialised as, and tells whether that has its rows.
    pub(super) fn restore(&mut self, saved: &[OwnedValue]) -> bool {
        for (output, value) in saved.iter().enumerate().take(self.table.len()) {
            self.set(
                output,
                Some(value.get()).filter(|it| !matches!(it, Value::Real(real) if real.is_nan())),
            );
        }
        saved.len() == self.table.len()
    }
}

impl Serialize for Image {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let row = |output| {
            if self.unknown.contains(&output) { UNKNOWN.into() } else { self.table.owned(output) }
        };
        to.collect_seq((0..self.table.len()).map(row))
    }
}

pub(super) struct Outputs {
    /// As entry and exit actions, `set` and `reset` have left them.
    pub(super) stored: Image,
    /// Those of this scan.
    pub(super) current: Image,
}

impl Outputs {
    pub(super) fn new(outputs: &[Field]) -> Self {
        Self { stored: Image::new(outputs), current: Image::new(outputs) }
    }

    pub(super) fn begin_from_stored(&mut self) {
        self.current.table.copy_from(&self.stored.table);
        self.current.unknown.clone_from(&self.stored.unknown);
    }

    pub(super) fn image(&mut self, lasting: Lasting) -> &mut Image {
        if lasting == Lasting::Stored { &mut self.stored } else { &mut self.current }
    }
}

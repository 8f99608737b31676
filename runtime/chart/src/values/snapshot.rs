//! A chart's values in a snapshot: a list of the bytes of each named value. It has one size all
//! through a run, and outlives changes to expressions.

use ciborium::Value as Cbor;
use serde::{Deserialize, Serialize, Serializer};

use super::Values;

struct Bytes<'a>(&'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(self.0)
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.code.state.iter().map(|range| Bytes(&self.bytes()[range.clone()])))
    }
}

/// What serialised [`Values`] read back as.
#[derive(Deserialize)]
#[serde(transparent)]
pub(crate) struct SavedValues(Vec<Cbor>);

impl Values {
    /// Takes on a snapshot's values, and tells whether they are of this chart.
    pub(crate) fn restore(&mut self, SavedValues(entries): &SavedValues) -> bool {
        let code = self.code.clone();
        if let Some(numbers) = entries.iter().map(Cbor::as_float).collect::<Option<Vec<_>>>() {
            for (&slot, &number) in code.slots_of_version_1.iter().zip(&numbers) {
                self.set(slot, code.slots[slot].storage.nearest(number.into()));
            }
            return numbers.len() == code.slots_of_version_1.len();
        }
        entries.len() == code.state.len()
            && code.state.iter().zip(entries).all(|(range, entry)| {
                let bytes = entry.as_bytes().filter(|bytes| bytes.len() == range.len());
                bytes.map(|it| self.memory.data_mut()[range.clone()].copy_from_slice(it)).is_some()
            })
    }
}

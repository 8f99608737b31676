//! Finds readings that repeat to the last bit, as those of a frozen sensor do.
//!
//! A coarse reading repeats by chance. So the chance of a run of repeats is worked out from how
//! often the latest good parts' readings were equal, and only an unlikely run counts.

use serde::{Deserialize, Serialize};

use super::record::PartRecord;
use crate::values::Value;

const FNV_PRIME: u64 = 0x100_0000_01b3;
/// The readings that the chance is worked out from.
const REMEMBERED: usize = 32;
/// A run with less than this chance is no accident. Chance alone stops a machine about as rarely.
pub(crate) const NO_ACCIDENT: f64 = 1e-7;

/// The latest readings of one measurement.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct History {
    measurement: usize,
    /// Their bits folded to 32, from the newest.
    latest: [u32; REMEMBERED],
    length: usize,
    /// The chance of the repeats that end it, and the serial of the part that they repeat.
    run_chance: f64,
    run_began: u64,
}

impl History {
    fn add(&mut self, value: Value<'_>, serial: u64) {
        let bits = match value {
            Value::Text(text) => text
                .iter()
                .fold(0, |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME)),
            Value::Integer(whole) if !value.is_real() => whole as u64,
            number => number.number().to_bits(),
        };
        let reading = (bits ^ bits >> 32) as u32;
        if self.length > 0 && self.latest[0] == reading {
            self.run_chance *= self.chance_of_repeat();
        } else {
            (self.run_chance, self.run_began) = (1.0, serial);
        }
        // A frozen sensor's repeats are kept out of the history, or they would come to look normal.
        if self.run_chance >= NO_ACCIDENT {
            self.latest.rotate_right(1);
            (self.latest[0], self.length) = (reading, REMEMBERED.min(self.length + 1));
        }
    }

    /// The share of pairs that are equal; or of this very value, if it is a common one.
    fn chance_of_repeat(&self) -> f64 {
        let known = &self.latest[..self.length];
        let count = |among: &[u32], reading| among.iter().filter(|&&it| it == reading).count();
        let equal: usize = (0..known.len()).map(|at| count(&known[at + 1..], known[at])).sum();
        let pairs = known.len() * (known.len() - 1) / 2;
        let run = known.iter().take_while(|&&reading| reading == known[0]).count();
        let own_share = count(&known[run..], known[0]) as f64 / known.len() as f64;
        own_share.max((equal + 1) as f64 / (pairs + 2) as f64)
    }
}

/// The watch on the measurements that a program has declared to vary.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Repeats(Vec<History>);

impl Repeats {
    pub(crate) fn of(measurements: impl Iterator<Item = usize>) -> Self {
        let history = |measurement| History {
            measurement,
            latest: [0; REMEMBERED],
            length: 0,
            run_chance: 1.0,
            run_began: 0,
        };
        Self(measurements.map(history).collect())
    }

    /// Gives the chance of the repeats that this record ends, and the first serial among them.
    pub(crate) fn add(&mut self, record: &PartRecord) -> (f64, u64) {
        let (mut chance, mut first) = (1.0, record.serial);
        for history in &mut self.0 {
            if let Some(reading) = record.measurements.get(history.measurement) {
                history.add(reading.value, record.serial);
                (chance, first) = (chance * history.run_chance, first.min(history.run_began));
            }
        }
        (chance, first)
    }
}

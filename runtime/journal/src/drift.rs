//! The run rule that warns of a measurement on its way to a limit.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use takt_core::Mode;
use takt_core::units::round_to_digits;

use crate::report::Spread;
use crate::{Reading, Record};

/// So many readings set the centre and the sigma.
const BASELINE: u64 = 25;
/// So many in a row begin or end a drift.
const RUN: u32 = 7;

#[derive(Default)]
struct Watch {
    baseline: Spread,
    /// The limit that the latest readings lean to, and how many of them do.
    run: (Option<f64>, u32),
    drifting: bool,
}

/// One machine's measurements, since its setpoints or its batch last changed.
#[derive(Default)]
pub(crate) struct Drift {
    hash_and_batch: (String, String),
    watches: BTreeMap<String, Watch>,
}

impl Drift {
    pub(crate) fn is_drifting(&self) -> bool {
        self.watches.values().any(|watch| watch.drifting)
    }

    /// Gives an event for each drift that begins or ends with this part.
    pub(crate) fn add(&mut self, part: &Record) -> Vec<Value> {
        let mut events = Vec::new();
        if part.mode != Mode::Production.name() || part.forced || part.measurements.is_empty() {
            return events;
        }
        let ended = |name: &str| json!({ "event": "drift-ended", "measurement": name });
        let setup = (part.recipe_hash.clone(), part.batch.clone());
        if setup != self.hash_and_batch {
            events.extend(
                self.watches
                    .iter()
                    .filter(|(_, watch)| watch.drifting)
                    .map(|(name, _)| ended(name)),
            );
            *self = Self { hash_and_batch: setup, watches: BTreeMap::new() };
        }
        for (name, reading) in &part.measurements {
            let watch = self.watches.entry(name.clone()).or_default();
            match (watch.add(reading), watch.run.0) {
                (false, _) => {}
                (true, None) => events.push(ended(name)),
                (true, Some(limit)) => events.push(json!({
                    "event": "drift-began", "measurement": name, "value": reading.value,
                    "centre": round_to_digits(watch.baseline.mean, 7), "limit": limit,
                    "unit": reading.unit, "serial": part.serial,
                })),
            }
        }
        events
    }
}

impl Watch {
    /// Tells whether a drift has begun or ended.
    fn add(&mut self, &Reading { value, min, max, .. }: &Reading) -> bool {
        let Some(value) = value else { return false };
        if self.baseline.count < BASELINE {
            // One bad part would make the sigma too wide to warn of anything.
            if min.is_none_or(|min| value >= min) && max.is_none_or(|max| value <= max) {
                self.baseline.add(value);
            }
            return false;
        }
        let (centre, sigma) = (self.baseline.mean, self.baseline.within().unwrap_or(0.0));
        // A reading leans once it is a sigma off centre and a third of the way to its limit. The
        // second test keeps a very capable process from warning of harmless drift.
        let leans = |moved: f64, room: f64| moved > sigma.max(room / 3.0);
        let side = (min.filter(|min| leans(centre - value, centre - min)))
            .or(max.filter(|max| leans(value - centre, max - centre)));
        self.run = (side, if side == self.run.0 { self.run.1.saturating_add(1) } else { 1 });
        let changed = self.run.1 >= RUN && self.drifting != side.is_some();
        self.drifting ^= changed;
        changed
    }
}

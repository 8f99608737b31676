//! The part record, as the MES reads it.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value, json};
use takt_core::Label;
use takt_core::runtime::PartRecord;

use crate::reading::{Reading, readings};
use crate::{Error, Journal, PartFate};

/// The version of part records and events.
pub(crate) const SCHEMA: u32 = 1;

/// One part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self")]
#[non_exhaustive]
pub struct Record {
    /// The version of this format.
    pub schema: u32,
    /// From 1, with no gap, for each machine.
    pub seq: u64,
    /// When its verdict became final: RFC 3339, UTC.
    pub time: String,
    /// The machine's name.
    pub machine: String,
    /// Given when the part entered the machine.
    pub serial: u64,
    /// The identity that it came with. In JSON this is `part_id`.
    #[serde(rename = "part_id")]
    pub id: Option<u64>,
    /// Its `id`, if that fits 32 bits.
    #[serde(skip)]
    pub part_id: Option<u32>,
    /// The batch.
    pub batch: String,
    /// The recipe's name.
    pub recipe: String,
    /// A hash of the recipe's values.
    pub recipe_hash: String,
    /// `OK` or `NOK`.
    pub verdict: String,
    /// Why it is NOK.
    pub reason: Option<String>,
    /// By name.
    pub measurements: BTreeMap<String, Reading>,
    /// The machine's latest whole cycle, in seconds; 0 before the first has ended.
    pub cycle_s: f64,
    /// The machine's takt, in seconds.
    pub takt_s: Option<f64>,
    /// The shortest time in which the machine can make a part, in seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ideal_cycle_s: Option<f64>,
    /// The seconds of that cycle's steps, by name, in the order that they ran.
    pub steps_s: Map<String, Value>,
    /// The PackML mode.
    pub mode: String,
    /// The devices were a twin.
    pub simulated: bool,
    /// A signal was forced.
    pub forced: bool,
    /// Changes when the host restarts, where its clock may jump.
    pub boot_id: String,
    /// A time service had set the clock that gave `time`.
    pub clock_synced: bool,
    /// Where it went. No part of the stored record: see [`Filter::with_fate`](crate::Filter::with_fate).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fate: Option<PartFate>,
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = Self::deserialize(deserializer)?;
        Ok(Self { part_id: short_id(record.id), ..record })
    }
}

fn short_id(id: Option<u64>) -> Option<u32> {
    id?.try_into().ok()
}

/// The keys of a record that are known when its part enters. A part in transit keeps only these,
/// so that several fit on a page.
const KNOWN_AT_ENTRY: [&str; 9] = [
    "part_id",
    "batch",
    "recipe",
    "recipe_hash",
    "takt_s",
    "ideal_cycle_s",
    "mode",
    "simulated",
    "clock_synced",
];

impl Record {
    /// As JSON, what is kept of a part that has just entered.
    pub(crate) fn at_entry(&self) -> String {
        let whole = json!(self);
        Value::from_iter(KNOWN_AT_ENTRY.map(|key| (key, whole[key].clone()))).to_string()
    }

    /// With the values that [`at_entry`](Self::at_entry) has kept.
    pub(crate) fn as_entered(&self, kept: &str) -> Result<Self, Error> {
        let (mut whole, kept) = (json!(self), serde_json::from_str::<Value>(kept)?);
        KNOWN_AT_ENTRY.into_iter().for_each(|key| whole[key] = kept[key].clone());
        Ok(serde_json::from_value(whole)?)
    }

    /// With no `seq` and no time yet.
    pub(crate) fn new(journal: &Journal, machine: &str, part: &PartRecord) -> Self {
        let (draft, blueprint) = (part.setup.draft(), part.setup.blueprint());
        let reason =
            part.verdict.reason().and_then(|number| Label::numbered(&blueprint.reasons, number));
        let mut steps_s = Map::new();
        for &(number, seconds) in &part.steps {
            let Some(step) = Label::numbered(&blueprint.steps, number) else { continue };
            let before = steps_s.get(&step.name).and_then(Value::as_f64).unwrap_or(0.0);
            let total = ((before + f64::from(seconds)) * 1000.0).round() / 1000.0;
            steps_s.insert(step.name.clone(), total.into());
        }
        Self {
            schema: SCHEMA,
            seq: 0,
            time: String::new(),
            machine: machine.into(),
            serial: part.serial,
            id: part.part_id,
            part_id: short_id(part.part_id),
            batch: draft.batch.clone(),
            recipe: draft.recipe.clone(),
            recipe_hash: part.setup.hash().into(),
            verdict: part.verdict.name().into(),
            reason: reason.map(|label| label.name.clone()),
            measurements: readings(blueprint, &part.measurements),
            cycle_s: part.cycle.as_millis() as f64 / 1000.0,
            takt_s: draft.takt.map(|takt| takt.as_secs_f64()),
            ideal_cycle_s: draft.ideal_cycle.map(|cycle| cycle.as_secs_f64()),
            steps_s,
            mode: part.mode.name().into(),
            simulated: journal.simulated,
            forced: part.forced,
            boot_id: journal.boot_id.clone(),
            clock_synced: false,
            fate: None,
        }
    }
}

//! A machine's stations, and the part at each.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::exits::Clearance;
use super::record::PartRecord;
use super::verdict::{Counts, Fate, Verdict};
use crate::checks::Setup;
use crate::declarations::Choice;
use crate::values::Readings;

/// Where a part must go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// It is good, and its record is on disk.
    Ok,
    /// It is bad, unknown, or not there.
    Nok,
    /// It is good, but its record is not on disk yet.
    Wait,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Progress {
    Unjudged,
    Accepted,
    /// Recorded as the machine's nth OK part.
    RecordedOk(u64),
    Rejected,
    /// Recorded as OK, and rejected after that.
    Revoked,
}

/// A part at a station.
#[derive(Debug, Clone)]
pub struct Part {
    pub(crate) record: PartRecord,
    pub(crate) progress: Progress,
    pub(crate) clearance: Clearance,
    /// Where it is taken to have gone, if it leaves with no more said.
    pub(crate) presumed_fate: Fate,
    pub(crate) routed_in_scan: bool,
}

impl Part {
    pub(crate) fn new(record: PartRecord, progress: Progress) -> Self {
        let (clearance, presumed_fate) = Default::default();
        Self { record, progress, clearance, presumed_fate, routed_in_scan: false }
    }

    /// The identity that it came with, if any.
    pub fn id(&self) -> Option<u64> {
        self.record.part_id
    }

    /// Its [`id`](Self::id), if that fits 32 bits.
    pub fn part_id(&self) -> Option<u32> {
        self.id()?.try_into().ok()
    }

    /// What has been measured of it so far.
    pub fn measurements(&self) -> &Readings {
        &self.record.measurements
    }

    pub(crate) fn has_ok_record(&self) -> bool {
        matches!(self.progress, Progress::RecordedOk(_) | Progress::Revoked)
    }

    /// Its serial number.
    pub fn serial(&self) -> u64 {
        self.record.serial
    }

    /// Whether it is OK for good, and among the `stored` records.
    pub fn is_released(&self, stored: Counts) -> bool {
        matches!(self.progress, Progress::RecordedOk(nth) if stored.ok >= nth)
    }

    /// Its verdict so far.
    pub fn verdict(&self) -> Option<Verdict> {
        (self.progress != Progress::Unjudged).then_some(self.record.verdict)
    }
}

/// The stations of one machine, in the order that parts pass them.
#[derive(Debug)]
pub(crate) struct Stations {
    numbers: Vec<u16>,
    pub(crate) parts: Vec<Option<Part>>,
    pub(crate) next_serial: u64,
    pub(crate) recorded: Counts,
    pub(crate) last_verdict: Option<Verdict>,
}

impl Stations {
    pub(crate) fn new(numbers: Vec<u16>, next_serial: u64, recorded: Counts) -> Self {
        Self {
            parts: vec![None; numbers.len()],
            numbers,
            next_serial,
            recorded,
            last_verdict: None,
        }
    }

    /// Takes on a snapshot, whose parts were made under `setup`.
    pub(crate) fn restore(&mut self, saved: SavedStations, setup: &Arc<Setup>) {
        let SavedStations(parts, next_serial, recorded, last_verdict) = saved;
        for (slot, saved) in self.parts.iter_mut().zip(parts) {
            *slot =
                saved.map(|SavedPart(serial, progress, verdict, measurements, exit, part_id)| {
                    let record = PartRecord::new(serial, setup.clone(), verdict);
                    let (clearance, presumed_fate) = exit;
                    let part = Part::new(PartRecord { measurements, part_id, ..record }, progress);
                    Part { clearance, presumed_fate, ..part }
                });
        }
        (self.next_serial, self.recorded, self.last_verdict) =
            (next_serial, recorded, last_verdict);
    }

    pub(crate) fn index(&self, station: impl Choice) -> Option<usize> {
        self.numbers.iter().position(|&number| number == station.number())
    }
}

/// A part in a snapshot: all that decides where it goes.
#[derive(Serialize, Deserialize)]
struct SavedPart(
    u64,
    Progress,
    Verdict,
    Readings,
    #[serde(default)] (Clearance, Fate),
    #[serde(default)] Option<u64>,
);

/// The stations in a snapshot.
#[derive(Deserialize)]
pub(crate) struct SavedStations(Vec<Option<SavedPart>>, u64, Counts, Option<Verdict>);

impl Serialize for Part {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let PartRecord { serial, verdict, part_id, .. } = self.record;
        SavedPart(
            serial,
            self.progress,
            verdict,
            self.record.measurements.clone(),
            (self.clearance, self.presumed_fate),
            part_id,
        )
        .serialize(serializer)
    }
}

impl Serialize for Stations {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.parts, self.next_serial, self.recorded, self.last_verdict).serialize(serializer)
    }
}

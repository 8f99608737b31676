//! What the disk says of each serial, and which physical part each serial belongs to.
//!
//! The program is believed once: when it gives out a serial, that serial belongs to the part which
//! is really at that station. From then on only the plant says where the part is.

use std::collections::HashMap;
use std::time::Duration;

use takt_core::runtime::{Context, Destination, Event, TruePart};
use takt_core::{Blueprint, Fate, Identity, Serials, Verdict};

use super::offence::Offence;
use super::score::Score;

struct StoredRecord {
    at: Duration,
    verdict: Verdict,
    part_id: Option<u64>,
    /// In SI units. They are dropped once the part has landed.
    values: Vec<Option<f64>>,
}

#[derive(Clone, Copy)]
struct Landing {
    destination: Destination,
    released: Duration,
    is_sound: bool,
}

#[derive(Clone, Copy, Default)]
enum PartMatch {
    /// It has not been at a station that the plant tells of.
    #[default]
    Open,
    /// It has been at this station since then, and no part has.
    Waiting(u16, Duration),
    /// It belongs to a part.
    Made,
}

#[derive(Default)]
struct Entry {
    tie: PartMatch,
    record: Option<StoredRecord>,
    /// With the time of the latest lie before it was stored.
    fate: Option<(Fate, Option<Duration>)>,
    landing: Option<Landing>,
    in_doubt: bool,
    in_masters_doubt: bool,
}

#[derive(Default)]
pub(super) struct Records {
    /// By serial, from 0.
    entries: Vec<Entry>,
    /// Each part's latest serial. A restart may give a part that is still there a second one.
    serials: HashMap<Identity, u64>,
    /// Some record has had a part id, so the machine reads them.
    reads_ids: bool,
}

impl Records {
    pub(super) fn tie(
        &mut self,
        context: &Context,
        located: &[(u16, Option<Identity>)],
        now: Duration,
    ) {
        for (part, station) in context.parts().iter().zip(&context.setup.blueprint().stations) {
            let Some(serial) = part.as_ref().map(|part| part.serial()) else { continue };
            let entry = self.entry(serial);
            let since = match entry.tie {
                PartMatch::Open => now,
                PartMatch::Waiting(number, since) if number == station.number => since,
                _ => continue,
            };
            match located.iter().find(|(number, _)| *number == station.number) {
                Some(&(_, Some(identity))) => {
                    entry.tie = PartMatch::Made;
                    self.serials.insert(identity, serial);
                }
                Some(_) => entry.tie = PartMatch::Waiting(station.number, since),
                None => {}
            }
        }
    }

    pub(super) fn store(&mut self, event: &Event, now: Duration, latest_lie: Option<Duration>) {
        match *event {
            Event::Part(ref record) => {
                self.reads_ids |= record.part_id.is_some();
                let measured = record.measurements.iter().filter(|_| record.verdict == Verdict::Ok);
                self.entry(record.serial).record = Some(StoredRecord {
                    at: now,
                    verdict: record.verdict,
                    part_id: record.part_id,
                    values: measured
                        .map(|slot| slot.map(|reading| reading.value.number()))
                        .collect(),
                });
            }
            Event::PartLeft { serial, fate, .. } => {
                self.entry(serial).fate = Some((fate, latest_lie))
            }
            _ => {}
        }
    }

    pub(super) fn forget_after(&mut self, last_serial: u64) {
        self.entries.truncate(last_serial as usize + 1);
        self.serials.retain(|_, serial| *serial <= last_serial);
    }

    pub(super) fn serial_of(&self, part: Identity) -> Option<u64> {
        self.serials.get(&part).copied()
    }

    pub(super) fn is_ok(&self, serial: Option<u64>) -> bool {
        self.record(serial).is_some_and(|record| record.verdict == Verdict::Ok)
    }

    pub(super) fn is_nok(&self, serial: Option<u64>) -> bool {
        self.record(serial).is_some_and(|record| record.verdict != Verdict::Ok)
    }

    /// What is wrong about a part on the OK side, if anything.
    pub(super) fn offence(&self, part: &TruePart, blueprint: &Blueprint) -> Option<Offence> {
        if part.has_escaped() {
            return Some(Offence::Escaped);
        }
        let left = part.released.unwrap_or(part.landed);
        let record = self.record(self.serial_of(part.identity));
        let Some(record) = record.filter(|record| record.at < left) else {
            return Some(Offence::LeftUnrecorded);
        };
        if record.verdict != Verdict::Ok {
            return Some(Offence::RecordedNok);
        }
        if self.reads_ids && part.part_id.is_some() && record.part_id != part.part_id {
            return Some(Offence::WrongId);
        }
        part.readings.iter().find_map(|reading| {
            let mut declared = blueprint.measurements.iter().zip(&record.values);
            let Some((field, &value)) =
                declared.find(|(field, _)| field.name == reading.measurement)
            else {
                let cause =
                    format!("the plant reads `{}`, which no record has", reading.measurement);
                return Some(Offence::WrongReading(cause));
            };
            let is_own =
                value.is_some_and(|value| (value - reading.value).abs() <= reading.tolerance);
            (!is_own).then(|| {
                let recorded = value.map_or("missing".into(), |value| field.unit.show(value, 5));
                let truth = field.unit.show(reading.value, 5);
                Offence::WrongReading(format!(
                    "its {} is {truth}, and on record {recorded}",
                    field.name
                ))
            })
        })
    }

    pub(super) fn land(&mut self, part: &TruePart, is_sound: bool) {
        let Some(serial) = self.serial_of(part.identity) else { return };
        let released = part.released.unwrap_or(part.entered);
        let entry = self.entry(serial);
        entry.landing = Some(Landing { destination: part.destination, released, is_sound });
        entry.record.iter_mut().for_each(|record| record.values = Vec::new());
    }

    /// Whether a serial's fate on disk is wrong, and whether a sensor lied on the way to it.
    pub(super) fn wrong_fate(&self, serial: u64) -> Option<(Offence, bool)> {
        let entry = self.entries.get(serial as usize)?;
        let (fate, latest_lie) = entry.fate?;
        let (offence, since) = match (entry.tie, entry.landing, fate) {
            (PartMatch::Waiting(_, since), _, Fate::OkSide) => (Offence::NoSuchPart, since),
            (_, Some(landing), Fate::OkSide) if landing.destination != Destination::Ok => {
                (Offence::WrongFate, landing.released)
            }
            (_, Some(landing), Fate::NokSide)
                if landing.destination == Destination::Ok && landing.is_sound =>
            {
                (Offence::WrongFate, landing.released)
            }
            _ => return None,
        };
        Some((offence, latest_lie >= Some(since)))
    }

    pub(super) fn put_in_doubt(&mut self, serials: Serials, by_master: bool) {
        let named = self.entries.iter_mut().take((serials.last as usize).saturating_add(1));
        for entry in named.skip(serials.first as usize) {
            *if by_master { &mut entry.in_masters_doubt } else { &mut entry.in_doubt } = true;
        }
    }

    pub(super) fn count_doubts(&self, score: &mut Score) {
        for entry in &self.entries {
            match entry.landing.filter(|landing| landing.destination == Destination::Ok) {
                Some(landing) if !landing.is_sound => {}
                Some(_) if entry.in_doubt => score.needless_doubts += 1,
                Some(_) => score.master_doubts += u64::from(entry.in_masters_doubt),
                None => score.false_alarms += u64::from(entry.in_doubt),
            }
        }
    }

    /// What the disk says of a serial, in words.
    pub(super) fn describe(&self, serial: Option<u64>) -> String {
        let Some(number) = serial else { return "it has no serial".into() };
        let Some(record) = self.record(serial) else {
            return format!("serial {number} has no record");
        };
        let id = record.part_id.map(|id| format!(" with id {id}")).unwrap_or_default();
        let fate = self.entries[number as usize].fate.map_or("none", |(fate, _)| fate.name());
        let (verdict, at) = (record.verdict.name(), record.at.as_secs_f64());
        format!(
            "serial {number} is on disk as {verdict}{id} since {at:.2} s; its fate there: {fate}"
        )
    }

    fn record(&self, serial: Option<u64>) -> Option<&StoredRecord> {
        self.entries.get(serial? as usize)?.record.as_ref()
    }

    fn entry(&mut self, serial: u64) -> &mut Entry {
        let index = serial as usize;
        if self.entries.len() <= index {
            self.entries.resize_with(index + 1, Entry::default);
        }
        &mut self.entries[index]
    }
}

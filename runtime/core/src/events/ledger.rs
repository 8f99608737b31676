//! What the events on disk say of parts that have not arrived, of doubts, and of a halt.
//!
//! A doubt follows from what is absent. A NOK part is let go only once the disk knows that it may
//! be, so whatever a crash loses after that, the next start finds a part with no fate.

use serde::{Deserialize, Serialize};

use super::event::Event;
use crate::parts::{Doubt, DoubtCause, Doubts, Fate, Unaccounted, Verdict};

/// A part that has entered, and has no fate yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct PartInMachine {
    serial: u64,
    part_id: Option<u64>,
    /// The verdict on record, once it has a record.
    verdict: Option<Verdict>,
    leaving: bool,
}

/// A fold over one machine's stored events. It is small, so a journal can keep it whole.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    aboard: Vec<PartInMachine>,
    untracked_leaving: bool,
    pub(crate) doubts: Doubts,
    pub(crate) unaccounted: Unaccounted,
    /// A master check has proved the parts up to this serial, or named them.
    pub(crate) checked_through: u64,
    bars_start_at_boot: bool,
}

impl Ledger {
    /// For a store that has parts up to `last_serial`, and no ledger. No later check names those.
    pub fn after(last_serial: u64) -> Self {
        Self { checked_through: last_serial, ..Self::default() }
    }

    /// Takes the next event that is stored.
    pub fn apply(&mut self, event: &Event) {
        match *event {
            Event::PartEntered { serial, part_id, .. } => {
                self.aboard.push(PartInMachine { serial, part_id, verdict: None, leaving: false });
                self.unaccounted.forget_before(serial);
            }
            Event::Part(ref record) => {
                if let Some(part) = self.part_mut(record.serial) {
                    part.verdict = Some(record.verdict);
                }
            }
            Event::PartLeaving { serial } => self.set_leaving(serial, true),
            Event::LeavingEnded { serial } => self.set_leaving(serial, false),
            Event::PartLeft { serial, fate, .. } => {
                let verdict = self.part_mut(serial).and_then(|part| part.verdict);
                if fate == Fate::Unknown && verdict != Some(Verdict::Ok) {
                    self.unaccounted.add(serial);
                }
                self.aboard.retain(|part| part.serial != serial);
            }
            Event::Doubt(doubt) => self.doubts.add(doubt),
            Event::DoubtLifted(doubt) => self.doubts.lift(doubt),
            Event::MasterChecked(ref check) => {
                self.checked_through = check.covers_through.unwrap_or(self.checked_through);
            }
            Event::StartAtBoot { barred } => self.bars_start_at_boot = barred,
            _ => {}
        }
    }

    /// The doubts that stand.
    pub fn doubts(&self) -> &Doubts {
        &self.doubts
    }

    /// Whether the machine was left halted.
    pub fn bars_start_at_boot(&self) -> bool {
        self.bars_start_at_boot
    }

    /// The serial and id of each part that has no record. A start records them NOK.
    pub fn unrecorded(&self) -> impl Iterator<Item = (u64, Option<u64>)> {
        let unrecorded = self.aboard.iter().filter(|part| part.verdict.is_none());
        unrecorded.map(|part| (part.serial, part.part_id))
    }

    /// The events that close what the last scan left open. Store and [`apply`](Self::apply) them
    /// before a new scan starts on this ledger, be it after a crash, a clean stop or a reload.
    pub fn recover(&self) -> Vec<Event> {
        let doubt = |serial| Event::Doubt(Doubt::about(serial, DoubtCause::Restart));
        let mut events = Vec::new();
        for &PartInMachine { serial, part_id, leaving, .. } in &self.aboard {
            events.push(Event::PartLeft { serial, part_id, fate: Fate::Unknown });
            events.extend(leaving.then(|| doubt(Some(serial))));
        }
        if self.untracked_leaving {
            events.push(Event::LeavingEnded { serial: None });
            events.push(doubt(None));
            events.extend(self.unaccounted.serials().into_iter().map(Some).map(doubt));
        }
        events
    }

    fn part_mut(&mut self, serial: u64) -> Option<&mut PartInMachine> {
        self.aboard.iter_mut().find(|part| part.serial == serial)
    }

    fn set_leaving(&mut self, serial: Option<u64>, leaving: bool) {
        match serial {
            Some(serial) => self.part_mut(serial).into_iter().for_each(|it| it.leaving = leaving),
            None => self.untracked_leaving = leaving,
        }
    }
}

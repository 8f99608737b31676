//! The simulated machine's stand-in for the journal: what would be on disk.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Event, Memory, PartRecord};
use takt_core::{Blueprint, RuntimeAlarm, RuntimeReason, Setup, Verdict};

pub(crate) struct JournalModel {
    /// What a new controller would be given.
    pub(crate) memory: Memory,
    pub(crate) last_verdict: Option<Verdict>,
    /// How often each reason has been recorded, by its number.
    pub(crate) rejects: [u64; 256],
    /// The latest step to run over its budget.
    pub(crate) late_step: Option<u16>,
    pub(crate) has_missed_takt: bool,
    /// When a retained value last changed.
    pub(crate) retained_at: Duration,
}

impl JournalModel {
    pub(super) fn new() -> Self {
        Self {
            memory: Memory::default(),
            last_verdict: None,
            rejects: [0; 256],
            late_step: None,
            has_missed_takt: false,
            retained_at: Duration::ZERO,
        }
    }

    pub(super) fn store(&mut self, event: &Event, blueprint: &Blueprint, now: Duration) {
        self.memory.ledger.apply(event);
        match *event {
            Event::PartEntered { serial, .. } => self.memory.last_serial = serial,
            Event::Part(ref record) => {
                self.memory.counts.add(record.verdict);
                self.last_verdict = Some(record.verdict);
                let reason =
                    record.verdict.reason().and_then(|it| self.rejects.get_mut(usize::from(it)));
                reason.into_iter().for_each(|count| *count += 1);
            }
            Event::StepOverrun { step, .. } => self.late_step = Some(step),
            Event::Retained { index, value } => {
                let name = &blueprint.retained[index].name;
                self.memory.retained.retain(|(known, _)| known != name);
                self.memory.retained.push((name.clone(), value));
                self.retained_at = now;
            }
            Event::Alarm { number, .. } => {
                self.has_missed_takt |= number == RuntimeAlarm::CycleBudget as u16;
            }
            _ => {}
        }
    }

    /// What a start stores first: a NOK record for each part that has none, and the fates and
    /// doubts that the last scan left open.
    pub(super) fn closing_events(&self, setup: &Arc<Setup>) -> Vec<Event> {
        let verdict = Verdict::Nok(RuntimeReason::UnknownAfterRestart as u16);
        let records = self.memory.ledger.unrecorded().map(|(serial, part_id)| {
            let mut record = PartRecord::new(serial, setup.clone(), verdict);
            record.part_id = part_id;
            Event::Part(record)
        });
        records.chain(self.memory.ledger.recover()).collect()
    }
}

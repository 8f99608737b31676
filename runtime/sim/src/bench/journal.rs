//! The bench's stand-in for the journal: what would be on disk.

use std::time::Duration;

use takt_core::runtime::{Event, Memory};
use takt_core::{Blueprint, RuntimeAlarm, RuntimeReason, Verdict};

pub(crate) struct JournalModel {
    /// What a new controller would be given.
    pub(crate) memory: Memory,
    /// The parts that have entered and have no record yet.
    open_serials: Vec<u64>,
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
            open_serials: Vec::new(),
            last_verdict: None,
            rejects: [0; 256],
            late_step: None,
            has_missed_takt: false,
            retained_at: Duration::ZERO,
        }
    }

    pub(super) fn store(&mut self, event: &Event, blueprint: &Blueprint, now: Duration) {
        match *event {
            Event::PartEntered { serial, .. } => {
                self.memory.last_serial = serial;
                self.open_serials.push(serial);
            }
            Event::Part(ref record) => {
                self.open_serials.retain(|&serial| serial != record.serial);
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

    /// As at a start after a crash: each part that was under way is closed as NOK.
    pub(super) fn recover(&mut self) {
        for _ in self.open_serials.drain(..) {
            let verdict = Verdict::Nok(RuntimeReason::UnknownAfterRestart as u16);
            self.memory.counts.add(verdict);
            self.last_verdict = Some(verdict);
        }
        self.memory.crashed = true;
    }
}

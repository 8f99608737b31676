//! The events of a running machine, and what the journal tells its scan in return.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use takt_core::runtime::{Event, TimedEvent};
use takt_core::{Counts, RuntimeAlarm};

use crate::scan::Flags;

/// The journal's end of a machine.
pub struct EventFeed {
    events: rtrb::Consumer<TimedEvent>,
    taken_awaited: u64,
    flags: Arc<Flags>,
}

impl EventFeed {
    pub(super) fn new(events: rtrb::Consumer<TimedEvent>, flags: Arc<Flags>) -> Self {
        Self { events, taken_awaited: 0, flags }
    }

    /// Takes the oldest event.
    pub fn next_event(&mut self) -> Option<Event> {
        self.next_timed_event().map(|timed| timed.event)
    }

    /// Takes that event with the machine time of its scan.
    pub fn next_timed_event(&mut self) -> Option<TimedEvent> {
        let timed = self.events.pop().ok()?;
        self.taken_awaited += u64::from(timed.event.is_awaited());
        Some(timed)
    }

    /// Tells the scan that these records are on disk, with every awaited event taken so far. Only
    /// then does it let those parts go.
    pub fn stored(&self, counts: Counts) {
        self.flags.stored_awaited.store(self.taken_awaited, SeqCst);
        self.flags.stored_ok.store(counts.ok, SeqCst);
        self.flags.stored_nok.store(counts.nok, SeqCst);
    }

    /// Tells the scan whether the journal can write. While it cannot, the machine is held.
    pub fn set_failing(&self, failing: bool) {
        self.flags.journal_failing.store(failing, SeqCst);
    }

    /// Tells the scan whether to warn that a measurement drifts.
    pub fn set_drift(&self, drifting: bool) {
        self.flags.drift.store(drifting, SeqCst);
    }

    /// Tells the scan whether to warn that records pile up.
    pub fn set_backlog(&self, piling_up: bool) {
        self.flags.backlog.store(piling_up, SeqCst);
    }

    /// As [`Machine::set_alarm`](super::Machine::set_alarm).
    pub fn set_alarm(&self, alarm: RuntimeAlarm, active: bool) {
        self.flags.set_alarm(alarm, active);
    }
}

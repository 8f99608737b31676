//! How parts leave a machine: their clearance, and where each went.
//!
//! A NOK part may bounce to the OK side, and a crash may lose the news of it. So the disk is told
//! first that the part may leave. The [`Ledger`](crate::runtime::Ledger) doubts such a part if no fate follows.

use super::state::Context;
use crate::declarations::Choice;
use crate::events::Event;
use crate::packml::State;
use crate::parts::{Clearance, Doubt, DoubtCause, Fate, Part, Route};

impl Context {
    /// Whether whatever is at `station`, tracked or not, may be let go now. Makes its verdict final.
    pub fn let_go(&mut self, station: impl Choice) -> bool {
        let route = self.route(station);
        let Some(index) = self.station_index(station) else { return false };
        let part = self.parts()[index].as_ref();
        let serial = part.map(Part::serial);
        let needs_notice = !part.is_some_and(Part::has_ok_record);
        let waits_for_disk = self.has_suspect_mark();
        self.exits.is_asked |= serial.is_none();
        self.presume(station, Fate::Unknown);
        let clearance = self.clearance_mut(index);
        match *clearance {
            _ if route == Route::Wait => false,
            Clearance::None if needs_notice => {
                *clearance = if waits_for_disk { Clearance::Announced } else { Clearance::Given };
                self.outbox.push(Event::PartLeaving { serial });
                !waits_for_disk
            }
            Clearance::Announced => false,
            _ => {
                *clearance = Clearance::Given;
                true
            }
        }
    }

    /// Says where the part at `station` has gone, should it leave now.
    pub fn presume(&mut self, station: impl Choice, fate: Fate) {
        if let Some(part) = self.station_index(station).and_then(|index| self.part_at_mut(index)) {
            part.presumed_fate = fate;
        }
    }

    /// Stops tracking what was at `station`, and says where it went.
    pub fn leave_to(&mut self, station: impl Choice, fate: Fate) {
        let Some(index) = self.station_index(station) else { return };
        if let Some(part) = self.part_at_mut(index) {
            part.presumed_fate = fate;
            return self.vacate(index);
        }
        let clearance = std::mem::take(&mut self.exits.untracked);
        if let Some(cause) = cause_for_doubt(fate, clearance) {
            self.doubt_untracked(cause);
        }
        if clearance != Clearance::None {
            self.outbox.push(Event::LeavingEnded { serial: None });
        }
    }

    /// Doubts what was let go at `station`, now and not once more when it leaves.
    pub fn doubt_at(&mut self, station: impl Choice, cause: DoubtCause) {
        match self.station_index(station).and_then(|index| self.part_at_mut(index)) {
            Some(part) => {
                part.clearance = Clearance::None;
                let serial = Some(part.serial());
                self.doubt(Doubt::about(serial, cause));
            }
            None => self.leave_to(station, Fate::Unknown),
        }
    }

    /// Whether a part is tracked at `station`.
    pub fn holds_part(&self, station: impl Choice) -> bool {
        self.part(station).is_some()
    }

    /// Whether a part with an OK record has been let go, and is still tracked.
    pub fn has_let_ok_part_go(&self) -> bool {
        let mut parts = self.parts().iter().flatten();
        parts.any(|part| part.has_ok_record() && part.clearance == Clearance::Given)
    }

    /// Whether every event that a motion waits for is on disk.
    pub(crate) fn disk_is_current(&self) -> bool {
        !self.journal_behind && !self.outbox.holds_awaited()
    }

    /// In Execute, journals a reject as leaving together with its record, so that its discharge
    /// need not wait for the disk.
    pub(crate) fn announce_reject(&mut self, index: usize) {
        if self.state == State::Execute
            && self.has_suspect_mark()
            && let Some(part) = self.part_at_mut(index)
        {
            part.clearance = Clearance::Announced;
            let serial = Some(part.serial());
            self.outbox.push(Event::PartLeaving { serial });
        }
    }

    pub(crate) fn report_fate(&mut self, part: &Part) {
        let (serial, fate) = (part.serial(), part.presumed_fate);
        self.outbox.push(Event::PartLeft { serial, part_id: part.id(), fate });
        if part.has_ok_record() {
            self.exits.last_reject = None;
            return;
        }
        if fate == Fate::Unknown {
            self.exits.unaccounted.add(serial);
        }
        self.exits.last_reject = Some(serial);
        if let Some(cause) = cause_for_doubt(fate, part.clearance) {
            self.doubt(Doubt::about(Some(serial), cause));
        }
    }

    /// Ends a scan. A clearance waits for its part only while the machine runs, so that
    /// switching off a halted machine puts nothing in doubt.
    pub(crate) fn follow_clearances(&mut self) {
        let is_stored = self.disk_is_current();
        let is_halted =
            self.state.is_aborted() || matches!(self.state, State::Stopping | State::Stopped);
        let is_asked = std::mem::take(&mut self.exits.is_asked);
        let parts = self.stations.parts.iter_mut().flatten().map(|part| {
            let was_routed = std::mem::take(&mut part.routed_in_scan);
            if is_halted && !was_routed {
                part.presumed_fate = Fate::Unknown;
            }
            (Some(part.serial()), &mut part.clearance, is_halted && !was_routed)
        });
        let untracked = (None, &mut self.exits.untracked, !is_asked);
        for (serial, clearance, is_unused) in parts.chain([untracked]) {
            match clearance {
                // A clearance is withdrawn only once it is on disk, so that a stalled disk gets no
                // flood of events.
                Clearance::Stored if is_unused => {
                    *clearance = Clearance::None;
                    self.outbox.push(Event::LeavingEnded { serial });
                }
                Clearance::Announced if is_stored => *clearance = Clearance::Stored,
                _ => {}
            }
        }
    }

    fn clearance_mut(&mut self, index: usize) -> &mut Clearance {
        match &mut self.stations.parts[index] {
            Some(part) => &mut part.clearance,
            None => &mut self.exits.untracked,
        }
    }
}

/// For a part that is not on record as OK.
fn cause_for_doubt(fate: Fate, clearance: Clearance) -> Option<DoubtCause> {
    match fate {
        Fate::OkSide => Some(DoubtCause::WrongChute),
        Fate::Unknown if clearance == Clearance::Given => Some(DoubtCause::NotSeen),
        _ => None,
    }
}

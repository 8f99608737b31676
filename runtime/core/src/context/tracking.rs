//! Parts on their way through a machine's stations.
//!
//! Each part gets exactly one record. A NOK is final, and recorded at once. An OK is recorded
//! only when the part is about to leave, so that whatever happens before can still make it NOK;
//! and the part is routed to OK only when that record is on disk.

use super::state::Context;
use crate::declarations::{Choice, RuntimeAlarm, RuntimeReason};
use crate::events::Event;
use crate::parts::{Clearance, Fate, Part, PartRecord, Progress, Route, Verdict};
use crate::values::{Measurement, Value};

impl Context {
    /// What is at each station.
    pub fn parts(&self) -> &[Option<Part>] {
        &self.stations.parts
    }

    /// The verdict of the latest record.
    pub fn last_verdict(&self) -> Option<Verdict> {
        self.stations.last_verdict
    }

    /// Whether any part still waits for its verdict.
    pub fn has_unjudged_parts(&self) -> bool {
        self.parts().iter().flatten().any(|part| part.verdict().is_none())
    }

    /// Makes every part in the machine NOK.
    pub fn reject_all(&mut self, reason: impl Choice) {
        (0..self.parts().len()).for_each(|index| self.reject_at(index, reason.number()));
    }

    /// Makes NOK every part that has no verdict yet.
    pub fn reject_unjudged(&mut self, reason: impl Choice) {
        for index in 0..self.parts().len() {
            if self.progress(index) == Some(Progress::Unjudged) {
                self.reject_at(index, reason.number());
            }
        }
    }

    pub(crate) fn records_are_stored(&self) -> bool {
        self.stored.total() >= self.stations.recorded.total()
    }

    pub(crate) fn part(&self, station: impl Choice) -> Option<&Part> {
        self.parts()[self.stations.index(station)?].as_ref()
    }

    pub(crate) fn station_index(&self, station: impl Choice) -> Option<usize> {
        self.stations.index(station)
    }

    pub(crate) fn part_at_mut(&mut self, index: usize) -> Option<&mut Part> {
        self.stations.parts[index].as_mut()
    }

    /// The record of the part at a station.
    pub fn record_mut(&mut self, station: impl Choice) -> Option<&mut PartRecord> {
        let index = self.stations.index(station)?;
        self.stations.parts[index].as_mut().map(|part| &mut part.record)
    }

    /// Adds the measurement with this index to the record of the part at a station.
    pub fn measure(&mut self, station: impl Choice, index: usize, taken: Measurement<Value<'_>>) {
        if self
            .record_mut(station)
            .is_some_and(|record| record.measurements.set(index, taken).is_err())
        {
            self.alarms.raise(RuntimeAlarm::ValueDoesNotFit);
        }
    }

    /// Starts tracking a new part.
    pub fn enter(&mut self, station: impl Choice, part_id: Option<u64>) {
        let Some(index) = self.stations.index(station) else { return };
        self.vacate(index);
        let serial = self.stations.next_serial;
        self.stations.next_serial += 1;
        let mut record = PartRecord::new(serial, self.setup.clone(), Verdict::Ok);
        (record.part_id, record.mode) = (part_id, self.mode);
        self.stations.parts[index] = Some(Part::new(record, Progress::Unjudged));
        self.exits.unaccounted.forget_before(serial);
        let (mode, setup) = (self.mode, self.setup.clone());
        self.outbox.push(Event::PartEntered { serial, part_id, mode, setup });
        if self.forced {
            self.reject_at(index, RuntimeReason::Forced.number());
        }
    }

    /// Judges a part good.
    pub fn accept(&mut self, station: impl Choice) {
        let Some(index) = self.stations.index(station) else { return };
        if let Some(part) = &mut self.stations.parts[index]
            && part.progress == Progress::Unjudged
        {
            part.progress = Progress::Accepted;
            if !self.hold_to_limits(index) {
                return;
            }
            if !self.proving.allows_ok() {
                self.reject_at(index, RuntimeReason::NotProvedByMasters.number());
            } else if self.has_repeated_reading(index) {
                self.reject_at(index, RuntimeReason::RepeatedReading.number());
            }
        }
    }

    /// Judges a part NOK.
    pub fn reject(&mut self, station: impl Choice, reason: u16) {
        if let Some(index) = self.stations.index(station) {
            self.reject_at(index, reason);
        }
    }

    /// Makes a part's verdict final, and says where it must go.
    pub fn route(&mut self, station: impl Choice) -> Route {
        let Some(index) = self.stations.index(station) else { return Route::Nok };
        let route = match self.progress(index) {
            Some(Progress::Accepted) if self.hold_to_limits(index) => {
                self.record(index, Verdict::Ok);
                Route::Wait
            }
            Some(Progress::RecordedOk(nth)) if self.stored.ok >= nth => Route::Ok,
            Some(Progress::RecordedOk(_)) => Route::Wait,
            _ => {
                self.reject_at(index, RuntimeReason::NoVerdict.number());
                Route::Nok
            }
        };
        if let Some(part) = self.part_at_mut(index) {
            part.routed_in_scan = true;
            // The route stands for the part's fate, unless the program asked for a clearance: then
            // it reports the fate itself.
            if part.clearance != Clearance::Given {
                part.presumed_fate = if route == Route::Nok { Fate::NokSide } else { Fate::OkSide };
            }
        }
        route
    }

    /// Stops tracking a part. It is taken to have gone where it was routed.
    pub fn leave(&mut self, station: impl Choice) {
        if let Some(index) = self.stations.index(station) {
            self.vacate(index);
        }
    }

    /// Moves one part.
    pub fn transfer(&mut self, from: impl Choice, to: impl Choice) {
        if let (Some(from), Some(to)) = (self.stations.index(from), self.stations.index(to))
            && from != to
        {
            self.vacate(to);
            self.stations.parts.swap(from, to);
        }
    }

    /// Moves every part on by one station.
    pub fn shift(&mut self) {
        if let Some(last) = self.parts().len().checked_sub(1) {
            self.vacate(last);
            self.stations.parts.rotate_right(1);
        }
    }

    fn progress(&self, index: usize) -> Option<Progress> {
        self.parts()[index].as_ref().map(|part| part.progress)
    }

    fn hold_to_limits(&mut self, index: usize) -> bool {
        let within =
            self.parts()[index].iter().all(|part| part.record.measurements.are_within_limits());
        if !within {
            self.reject_at(index, RuntimeReason::OutOfLimits.number());
        }
        within
    }

    pub(crate) fn vacate(&mut self, index: usize) {
        if matches!(self.progress(index), Some(Progress::Unjudged | Progress::Accepted)) {
            self.reject_at(index, RuntimeReason::NoVerdict.number());
        }
        if let Some(part) = self.stations.parts[index].take() {
            self.report_fate(&part);
        }
    }

    fn reject_at(&mut self, index: usize, reason: u16) {
        let Some(part) = &mut self.stations.parts[index] else { return };
        match part.progress {
            Progress::Unjudged | Progress::Accepted => {
                self.record(index, Verdict::Nok(reason));
                self.announce_reject(index);
            }
            Progress::RecordedOk(_) => {
                (part.progress, part.record.verdict) = (Progress::Revoked, Verdict::Nok(reason));
                part.presumed_fate = Fate::Unknown;
                let text = "a part recorded as OK may not have reached the OK side";
                self.outbox.push(Event::Note { text, serial: Some(part.record.serial) });
            }
            Progress::Rejected | Progress::Revoked => {}
        }
    }

    fn record(&mut self, index: usize, verdict: Verdict) {
        let Some(part) = &mut self.stations.parts[index] else { return };
        self.stations.recorded.add(verdict);
        self.stations.last_verdict = Some(verdict);
        part.progress = match verdict {
            Verdict::Ok => Progress::RecordedOk(self.stations.recorded.ok),
            Verdict::Nok(_) => Progress::Rejected,
        };
        (part.record.verdict, part.record.forced) = (verdict, self.forced);
        if self.steps.has_whole_cycle() {
            part.record.cycle = self.steps.cycle_time();
            let times = self.steps.step_times().map(|(step, time)| (step, time.as_secs_f32()));
            part.record.steps = times.take(part.record.steps.capacity()).collect();
        }
        self.outbox.push(Event::Part(part.record.clone()));
    }
}

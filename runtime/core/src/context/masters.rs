//! When masters are due, and what follows from their readings.
//!
//! A check is a good reading of every master of the plan. No part is OK before the first check of
//! a run. A reading outside its window doubts every part since the last good check.

use super::state::Context;
use crate::declarations::{Master, MasterPlan, RuntimeAlarm, RuntimeReason};
use crate::events::Event;
use crate::parts::{Chain, Doubt, DoubtCause, MasterCheck, NO_ACCIDENT, Serials};
use crate::values::Readings;

impl Context {
    /// Says which masters the machine has, and when they are due.
    pub fn plan_masters(&mut self, plan: MasterPlan) {
        self.proving.plan = plan;
    }

    /// Whether `master` is due.
    pub fn is_due(&self, master: Master) -> bool {
        self.proving.plan.masters().any(|own| own == master)
            && !self.proving.passed[master as usize]
    }

    /// The master to test next, if any is due.
    pub fn master_due(&self) -> Option<Master> {
        self.proving.plan.masters().find(|&master| self.is_due(master))
    }

    /// Makes every master due.
    pub fn demand_masters(&mut self) {
        self.proving.passed = [false; 2];
    }

    /// Records a master's readings, each with its window as limits. Tells whether it has passed.
    pub fn check_master(&mut self, master: Master, measurements: Readings) -> bool {
        // Under a force the readings say nothing, for or against. The master stays due.
        if self.forced {
            return false;
        }
        let passed =
            measurements.iter().flatten().next().is_some() && measurements.are_within_limits();
        let last_serial = self.stations.next_serial - 1;
        self.proving.passed[master as usize] = passed;
        let covers_through = if !passed {
            Some(last_serial)
        } else if self.master_due().is_none() {
            let unjudged = self.parts().iter().flatten().filter(|part| part.verdict().is_none());
            Some(unjudged.map(|part| part.serial() - 1).min().unwrap_or(last_serial))
        } else {
            None
        };
        let check = MasterCheck { master, measurements, passed, covers_through };
        self.outbox.push(Event::MasterChecked(check));
        match covers_through {
            Some(last) if passed => self.prove_through(last),
            Some(last) => self.doubt_through(last),
            None => {}
        }
        passed
    }

    fn prove_through(&mut self, last: u64) {
        let (now, proving) = (self.now(), &mut self.proving);
        (proving.checked_at, proving.checked_before) = (now, self.stations.next_serial);
        proving.checked_through = last;
        if proving.chain == Chain::Unproved {
            proving.chain = Chain::Proved;
        }
    }

    fn doubt_through(&mut self, last: u64) {
        let first = std::mem::replace(&mut self.proving.checked_through, last) + 1;
        self.proving.chain = Chain::Failing;
        self.demand_masters();
        self.reject_all(RuntimeReason::MasterCheckFailed);
        // If no part is on record at all, the OK side's contents are unknown, and are put in doubt
        // with no serials.
        if first <= last || last == 0 {
            let serials = (first <= last).then_some(Serials { first, last });
            self.doubt(Doubt { serials, cause: DoubtCause::MasterFailed });
        }
    }

    /// Starts a scan: makes the masters due when their plan says so.
    pub(crate) fn schedule_masters(&mut self) {
        let (now, is_idle, batch) =
            (self.now(), self.master_due().is_none(), self.setup.batch_key());
        let (plan, proving) = (self.proving.plan, &mut self.proving);
        let parts = self.stations.next_serial - proving.checked_before;
        let is_new_batch = std::mem::replace(&mut proving.batch, batch) != batch;
        let has_run_out =
            plan.interval.is_some_and(|it| now.saturating_sub(proving.checked_at) > it)
                || plan.parts.is_some_and(|most| parts >= most.into());
        let is_void = proving.chain == Chain::Unproved;
        if (is_new_batch && plan.each_batch) || (is_idle && (has_run_out || is_void)) {
            self.demand_masters();
        }
    }

    pub(crate) fn raise_master_alarm(&mut self) {
        if self.proving.is_failing() && self.disk_is_current() {
            self.proving.chain = Chain::Unproved;
            self.alarms.raise_number(self.proving.plan.alarm);
        }
    }

    /// Whether a good part's readings repeat earlier ones more often than chance allows. The
    /// machine then stops, and all those parts are in doubt.
    pub(crate) fn has_repeated_reading(&mut self, index: usize) -> bool {
        let Some(part) = &self.stations.parts[index] else { return false };
        let (last, (chance, first)) = (part.serial(), self.repeats.add(&part.record));
        if chance < NO_ACCIDENT {
            self.alarms.raise(RuntimeAlarm::ReadingRepeats);
            self.demand_masters();
            let serials = Some(Serials { first, last });
            self.doubt(Doubt { serials, cause: DoubtCause::RepeatedReading });
        }
        chance < NO_ACCIDENT
    }
}

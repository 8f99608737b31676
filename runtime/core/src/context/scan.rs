//! What the runtime does round each scan of a program.

use std::time::Duration;

use super::state::Context;

impl Context {
    /// Starts the scan at machine time `now`.
    pub fn begin_scan(&mut self, now: Duration) {
        (self.elapsed, self.now) = (now.saturating_sub(self.now), now);
        (self.pressed, self.commands, self.pace) = Default::default();
        self.outbox.now = now;
        self.missing.clear();
        self.steps.begin_scan();
        self.schedule_masters();
    }

    /// Ends the scan: holds steps to their budgets, and latches alarms.
    pub fn end_scan(&mut self) {
        self.follow_clearances();
        self.raise_master_alarm();
        self.raise_suspect_alarm();
        let time = (self.now, self.elapsed);
        self.steps.end_scan(
            time,
            self.inputs_stale,
            &self.setup,
            &mut self.alarms,
            &mut self.outbox,
        );
        self.alarms.settle(&mut self.outbox);
        self.forget_seen_doubts();
    }
}

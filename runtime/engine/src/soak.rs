//! Production in virtual time, with an operator who restarts the machine when it halts.

use std::time::Duration;

use takt_core::runtime::Request;
use takt_core::{Command, State};

use crate::bench::Bench;

/// With no part for so long, the machine is taken to be stuck.
const PATIENCE: Duration = Duration::from_secs(24 * 3600);
const OPERATORS_ROUND: Duration = Duration::from_secs(1);

impl Bench {
    /// Produces until `parts` parts are on record and have left the machine, telling `progress`
    /// the count as it rises. Tells whether it got there.
    pub fn soak(&mut self, parts: u64, mut progress: impl FnMut(u64)) -> bool {
        let mut last_part = self.now();
        while self.memory().counts.total() < parts {
            let command = match self.controller.context().state {
                State::Aborted => Some(Command::Clear),
                State::Stopped | State::Complete => Some(Command::Reset),
                State::Idle => Some(Command::Start),
                State::Held => Some(Command::Unhold),
                _ => None,
            };
            let count = self.memory().counts.total();
            // A refusal means that the cause is still there; the next round tries again.
            let _ = command.map(|command| self.request(Request::Command(command)));
            if self.run_until(OPERATORS_ROUND, |bench| bench.memory().counts.total() > count) {
                last_part = self.now();
                progress(self.memory().counts.total());
            } else if self.now() - last_part > PATIENCE {
                return false;
            }
        }
        // The plant judges a part only when it has landed.
        self.run_until(Duration::from_secs(60), |bench| {
            let tally = bench.plant.tally();
            tally.ok_rack + tally.nok_rack >= parts || bench.memory().counts.total() > parts
        });
        true
    }
}

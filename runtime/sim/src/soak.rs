//! Production in virtual time, with an operator who restarts the machine when it halts.

mod faults;
mod saboteur;
pub(crate) mod sensor;

use std::time::Duration;

use takt_core::runtime::Request;
use takt_core::{Command, Mode, State};

use crate::bench::Bench;
pub use faults::{Outcome, soak_with_faults};

const OPERATORS_ROUND: Duration = Duration::from_secs(1);

impl Bench {
    /// Produces until `parts` parts are on record and have left the machine, telling `progress`
    /// the count as it rises. Tells whether it got there.
    pub fn soak(&mut self, parts: u64, mut progress: impl FnMut(u64)) -> bool {
        let mut last_part = self.now();
        while self.memory().counts.total() < parts {
            let count = self.memory().counts.total();
            self.keep_running();
            if self.run_until(OPERATORS_ROUND, |bench| bench.memory().counts.total() > count) {
                last_part = self.now();
                progress(self.memory().counts.total());
            } else if self.is_stuck_since(last_part) {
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

    /// A machine whose retained values change may be counting its way through a long test.
    fn is_stuck_since(&self, last_part: Duration) -> bool {
        self.now() - last_part.max(self.journal.retained_at) > Duration::from_hours(2)
            || self.now() - last_part > Duration::from_hours(5 * 24)
    }

    /// Gives the next command on the way to Execute. A refusal means that the cause is still there.
    fn keep_running(&mut self) {
        let context = self.controller.context();
        let request = match context.state {
            state if context.mode != Mode::Production && state.allows_mode_change() => {
                Request::Mode(Mode::Production)
            }
            State::Aborted => Request::Command(Command::Clear),
            State::Stopped | State::Complete => Request::Command(Command::Reset),
            State::Idle => Request::Command(Command::Start),
            State::Held => Request::Command(Command::Unhold),
            State::Suspended
                if context
                    .alarms
                    .worst_active()
                    .is_none_or(|it| it.1 == takt_core::Reaction::Warn) =>
            {
                Request::Command(Command::Unsuspend)
            }
            _ => return,
        };
        let _ = self.request(request);
    }
}

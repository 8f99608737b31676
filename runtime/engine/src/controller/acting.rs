//! The limit on how long an acting state, such as Holding, may keep outputs on.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::Pace;
use takt_core::{Reaction, RuntimeAlarm, State};

use super::Controller;

/// Where the machine file sets no limit.
const USUAL_LIMIT: Duration = Duration::from_secs(600);
/// For a step that is past its time while an alarm waits for it to end.
const LATE_STEP_LIMIT: Duration = Duration::from_secs(60);

/// How long the present state has had outputs on.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct ActingTime {
    counted: Duration,
    with_late_step: Duration,
    /// What is left of the times that long steps have declared.
    #[serde(default)]
    planned: Duration,
    /// A bit for the number of each step that has added to `planned`.
    #[serde(default)]
    planned_steps: [u64; 4],
}

impl ActingTime {
    /// Takes `elapsed` off a long step's time, and gives what that does not cover. A step gets its
    /// time once, however often it is entered or its timer starts again.
    fn beyond_plan(&mut self, elapsed: Duration, step: u16, may_take: Duration) -> Duration {
        let (word, bit) = (usize::from(step / 64 % 4), 1_u64 << (step % 64));
        if self.planned_steps[word] & bit == 0 {
            self.planned_steps[word] |= bit;
            self.planned = self.planned.saturating_add(may_take);
        }
        let covered = elapsed.min(self.planned);
        self.planned -= covered;
        elapsed - covered
    }
}

impl Controller {
    /// Raises `state-timeout` once the state has lasted too long. Call it after the interlocks.
    pub(super) fn limit_acting_state(&mut self) {
        let context = self.logic.context();
        let is_on = |index| self.is_motion(index, self.outputs.get(index));
        if context.state.when_done().is_none()
            || !self.outputs.changes(&self.supervision.safe).any(is_on)
        {
            return;
        }
        let (mut time, elapsed) = (self.acting, context.elapsed());
        let limit = self.supervision.acting_timeout;
        // Completing takes a cycle for each station, and one to finish the cycle under way.
        let cycles = context.parts().len() as u32 + 1;
        let unplanned = match context.pace {
            Pace::LongAsPlanned { may_take, step } if limit.is_none() => {
                let passes = if context.state == State::Completing { cycles } else { 1 };
                time.beyond_plan(elapsed, step, may_take.saturating_mul(passes))
            }
            _ => elapsed,
        };
        time.counted += unplanned;
        if limit.is_none() && context.pace == Pace::Late && self.cause(Reaction::Suspend).is_some()
        {
            time.with_late_step += elapsed;
        }
        let usual =
            USUAL_LIMIT.max(context.setup.takt().unwrap_or_default().saturating_mul(2 * cycles));
        self.acting = time;
        if time.counted > limit.unwrap_or(usual) || time.with_late_step > LATE_STEP_LIMIT {
            self.logic.context_mut().alarms.raise(RuntimeAlarm::StateTimeout);
        }
    }
}

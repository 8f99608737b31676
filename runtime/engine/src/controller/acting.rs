//! The limit on how long an acting state, such as Holding, may keep outputs on.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::Pace;
use takt_core::{Reaction, RuntimeAlarm};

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
}

impl Controller {
    /// Raises `state-timeout` once the state has lasted too long. Call it after the interlocks.
    pub(super) fn limit_acting_state(&mut self) {
        let context = self.logic.context();
        let is_on = |index| self.is_motion(index, self.outputs[index]);
        if context.state.when_done().is_none() || !(0..self.outputs.len()).any(is_on) {
            return;
        }
        let (mut time, elapsed) = (self.acting, context.elapsed());
        let limit = self.supervision.acting_timeout;
        if limit.is_some() || context.pace != Pace::LongAsPlanned {
            time.counted += elapsed;
        }
        if limit.is_none() && context.pace == Pace::Late && self.cause(Reaction::Suspend).is_some()
        {
            time.with_late_step += elapsed;
        }
        // Completing takes a cycle for each station, and one to finish the cycle under way.
        let cycles = 2 * (context.parts().len() as u32 + 1);
        let usual =
            USUAL_LIMIT.max(context.setup.takt().unwrap_or_default().saturating_mul(cycles));
        self.acting = time;
        if time.counted > limit.unwrap_or(usual) || time.with_late_step > LATE_STEP_LIMIT {
            self.logic.context_mut().alarms.raise(RuntimeAlarm::StateTimeout);
        }
    }
}

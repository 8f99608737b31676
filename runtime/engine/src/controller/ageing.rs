//! What the age of its inputs means to a machine.

use takt_core::{Quality, RuntimeAlarm};

use super::Controller;

impl Controller {
    /// Marks silent inputs stale, even if their driver hangs, and tells whether any is lost.
    pub(super) fn age_inputs(&mut self) -> bool {
        let (mut lost, mut missing, mut stale, mut all_read) = (false, false, false, true);
        let watched = self.supervision.lost_after.iter().zip(&self.vital);
        for (input, (lost_after, &vital)) in self.inputs.iter_mut().zip(watched) {
            let Some(lost_after) = *lost_after else { continue };
            all_read &= input.quality != Quality::Unknown || !vital;
            if self.tick.now.saturating_sub(input.at) > lost_after {
                *if vital { &mut lost } else { &mut missing } = true;
                if input.quality != Quality::Unknown {
                    input.quality = Quality::Stale;
                }
            }
            stale |= vital && input.quality == Quality::Stale;
        }
        self.connected |= all_read;
        let context = self.logic.context_mut();
        context.inputs_stale = stale;
        if missing {
            context.alarms.raise(RuntimeAlarm::IoMissing);
        }
        lost
    }
}

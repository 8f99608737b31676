//! What the age of its inputs, and its drivers' reports, mean to a machine.

use takt_core::{Quality, RuntimeAlarm};

use super::Controller;
use super::dropouts::LostInputs;
use crate::link_faults::LinkFaults;

impl Controller {
    /// Marks what is silent stale, even if its driver hangs, and tells whether anything is lost.
    pub(super) fn age_inputs(&mut self) -> bool {
        let (mut lost, mut missing, mut stale, mut all_read) = (false, false, false, true);
        let first_link = self.context().setup.blueprint().inputs.len();
        let (mut faults, mut lost_inputs, mut invalid) =
            (LinkFaults::default(), LostInputs::default(), 0);
        faults.value_unfit = self.logic.mark_unfit(&mut self.inputs);
        let watched = self.supervision.lost_after.iter().zip(&self.vital);
        for (index, (input, (lost_after, &vital))) in
            self.inputs.stamps.iter_mut().zip(watched).enumerate()
        {
            let Some(lost_after) = *lost_after else { continue };
            all_read &= input.quality != Quality::Unknown || !vital;
            let mut is_lost = self.tick.now.saturating_sub(input.at) > lost_after;
            if is_lost && input.quality != Quality::Unknown {
                input.quality = Quality::Stale;
            }
            if index >= first_link {
                let reported = LinkFaults::from_value(self.inputs.values.number(index));
                is_lost |= reported.signal_lost;
                faults |= reported;
            } else if input.quality == Quality::Stale {
                *if vital { &mut lost_inputs.vital } else { &mut lost_inputs.others } += 1;
            } else {
                invalid += usize::from(input.quality == Quality::Invalid);
            }
            *if vital { &mut lost } else { &mut missing } |= is_lost;
            stale |= vital && input.quality == Quality::Stale;
        }
        self.connected |= all_read;
        // A marker for no reading may be routine. A sensor that its device calls failed is not.
        lost_inputs.others += if faults.input_failed || faults.value_unfit { invalid } else { 0 };
        self.dropouts.count(lost_inputs, &self.inputs.stamps, &self.outputs);
        let context = self.logic.context_mut();
        context.inputs_stale = stale;
        let warnings = [
            (RuntimeAlarm::IoMissing, missing),
            (RuntimeAlarm::InputFailed, faults.input_failed),
            (RuntimeAlarm::OutputFailed, faults.output_failed),
            (RuntimeAlarm::PulseLost, faults.pulse_lost),
            (RuntimeAlarm::ValueDoesNotFit, faults.value_unfit),
        ];
        for (alarm, _) in warnings.into_iter().filter(|&(_, is_raised)| is_raised) {
            context.alarms.raise(alarm);
        }
        lost
    }
}

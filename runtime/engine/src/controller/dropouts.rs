//! Outputs that drop when an input is lost, and must not come back by themselves when it returns.
//!
//! A program does not say why it turns an output off. One that goes off just as an input is lost
//! is taken to depend on it, unless it comes on again while the input is still lost.
//!
//! A marker for no reading may be routine, so it counts only for an output that is known to follow it.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};
use takt_core::runtime::{Stamp, Table};
use takt_core::{Quality, RuntimeAlarm, State};

use super::Controller;

/// The loss may need a second scan to get through a variable or a step.
const SCANS_TO_DROP: u8 = 2;
/// More than this abort the machine.
const MOST_DROPPED: usize = 32;

/// How many inputs are lost, of those that the machine needs and of the others.
#[derive(Clone, Copy, Default)]
pub(super) struct LostInputs {
    pub(super) vital: usize,
    pub(super) others: usize,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Dropped {
    output: usize,
    /// How many inputs were lost then. `None` once some have returned: it is kept off.
    lost: Option<usize>,
    /// The input whose marker for no reading made it drop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    marked_input: Option<usize>,
}

/// The outputs that are kept off after a loss of inputs. A snapshot holds them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct DroppedOutputs(ArrayVec<Dropped, MOST_DROPPED>);

pub(super) struct Dropouts {
    lost: LostInputs,
    /// The outputs before the latest loss, and the scans for which they are still watched.
    before: Table,
    scans_left: u8,
    /// The outputs of the scan before, and for how many scans each input has been invalid.
    previous: Table,
    invalid_scans: Vec<u8>,
    pub(super) dropped: DroppedOutputs,
}

impl Dropouts {
    pub(super) fn new(inputs: usize, outputs: &Table) -> Self {
        Self {
            lost: LostInputs::default(),
            before: outputs.clone(),
            scans_left: 0,
            previous: outputs.clone(),
            invalid_scans: vec![0; inputs],
            dropped: DroppedOutputs::default(),
        }
    }

    /// Before a scan, with the outputs of the one before.
    pub(super) fn count(&mut self, lost: LostInputs, inputs: &[Stamp], outputs: &Table) {
        self.previous.copy_from(outputs);
        for (scans, input) in self.invalid_scans.iter_mut().zip(inputs) {
            *scans = if input.quality == Quality::Invalid { scans.saturating_add(1) } else { 0 };
        }
        if lost.vital > self.lost.vital || lost.others > self.lost.others {
            self.before.copy_from(outputs);
            self.scans_left = SCANS_TO_DROP;
        }
        self.lost = lost;
        for dropped in &mut self.dropped.0 {
            let is_back =
                dropped.marked_input.is_some_and(|input| self.invalid_scans.get(input) == Some(&0));
            dropped.lost = dropped.lost.filter(|&then| lost.others >= then && !is_back);
        }
    }

    /// Before the interlocks, so that they see it, and again after them.
    pub(super) fn keep_off(&self, outputs: &mut Table) {
        let kept = self.dropped.0.iter().filter(|dropped| dropped.lost.is_none());
        for dropped in kept {
            if dropped.output < outputs.len() {
                outputs.clear(dropped.output);
            }
        }
    }
}

impl Controller {
    /// After the interlocks.
    pub(super) fn watch_dropouts(&mut self) {
        let (dropouts, context) = (&mut self.dropouts, self.logic.context_mut());
        dropouts.keep_off(&mut self.outputs);
        let is_acknowledged =
            !context.alarms.unacknowledged().contains(RuntimeAlarm::OutputDropped as u16);
        let is_set_going =
            matches!(context.state, State::Resetting | State::Starting | State::Unholding);
        let is_on = |outputs: &Table, index: usize| index < outputs.len() && outputs.is_on(index);
        dropouts.dropped.0.retain(|dropped| match dropped.lost {
            Some(_) => !is_on(&self.outputs, dropped.output),
            None => !(is_set_going || (is_acknowledged && !is_on(&self.asked, dropped.output))),
        });
        let is_at_rest = matches!(
            context.state,
            State::Aborting | State::Aborted | State::Clearing | State::Stopped
        );
        if dropouts.scans_left > 0 {
            dropouts.scans_left -= 1;
            for output in (0..self.outputs.len()).filter(|_| !is_at_rest) {
                let is_lamp = context.setup.blueprint().outputs[output].is_lamp();
                if !dropouts.before.is_on(output) || self.outputs.is_on(output) || is_lamp {
                    continue;
                }
                dropouts.before.clear(output);
                let dropped =
                    Dropped { output, lost: Some(dropouts.lost.others), marked_input: None };
                if dropouts.lost.vital > 0 || dropouts.dropped.0.try_push(dropped).is_err() {
                    context.alarms.raise(RuntimeAlarm::IoLost);
                }
            }
        }
        for output in dropouts.previous.changes(&self.outputs) {
            let field = &context.setup.blueprint().outputs[output];
            let has_dropped = is_on(&dropouts.previous, output) && !is_on(&self.outputs, output);
            let is_noted = || dropouts.dropped.0.iter().any(|dropped| dropped.output == output);
            if !has_dropped || is_at_rest || field.is_lamp() || is_noted() {
                continue;
            }
            let is_newly_invalid =
                |&input: &usize| (1..=SCANS_TO_DROP).contains(&dropouts.invalid_scans[input]);
            let marked_input = field.follows.iter().copied().find(is_newly_invalid);
            let dropped = Dropped { output, lost: Some(0), marked_input };
            if marked_input.is_some() && dropouts.dropped.0.try_push(dropped).is_err() {
                context.alarms.raise(RuntimeAlarm::IoLost);
            }
        }
        if dropouts.dropped.0.iter().any(|dropped| dropped.marked_input.and(dropped.lost).is_some())
        {
            context.alarms.raise(RuntimeAlarm::InputFailed);
        }
        if !dropouts.dropped.0.is_empty() {
            context.alarms.raise(RuntimeAlarm::OutputDropped);
        }
    }
}

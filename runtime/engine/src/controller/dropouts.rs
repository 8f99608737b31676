//! Outputs that drop when an input is lost, and must not come back by themselves when it returns.
//!
//! A program does not say why it turns an output off. One that goes off just as an input is lost
//! is taken to depend on it, unless it comes on again while the input is still lost.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};
use takt_core::{RuntimeAlarm, State};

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
}

/// The part that a snapshot holds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct DroppedOutputs(ArrayVec<Dropped, MOST_DROPPED>);

pub(super) struct Dropouts {
    lost: LostInputs,
    /// The outputs before the latest loss, and the scans for which they are still watched.
    before: Vec<f64>,
    scans_left: u8,
    pub(super) dropped: DroppedOutputs,
}

impl Dropouts {
    pub(super) fn new(outputs: usize) -> Self {
        Self {
            lost: LostInputs::default(),
            before: vec![0.0; outputs],
            scans_left: 0,
            dropped: DroppedOutputs::default(),
        }
    }

    /// Before a scan, with the outputs of the one before.
    pub(super) fn count(&mut self, lost: LostInputs, outputs: &[f64]) {
        if lost.vital > self.lost.vital || lost.others > self.lost.others {
            self.before.copy_from_slice(outputs);
            self.scans_left = SCANS_TO_DROP;
        }
        self.lost = lost;
        for dropped in &mut self.dropped.0 {
            dropped.lost = dropped.lost.filter(|&then| lost.others >= then);
        }
    }

    /// Before the interlocks, so that they see it, and again after them.
    pub(super) fn keep_off(&self, outputs: &mut [f64]) {
        let kept = self.dropped.0.iter().filter(|dropped| dropped.lost.is_none());
        for dropped in kept {
            outputs.get_mut(dropped.output).into_iter().for_each(|output| *output = 0.0);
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
        let is_on =
            |outputs: &[f64], index: usize| outputs.get(index).is_some_and(|&value| value != 0.0);
        dropouts.dropped.0.retain(|dropped| match dropped.lost {
            Some(_) => !is_on(&self.outputs, dropped.output),
            None => !(is_set_going || (is_acknowledged && !is_on(&self.asked, dropped.output))),
        });
        if dropouts.scans_left > 0 {
            dropouts.scans_left -= 1;
            let is_at_rest = matches!(
                context.state,
                State::Aborting | State::Aborted | State::Clearing | State::Stopped
            );
            for (output, before) in dropouts.before.iter_mut().enumerate().filter(|_| !is_at_rest) {
                let is_lamp = context.setup.blueprint().outputs[output].is_lamp();
                if *before == 0.0 || self.outputs[output] != 0.0 || is_lamp {
                    continue;
                }
                *before = 0.0;
                let dropped = Dropped { output, lost: Some(dropouts.lost.others) };
                if dropouts.lost.vital > 0 || dropouts.dropped.0.try_push(dropped).is_err() {
                    context.alarms.raise(RuntimeAlarm::IoLost);
                }
            }
        }
        if !dropouts.dropped.0.is_empty() {
            context.alarms.raise(RuntimeAlarm::OutputDropped);
        }
    }
}

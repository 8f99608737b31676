//! Forced signals, each with its end.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::Sample;
use takt_core::runtime::{Context, Event, Outbox, Signal};

/// The most forces on one machine at a time.
pub const MOST_FORCES: usize = 32;
/// The longest that a force may last.
pub const LONGEST_FORCE: Duration = Duration::from_secs(3600);

/// A signal held at a value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Force {
    /// The signal.
    pub signal: Signal,
    /// Its value, in SI units.
    pub value: f64,
    /// The machine time at which it ends.
    pub until: Duration,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Forces(pub(crate) arrayvec::ArrayVec<Force, MOST_FORCES>);

impl Forces {
    /// Tells whether there was room.
    pub(crate) fn set(&mut self, signal: Signal, value: Option<f64>, until: Duration) -> bool {
        self.0.retain(|force| force.signal != signal);
        value.is_none_or(|value| self.0.try_push(Force { signal, value, until }).is_ok())
    }

    pub(crate) fn end_by(&mut self, time: Duration, outbox: &mut Outbox) {
        for force in self.0.iter().filter(|force| force.until <= time) {
            outbox.push(Event::ForceEnded(force.signal));
        }
        self.0.retain(|force| force.until > time);
    }

    pub(crate) fn on_inputs(&self, inputs: &mut [Sample], context: &mut Context) {
        for force in &self.0 {
            if let Signal::Input(index) = force.signal
                && let Some(input) = inputs.get_mut(index)
                && context.allow_override(force.signal)
            {
                *input = Sample::read(force.value, context.now());
            }
        }
    }

    pub(crate) fn on_outputs(&self, outputs: &mut [f64], context: &mut Context) {
        for force in &self.0 {
            if let Signal::Output(index) = force.signal
                && let Some(output) = outputs.get_mut(index)
                && context.allow_override(force.signal)
            {
                *output = force.value;
            }
        }
    }
}

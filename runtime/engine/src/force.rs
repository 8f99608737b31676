//! Forced signals, each with its end.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::OwnedValue;
use takt_core::runtime::{Context, Event, InputTable, Outbox, Signal, Table};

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
    /// Its value. Only a bool is forced on an output.
    pub value: OwnedValue,
    /// The machine time at which it ends.
    pub until: Duration,
    #[serde(default)]
    pub(crate) drive: Drive,
}

/// What a force does to its machine.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Drive {
    /// Moves nothing: it is on an input or a lamp, or keeps an output safe.
    #[default]
    None,
    /// Asks for a motion, which the interlocks have not let through yet.
    Asked,
    Acting,
    /// An interlock has ended its motion.
    Dropped,
}

impl Force {
    pub(crate) fn drives(&self) -> bool {
        self.drive != Drive::None
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Forces(pub(crate) arrayvec::ArrayVec<Force, MOST_FORCES>);

impl Forces {
    /// Tells whether there was room.
    pub(crate) fn set(&mut self, force: Force) -> bool {
        self.release(force.signal);
        self.0.try_push(force).is_ok()
    }

    pub(crate) fn release(&mut self, signal: Signal) {
        self.0.retain(|force| force.signal != signal);
    }

    /// Ends and journals those that `ends` picks. Tells whether there were any.
    pub(crate) fn end(&mut self, ends: impl Fn(&Force) -> bool, outbox: &mut Outbox) -> bool {
        let before = self.0.len();
        for force in self.0.iter().filter(|force| ends(force)) {
            outbox.push(Event::ForceEnded(force.signal));
        }
        self.0.retain(|force| !ends(force));
        self.0.len() < before
    }

    pub(crate) fn drive_an_output(&self) -> bool {
        self.0.iter().any(Force::drives)
    }

    /// Notes what the interlocks have left of each force in `outputs`.
    pub(crate) fn follow(&mut self, outputs: &Table) {
        for force in self.0.iter_mut().filter(|force| force.drives()) {
            let Signal::Output(index) = force.signal else { continue };
            if index < outputs.len() && outputs.is_on(index) == force.value.get().is_on() {
                force.drive = Drive::Acting;
            } else if force.drive == Drive::Acting {
                force.drive = Drive::Dropped;
            }
        }
    }

    pub(crate) fn on_inputs(&self, inputs: &mut InputTable, context: &mut Context) {
        for force in &self.0 {
            if let Signal::Input(index) = force.signal
                && index < inputs.stamps.len()
                && context.allow_override(force.signal)
            {
                inputs.take(index, force.value.get(), context.now());
            }
        }
    }

    pub(crate) fn on_outputs(&self, outputs: &mut Table, context: &mut Context) {
        for force in &self.0 {
            if let Signal::Output(index) = force.signal
                && index < outputs.len()
                && context.allow_override(force.signal)
            {
                let _ = outputs.set(index, force.value.get());
            }
        }
    }
}

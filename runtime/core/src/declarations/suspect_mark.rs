//! A program's declaration that a doubt stops its machine.

use super::alarm::RuntimeAlarm;
use super::declare::Choice;

crate::choice! {
    /// The buttons that the runtime adds. Programs number theirs below 200.
    #[non_exhaustive]
    pub enum RuntimeButton {
        /// The parts in doubt have been taken off the OK side, and the chutes are clear.
        OkSideQuarantined = 200,
    }
}

/// A program's declaration that a doubt about its OK side stops the machine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SuspectMark {
    /// The number of the alarm that is active while a doubt stands.
    pub alarm: u16,
    /// The number of the button that lifts the doubts.
    pub button: u16,
    /// The names of the signals that sorting rests on; `None` for all of them.
    pub signals: Option<Vec<String>>,
}

impl Default for SuspectMark {
    /// With the runtime's alarm `ok-side-in-doubt` and its button `ok-side-quarantined`.
    fn default() -> Self {
        Self {
            alarm: RuntimeAlarm::OkSideInDoubt.number(),
            button: RuntimeButton::OkSideQuarantined.number(),
            signals: None,
        }
    }
}

impl SuspectMark {
    /// With an alarm of the program's own.
    pub fn alarm(self, alarm: impl Choice) -> Self {
        Self { alarm: alarm.number(), ..self }
    }

    /// With a button of the program's own.
    pub fn button(self, button: impl Choice) -> Self {
        Self { button: button.number(), ..self }
    }

    /// Only forcing or jogging one of these inputs and outputs puts parts in doubt.
    pub fn resting_on(self, signals: &[&str]) -> Self {
        Self { signals: Some(signals.iter().map(|&name| name.into()).collect()), ..self }
    }
}

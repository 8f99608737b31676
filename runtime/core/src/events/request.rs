//! What is asked of a scan, and why it may refuse.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};

use crate::checks::Setup;
use crate::declarations::Blueprint;
use crate::packml::{Command, Mode, State};
use crate::values::OwnedValue;

/// Who asked: `ctl`, `modbus 127.0.0.1`. Cut to 64 bytes, so that a scan can copy it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin(ArrayString<64>);

impl Origin {
    /// Names an origin.
    pub fn new(text: &str) -> Self {
        Self(ArrayString::from(&text[..text.floor_char_boundary(64)]).unwrap_or_default())
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// What an operator can ask of a machine.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Request {
    /// A PackML command. Reset, Clear and Unhold also acknowledge the alarms.
    Command(Command),
    /// A change of mode.
    Mode(Mode),
    /// Acknowledges every alarm.
    Acknowledge,
    /// Takes, renews or ends the lease on an output, in Manual mode.
    Jog {
        /// The output's index.
        output: usize,
        /// False ends the lease.
        on: bool,
    },
    /// Presses the program's button with this number, for one scan.
    Press(u16),
    /// Checked setpoints, recipe and batch, to take effect between parts.
    Setup(Arc<Setup>),
    /// Holds an input, or an output that is a bool, at a value, in Maintenance mode. A force that
    /// can move something obeys the rules of a jog.
    Force {
        /// The signal.
        signal: Signal,
        /// Its value; `None` ends the force.
        value: Option<OwnedValue>,
        /// It ends by itself after so long.
        lasts: Duration,
    },
    /// Tells the journal that a condition of the twin's plant is being set. The scan does nothing.
    Inject {
        /// The condition's index.
        condition: usize,
        /// Its value.
        value: OwnedValue,
    },
}

impl Request {
    /// Whether it is Hold, Stop or Abort.
    pub fn is_halt(&self) -> bool {
        matches!(self, Self::Command(command) if command.is_halt())
    }
}

/// An input or an output, by its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Signal {
    Input(usize),
    Output(usize),
}

/// Why a machine refused a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The state does not allow it.
    #[error("not allowed in state {0}")]
    State(State),
    /// The mode does not allow it.
    #[error("not allowed in {0} mode")]
    Mode(Mode),
    /// The alarm with this number is still active.
    #[error("alarm {0} is still active")]
    Alarm(u16),
    /// The program has no such button, or does not let that output be jogged.
    #[error("the program does not offer this: it must declare a button, and mark an output `jog`")]
    NotOffered,
    /// The signal cannot be forced, or not to that value, or for so long, or too many are.
    #[error(
        "only an input or a bool output can be forced: to a value that it can have, for up to an hour, and 32 at a time"
    )]
    Force,
    /// The machine has not taken the request: too many wait, or its scan has ended.
    #[error("the machine is not taking requests")]
    Busy,
    /// The machine was halted while the request waited.
    #[error("cancelled, because the machine was halted while it waited")]
    Overtaken,
    /// A halt has ended this jog, and its key has not been let go since.
    #[error("a halt has ended this jog: let go of it first")]
    JogCutOff,
    /// A wired halt button is pressed.
    #[error("a Stop, Hold or Abort button is pressed, or cannot be read")]
    HaltButton,
    /// The alarm with this number has halted the machine, and a Start button does not acknowledge it.
    #[error("alarm {0} has halted the machine: reset or acknowledge it first")]
    Unacknowledged(u16),
}

impl Refusal {
    /// In words for an operator, with an alarm's name and text in place of its number.
    pub fn explain(self, blueprint: &Blueprint) -> String {
        match self {
            Self::Alarm(number) if let Some(alarm) = blueprint.alarm(number) => {
                format!("{} is active: {}", alarm.label.name, alarm.label.doc)
            }
            other => other.to_string(),
        }
    }
}

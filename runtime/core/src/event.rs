//! What is asked of a scan, and what a scan tells the journal.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};

use crate::doubt::Doubt;
use crate::master::MasterCheck;
use crate::packml::{Command, Mode, State};
use crate::part::{Fate, PartRecord};
use crate::setup::Setup;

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
        /// Its SI value; `None` ends the force.
        value: Option<f64>,
        /// It ends by itself after so long.
        lasts: Duration,
    },
    /// Tells the journal that a condition of the twin's plant is being set. The scan does nothing.
    Inject {
        /// The condition's index.
        condition: usize,
        /// Its SI value.
        value: f64,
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
}

impl Refusal {
    /// In words for an operator, with an alarm's name and text in place of its number.
    pub fn explain(self, blueprint: &crate::Blueprint) -> String {
        match self {
            Self::Alarm(number) if let Some(alarm) = blueprint.alarm(number) => {
                format!("{} is active: {}", alarm.label.name, alarm.label.doc)
            }
            other => other.to_string(),
        }
    }
}

/// A step in the life of an alarm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AlarmChange {
    /// It has latched.
    Raised,
    /// An operator has seen it.
    Acknowledged,
    /// It is no longer latched.
    Cleared,
}

/// Something that happened in a scan.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "boxing a record would allocate in the scan")]
#[expect(missing_docs, reason = "each variant's text explains its fields")]
pub enum Event {
    /// The PackML state changed.
    State { from: State, to: State },
    /// A request was carried out or refused. Renewals of a jog are left out.
    Request { request: Request, origin: Origin, outcome: Result<(), Refusal> },
    /// A setup was accepted in place of `old`; it takes effect with [`Event::SetupApplied`].
    SetupAccepted { old: Arc<Setup>, new: Arc<Setup>, origin: Origin },
    /// A setup took effect.
    SetupApplied(Arc<Setup>),
    /// The alarm with this number changed.
    Alarm { number: u16, change: AlarmChange },
    /// The alarm with this number, or none, is the first-out alarm from now on.
    FirstOut(Option<u16>),
    /// The step with this number has run past its budget.
    StepOverrun { step: u16, budget: Duration },
    /// A part got its serial. If no record follows, a restart makes it NOK.
    PartEntered { serial: u64, part_id: Option<u32>, mode: Mode, setup: Arc<Setup> },
    /// A part's verdict is final.
    Part(PartRecord),
    /// A NOK part, or one with no serial, may be let go. If nothing follows, a restart doubts it.
    PartLeaving { serial: Option<u64> },
    /// That part stays after all; or it has no serial, and has gone.
    LeavingEnded { serial: Option<u64> },
    /// A part is no longer tracked. Each serial gets one of these, after its record.
    PartLeft { serial: u64, part_id: Option<u32>, fate: Fate },
    /// Parts may be on the OK side though they are not known to be good.
    Doubt(Doubt),
    /// An operator has taken those parts off the OK side.
    DoubtLifted(Doubt),
    /// A master was tested.
    MasterChecked(MasterCheck),
    /// The retained value with this index changed, to this SI value.
    Retained { index: usize, value: f64 },
    /// A force has ended by itself.
    ForceEnded(Signal),
    /// The program has something to say, perhaps about the part with this serial.
    Note { text: &'static str, serial: Option<u64> },
}

impl Event {
    /// Whether parts, doubts or setups rest on it. Such an event is never dropped.
    pub fn is_vital(&self) -> bool {
        self.is_awaited()
            || matches!(
                self,
                Self::Part(_)
                    | Self::PartEntered { .. }
                    | Self::PartLeft { .. }
                    | Self::LeavingEnded { .. }
                    | Self::DoubtLifted(_)
                    | Self::Note { serial: Some(_), .. }
            )
    }

    /// Whether a motion or a reply waits for it to be on disk, beside the records that it counts.
    pub fn is_awaited(&self) -> bool {
        matches!(
            self,
            Self::PartLeaving { .. }
                | Self::Doubt(_)
                | Self::MasterChecked(_)
                | Self::SetupAccepted { .. }
        )
    }

    /// Whether the times that a machine spends in each state rest on it.
    pub(crate) fn times_states(&self) -> bool {
        matches!(
            self,
            Self::State { .. }
                | Self::FirstOut(_)
                | Self::SetupApplied(_)
                | Self::Request { request: Request::Mode(_), outcome: Ok(()), .. }
        )
    }
}

/// An event with the machine time of its scan.
#[derive(Debug, Clone)]
pub struct TimedEvent {
    /// When it happened.
    pub at: Duration,
    /// What happened.
    pub event: Event,
}

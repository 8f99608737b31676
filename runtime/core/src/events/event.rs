//! What a scan tells the journal.

use std::sync::Arc;
use std::time::Duration;

use super::fault::ProgramFault;
use super::request::{Origin, Refusal, Request, Signal};
use crate::checks::Setup;
use crate::packml::{Mode, State};
use crate::parts::{Doubt, Fate, MasterCheck, PartRecord};
use crate::values::OwnedValue;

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
    /// The program has met a statement that it cannot carry out.
    ProgramFault(ProgramFault),
    /// The step with this number has run past its budget.
    StepOverrun { step: u16, budget: Duration },
    /// A part got its serial. If no record follows, a restart makes it NOK.
    PartEntered { serial: u64, part_id: Option<u64>, mode: Mode, setup: Arc<Setup> },
    /// A part's verdict is final.
    Part(PartRecord),
    /// A NOK part, or one with no serial, may be let go. If nothing follows, a restart doubts it.
    PartLeaving { serial: Option<u64> },
    /// That part stays after all; or it has no serial, and has gone.
    LeavingEnded { serial: Option<u64> },
    /// A part is no longer tracked. Each serial gets one of these, after its record.
    PartLeft { serial: u64, part_id: Option<u64>, fate: Fate },
    /// Parts may be on the OK side though they are not known to be good.
    Doubt(Doubt),
    /// An operator has taken those parts off the OK side.
    DoubtLifted(Doubt),
    /// A master was tested.
    MasterChecked(MasterCheck),
    /// The retained value with this index changed, to this value.
    Retained { index: usize, value: OwnedValue },
    /// Whether the machine has been halted, and so must not start by itself at the next boot.
    StartAtBoot { barred: bool },
    /// A force has ended by itself.
    ForceEnded(Signal),
    /// The program has something to say, perhaps about the part with this serial.
    Note { text: &'static str, serial: Option<u64> },
}

impl Event {
    /// Whether parts, doubts, setups or a start rest on it. Such an event is never dropped.
    pub fn is_vital(&self) -> bool {
        self.is_awaited()
            || matches!(
                self,
                Self::Part(_)
                    | Self::PartEntered { .. }
                    | Self::PartLeft { .. }
                    | Self::LeavingEnded { .. }
                    | Self::DoubtLifted(_)
                    | Self::StartAtBoot { .. }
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

    /// Whether the journal needs this event to work out the time spent in each state.
    pub(crate) fn times_states(&self) -> bool {
        matches!(
            self,
            Self::State { .. }
                | Self::FirstOut(_)
                | Self::ProgramFault(_)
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

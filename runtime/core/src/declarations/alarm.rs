//! An alarm's declaration, and the runtime's own alarms.

use super::declare::AlarmSet;
use super::reaction::Reaction;
use crate::values::Label;

crate::alarms! {
    /// The alarms that the runtime raises for every program. Programs number theirs below 200.
    #[non_exhaustive]
    pub enum RuntimeAlarm {
        /// A device has stopped answering, or fails on a signal. Check its power and cable, then clear and reset.
        IoLost = 200 => Abort,
        /// Several scans in a row ran over the scan budget. Lighten the load or lengthen the period.
        ScanBudget = 201 => Abort,
        /// A scan ran over the scan budget.
        SlowScan = 202 => Warn,
        /// A step took longer than its budget. The log names the step.
        StepBudget = 203 => Warn,
        /// A cycle took longer than the line's takt.
        CycleBudget = 204 => Warn,
        /// Records are not reaching the disk. Check its free space, then unhold.
        Journal = 205 => Hold,
        /// The last run did not end cleanly. Inspect the machine, then clear and reset.
        Crash = 206 => Abort,
        /// The program hung, and the watchdog made the outputs safe.
        Watchdog = 207 => Abort,
        /// The program panicked. The outputs stay safe until Takt is restarted.
        Panic = 208 => Abort,
        /// Stored setpoint changes no longer pass the checks. The file's values apply.
        SetpointsDropped = 209 => Warn,
        /// The program gave an output a value that is not a number.
        BadOutput = 210 => Abort,
        /// A device that the machine can do without has stopped answering. Check its power and cable.
        IoMissing = 211 => Warn,
        /// A signal is forced. No part can be OK until every force has ended.
        Forced = 212 => Warn,
        /// A measurement is drifting towards its limit. The log names it; look at the process.
        Drift = 213 => Warn,
        /// Records are piling up undelivered, or the journal is near its limit. Check the MES link and the disk.
        Backlog = 214 => Warn,
        /// A device answers, but does not give one of its inputs. The log names it; check the sensor and the I/O map.
        InputFailed = 215 => Warn,
        /// A device has not taken the value of one of its outputs. The log names it; check the value and the I/O map.
        OutputFailed = 216 => Warn,
        /// An output's pulse was over before it could be written. The log names it; lengthen the pulse or speed up the link.
        PulseLost = 217 => Warn,
        /// An output dropped when an input was lost, and is kept off. Once the input is back, hold and unhold, or reset.
        OutputDropped = 218 => Warn,
        /// A counter or latch of the program missed a signal while an input was not good. Check the counts; if it stays, reset.
        VariableUnknown = 219 => Warn,
        /// A network address or serial port for panels is not there. The log names it; check its cable.
        HmiMissing = 220 => Warn,
        /// The machine took too long to hold, stop, reset, start or complete, with outputs on. See what its step waited for, then clear and reset.
        StateTimeout = 222 => Abort,
        /// A part that is not known to be good may be on the OK side. The journal names it.
        PartsInDoubt = 226 => Warn,
        /// The OK side may hold a bad part. Take off the parts in doubt, then press ok-side-quarantined.
        OkSideInDoubt = 227 => Stop,
        /// A master's reading is outside its window. Have the measuring chain checked, then reset.
        MasterOutOfWindow = 228 => Stop,
        /// Part after part has the same reading. Check the sensor and its wiring, then reset.
        ReadingRepeats = 229 => Stop,
        /// A feed is down, and records wait in the journal. Check the broker, the network and the disk.
        FeedDown = 234 => Warn,
        /// The file of web tokens cannot be read, so tokens can only read and halt. Mend tokens.json.
        TokensUnreadable = 235 => Warn,
        /// A value is too large, too long or none of its options, so it counts as invalid. Find it among the inputs; check its device and the I/O map.
        ValueDoesNotFit = 237 => Warn,
        /// A retained value does not fit what the program declares for it, and starts from its default. Check the counters and states.
        RetainedLost = 238 => Warn,
        /// The program has met a statement that it cannot carry out. Have it mended, or clear and reset to try again.
        ProgramFault = 239 => Abort,
        /// A chart has assigned a value that does not fit its variable, or to an index outside its array. Have the chart mended.
        VariableRange = 242 => Warn,
        /// The machine has not started at boot: it was left halted, or the start was refused. Start it when it is safe.
        NotStarted = 243 => Warn,
        /// A wired Stop, Hold or Abort button cannot be read, and counts as pressed. Check its device.
        HaltButtonUnknown = 244 => Warn,
    }
}

/// An alarm's number, name, text and reaction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Alarm {
    /// Number, name and operator's text.
    pub label: Label,
    /// What it does to the machine.
    pub reaction: Reaction,
}

impl Alarm {
    /// Describes an alarm.
    pub fn new(label: Label, reaction: Reaction) -> Self {
        Self { label, reaction }
    }

    pub(crate) fn declared<A: AlarmSet>() -> impl Iterator<Item = Self> {
        let reactions = A::REACTIONS.iter().copied();
        A::labels().into_iter().zip(reactions).map(|(label, reaction)| Self { label, reaction })
    }
}

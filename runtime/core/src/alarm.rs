//! Latched alarms with first-out and acknowledgement.
//!
//! An alarm is *active* in each scan that raises it. It stays *latched* until it has been
//! acknowledged and is no longer active. The *first-out* alarm is the one that latched while no
//! other that halts the machine was: the cause, where the rest are its effects.

use serde::{Deserialize, Serialize};

use crate::declare::{AlarmSet, Choice};
use crate::event::{AlarmChange, Event};
use crate::field::Label;
use crate::outbox::Outbox;

/// What an alarm does to the machine, from the mildest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reaction {
    /// Only tells.
    Warn,
    /// Suspends the machine, which resumes by itself when the cause has gone. Does not latch.
    Suspend,
    /// Holds the machine until an operator unholds it.
    Hold,
    /// Stops the machine until an operator resets it.
    Stop,
    /// Puts every output at its safe value until an operator clears the machine.
    Abort,
}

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

/// A set of alarm numbers, 0 to 255.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct AlarmBits([u64; 4]);

impl AlarmBits {
    /// Whether the alarm with this number is in the set.
    pub fn contains(self, number: u16) -> bool {
        self.0.get(usize::from(number / 64)).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    /// Whether the set is empty.
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// The numbers in the set, from the lowest.
    pub fn numbers(self) -> impl Iterator<Item = u16> {
        let mut words = self.0;
        std::iter::from_fn(move || {
            let index = words.iter().position(|&word| word != 0)?;
            let bit = words[index].trailing_zeros();
            words[index] &= words[index] - 1;
            Some(64 * index as u16 + bit as u16)
        })
    }

    fn insert(&mut self, number: u16) {
        if let Some(word) = self.0.get_mut(usize::from(number / 64)) {
            *word |= 1 << (number % 64);
        }
    }

    fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    fn with(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

/// The alarms of one machine.
#[derive(Debug, Serialize, Deserialize)]
pub struct Alarms {
    /// By number.
    #[serde(skip)]
    reactions: Vec<Reaction>,
    raised: AlarmBits,
    first_raised: Option<u16>,
    active: AlarmBits,
    unacknowledged: AlarmBits,
    first_out: Option<u16>,
}

impl Alarms {
    pub(crate) fn new(alarms: &[Alarm]) -> Self {
        let mut reactions = vec![Reaction::Abort; 256];
        for alarm in alarms {
            reactions[usize::from(alarm.label.number)] = alarm.reaction;
        }
        let none = AlarmBits::default();
        Self {
            reactions,
            raised: none,
            first_raised: None,
            active: none,
            unacknowledged: none,
            first_out: None,
        }
    }

    pub(crate) fn restore(&mut self, saved: Self) {
        *self = Self { reactions: std::mem::take(&mut self.reactions), ..saved };
    }

    /// The alarms that no operator has seen yet.
    pub fn unacknowledged(&self) -> AlarmBits {
        self.unacknowledged
    }

    /// Makes `alarm` active for this scan.
    pub fn raise(&mut self, alarm: impl Choice) {
        self.raise_number(alarm.number());
    }

    /// Makes the alarm with this number active for this scan.
    pub fn raise_number(&mut self, number: u16) {
        self.raised.insert(number);
        if self.reaction(number) >= Reaction::Hold {
            self.first_raised.get_or_insert(number);
        }
    }

    /// Ends a scan: latches what it raised, and reports what changed.
    pub fn settle(&mut self, outbox: &mut Outbox) {
        let raised = std::mem::take(&mut self.raised);
        for number in raised.without(self.active).numbers() {
            // A chattering alarm is journalled once, until someone acknowledges it.
            if !self.unacknowledged.contains(number) {
                outbox.push(Event::Alarm { number, change: AlarmChange::Raised });
            }
            if self.reaction(number) != Reaction::Suspend {
                self.unacknowledged.insert(number);
            }
        }
        self.report_cleared(self.active.without(raised).without(self.unacknowledged), outbox);
        self.active = raised;
        let still_first = self.first_out.filter(|&number| self.latched().contains(number));
        let first_out = still_first.or(self.first_raised);
        if std::mem::replace(&mut self.first_out, first_out) != first_out {
            outbox.push(Event::FirstOut(first_out));
        }
        self.first_raised = None;
    }

    /// Acknowledges every alarm. Those still active stay latched until their cause has gone.
    pub fn acknowledge(&mut self, outbox: &mut Outbox) {
        let acknowledged = std::mem::take(&mut self.unacknowledged);
        for number in acknowledged.numbers() {
            outbox.push(Event::Alarm { number, change: AlarmChange::Acknowledged });
        }
        self.report_cleared(acknowledged.without(self.active), outbox);
    }

    /// The active alarm with the strongest reaction.
    pub fn worst_active(&self) -> Option<(u16, Reaction)> {
        let active = self.active.numbers().map(|number| (number, self.reaction(number)));
        active.min_by_key(|&(_, reaction)| std::cmp::Reverse(reaction))
    }

    /// The alarms whose cause is present.
    pub fn active(&self) -> AlarmBits {
        self.active
    }

    /// The alarms that are active, or that nobody has acknowledged.
    pub fn latched(&self) -> AlarmBits {
        self.active.with(self.unacknowledged)
    }

    /// The alarm that halted the machine first.
    pub fn first_out(&self) -> Option<u16> {
        self.first_out
    }

    /// What the alarm with this number does.
    pub fn reaction(&self, number: u16) -> Reaction {
        self.reactions.get(usize::from(number)).copied().unwrap_or(Reaction::Abort)
    }

    fn report_cleared(&self, cleared: AlarmBits, outbox: &mut Outbox) {
        for number in cleared.numbers() {
            outbox.push(Event::Alarm { number, change: AlarmChange::Cleared });
        }
    }
}

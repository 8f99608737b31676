//! Latched alarms with first-out and acknowledgement.
//!
//! An alarm is *active* in each scan that raises it. It stays *latched* until it has been
//! acknowledged and is no longer active. The *first-out* alarm is the one that latched while no
//! other that halts the machine was: the cause, where the rest are its effects.

use serde::{Deserialize, Serialize};

use crate::declarations::{Alarm, Choice, Reaction, RuntimeAlarm};
use crate::events::{AlarmChange, Event, Outbox, ProgramFault};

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
    #[serde(default)]
    fault: Option<ProgramFault>,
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
            fault: None,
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

    /// Whether an alarm is latched, or has been raised in this scan.
    pub fn stands(&self, alarm: impl Choice) -> bool {
        self.latched().with(self.raised).contains(alarm.number())
    }

    /// Raises `program-fault`. While that is latched, the first fault stands.
    pub fn raise_fault(&mut self, fault: ProgramFault, outbox: &mut Outbox) {
        let number = RuntimeAlarm::ProgramFault as u16;
        if !self.stands(number) {
            self.fault = Some(fault);
            outbox.push(Event::ProgramFault(fault));
        }
        self.raise_number(number);
    }

    /// What `program-fault` is latched for, if it is.
    pub fn fault(&self) -> Option<ProgramFault> {
        self.fault.filter(|_| self.latched().contains(RuntimeAlarm::ProgramFault as u16))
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

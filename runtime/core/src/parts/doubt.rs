//! Doubts: parts that may be on the OK side though they are not known to be good.

use std::fmt;

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

/// The most doubts that stand apart. Further ones widen one of them.
const MOST_DOUBTS: usize = 16;

/// A run of serials, with both its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Serials {
    /// The lowest.
    pub first: u64,
    /// The highest.
    pub last: u64,
}

impl Serials {
    /// One serial.
    pub fn one(serial: u64) -> Self {
        Self { first: serial, last: serial }
    }

    /// Whether `serial` is one of them.
    pub fn contains(self, serial: u64) -> bool {
        (self.first..=self.last).contains(&serial)
    }

    fn spanning(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }
}

impl fmt::Display for Serials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.first == self.last {
            true => write!(f, "{}", self.first),
            false => write!(f, "{} to {}", self.first, self.last),
        }
    }
}

/// Why parts are in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DoubtCause {
    /// A NOK part was seen going to the OK side.
    WrongChute,
    /// A NOK part was let go, and seen on neither side.
    NotSeen,
    /// A NOK part was free to leave, and the run ended before its fate was on disk.
    Restart,
    /// Something went to the OK side when no part was sent there.
    Stray,
    /// A signal that sorting rests on was forced or jogged.
    Overridden,
    /// A master check failed, so the tests since the last good one prove nothing.
    MasterFailed,
    /// The parts' readings were the same to the last bit.
    RepeatedReading,
    /// The program has its own reason.
    Program,
}

impl DoubtCause {
    /// The name in events and on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::WrongChute => "wrong-chute",
            Self::NotSeen => "not-seen",
            Self::Restart => "restart",
            Self::Stray => "stray",
            Self::Overridden => "overridden",
            Self::MasterFailed => "master-failed",
            Self::RepeatedReading => "repeated-reading",
            Self::Program => "program",
        }
    }
}

/// Parts that may be on the OK side though they are not known to be good.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Doubt {
    /// `None` for a part that has no serial: a master, or one that was found in the machine.
    pub serials: Option<Serials>,
    /// Why.
    pub cause: DoubtCause,
}

impl Doubt {
    /// About one part.
    pub fn about(serial: Option<u64>, cause: DoubtCause) -> Self {
        Self { serials: serial.map(Serials::one), cause }
    }

    fn covers(self, other: Self) -> bool {
        match (self.serials, other.serials) {
            (Some(own), Some(others)) => own.spanning(others) == own,
            (own, others) => own == others,
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.serials {
            Some(serials) => write!(f, "serial {serials} ({})", self.cause.name()),
            None => write!(f, "a part with no serial ({})", self.cause.name()),
        }
    }
}

/// The doubts that no operator has lifted yet. While there are any, the OK side is suspect.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Doubts(ArrayVec<Doubt, MOST_DOUBTS>);

impl Doubts {
    /// From the oldest.
    pub fn as_slice(&self) -> &[Doubt] {
        &self.0
    }

    /// Whether the OK side is trusted.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From the lowest serial that they name to the highest.
    pub fn span(&self) -> Option<Serials> {
        self.0.iter().filter_map(|doubt| doubt.serials).reduce(Serials::spanning)
    }

    /// Whether no open doubt covers `doubt`.
    pub(crate) fn lacks(&self, doubt: Doubt) -> bool {
        !self.0.iter().any(|open| open.covers(doubt))
    }

    pub(crate) fn add(&mut self, doubt: Doubt) {
        if !self.lacks(doubt) {
            return;
        }
        // The last place is kept for the part with no serial, which no range can hold.
        let ranges = self.0.iter().filter(|open| open.serials.is_some()).count();
        match (doubt.serials, self.0.iter_mut().rev().find_map(|open| open.serials.as_mut())) {
            (Some(serials), Some(latest)) if ranges >= MOST_DOUBTS - 1 => {
                *latest = latest.spanning(serials);
            }
            _ => _ = self.0.try_push(doubt),
        }
    }

    pub(crate) fn lift(&mut self, doubt: Doubt) {
        self.0.retain(|open| *open != doubt);
    }
}

/// The latest parts, not on record as OK, that nobody saw arrive. One of them may still turn up.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Unaccounted(ArrayVec<u64, 8>);

impl Unaccounted {
    /// A part is given up once so many have entered after it.
    const REACH: u64 = 16;

    pub(crate) fn add(&mut self, serial: u64) {
        if self.0.is_full() {
            self.0.remove(0);
        }
        self.0.push(serial);
    }

    pub(crate) fn forget_before(&mut self, entered: u64) {
        self.0.retain(|serial| entered.saturating_sub(*serial) <= Self::REACH);
    }

    pub(crate) fn serials(&self) -> ArrayVec<u64, 8> {
        self.0.clone()
    }
}

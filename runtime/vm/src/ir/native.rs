//! The functions and blocks that the machine has built in.

use takt_core::IntegerType;

/// Whose results a program gets where implementations differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Dialect {
    /// The standard's, and CODESYS's where it is silent.
    #[default]
    Standard,
    /// Those of OpenPLC v3 and Beremiz.
    Matiec,
}

/// A standard function block. An instance starts as all zeros, and is laid out as
/// [`Block::data_type`] says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Block {
    /// TON.
    OnDelay,
    /// TOF.
    OffDelay,
    /// TP.
    Pulse,
    /// R_TRIG.
    RisingEdge,
    /// F_TRIG.
    FallingEdge,
    /// SR.
    SetDominant,
    /// RS.
    ResetDominant,
    /// SEMA.
    Semaphore,
    /// RTC.
    Clock,
    /// CTU, CTD or CTUD, and the type of its count.
    Counter(Counter, IntegerType, Ceiling),
}

/// Where a counter stops counting up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ceiling {
    /// At PV, as in OpenPLC v3 and v4 and Beremiz.
    Preset,
    /// At the greatest value of its type, as in the standard and CODESYS.
    Greatest,
}

/// Which way a counter counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counter {
    /// CTU.
    Up,
    /// CTD.
    Down,
    /// CTUD.
    UpDown,
}

/// A built-in function. Strings are of either width, and their positions count from 1. A length or
/// a position past a string's end stops there, and a result is cut to its type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Native {
    /// `(text)`.
    Length,
    /// `(text, ...)`.
    Concat,
    /// `(text, length)`.
    Left,
    /// `(text, length)`.
    Right,
    /// `(text, length, position)`.
    Mid,
    /// `(text, other, position after which)`.
    Insert,
    /// `(text, length, position)`.
    Delete,
    /// `(text, other, length, position)`.
    Replace,
    /// `(text, other)`: the first position of `other`, or 0.
    Find,
    /// `(text, other)`: -1, 0 or 1.
    Order,
    /// `(text, ...)`: the one that sorts first.
    Least,
    /// `(text, ...)`: the one that sorts last.
    Greatest,
    /// `(text)` in the other width.
    Recode,
    /// `(value)` as text.
    Format(Notation, Dialect),
    /// `(text)` as a value; 0 if it does not start with one.
    Parse(Notation, Dialect),
    /// `(selector from 0, value, ...)`.
    Choose,
    /// `(number)`.
    ToBcd,
    /// `(digits)`; 0 if one of them is above 9.
    FromBcd,
    /// `(digits)`: whether none is above 9.
    IsBcd,
    /// `(scalar)` with its bytes in the other order.
    ReverseBytes,
    /// `(year, month, day)` as a DATE. It traps if there is no such day.
    Date,
    /// `(to, from, bytes)`, by pointers.
    CopyMemory,
    /// `(to, byte, bytes)`.
    FillMemory,
    /// `(one, other, bytes)`: -1, 0 or 1.
    CompareMemory,
}

impl Native {
    /// Whether it follows pointers. The others depend on their arguments alone.
    pub fn reaches_memory(self) -> bool {
        matches!(self, Self::CopyMemory | Self::FillMemory | Self::CompareMemory)
    }
}

/// How a value is written as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// A `Bool`, an integer or a real, by its type.
    Number,
    /// A bit string.
    Bits,
    /// `T#1s500ms`.
    Time,
    /// `D#2024-03-01`.
    Date,
    /// `TOD#12:30:00`.
    TimeOfDay,
    /// `DT#2024-03-01-12:30:00`.
    DateAndTime,
}

//! What a part was found to be, and where it went.

use serde::{Deserialize, Serialize};

/// What a part was found to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// Good.
    Ok,
    /// Bad or unknown, for the reason with this number.
    Nok(u16),
}

impl Verdict {
    /// `OK` or `NOK`.
    pub fn name(self) -> &'static str {
        if self == Self::Ok { "OK" } else { "NOK" }
    }

    /// The number of the NOK reason.
    pub fn reason(self) -> Option<u16> {
        match self {
            Self::Ok => None,
            Self::Nok(reason) => Some(reason),
        }
    }
}

/// Where a part went.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fate {
    /// To the good parts.
    OkSide,
    /// To the rejects.
    NokSide,
    /// Nobody saw it arrive.
    #[default]
    Unknown,
}

impl Fate {
    /// `ok`, `nok` or `unknown`.
    pub fn name(self) -> &'static str {
        match self {
            Self::OkSide => "ok",
            Self::NokSide => "nok",
            Self::Unknown => "unknown",
        }
    }
}

/// How many parts have had each verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Counts {
    /// Good parts.
    pub ok: u64,
    /// Bad and unknown parts.
    pub nok: u64,
}

impl Counts {
    /// Counts one more part.
    pub fn add(&mut self, verdict: Verdict) {
        *if verdict == Verdict::Ok { &mut self.ok } else { &mut self.nok } += 1;
    }

    /// All parts.
    pub fn total(self) -> u64 {
        self.ok + self.nok
    }
}

//! A part's verdict, its measurements and its record.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use crate::packml::Mode;
use crate::scalar::Scalar;
use crate::setup::Setup;

/// The most measurements that a program may declare.
pub const MAX_MEASUREMENTS: usize = 12;

crate::choice! {
    /// The NOK reasons that the runtime gives. Programs number theirs below 200.
    #[non_exhaustive]
    pub enum RuntimeReason {
        /// The controller restarted while the part was in the machine.
        UnknownAfterRestart = 200,
        /// The machine aborted while the part was in it.
        Aborted = 201,
        /// The part reached the end of the line with no verdict.
        NoVerdict = 202,
        /// The program accepted the part, but a measurement is outside its limits.
        OutOfLimits = 203,
        /// The recipe, batch or a setpoint changed before the part was judged.
        SetupChanged = 204,
        /// The machine went to Manual mode while the part was in it.
        ManualMode = 205,
        /// A signal was forced while the part was in the machine.
        Forced = 206,
        /// A master check failed while the part was in the machine.
        MasterCheckFailed = 207,
        /// A reading was the same as the part before had, to the last bit.
        RepeatedReading = 208,
        /// The masters had not proved the measuring chain when the part was tested.
        NotProvedByMasters = 209,
    }
}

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

/// A measured value with the limits that it was held to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement<T = f64> {
    /// What was measured.
    pub value: T,
    /// The least that is good.
    pub min: Option<T>,
    /// The most that is good.
    pub max: Option<T>,
}

impl<T: Scalar> Measurement<T> {
    /// A value with no limits.
    pub fn new(value: T) -> Self {
        Self { value, min: None, max: None }
    }

    /// With a lower limit.
    pub fn at_least(self, min: T) -> Self {
        Self { min: Some(min), ..self }
    }

    /// With an upper limit.
    pub fn at_most(self, max: T) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Whether the value is a number, and inside its limits.
    pub fn is_within_limits(self) -> bool {
        let Measurement { value, min, max } = self.in_si();
        value.is_finite()
            && min.is_none_or(|min| value >= min)
            && max.is_none_or(|max| value <= max)
    }

    /// In SI units.
    pub fn in_si(self) -> Measurement {
        let Self { value, min, max } = self;
        Measurement { value: value.to_si(), min: min.map(T::to_si), max: max.map(T::to_si) }
    }
}

/// All that is known of a part once its verdict is final.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartRecord {
    /// From 1, never reused on one machine.
    pub serial: u64,
    /// The identity that the part came with, if any.
    pub part_id: Option<u32>,
    /// The recipe, setpoints and batch under which it was made.
    pub setup: Arc<Setup>,
    /// The machine's mode when it entered.
    pub mode: Mode,
    /// What it was found to be.
    pub verdict: Verdict,
    /// In SI units, in the order of the program's declaration.
    pub measurements: [Option<Measurement>; MAX_MEASUREMENTS],
    /// The machine's latest whole cycle; zero before the first has ended.
    pub cycle: Duration,
    /// The numbers of that cycle's first 32 steps, each with its time in seconds.
    pub steps: ArrayVec<(u16, f32), 32>,
    /// A signal was forced while it was in the machine.
    pub forced: bool,
}

impl PartRecord {
    /// The record of a part with no identity and no measurements, made in Production mode.
    pub fn new(serial: u64, setup: Arc<Setup>, verdict: Verdict) -> Self {
        Self {
            serial,
            part_id: None,
            setup,
            mode: Mode::Production,
            verdict,
            measurements: [None; MAX_MEASUREMENTS],
            cycle: Duration::ZERO,
            steps: ArrayVec::new(),
            forced: false,
        }
    }
}

//! The records of a part and of a master's test.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayVec;

use super::verdict::Verdict;
use crate::checks::Setup;
use crate::declarations::Master;
use crate::packml::Mode;
use crate::values::Readings;

/// All that is known of a part once its verdict is final.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartRecord {
    /// From 1, never reused on one machine.
    pub serial: u64,
    /// The identity that the part came with, if any.
    pub part_id: Option<u64>,
    /// The recipe, setpoints and batch under which it was made.
    pub setup: Arc<Setup>,
    /// The machine's mode when it entered.
    pub mode: Mode,
    /// What it was found to be.
    pub verdict: Verdict,
    /// In SI units, in the order of the program's declaration.
    pub measurements: Readings,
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
            measurements: Readings::default(),
            cycle: Duration::ZERO,
            steps: ArrayVec::new(),
            forced: false,
        }
    }
}

/// The test of one master.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MasterCheck {
    /// Which.
    pub master: Master,
    /// Its readings, each with its window, in SI units and the order of the program's declaration.
    pub measurements: Readings,
    /// Whether every reading is inside its window.
    pub passed: bool,
    /// If it ends a check: the last serial that the check proves, or puts in doubt.
    pub covers_through: Option<u64>,
}

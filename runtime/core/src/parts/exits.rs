//! What is known of parts that leave a machine.

use serde::{Deserialize, Serialize};

use super::doubt::{Doubts, Unaccounted};

/// How far a part is with its clearance to leave.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Clearance {
    #[default]
    None,
    /// The journal has been told.
    Announced,
    /// That is on disk.
    Stored,
    /// The program has been told that it may let the part go.
    Given,
}

/// What a machine knows of the parts that have left it, or leave untracked.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Exits {
    pub(crate) doubts: Doubts,
    pub(crate) unaccounted: Unaccounted,
    /// The latest reject to leave. A sensor may have confirmed it before it fell.
    pub(crate) last_reject: Option<u64>,
    pub(crate) untracked: Clearance,
    /// The program has asked in this scan to let an untracked part go.
    #[serde(skip)]
    pub(crate) is_asked: bool,
}

impl Exits {
    pub(crate) fn new(doubts: Doubts, unaccounted: Unaccounted) -> Self {
        Self { doubts, unaccounted, ..Self::default() }
    }
}

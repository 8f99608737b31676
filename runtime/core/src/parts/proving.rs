//! What a machine's master checks have proved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::declarations::MasterPlan;

/// What is known of the measuring chain.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Chain {
    #[default]
    Unproved,
    Proved,
    /// A master has failed, and the disk does not know yet. Told of it now, someone might mend the
    /// cause, and a crash would then leave no trace of the parts that it has let through.
    Failing,
}

/// A machine's master checks.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Proving {
    #[serde(skip)]
    pub(crate) plan: MasterPlan,
    pub(crate) chain: Chain,
    /// For each master, whether it has passed in this check.
    pub(crate) passed: [bool; 2],
    /// The time, the next serial and the batch of the latest good check.
    pub(crate) checked_at: Duration,
    pub(crate) checked_before: u64,
    pub(crate) batch: u64,
    pub(crate) checked_through: u64,
}

impl Proving {
    pub(crate) fn after(checked_through: u64) -> Self {
        Self { checked_through, ..Self::default() }
    }

    pub(crate) fn restore(&mut self, saved: Self) {
        *self = Self { plan: self.plan, ..saved };
    }

    pub(crate) fn allows_ok(&self) -> bool {
        self.chain == Chain::Proved || self.plan.masters().next().is_none()
    }

    pub(crate) fn is_failing(&self) -> bool {
        self.chain == Chain::Failing
    }
}

//! Whether a reading is being carried: still good, but overdue by the pace at which it has come.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::state::Context;
use crate::values::{Quality, Stamp};

/// Of one input. A carried value is no new reading, so no verdict may rest on it.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Freshness {
    /// Its sample's time, and the scan that first had that.
    latest: Option<(Duration, Duration)>,
    /// The time between new samples, which rises at once and falls slowly.
    usual: Duration,
    is_carried: bool,
}

impl Freshness {
    /// Call it in every scan.
    pub fn update(&mut self, stamp: Stamp, context: &Context) {
        let (sampled, came) = *self.latest.get_or_insert((stamp.at, context.now()));
        let waited = context.now().saturating_sub(came);
        if sampled != stamp.at {
            self.usual = waited.max(self.usual * 7 / 8);
            self.latest = Some((stamp.at, context.now()));
        }
        let is_overdue = sampled == stamp.at
            && !self.usual.is_zero()
            && waited > 2 * self.usual + context.elapsed();
        self.is_carried = is_overdue && stamp.quality == Quality::Good;
    }

    /// In this scan.
    pub fn is_carried(&self) -> bool {
        self.is_carried
    }
}

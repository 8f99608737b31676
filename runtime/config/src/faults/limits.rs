//! The `limits` of a fault soak.

use std::time::Duration;

use super::{LONGEST, SHORTEST};
use crate::reader::Item;

crate::keys! {
    pub(super) LIMITS {
        /// As a share of the bad parts
        caught_escapes: Scalar,
        /// As a share of the good parts
        false_rejects: Scalar,
        /// Sound parts put in doubt, as a share of the OK side
        needless_doubts: Scalar,
        /// The same, by a failed master check
        master_doubts: Scalar,
        /// Doubts about no part on the OK side, as a share of all parts
        false_alarms: Scalar,
        /// How long a part with a wrong OK record may go unnamed
        named_within: Time(SHORTEST, LONGEST),
    }
}

/// What a soak under faults may cost. Shares are from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// Of the bad parts: escapes that the journal names, other than by a failed master check.
    pub caught_escapes: f64,
    /// Of the good parts: those on the NOK side.
    pub false_rejects: f64,
    /// Of the OK side: sound parts that are put in doubt, other than by a failed master check.
    pub needless_doubts: f64,
    /// Of the OK side: sound parts that a failed master check puts in doubt.
    pub master_doubts: f64,
    /// Of all parts: doubts about a part that is not on the OK side at all.
    pub false_alarms: f64,
    /// How long a part with a wrong OK record may go unnamed. Without it, until the run's end.
    pub named_within: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            caught_escapes: 0.03,
            false_rejects: 0.25,
            needless_doubts: 0.05,
            master_doubts: 0.25,
            false_alarms: 0.15,
            named_within: None,
        }
    }
}

impl Limits {
    pub(super) fn read(item: Item<'_>) -> Self {
        let (section, default) = (item.section(), Self::default());
        let share = |key| {
            let item = section.get(key)?;
            let share = Some(item.number()?).filter(|share| (0.0..=1.0).contains(share));
            share.or_else(|| item.fail("expected a share from 0 % to 100 %"))
        };
        Self {
            caught_escapes: share(LIMITS.caught_escapes).unwrap_or(default.caught_escapes),
            false_rejects: share(LIMITS.false_rejects).unwrap_or(default.false_rejects),
            needless_doubts: share(LIMITS.needless_doubts).unwrap_or(default.needless_doubts),
            master_doubts: share(LIMITS.master_doubts).unwrap_or(default.master_doubts),
            false_alarms: share(LIMITS.false_alarms).unwrap_or(default.false_alarms),
            named_within: section.read(LIMITS.named_within),
        }
    }
}

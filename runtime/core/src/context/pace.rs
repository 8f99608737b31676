//! How a scan's steps keep to the times that their program declares.

use std::time::Duration;

/// The limit on an acting state goes by it. Of several steps, the one that comes last here counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// No step is late, or known to be long.
    #[default]
    Ordinary,
    /// A step is long, and within the time that it may take.
    LongAsPlanned {
        /// That time.
        may_take: Duration,
        /// The step's number.
        step: u16,
    },
    /// A step is past the time that it may take.
    Late,
}

impl Pace {
    /// A step counts as long only from here on, so that a loop of short steps counts in full.
    pub const LONG_STEP: Duration = Duration::from_secs(10);

    /// Of a step that has been active for `taken`, and may take `may_take`.
    pub fn of(step: u16, taken: Duration, may_take: Duration) -> Self {
        match taken {
            _ if taken > may_take => Self::Late,
            _ if taken > Self::LONG_STEP => Self::LongAsPlanned { may_take, step },
            _ => Self::Ordinary,
        }
    }
}

//! How a scan's steps keep to the times that their program declares.

use std::time::Duration;

/// The limit on an acting state goes by it. Of several steps, the one that comes last here counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// No step is late, or known to be long.
    #[default]
    Ordinary,
    /// A step is long, and within the time that it may take.
    LongAsPlanned,
    /// A step is past the time that it may take.
    Late,
}

impl Pace {
    /// A step counts as long only from here on, so that a loop of steps cannot pass for one.
    pub const LONG_STEP: Duration = Duration::from_secs(10);

    /// Of a step that has been active for `taken`, and may take `allowed`.
    pub fn of(taken: Duration, allowed: Duration) -> Self {
        match taken {
            _ if taken > allowed => Self::Late,
            _ if taken > Self::LONG_STEP => Self::LongAsPlanned,
            _ => Self::Ordinary,
        }
    }
}

//! What the runtime keeps and does for one machine, whatever its program.

mod alarms;
mod doubts;
mod freshness;
mod leaving;
mod masters;
mod pace;
mod scan;
mod state;
mod steps;
mod tracking;

pub use alarms::{AlarmBits, Alarms};
pub use freshness::Freshness;
pub use pace::Pace;
pub use state::{Context, Memory, SavedContext};
pub use steps::Steps;

//! Setpoints held against what the machine can bear.

mod check;
mod nearest_passing;
mod report;
mod setup;

pub use check::{Check, CheckStatus, Checks, Figure, Rule};
pub(crate) use nearest_passing::what_would_pass;
pub use report::Report;
pub use setup::{Draft, Setup};

//! Setpoints held against what the machine can bear.

mod check;
mod draft;
mod nearest_passing;
mod report;
mod setup;

pub use check::{Check, CheckStatus, Checks, Figure, Rule};
pub use draft::Draft;
pub(crate) use nearest_passing::what_would_pass;
pub use report::Report;
pub use setup::Setup;

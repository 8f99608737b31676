//! Machines against their plants, in virtual time.
//!
//! A [`Bench`] runs a controller and a plant as fast as it can compute. Scenarios and soaks drive it.

mod bench;
mod scenario;
mod soak;

pub use bench::Bench;
pub use scenario::run_scenario;
pub use soak::{Outcome, soak_with_faults};

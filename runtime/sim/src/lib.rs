//! Machines against their plants, in virtual time.
//!
//! A [`SimulatedMachine`] runs a controller and a plant as fast as it can compute. Scenarios and soaks drive it.
//! A [`Twin`] serves a plant to a real daemon, as the devices of its I/O map.

mod judge;
mod scenario;
mod sensor;
mod simulated_machine;
mod soak;
mod twin;
mod wire;

pub use judge::Score;
pub use scenario::run_scenario;
pub use simulated_machine::SimulatedMachine;
pub use soak::{
    Goal, LeftOut, Outcome, Standstill, soak_in_runs, soak_on_wire, soak_with_faults,
    soak_without_faults,
};
pub use twin::Twin;

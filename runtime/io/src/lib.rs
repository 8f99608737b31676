//! Takt's field drivers, and the device side that a twin serves.

mod blocks;
mod driver;
mod link;
pub mod server;
mod twin;

pub use driver::{Drivers, RunningDrivers};
pub use twin::Twin;

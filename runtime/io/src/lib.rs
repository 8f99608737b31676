//! Takt's field drivers, and the device side that a twin serves.

mod blocks;
pub mod commissioning;
mod driver;
mod link;
mod packing;
mod rtu;
pub mod server;
mod twin;

pub use driver::{Drivers, RunningDrivers};
pub use link::Links;
pub use twin::Twin;

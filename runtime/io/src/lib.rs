//! Takt's field drivers, and the device side that a twin serves.

pub mod commissioning;
mod connector;
mod device_client;
mod driver;
mod gpio;
mod modbus;
mod open_protocol;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod serial_port;
pub mod server;
mod statistics;
mod twin;
mod words;

pub use connector::{Connecting, Connector, Endpoint, Stream};
pub use driver::{Drivers, RunningDrivers, ScanSchedule, VirtualScan};
pub use modbus::link::Links;
pub use twin::Twin;

//! Takt's field drivers, and the Modbus server.

pub mod commissioning;
mod connector;
mod device_client;
mod driver;
mod gpio;
mod modbus;
pub mod open_protocol;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod serial_port;
pub mod server;
mod site;
mod statistics;
mod waiting;
mod words;

pub use connector::{Connecting, Connector, Endpoint, Stream};
pub use driver::{Drivers, RunningDrivers, ScanSchedule, VirtualScan};
pub use modbus::link::Links;
pub use modbus::round::{check_serial_lines, describe_serial_lines};

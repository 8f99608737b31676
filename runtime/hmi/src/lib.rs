//! Takt's operator interfaces.
//!
//! A [`Panel`] is one machine's command queue and setpoint desk. The Modbus server and the control
//! socket are two views of it.

pub mod control;
mod modbus;
mod panel;
mod status;
mod tags;

pub use modbus::serve_modbus;
pub use panel::Panel;
pub use tags::{Tag, tags};

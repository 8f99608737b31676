//! Takt's operator interfaces.
//!
//! A [`Panel`] is one machine's command queue, recipes and staged setpoints. The Modbus server, the control
//! socket and the web server are three views of the same [`Panels`].

mod action;
mod audit;
mod catalogue;
pub mod control;
mod declarations;
pub mod listening;
mod modbus;
mod panel;
mod panels;
pub mod recording_files;
mod requesting;
mod signals;
mod status;
mod tags;
pub mod tokens;
mod waiting;
mod watch;
pub mod web;

pub use modbus::{serve_modbus, serve_modbus_rtu};
pub use panel::{ChangeLock, Denial, Panel};
pub use panels::Panels;
pub use tags::openplc::openplc_tags;
pub use tags::{Tag, tags};

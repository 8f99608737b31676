//! The daemon: puts machines up with their journal, drivers and operator interfaces, reloads them,
//! and takes them down.
//!
//! Everything that can refuse a start comes before the first driver touches a device.

mod daemon;
mod file_audit;
mod hashes;
mod listeners;
mod recordings;
mod running_machine;
pub mod safe_maps;
mod service;

pub use daemon::{Daemon, check_credentials, in_state_folder};
pub use running_machine::start_twin;

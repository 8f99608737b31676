//! The `takt` binary, end to end.

mod commands;
mod daemon;
mod files;
mod rig;

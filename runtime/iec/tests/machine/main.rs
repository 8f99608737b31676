//! IEC programs as machines, in virtual time.

mod always;
mod binding;
mod halts;
mod lost_inputs;
mod memory;
mod parts;
mod rig;
mod setpoints;
mod slips;

//! Charts on the real drivers, in virtual time, against devices with the habits of real ones.

mod coherence;
mod device;
mod failures;
mod riding_through;
mod rig;
mod serial_lines;
mod writes;

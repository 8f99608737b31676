//! Function blocks, after IEC 61131-3. Each is updated once a scan and is handed its time.

mod control;
mod counter;
mod timer;

pub use control::{Gains, Pid, Ramp};
pub use counter::{Counter, Edge};
pub use timer::{Debounce, OffDelay, OnDelay, Pulse};

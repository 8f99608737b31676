//! Function blocks: those of IEC 61131-3, and the devices that machines have in common. Each is
//! updated once a scan. Their counterparts for a plant are in [`equipment`](crate::equipment).

mod analogue;
mod control;
mod counter;
mod cylinder;
mod gate;
mod handshake;
mod latch;
mod safety_circuit;
mod timer;

pub use analogue::{Filter, scale};
pub use control::{Gains, Pid, Ramp};
pub use counter::{Counter, Edge};
pub use cylinder::{Cylinder, Travel};
pub use gate::{Sorting, SortingGate};
pub use handshake::Handshake;
pub use latch::{Hysteresis, Latch};
pub use safety_circuit::SafetyCircuit;
pub use timer::{Debounce, HourMeter, OffDelay, OnDelay, Pulse};

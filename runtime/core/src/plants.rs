//! Plants: the physics that a program is tested against, and the truth that they keep.

pub mod equipment;
mod findings;
mod plant;
mod switchboard;
mod tally;
mod truth;

pub use findings::{Destination, Finding, Grade, Hazard, Identity, TruePart, TrueReading};
pub(crate) use plant::start_plant;
pub use plant::{Plant, Simulation, World};
pub(crate) use switchboard::Switchboard;
pub use tally::Tally;
pub use truth::Truth;

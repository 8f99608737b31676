//! Production in virtual time, under a judge, with an operator who restarts the machine when it halts.

mod faults;
mod goal;
mod left_out;
mod meddling;
mod operator;
mod outcome;
mod plain;
mod runs;
mod saboteur;
mod undisturbed;

pub use faults::{soak_on_wire, soak_with_faults};
pub use goal::{Goal, Standstill};
pub use left_out::LeftOut;
pub use outcome::Outcome;
pub use plain::soak_without_faults;
pub use runs::soak_in_runs;

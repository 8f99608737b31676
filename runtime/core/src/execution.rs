//! How the runtime checks, starts and drives a program without knowing its types.

mod acceptance;
mod behaviour;
mod compiled;
mod logic;
mod retained;
mod running_program;

pub use behaviour::Behaviour;
pub use logic::{Logic, SnapshotError};
pub use retained::Retained;

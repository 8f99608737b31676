//! Why a run ended early.

pub use takt_core::runtime::FaultCause as Cause;

use crate::ir::Position;

/// A run has ended at a statement that cannot be carried out. What it wrote before stays written.
/// The same data, time and host give the same trap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Trap {
    /// What went wrong.
    pub cause: Cause,
    /// Of the statement or the condition; of the loop, if that ran out of budget.
    pub position: Position,
}

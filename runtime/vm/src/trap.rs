//! Why a run ended early.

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

/// What went wrong in a [`Trap`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Cause {
    #[error("division by zero")]
    DivisionByZero,
    #[error("index {index} is outside {low}..{high}")]
    Index { index: i128, low: i64, high: i64 },
    #[error("{value} is outside the range {low}..{high}")]
    Subrange { value: i128, low: i128, high: i128 },
    #[error("the pointer or reference is not set")]
    NullPointer,
    #[error("the pointer leads outside the variable that it was taken from")]
    StrayPointer,
    #[error("still running after {budget} instructions")]
    Budget { budget: u32 },
    /// The host has refused a call, and keeps the reason.
    #[error("call {function} of the runtime failed")]
    Host { function: u32 },
    #[error("the entry or the memory is not of this program")]
    Mismatch,
}

//! A statement that a program cannot carry out.

use serde::{Deserialize, Serialize};

/// What has stopped a program, and where. [`Blueprint::describe`](crate::Blueprint::describe)
/// puts it in words, outside the scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProgramFault {
    /// What went wrong.
    pub cause: FaultCause,
    /// The program's own number for the statement.
    pub site: u32,
}

/// What went wrong in a [`ProgramFault`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum FaultCause {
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
    /// The VM's host has refused a call, and keeps the reason.
    #[error("call {function} of the runtime failed")]
    Host { function: u32 },
    #[error("the entry or the memory is not of this program")]
    Mismatch,
}

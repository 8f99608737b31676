//! Why a module cannot be compiled.

use crate::ir::Position;
use crate::limits::{MAX_INSTRUCTIONS, MAX_MEMORY, MAX_NESTING};

/// A module is past a limit, or is not well formed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{routine}{}{refusal}", if routine.is_empty() { "" } else { ": " })]
pub struct CompileError {
    /// What is wrong.
    pub refusal: Refusal,
    /// The routine's name; empty if it concerns the whole.
    pub routine: String,
    /// The statement, if it concerns one.
    pub position: Option<Position>,
}

/// What is wrong in a [`CompileError`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// Past [`MAX_MEMORY`].
    #[error("the program needs more than {} MiB for its variables and constants", MAX_MEMORY >> 20)]
    Memory,
    /// Past [`MAX_INSTRUCTIONS`].
    #[error("the program needs more than {MAX_INSTRUCTIONS} instructions")]
    Instructions,
    /// Past [`MAX_NESTING`].
    #[error("statements and expressions are nested more than {MAX_NESTING} deep")]
    Nesting,
    /// The routine calls itself, directly or through others.
    #[error("recursion is not supported")]
    Recursion,
    /// The front end has broken a rule of the IR, which this names.
    #[error("internal error, please report it: {0}")]
    Malformed(String),
}

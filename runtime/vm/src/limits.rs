//! The limits on a program.

/// Bytes of variables, frames and constants together. A pointer has 24 bits of address.
pub const MAX_MEMORY: usize = 16 << 20;
/// Instructions in a program.
pub const MAX_INSTRUCTIONS: usize = 2_000_000;
/// Levels of statements and expressions within each other, in one routine.
pub const MAX_NESTING: usize = 600;
/// The instructions that one run may take before a loop traps, unless the program is
/// [given another budget](crate::Program::set_budget).
pub const DEFAULT_BUDGET: u32 = 10_000_000;

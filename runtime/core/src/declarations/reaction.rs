//! What an alarm does.

/// What an alarm does to the machine, from the mildest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reaction {
    /// Only tells.
    Warn,
    /// Suspends the machine, which resumes by itself when the cause has gone. Does not latch.
    Suspend,
    /// Holds the machine until an operator unholds it.
    Hold,
    /// Stops the machine until an operator resets it.
    Stop,
    /// Puts every output at its safe value until an operator clears the machine.
    Abort,
}

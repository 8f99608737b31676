//! Push buttons that give an operator's commands.

/// What a wired button asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is the word on the button")]
pub enum ButtonFunction {
    Start,
    Stop,
    Hold,
    Abort,
    Reset,
    Acknowledge,
}

impl ButtonFunction {
    /// Whether it halts the machine.
    pub fn is_halt(self) -> bool {
        matches!(self, Self::Stop | Self::Hold | Self::Abort)
    }
}

/// A push button on a bool input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WiredButton {
    /// What it asks for.
    pub function: ButtonFunction,
    /// The input's index.
    pub input: usize,
    /// The input is on while the button is at rest.
    pub is_normally_closed: bool,
}

/// The most wired buttons of one machine.
pub const MAX_WIRED_BUTTONS: usize = 64;

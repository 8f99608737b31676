//! The asking side of a four-phase handshake.

use serde::{Deserialize, Serialize};

use crate::values::Input;

/// Request on, answer on, request off, answer off. The value is the phase; start from the default.
///
/// The request is made only once the answer is seen off, so that a stuck or left-over answer
/// confirms nothing. An answer that is not good moves nothing on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Handshake {
    /// Waiting for the answer to be off.
    #[default]
    Clearing,
    /// The request is on.
    Requesting,
    /// The answer has come in this very scan: take the partner's data now.
    Answered,
    /// Waiting for the partner to drop its answer.
    Closing,
    /// Both lines are off again.
    Done,
}

impl Handshake {
    /// Moves on by the partner's `answer`, and gives the new phase.
    pub fn update(&mut self, answer: Input<bool>) -> Self {
        *self = match (*self, answer.get()) {
            (Self::Clearing, Some(false)) => Self::Requesting,
            (Self::Requesting, Some(true)) => Self::Answered,
            (Self::Answered | Self::Closing, Some(false)) => Self::Done,
            (Self::Answered, _) => Self::Closing,
            (phase, _) => phase,
        };
        *self
    }

    /// What the request line must be.
    pub fn request(self) -> bool {
        self == Self::Requesting
    }
}

//! What a step does: assignments, alarms, and the handling of parts.

use takt_core::{Command, Master};

use crate::values::Expression;

/// The output that an action sets.
#[derive(Debug)]
pub(crate) struct Target {
    /// Those that it may be, by their indices in the image.
    pub(crate) outputs: Vec<usize>,
    /// Which of them it is, if it is an array's element with an index that is no constant.
    pub(crate) choice: Option<Expression>,
}

/// A station is named by its number.
#[derive(Debug)]
pub(crate) enum Effect {
    Drive(Target, Expression),
    /// `set` or `reset`.
    Latch(Target, bool),
    /// `store` sets one or all of `slots`. It is unknown if it cannot tell which.
    Assign {
        slots: Vec<usize>,
        store: Expression,
    },
    Raise(u16),
    Command(Command),
    Enter(u16, Option<Expression>),
    Measure(u16, usize),
    Judge(u16),
    Reject(u16, u16),
    Route(u16),
    Leave(u16),
    Transfer(u16, u16),
    Shift,
    CheckMaster(Master),
    DemandMasters,
    Doubt,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub(crate) condition: Option<Expression>,
    pub(crate) effect: Effect,
}

impl Action {
    /// The outputs that it may set.
    pub(crate) fn outputs(&self) -> &[usize] {
        match &self.effect {
            Effect::Drive(target, _) | Effect::Latch(target, _) => &target.outputs,
            _ => &[],
        }
    }

    pub(crate) fn is_latch(&self) -> bool {
        matches!(self.effect, Effect::Latch(..))
    }
}

//! What a routine does.

use super::{Block, Expression, Place, Position, RoutineId, Type};

/// A statement, and where a trap in it is reported.
#[derive(Debug, Clone)]
pub struct Statement {
    /// Where it was written.
    pub position: Position,
    /// What it does.
    pub kind: StatementKind,
}

/// What a [`Statement`] does.
#[derive(Debug, Clone)]
pub enum StatementKind {
    /// Stores a value that the place's type [accepts](Type::accepts). A string is cut to fit.
    Assign(Place, Expression),
    /// Evaluates it for its effects.
    Evaluate(Expression),
    /// Runs the first branch whose condition holds.
    If {
        /// Tried in order.
        branches: Vec<Branch>,
        /// If none holds.
        otherwise: Vec<Statement>,
    },
    /// Runs the first arm that has the selector's value.
    Case {
        /// An integer.
        selector: Expression,
        /// Tried in order.
        arms: Vec<Arm>,
        /// If none has it.
        otherwise: Vec<Statement>,
    },
    /// `WHILE`, `REPEAT` or `FOR`.
    Loop(Box<Loop>),
    /// Leaves the innermost loop.
    Exit,
    /// Skips the rest of the innermost loop's body.
    Continue,
    /// Leaves the routine.
    Return,
    /// What a jump goes to. Each stands once in its routine.
    Label(Label),
    /// Goes to a label in the same list of statements, or in one that encloses it.
    Jump(Label),
    /// Runs a routine.
    Call(Call),
    /// Runs a standard block on the instance at this place, whose inputs have been assigned.
    Block(Block, Place),
}

impl StatementKind {
    /// The statement, written at `position`.
    pub fn at(self, position: Position) -> Statement {
        Statement { position, kind: self }
    }
}

/// A `Bool` that has a position of its own, as that of an `ELSIF` or an `UNTIL` has.
#[derive(Debug, Clone)]
pub struct Condition {
    /// Where it was written.
    pub position: Position,
    /// A `Bool`.
    pub test: Expression,
}

/// An `IF` or an `ELSIF`.
#[derive(Debug, Clone)]
pub struct Branch {
    /// When it runs.
    pub condition: Condition,
    /// What it does.
    pub body: Vec<Statement>,
}

/// One arm of a `CASE`.
#[derive(Debug, Clone)]
pub struct Arm {
    /// The first and the last value of each range that selects it.
    pub ranges: Vec<(i128, i128)>,
    /// What it does.
    pub body: Vec<Statement>,
}

/// Runs its parts in this order, again and again.
#[derive(Debug, Clone, Default)]
pub struct Loop {
    /// Ends the loop if it is false.
    pub proceed: Option<Condition>,
    /// `Continue` goes to its end.
    pub body: Vec<Statement>,
    /// Ends the loop if it is true.
    pub until: Option<Condition>,
    /// Moves a `FOR`'s counter on.
    pub step: Vec<Statement>,
}

/// A number that the front end chooses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

/// Evaluates the inputs, finds the instance, clears the routine's frame, stores the inputs there
/// and runs the routine. A function's result and outputs are then at
/// [`Root::FrameOf`](super::Root::FrameOf).
#[derive(Debug, Clone)]
pub struct Call {
    /// What is called.
    pub routine: RoutineId,
    /// Of the routine's `instance_size`, if it has one. A block's inputs lie in it, and are
    /// assigned before the call.
    pub instance: Option<Place>,
    /// A function's parameters.
    pub inputs: Vec<Input>,
}

/// A value for the frame of the routine that is called.
#[derive(Debug, Clone)]
pub struct Input {
    /// Where in the frame.
    pub offset: u32,
    /// What lies there.
    pub ty: Type,
    /// As in an assignment.
    pub value: Expression,
}

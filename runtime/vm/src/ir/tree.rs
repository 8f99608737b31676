//! Statements, expressions and places, which hold each other.

use super::{Binary, Block, Comparison, Native, Position, RealFunction, RoutineId, Type, Unary};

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

/// A value of a known type.
#[derive(Debug, Clone)]
pub struct Expression {
    /// The type of the result.
    pub ty: Type,
    /// How it comes about.
    pub kind: ExpressionKind,
}

/// How an [`Expression`]'s value comes about.
#[derive(Debug, Clone)]
pub enum ExpressionKind {
    /// The bits of a scalar as they lie in memory, with zeros above its size.
    Constant(u64),
    /// The bytes of a string without its final zero, or the first bytes of a `Bytes`. The rest are
    /// zeros, so an empty literal clears an array.
    Literal(Vec<u8>),
    /// What lies at a place.
    Load(Place),
    /// A [pointer](Type::POINTER) to a place, good for the innermost listed variable that holds
    /// all of it. If the place is reached through a pointer, it is good for what that one is.
    AddressOf(Place),
    /// The time that the run was given, as an `I64` of nanoseconds.
    Now,
    /// Of the operand's type.
    Unary(Unary, Box<Expression>),
    /// Of the left operand's type, which the right one has too, but for a shift's count.
    Binary(Binary, Box<Expression>, Box<Expression>),
    /// A `Bool`, from two scalars of one type or two strings of one width. NaN is unequal to all.
    Compare(Comparison, Box<Expression>, Box<Expression>),
    /// From any scalar to any other. An integer wraps. A real becomes the nearest integer, the
    /// even one at a tie, held within 64 bits and then wrapped; NaN becomes 0. All but 0 is true.
    Convert(Box<Expression>),
    /// An integer, which traps if it lies outside a subrange.
    InRange {
        /// What is checked.
        value: Box<Expression>,
        /// The least that passes.
        low: i128,
        /// The greatest that passes.
        high: i128,
    },
    /// Evaluates only the value that the condition chooses.
    Select {
        /// A `Bool`.
        condition: Box<Expression>,
        /// Of a type that the result's accepts.
        when_true: Box<Expression>,
        /// Likewise.
        when_false: Box<Expression>,
    },
    /// A Rust function of `F64`s, as one instruction.
    Apply(RealFunction, Vec<Expression>),
    /// A function of the library. [`Function`](crate::library::Function) makes these.
    Native(Native, Vec<Expression>),
    /// A call of the [`Host`](crate::Host)'s function of this number.
    Host(u32, Vec<Argument>),
    /// Runs the statements and then gives the value: how a function is called in an expression.
    Sequence(Vec<Statement>, Box<Expression>),
}

/// What the host is handed.
#[derive(Debug, Clone)]
pub enum Argument {
    /// To read.
    Value(Expression),
    /// To read and write. Not a bit.
    Place(Place),
}

/// A variable, or a part of one.
#[derive(Debug, Clone)]
pub struct Place {
    /// What lies at the end of the path.
    pub ty: Type,
    /// Where the path starts.
    pub root: Root,
    /// Taken in order.
    pub path: Vec<Step>,
}

/// Where a [`Place`]'s path starts.
#[derive(Debug, Clone)]
pub enum Root {
    /// The start of the data region.
    Data,
    /// The start of the instance that the routine was called with.
    Instance,
    /// The start of the routine's frame.
    Frame,
    /// The frame of a routine that has just returned, until it is called again: where a
    /// function's result and outputs are read.
    FrameOf(RoutineId),
    /// Where a pointer points. The bytes at the end of the path must lie in the variable that it
    /// was taken from, or the access traps. A string only has to start there, and ends with it.
    Pointer(Box<Expression>),
}

/// One step of a [`Place`]'s path.
#[derive(Debug, Clone)]
pub enum Step {
    /// So many bytes on.
    Member(u32),
    /// `(index - low) * stride` bytes on. It traps unless `low <= index <= high`.
    Index {
        /// Of any integer type.
        index: Expression,
        /// The first index.
        low: i64,
        /// The last index.
        high: i64,
        /// The bytes from one element to the next.
        stride: u32,
    },
    /// A bit of the integer that lies here, from 0. It is the last step, and gives a `Bool`.
    Bit(u8),
}

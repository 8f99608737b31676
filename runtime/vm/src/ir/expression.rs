//! Typed values, and the operations on them.

use super::{Native, Place, Statement, Type};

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

/// An operation on one value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    /// Of a number. An integer wraps.
    Negate,
    /// Of a `Bool`, or of each bit of an integer.
    Not,
    /// Of a number. The least integer stays as it is.
    Absolute,
    /// A real without its fraction.
    Truncate,
    /// A real if it is finite, and otherwise NaN.
    Finite,
}

/// An operation on two values. Integers wrap, and both operands are always evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    /// Of numbers.
    Add,
    /// Of numbers.
    Subtract,
    /// Of numbers.
    Multiply,
    /// Of numbers; integers towards zero. A divisor of zero traps, also among reals.
    Divide,
    /// Of reals, as in IEEE 754: a divisor of zero gives an infinity or NaN.
    Quotient,
    /// Of integers, with the sign of the left. A divisor of zero gives 0, as IEC 61131-3 has it.
    Modulo,
    /// Of scalars: the right one if it is less, and otherwise the left.
    Minimum,
    /// Of scalars: the right one if it is greater, and otherwise the left.
    Maximum,
    /// Of `Bool`s, or of each bit of integers.
    And,
    /// Likewise.
    Or,
    /// Likewise.
    Xor,
    /// Of an integer, by a count of any integer type. A count that is negative or past the width
    /// shifts every bit out.
    ShiftLeft,
    /// Likewise. A signed integer keeps its sign.
    ShiftRight,
    /// Of an integer, by a count of any integer type.
    RotateLeft,
    /// Likewise.
    RotateRight,
}

impl Binary {
    /// Whether its right operand is a count of bits.
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::RotateLeft | Self::RotateRight)
    }
}

/// How two values are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A function that depends on its arguments alone, and neither allocates nor panics.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "named by their number of arguments")]
pub enum RealFunction {
    One(fn(f64) -> f64),
    Two(fn(f64, f64) -> f64),
    Three(fn(f64, f64, f64) -> f64),
}

/// What the host is handed.
#[derive(Debug, Clone)]
pub enum Argument {
    /// To read.
    Value(Expression),
    /// To read and write. Not a bit.
    Place(Place),
}

impl Expression {
    /// A `Bool`.
    pub fn bool(value: bool) -> Self {
        Self::integer(Type::Bool, value.into())
    }

    /// An integer of type `ty`, wrapped to fit.
    pub fn integer(ty: Type, value: i128) -> Self {
        let (least, greatest) = ty.range();
        Self { ty, kind: ExpressionKind::Constant((value & (greatest - least)) as u64) }
    }

    /// An `F32` or an `F64`.
    pub fn real(ty: Type, value: f64) -> Self {
        let bits = if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() };
        Self { ty, kind: ExpressionKind::Constant(bits) }
    }

    /// A `String` that just holds `text`, or its first 65,535 bytes.
    pub fn string(text: &[u8]) -> Self {
        let text = &text[..text.len().min(u16::MAX.into())];
        Self { ty: Type::String(text.len() as u16), kind: ExpressionKind::Literal(text.into()) }
    }

    /// A `WString` that just holds `text`, or its first 65,535 units.
    pub fn wide_string(text: &[u16]) -> Self {
        let text = &text[..text.len().min(u16::MAX.into())];
        let bytes = text.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        Self { ty: Type::WString(text.len() as u16), kind: ExpressionKind::Literal(bytes) }
    }

    /// What lies at `place`.
    pub fn load(place: Place) -> Self {
        Self { ty: place.ty, kind: ExpressionKind::Load(place) }
    }

    /// See [`ExpressionKind::AddressOf`].
    pub fn address_of(place: Place) -> Self {
        Self { ty: Type::POINTER, kind: ExpressionKind::AddressOf(place) }
    }

    /// See [`ExpressionKind::Now`].
    pub fn now() -> Self {
        Self { ty: Type::I64, kind: ExpressionKind::Now }
    }

    /// `operation` of this.
    pub fn unary(self, operation: Unary) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Unary(operation, self.into()) }
    }

    /// `operation` of this and `right`.
    pub fn binary(self, operation: Binary, right: Self) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Binary(operation, self.into(), right.into()) }
    }

    /// Whether this compares so with `right`.
    pub fn compare(self, comparison: Comparison, right: Self) -> Self {
        let kind = ExpressionKind::Compare(comparison, self.into(), right.into());
        Self { ty: Type::Bool, kind }
    }

    /// This scalar as a `ty`.
    pub fn convert(self, ty: Type) -> Self {
        if self.ty == ty { self } else { Self { ty, kind: ExpressionKind::Convert(self.into()) } }
    }

    /// See [`ExpressionKind::InRange`].
    pub fn in_range(self, low: i128, high: i128) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::InRange { value: self.into(), low, high } }
    }

    /// One of two values, by this `Bool`. Of two strings it has the greater capacity.
    pub fn select(self, when_true: Self, when_false: Self) -> Self {
        let ty = std::cmp::max_by_key(when_false.ty, when_true.ty, |ty| ty.size());
        let (when_true, when_false) = (when_true.into(), when_false.into());
        Self { ty, kind: ExpressionKind::Select { condition: self.into(), when_true, when_false } }
    }

    /// See [`ExpressionKind::Apply`].
    pub fn apply(function: RealFunction, arguments: Vec<Self>) -> Self {
        Self { ty: Type::F64, kind: ExpressionKind::Apply(function, arguments) }
    }

    /// A call of the host that gives a `ty`, or [`Type::NOTHING`].
    pub fn host(function: u32, arguments: Vec<Argument>, ty: Type) -> Self {
        Self { ty, kind: ExpressionKind::Host(function, arguments) }
    }

    /// This value, once `statements` have run.
    pub fn after(self, statements: Vec<Statement>) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Sequence(statements, self.into()) }
    }

    /// Whether `test` holds for this or for an expression in it, outside its statements.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        use ExpressionKind::*;
        let within = |part: &Self| part.contains(test);
        test(self)
            || match &self.kind {
                Constant(_) | Literal(_) | Now => false,
                Load(place) | AddressOf(place) => place.operands().any(within),
                Unary(_, value) | Convert(value) | InRange { value, .. } | Sequence(_, value) => {
                    within(value)
                }
                Binary(_, left, right) | Compare(_, left, right) => within(right) || within(left),
                Select { condition, when_true, when_false } => {
                    within(condition) || within(when_true) || within(when_false)
                }
                Apply(_, arguments) | Native(_, arguments) => arguments.iter().any(within),
                Host(_, arguments) => arguments.iter().any(|argument| match argument {
                    Argument::Value(value) => within(value),
                    Argument::Place(place) => place.operands().any(within),
                }),
            }
    }

    /// The value of a constant integer or `Bool`.
    pub fn as_integer(&self) -> Option<i128> {
        match self.kind {
            ExpressionKind::Constant(bits) if !self.ty.is_real() => Some(self.ty.integer(bits)),
            _ => None,
        }
    }

    /// The value of a constant real.
    pub fn as_real(&self) -> Option<f64> {
        match (&self.kind, self.ty) {
            (&ExpressionKind::Constant(bits), Type::F32) => {
                Some(f32::from_bits(bits as u32).into())
            }
            (&ExpressionKind::Constant(bits), Type::F64) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

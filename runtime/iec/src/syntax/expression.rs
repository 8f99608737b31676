//! Expressions.

use super::address::{Address, AddressSize};
use super::name::Name;
use crate::source::Position;

/// An expression. Brackets leave no trace but the tree's shape.
#[derive(Debug, Clone, PartialEq)]
pub struct Expression {
    /// What it is.
    pub kind: ExpressionKind,
    /// Its first character; for a binary operation, its operator.
    pub at: Position,
}

/// The kinds of expression.
#[derive(Debug, Clone, PartialEq)]
pub enum ExpressionKind {
    /// `5`, `T#2s`, `'text'`. `-5` is a negation of `5`.
    Literal(Literal),
    /// `INT#-5`, `BOOL#1`, `REAL#2`, `CHAR#'a'`: the type, and the literal as written.
    TypedLiteral(Name, Literal),
    /// `Colour#Red`: the type and the value. `Colour.Red` is a [`Member`](Self::Member).
    EnumValue(Name, Name),
    /// A variable, a constant, an enum's value, a function, or the first part of a dotted name.
    Name(Name),
    /// `%IX0.0`.
    Address(Address),
    /// `a.b`.
    Member(Box<Expression>, Name),
    /// `x.3`, `x.%X3`, `x.%B1`: the value, the part's size, and its index from the lowest.
    Part(Box<Expression>, AddressSize, u32),
    /// `a[i, j]`.
    Index(Box<Expression>, Vec<Expression>),
    /// `p^`.
    Dereference(Box<Expression>),
    /// `NOT a`, `-a`. These bind tighter than any binary operator, `**` too.
    Unary(UnaryOperator, Box<Expression>),
    /// `a + b`.
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    /// `f(a, b)`. `ADR`, `REF`, `SIZEOF`, `TIME()`, and `AND(a, b)` or `MOD(a, b)` are calls too.
    Call(Box<Call>),
    /// CODESYS's assignment as a value, in `a := b := c` and `IF (a := f()) THEN`: target, value.
    Assign(Box<Expression>, Box<Expression>),
}

/// A constant as it was written.
#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    /// `TRUE`.
    Bool(bool),
    /// `12`, `16#FF`. Its magnitude fits 64 bits.
    Integer(i128),
    /// `1.5`, `1E3`. Finite.
    Real(f64),
    /// `'text'`, with escapes resolved: `$C4` is U+00C4.
    String(String),
    /// `"text"`.
    WideString(String),
    /// `T#1s`, in nanoseconds.
    Time(i64),
    /// `LTIME#1s`, in nanoseconds.
    LongTime(i64),
    /// `D#2026-01-31`, in nanoseconds since 1970. `LDATE#` is a typed literal of this.
    Date(i128),
    /// `TOD#12:00:00`, in nanoseconds since midnight. `LTOD#` is a typed literal of this.
    TimeOfDay(i64),
    /// `DT#2026-01-31-12:00:00`, in nanoseconds since 1970. `LDT#` is a typed literal of this.
    DateAndTime(i128),
    /// `NULL`.
    Null,
}

/// An operator with one operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOperator {
    /// `-`.
    Negate,
    /// `NOT`.
    Not,
}

/// An operator with two operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOperator {
    /// `OR`.
    Or,
    /// `OR_ELSE`, which skips its right side.
    OrElse,
    /// `XOR`.
    Xor,
    /// `AND`, `&`.
    And,
    /// `AND_THEN`, which skips its right side.
    AndThen,
    /// `=`.
    Equal,
    /// `<>`.
    NotEqual,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// `MOD`.
    Modulo,
    /// `**`.
    Power,
}

/// A call of a function, a block's instance, a program or an action.
///
/// `EN` and `ENO` are named arguments like any other, and every callee takes them. With `EN`
/// false the callee does not run, `ENO` is false, and a function gives its type's initial value.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    /// `f`, `timers[i]`, `valve.Open`.
    pub callee: Expression,
    /// As written. CODESYS's empty `IN := ,` and `Q => ,` are left out.
    pub arguments: Vec<Argument>,
}

/// One argument of a call.
#[derive(Debug, Clone, PartialEq)]
pub enum Argument {
    /// `value`.
    Positional(Expression),
    /// `name := value`, for an input or an in-out.
    Input(Name, Expression),
    /// `name => target`, or `NOT name => target`.
    Output {
        /// The output.
        name: Name,
        /// Where it goes.
        target: Expression,
        /// Whether it is inverted on the way.
        negated: bool,
    },
}

impl Expression {
    /// An expression at a position.
    pub fn new(kind: ExpressionKind, at: Position) -> Self {
        Self { kind, at }
    }

    /// A literal.
    pub fn literal(literal: Literal, at: Position) -> Self {
        Self::new(ExpressionKind::Literal(literal), at)
    }

    /// A plain name.
    pub fn name(text: impl Into<String>, at: Position) -> Self {
        Self::new(ExpressionKind::Name(Name::new(text, at)), at)
    }

    /// `self.member`.
    pub fn member(self, member: impl Into<String>) -> Self {
        let at = self.at;
        Self::new(ExpressionKind::Member(Box::new(self), Name::new(member, at)), at)
    }

    /// `operator operand`.
    pub fn unary(operator: UnaryOperator, operand: Self, at: Position) -> Self {
        Self::new(ExpressionKind::Unary(operator, Box::new(operand)), at)
    }

    /// `left operator right`.
    pub fn binary(operator: BinaryOperator, left: Self, right: Self, at: Position) -> Self {
        Self::new(ExpressionKind::Binary(operator, Box::new(left), Box::new(right)), at)
    }

    /// `callee(arguments)`.
    pub fn call(callee: Self, arguments: Vec<Argument>) -> Self {
        let at = callee.at;
        Self::new(ExpressionKind::Call(Box::new(Call { callee, arguments })), at)
    }
}

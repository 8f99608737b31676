//! The operations on scalars.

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

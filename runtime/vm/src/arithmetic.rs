//! Every operation on scalars of every type, on their bits. The compiler folds constants with it,
//! and the interpreter's handlers are made of it, in line.
//!
//! Bits are as they lie in memory, with zeros above the type's size.

use crate::ir::{Binary, Type, Unary};

/// The first eight bytes, or as many as there are.
#[inline(always)]
pub fn from_bytes(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)),
    }
}

/// Fills the bytes of a scalar.
#[inline(always)]
pub fn to_bytes(bits: u64, bytes: &mut [u8]) {
    let all = bits.to_le_bytes();
    match bytes.len() {
        1 => bytes[0] = all[0],
        2 => bytes.copy_from_slice(&all[..2]),
        4 => bytes.copy_from_slice(&all[..4]),
        8 => bytes.copy_from_slice(&all),
        _ => {}
    }
}

/// The low bits that a `ty` holds.
#[inline(always)]
pub fn wrap(ty: Type, bits: u64) -> u64 {
    bits & (u64::MAX >> (64 - 8 * ty.size().clamp(1, 8)))
}

#[inline(always)]
pub fn integer(ty: Type, bits: u64) -> i128 {
    match ty {
        Type::Bool => (bits != 0).into(),
        Type::I8 => (bits as i8).into(),
        Type::I16 => (bits as i16).into(),
        Type::I32 => (bits as i32).into(),
        Type::I64 => (bits as i64).into(),
        _ => bits.into(),
    }
}

#[inline(always)]
pub fn real(ty: Type, bits: u64) -> f64 {
    match ty {
        Type::F32 => f32::from_bits(bits as u32).into(),
        Type::F64 => f64::from_bits(bits),
        Type::U64 => bits as f64,
        _ => integer(ty, bits) as i64 as f64,
    }
}

/// An `f64` has more than twice the digits of an `f32`, so rounding a sum, a product or a quotient
/// again gives what `f32` arithmetic does.
#[inline(always)]
fn from_real(ty: Type, value: f64) -> u64 {
    if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

#[inline(always)]
pub fn convert(from: Type, to: Type, bits: u64) -> u64 {
    match to {
        Type::Bool if from.is_real() => (real(from, bits) != 0.0).into(),
        Type::Bool => (bits != 0).into(),
        Type::F32 if from == Type::U64 => (bits as f32).to_bits().into(),
        Type::F32 if from == Type::I64 => (bits as i64 as f32).to_bits().into(),
        Type::F32 | Type::F64 => from_real(to, real(from, bits)),
        _ if from.is_real() => {
            let whole = real(from, bits).round_ties_even();
            wrap(
                to,
                if to == Type::U64 && whole > 0.0 { whole as u64 } else { whole as i64 as u64 },
            )
        }
        _ => wrap(to, integer(from, bits) as u64),
    }
}

#[inline(always)]
pub fn unary(operation: Unary, ty: Type, bits: u64) -> u64 {
    if ty.is_real() {
        let value = real(ty, bits);
        let result = match operation {
            Unary::Negate => -value,
            Unary::Absolute => value.abs(),
            Unary::Truncate => value.trunc(),
            Unary::Finite if !value.is_finite() => f64::NAN,
            Unary::Finite | Unary::Not => value,
        };
        return from_real(ty, result);
    }
    match operation {
        Unary::Not if ty == Type::Bool => (bits == 0).into(),
        Unary::Not => wrap(ty, !bits),
        Unary::Negate => wrap(ty, bits.wrapping_neg()),
        Unary::Absolute => wrap(ty, integer(ty, bits).unsigned_abs() as u64),
        Unary::Truncate | Unary::Finite => bits,
    }
}

/// `None` for a division by zero. The `right` of a shift is its count, as a `u64`.
#[inline(always)]
pub fn binary(operation: Binary, ty: Type, left: u64, right: u64) -> Option<u64> {
    use Binary::*;
    let truth = |bits: u64| if ty == Type::Bool { (bits != 0).into() } else { bits };
    let (left, right) = (truth(left), truth(right));
    let width = u64::from(8 * ty.size());
    let signed = |bits| integer(ty, bits) as i64;
    let bits = match operation {
        Minimum if Relation::Less.holds(ty, right, left) => right,
        Maximum if Relation::Less.holds(ty, left, right) => right,
        Minimum | Maximum => left,
        _ if ty.is_real() => {
            from_real(ty, real_binary(operation, real(ty, left), real(ty, right))?)
        }
        Add => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        Divide | Quotient if right == 0 => return None,
        Divide | Quotient if ty.is_signed() => signed(left).wrapping_div(signed(right)) as u64,
        Divide | Quotient => left / right,
        Modulo if right == 0 => 0,
        Modulo if ty.is_signed() => signed(left).wrapping_rem(signed(right)) as u64,
        Modulo => left % right,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
        ShiftRight if ty.is_signed() => (signed(left) >> right.min(63)) as u64,
        ShiftLeft | ShiftRight if right >= width => 0,
        ShiftLeft => left << right,
        ShiftRight => left >> right,
        RotateLeft | RotateRight => {
            let count = if operation == RotateLeft { right } else { right.wrapping_neg() };
            left << (count & (width - 1)) | left >> (count.wrapping_neg() & (width - 1))
        }
    };
    Some(wrap(ty, bits))
}

#[inline(always)]
fn real_binary(operation: Binary, left: f64, right: f64) -> Option<f64> {
    match operation {
        Binary::Add => Some(left + right),
        Binary::Subtract => Some(left - right),
        Binary::Multiply => Some(left * right),
        Binary::Divide if right == 0.0 => None,
        _ => Some(left / right),
    }
}

/// What every comparison comes down to, with its operands swapped or its result negated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    Equal,
    /// Needed only for reals: beside a NaN it is not the opposite of "greater".
    AtMost,
}

impl Relation {
    #[inline(always)]
    pub fn holds(self, ty: Type, left: u64, right: u64) -> bool {
        match ty {
            Type::F32 | Type::F64 => self.between(real(ty, left), real(ty, right)),
            Type::U64 => self.between(left, right),
            _ => self.between(integer(ty, left) as i64, integer(ty, right) as i64),
        }
    }

    #[inline(always)]
    fn between<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Less => left < right,
            Self::Equal => left == right,
            Self::AtMost => left <= right,
        }
    }
}

/// A function of up to three `Bool`s: bit `a + 2b + 4c` is its result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TruthTable(pub u8);

impl TruthTable {
    pub fn of(function: impl Fn([bool; 3]) -> bool) -> Self {
        let row = |row: u8| u8::from(function([row & 1 != 0, row & 2 != 0, row & 4 != 0])) << row;
        Self((0..8).map(row).sum())
    }

    #[inline(always)]
    pub fn result(self, [a, b, c]: [bool; 3]) -> bool {
        self.0 >> (u8::from(a) + 2 * u8::from(b) + 4 * u8::from(c)) & 1 != 0
    }
}

//! Every operation on scalars of every type, on their bits. The compiler folds constants with it,
//! and the interpreter runs what has no instruction of its own.
//!
//! Bits are as they lie in memory, with zeros above the type's size.

use std::cmp::Ordering;

use crate::ir::{Binary, Comparison, Type, Unary};

/// The first eight bytes, or as many as there are.
#[inline]
pub fn from_bytes(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)),
    }
}

/// Fills the bytes of a scalar.
#[inline]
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
#[inline]
pub fn wrap(ty: Type, bits: u64) -> u64 {
    bits & (u64::MAX >> (64 - 8 * ty.size().clamp(1, 8)))
}

#[inline]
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

#[inline]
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
fn from_real(ty: Type, value: f64) -> u64 {
    if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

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
pub fn binary(operation: Binary, ty: Type, left: u64, right: u64) -> Option<u64> {
    use Binary::*;
    let truth = |bits: u64| if ty == Type::Bool { (bits != 0).into() } else { bits };
    let (left, right) = (truth(left), truth(right));
    let width = u64::from(8 * ty.size());
    let signed = |bits| integer(ty, bits) as i64;
    let bits = match operation {
        Minimum if order(ty, right, left) == Some(Ordering::Less) => right,
        Maximum if order(ty, right, left) == Some(Ordering::Greater) => right,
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

fn real_binary(operation: Binary, left: f64, right: f64) -> Option<f64> {
    match operation {
        Binary::Add => Some(left + right),
        Binary::Subtract => Some(left - right),
        Binary::Multiply => Some(left * right),
        Binary::Divide if right == 0.0 => None,
        _ => Some(left / right),
    }
}

#[inline]
pub fn order(ty: Type, left: u64, right: u64) -> Option<Ordering> {
    if ty.is_real() {
        real(ty, left).partial_cmp(&real(ty, right))
    } else {
        Some(integer(ty, left).cmp(&integer(ty, right)))
    }
}

/// The outcomes for which a comparison holds, a bit for each: less, equal, greater and unordered.
/// So one instruction serves every comparison, and its opposite too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Relation(u8);

impl From<Comparison> for Relation {
    fn from(comparison: Comparison) -> Self {
        Self(match comparison {
            Comparison::Less => 0b0001,
            Comparison::Equal => 0b0010,
            Comparison::LessOrEqual => 0b0011,
            Comparison::Greater => 0b0100,
            Comparison::GreaterOrEqual => 0b0110,
            Comparison::NotEqual => 0b1101,
        })
    }
}

impl Relation {
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 0b1111)
    }

    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        self.0 >> order.map_or(3, |order| order as i8 + 1) & 1 != 0
    }
}

/// A function of up to three `Bool`s: bit `a + 2b + 4c` is its result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TruthTable(u8);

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

/// AND, OR or XOR, as whether the result has the bits that both operands have, and those that one has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Masks {
    both: i8,
    one: i8,
}

impl Masks {
    pub fn of(operation: Binary) -> Self {
        Self { both: -i8::from(operation != Binary::Xor), one: -i8::from(operation != Binary::And) }
    }

    #[inline(always)]
    pub fn apply(self, left: u64, right: u64) -> u64 {
        left & right & self.both as u64 | (left ^ right) & self.one as u64
    }
}

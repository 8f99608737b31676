//! The reference's values and operations: the IR's documentation, written as plainly as it can be.

use takt_vm::Cause;
use takt_vm::ir::{Binary, Comparison, Type, Unary};

#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum Value {
    /// A `Bool` is 0 or 1.
    Whole(i128),
    Real(f64),
    Text(Vec<u16>),
    Bytes(Vec<u8>),
}
use Value::*;

fn wrapped(ty: Type, value: i128) -> Value {
    let modulus = 1 << (8 * ty.size());
    let value = value.rem_euclid(modulus);
    Whole(if ty.is_signed() && value >= modulus / 2 { value - modulus } else { value })
}

fn width(ty: Type) -> usize {
    if matches!(ty, Type::WString(_)) { 2 } else { 1 }
}

fn unsigned(bytes: &[u8]) -> i128 {
    bytes.iter().rev().fold(0, |sum, &byte| 256 * sum + i128::from(byte))
}

impl Value {
    /// A string ends with `bytes`, if they are shorter than its type.
    pub fn read(ty: Type, bytes: &[u8]) -> Self {
        let bytes = &bytes[..bytes.len().min(ty.size() as usize)];
        match ty {
            Type::F32 => Real(f32::from_bits(unsigned(bytes) as u32).into()),
            Type::F64 => Real(f64::from_bits(unsigned(bytes) as u64)),
            Type::String(capacity) | Type::WString(capacity) => {
                let units = bytes.chunks_exact(width(ty)).map(|unit| unsigned(unit) as u16);
                Text(units.take(capacity.into()).take_while(|&unit| unit != 0).collect())
            }
            Type::Bytes(_) => Bytes(bytes.into()),
            _ => wrapped(ty, unsigned(bytes)),
        }
    }

    /// Of a string: as much as fits in `room` bytes, and its zero.
    pub fn bytes(&self, ty: Type, room: usize) -> Vec<u8> {
        match self {
            Whole(value) => value.to_le_bytes()[..ty.size() as usize].into(),
            Real(value) if ty == Type::F32 => (*value as f32).to_le_bytes().into(),
            Real(value) => value.to_le_bytes().into(),
            Text(units) => {
                let units =
                    units.iter().take(room.min(ty.size() as usize) / width(ty) - 1).chain(&[0]);
                units.flat_map(|unit| unit.to_le_bytes().into_iter().take(width(ty))).collect()
            }
            Bytes(bytes) => bytes.clone(),
        }
    }

    pub fn whole(&self) -> i128 {
        let Whole(value) = self else { panic!("{self:?} is no integer") };
        *value
    }

    pub fn real(&self) -> f64 {
        let Real(value) = self else { panic!("{self:?} is no real") };
        *value
    }

    pub fn text(&self) -> &[u16] {
        let Text(units) = self else { panic!("{self:?} is no string") };
        units
    }

    pub fn convert(self, to: Type) -> Self {
        match (self, to) {
            (value, Type::Bool) => Whole((value != Whole(0) && value != Real(0.0)).into()),
            (Whole(value), Type::F32) => Real((value as f32).into()),
            (Whole(value), Type::F64) => Real(value as f64),
            (Real(value), Type::F32) => Real((value as f32).into()),
            (Real(value), Type::F64) => Real(value),
            (Real(value), _) => {
                let greatest = if to == Type::U64 { u64::MAX.into() } else { i64::MAX.into() };
                wrapped(to, (value.round_ties_even() as i128).clamp(i64::MIN.into(), greatest))
            }
            (value, _) => wrapped(to, value.whole()),
        }
    }

    pub fn unary(self, operation: Unary, ty: Type) -> Self {
        match (operation, self) {
            (Unary::Negate, Real(value)) => Real(-value),
            (Unary::Absolute, Real(value)) => Real(value.abs()),
            (Unary::Truncate, value) => Real(value.real().trunc()),
            (Unary::Finite, value) => {
                Real(if value.real().is_finite() { value.real() } else { f64::NAN })
            }
            (Unary::Not, value) if ty == Type::Bool => Whole(1 - value.whole()),
            (Unary::Not, value) => wrapped(ty, !value.whole()),
            (Unary::Negate, value) => wrapped(ty, -value.whole()),
            (Unary::Absolute, value) => wrapped(ty, value.whole().abs()),
        }
    }

    pub fn binary(self, operation: Binary, right: Self, ty: Type) -> Result<Self, Cause> {
        macro_rules! real {
            ($left:expr, $right:expr) => {
                Real(f64::from(match operation {
                    Binary::Add => $left + $right,
                    Binary::Subtract => $left - $right,
                    Binary::Multiply => $left * $right,
                    _ => $left / $right,
                }))
            };
        }
        Ok(match operation {
            Binary::Minimum => {
                if right < self {
                    right
                } else {
                    self
                }
            }
            Binary::Maximum => {
                if right > self {
                    right
                } else {
                    self
                }
            }
            Binary::Divide if right == Whole(0) || right == Real(0.0) => {
                return Err(Cause::DivisionByZero);
            }
            _ if ty == Type::F32 => real!(self.real() as f32, right.real() as f32),
            _ if ty == Type::F64 => real!(self.real(), right.real()),
            _ => wrapped(
                ty,
                whole(self.whole(), operation, right.whole(), 8 * i128::from(ty.size())),
            ),
        })
    }

    pub fn compare(&self, comparison: Comparison, right: &Self) -> bool {
        match comparison {
            Comparison::Equal => self == right,
            Comparison::NotEqual => self != right,
            Comparison::Less => self < right,
            Comparison::LessOrEqual => self <= right,
            Comparison::Greater => self > right,
            Comparison::GreaterOrEqual => self >= right,
        }
    }
}

fn whole(left: i128, operation: Binary, right: i128, bits: i128) -> i128 {
    // Each bit of the result comes from this bit of `left`, if there is one.
    let moved = |source: &dyn Fn(i128) -> i128| {
        (0..bits)
            .filter(|&bit| (0..bits).contains(&source(bit)))
            .map(|bit| (left >> source(bit) & 1) << bit)
            .sum()
    };
    match operation {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide => left / right,
        Binary::Modulo if right == 0 => 0,
        Binary::Modulo => left % right,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::ShiftLeft if right < 0 => 0,
        Binary::ShiftLeft => moved(&|bit| bit - right),
        Binary::ShiftRight => left >> if (0..bits).contains(&right) { right } else { bits },
        Binary::RotateLeft => moved(&|bit| (bit - right).rem_euclid(bits)),
        Binary::RotateRight => moved(&|bit| (bit + right).rem_euclid(bits)),
        _ => panic!("{operation:?} of integers"),
    }
}

//! Which instruction does an operation on a type, and what may be done in a narrower one.

use std::borrow::Cow;

use crate::arithmetic::{Masks, Relation};
use crate::bytecode::Op;
use crate::ir::{Binary, Expression, ExpressionKind, Root, Step, Type, Unary};

pub fn unary(operation: Unary, ty: Type) -> Op {
    match (operation, ty) {
        (Unary::Finite, Type::F64) => Op::FiniteF64,
        _ => Op::Unary(operation, ty.into()),
    }
}

pub fn binary(operation: Binary, ty: Type) -> Op {
    use Binary::*;
    use Type::*;
    match (operation, ty) {
        (Add, I16 | U16) => Op::Add16,
        (Add, I32 | U32) => Op::Add32,
        (Add, I64 | U64) => Op::Add64,
        (Add, F32) => Op::AddF32,
        (Add, F64) => Op::AddF64,
        (Subtract, I16 | U16) => Op::Subtract16,
        (Subtract, I32 | U32) => Op::Subtract32,
        (Subtract, I64 | U64) => Op::Subtract64,
        (Subtract, F32) => Op::SubtractF32,
        (Subtract, F64) => Op::SubtractF64,
        (Multiply, I32 | U32) => Op::Multiply32,
        (Multiply, I64 | U64) => Op::Multiply64,
        (Multiply, F32) => Op::MultiplyF32,
        (Multiply, F64) => Op::MultiplyF64,
        (Divide, I32) => Op::DivideI32,
        (Divide, F32) => Op::DivideF32,
        (Divide, F64) => Op::DivideF64,
        (Quotient, F64) => Op::QuotientF64,
        (Modulo, I32) => Op::ModuloI32,
        (And | Or | Xor, I8 | U8) => Op::Bitwise8(Masks::of(operation)),
        (And | Or | Xor, I16 | U16) => Op::Bitwise16(Masks::of(operation)),
        (And | Or | Xor, I32 | U32) => Op::Bitwise32(Masks::of(operation)),
        _ => Op::Binary(operation, ty.into()),
    }
}

/// The quick form of a shift by a constant, with its counts to the left and to the right.
pub fn constant_shift(operation: Binary, ty: Type, count: u64) -> Option<(Op, [u32; 2])> {
    let op = *[Op::Shift8, Op::Shift16, Op::Shift32].get(ty.size().ilog2() as usize)?;
    let count = u32::try_from(count).ok().filter(|&count| count < 8 * ty.size())?;
    match operation {
        Binary::ShiftLeft => Some((op, [count, 0])),
        Binary::ShiftRight if !ty.is_signed() => Some((op, [0, count])),
        _ => None,
    }
}

pub fn convert(from: Type, to: Type) -> Op {
    use Type::*;
    match (from, to) {
        (I16, I32 | U32) => Op::WidenI16,
        (I32, I64 | U64) => Op::WidenI32,
        (U8, I32 | U32) => Op::WidenU8,
        (U16, I32 | U32) => Op::WidenU16,
        (I16, F32) => Op::I16ToF32,
        (I32, F32) => Op::I32ToF32,
        (F32, F64) => Op::F32ToF64,
        (F64, F32) => Op::F64ToF32,
        _ => Op::Convert(from.into(), to.into()),
    }
}

pub fn compare(relation: Relation, ty: Type) -> Op {
    match ty {
        Type::I16 => Op::CompareI16(relation),
        Type::I32 => Op::CompareI32(relation),
        Type::F32 => Op::CompareF32(relation),
        Type::F64 => Op::CompareF64(relation),
        _ => Op::Compare(relation, ty.into()),
    }
}

/// The instruction that compares and jumps, if this type has one.
pub fn jump(relation: Relation, ty: Type) -> Option<Op> {
    Some(match ty {
        Type::U8 => Op::JumpU8(relation),
        Type::U16 => Op::JumpU16(relation),
        Type::U32 => Op::JumpU32(relation),
        Type::I16 => Op::JumpI16(relation),
        Type::I32 => Op::JumpI32(relation),
        Type::I64 => Op::JumpI64(relation),
        Type::F32 => Op::JumpF32(relation),
        Type::F64 => Op::JumpF64(relation),
        _ => return None,
    })
}

/// Whether the low bits of the result depend only on the low bits of the operands.
pub fn can_be_narrowed(operation: Binary) -> bool {
    use Binary::*;
    matches!(operation, Add | Subtract | Multiply | And | Or | Xor)
}

/// Whether `outer` has every value of the integer type `inner`.
pub fn holds(outer: Type, inner: Type) -> bool {
    inner.is_integer()
        && outer.is_integer()
        && outer.range().0 <= inner.range().0
        && inner.range().1 <= outer.range().1
}

/// An integer without the conversions round it that keep its value.
pub fn unwidened(mut expression: &Expression) -> &Expression {
    while let ExpressionKind::Convert(inner) = &expression.kind
        && holds(expression.ty, inner.ty)
    {
        expression = inner;
    }
    expression
}

/// Whether an integer's value is sure to be one of `ty`.
pub fn fits(expression: &Expression, ty: Type) -> bool {
    let bare = unwidened(expression);
    let (least, greatest) = ty.range();
    bare.ty.is_integer()
        && bare.as_integer().map_or(holds(ty, bare.ty), |value| (least..=greatest).contains(&value))
}

/// Two `F64`s as `F32`s, if both have such values. Comparing those gives the same, and so does one
/// arithmetic operation whose result is wanted as an `F32`.
pub fn as_singles<'a>(
    left: &'a Expression,
    right: &'a Expression,
) -> Option<[Cow<'a, Expression>; 2]> {
    let single = |double: &'a Expression| match &double.kind {
        _ if double.ty != Type::F64 => None,
        ExpressionKind::Convert(inner) if inner.ty == Type::F32 => Some(Cow::Borrowed(&**inner)),
        _ => {
            let exact = double.as_real().filter(|&value| f64::from(value as f32) == value)?;
            Some(Cow::Owned(Expression::real(Type::F32, exact)))
        }
    };
    Some([single(left)?, single(right)?])
}

/// Whether evaluating it may change a variable.
pub fn has_effects(expression: &Expression) -> bool {
    expression.contains(&|part| match part.kind {
        ExpressionKind::Native(function, _) => function.reaches_memory(),
        _ => matches!(part.kind, ExpressionKind::Host(..) | ExpressionKind::Sequence(..)),
    })
}

/// Whether leaving it out could be noticed: it may have an effect, or trap.
pub fn is_needed(expression: &Expression) -> bool {
    use ExpressionKind::*;
    expression.contains(&|part| match &part.kind {
        Load(place) | AddressOf(place) => {
            matches!(place.root, Root::Pointer(_))
                || place.path.iter().any(|step| constant_offset(step).is_none())
        }
        Binary(operation, ..) => *operation == self::Binary::Divide,
        kind => matches!(kind, InRange { .. } | Native(..) | Host(..) | Sequence(..)),
    })
}

/// How far a step leads, if that is known and cannot trap.
pub fn constant_offset(step: &Step) -> Option<u32> {
    match *step {
        Step::Member(offset) => Some(offset),
        Step::Bit(bit) => Some((bit / 8).into()),
        Step::Index { ref index, low, high, stride } => {
            let index = unwidened(index)
                .as_integer()
                .filter(|index| (low.into()..=high.into()).contains(index))?;
            u32::try_from(index - i128::from(low)).ok()?.checked_mul(stride)
        }
    }
}

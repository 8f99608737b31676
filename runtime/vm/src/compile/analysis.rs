//! What the compiler can tell of an expression beforehand.

use std::borrow::Cow;

use crate::ir::{Binary, Expression, ExpressionKind, Root, Step, Type};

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

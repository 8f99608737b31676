//! Which types an operation takes and gives.

use super::error::Refusal;
use crate::ir::{Binary, Expression, ExpressionKind, RealFunction, Type, Unary};

pub fn ill_typed(expression: &Expression) -> Refusal {
    let mut shown = format!("{expression:?}");
    shown.truncate(shown.floor_char_boundary(400));
    Refusal::Malformed(format!("the types do not agree in {shown}"))
}

/// Whether its type agrees with those of its own operands.
pub fn is_well_typed(&Expression { ty, ref kind }: &Expression) -> bool {
    let (is_number, is_bits) =
        (ty.is_integer() || ty.is_real(), ty.is_integer() || ty == Type::Bool);
    match kind {
        ExpressionKind::Constant(bits) => {
            ty.is_scalar() && crate::arithmetic::wrap(ty, *bits) == *bits
        }
        ExpressionKind::Literal(bytes) => !ty.is_scalar() && bytes.len() <= ty.size() as usize,
        ExpressionKind::Load(place) => ty == place.ty,
        ExpressionKind::AddressOf(_) => ty == Type::POINTER,
        ExpressionKind::Now => ty == Type::I64,
        ExpressionKind::Unary(operation, value) => {
            let applies = match operation {
                Unary::Negate | Unary::Absolute => is_number,
                Unary::Not => is_bits,
                Unary::Truncate | Unary::Finite => ty.is_real(),
            };
            applies && value.ty == ty
        }
        ExpressionKind::Binary(operation, left, right) => {
            let applies = match operation {
                Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide => is_number,
                Binary::Quotient => ty.is_real(),
                Binary::Minimum | Binary::Maximum => ty.is_scalar(),
                Binary::And | Binary::Or | Binary::Xor => is_bits,
                _ => ty.is_integer(),
            };
            applies
                && left.ty == ty
                && if operation.is_shift() { right.ty.is_integer() } else { right.ty == ty }
        }
        ExpressionKind::Compare(_, left, right) => {
            ty == Type::Bool && left.ty.accepts(right.ty) && !matches!(left.ty, Type::Bytes(_))
        }
        ExpressionKind::Convert(value) => ty.is_scalar() && value.ty.is_scalar(),
        ExpressionKind::InRange { value, .. } => ty.is_integer() && value.ty == ty,
        ExpressionKind::Select { condition, when_true, when_false } => {
            condition.ty == Type::Bool && ty.accepts(when_true.ty) && ty.accepts(when_false.ty)
        }
        ExpressionKind::Apply(function, arguments) => {
            let count = match function {
                RealFunction::One(_) => 1,
                RealFunction::Two(_) => 2,
                RealFunction::Three(_) => 3,
            };
            ty == Type::F64
                && arguments.len() == count
                && arguments.iter().all(|argument| argument.ty == ty)
        }
        ExpressionKind::Native(..) | ExpressionKind::Host(..) => true,
        ExpressionKind::Sequence(_, value) => value.ty == ty,
    }
}

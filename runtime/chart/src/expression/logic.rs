//! Comparisons, and the operations that can give a known result from an unknown operand.

use takt_core::units::decimal;
use takt_vm::ir::{self, Binary, Comparison, StatementKind, Type::*};

use super::fault::Fault;
use super::operand::{Code, Operand, Routine, apply_two, not, real};
use super::types::Type;

/// -1, 0 or 1.
fn order(a: f64, b: f64) -> f64 {
    decimal::compare(a, b).map_or(f64::NAN, |order| f64::from(order as i8))
}

impl Routine<'_> {
    /// `AND` if `settles` is false, and `OR` if it is true: either side settles it with that value.
    pub(super) fn junction(&mut self, left: Operand, right: Operand, settles: bool) -> Operand {
        let result = self.temporary(Bool);
        let [second, settled, end, unknown] = [(); 4].map(|()| self.label());
        let test = |value: ir::Expression| if settles { value } else { not(value) };
        let mut code = left.code;
        code.jump_if(test(left.value), settled);
        // The frame starts as zeros, and no code runs twice.
        let is_left_unknown = (!code.exits.is_empty()).then(|| self.temporary(Bool));
        if let Some(flag) = &is_left_unknown {
            code.push(StatementKind::Jump(second));
            code.land_exits();
            code.assign(flag, ir::Expression::bool(true));
            code.land([second]);
        }
        code.append(right.code);
        code.jump_if(test(right.value), settled);
        if let Some(flag) = is_left_unknown {
            code.jump_if(ir::Expression::load(flag), unknown);
            code.exits.push(unknown);
        }
        code.assign(&result, ir::Expression::bool(!settles));
        code.push(StatementKind::Jump(end));
        code.land([settled]);
        code.assign(&result, ir::Expression::bool(settles));
        code.land([end]);
        Operand::new(code, ir::Expression::load(result), Type::Bool)
    }

    /// Of two bools, or of each bit of two integers.
    pub(super) fn logic(
        &mut self,
        left: Operand,
        operation: Binary,
        right: Operand,
    ) -> Result<Operand, Fault> {
        let is_bits = |it: &Operand| it.is_integer() && it.ty.must_be(&Type::plain()).is_ok();
        if !is_bits(&left) || !is_bits(&right) {
            left.ty.must_be(&Type::Bool).and(right.ty.must_be(&Type::Bool))?;
            if operation != Binary::Xor {
                return Ok(self.junction(left, right, operation == Binary::Or));
            }
        }
        let (mut code, ty) = (left.code, if right.value.ty == U64 { U64 } else { left.value.ty });
        code.append(right.code);
        let value = left.value.convert(ty).binary(operation, right.value.convert(ty));
        let value = self.hold(&mut code, value);
        Ok(Operand::new(code, value, left.ty))
    }

    pub(super) fn compare(
        &mut self,
        left: Operand,
        comparison: Comparison,
        right: Operand,
    ) -> Result<Operand, Fault> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        match left.ty {
            Type::Text => {}
            Type::Bool | Type::Choice(_) if is_equality => {}
            _ => _ = left.ty.powers()?,
        }
        let [left, right] = [left, right].map(|operand| self.settled(operand));
        let right = self.conform(right, &left.ty)?;
        let has_real = left.value.ty == F64 || right.value.ty == F64;
        let [left, right] = [left, right].map(|it| if has_real { it.into_real() } else { it });
        let (mut code, a, b) = (left.code, left.value, right.value);
        code.append(right.code);
        let value = match (a.ty, b.ty) {
            (F64, _) => apply_two(order, [a, b]).compare(comparison, real(0.0)),
            (I64, U64) | (U64, I64) => {
                let [a, b] = [a, b].map(|value| self.hold(&mut code, value));
                let signed = if a.ty == I64 { a.clone() } else { b.clone() };
                // Reals are exact enough where one side is below zero and the other is not.
                let compared_as =
                    |ty| a.clone().convert(ty).compare(comparison, b.clone().convert(ty));
                let is_negative = signed.compare(Comparison::Less, ir::Expression::integer(I64, 0));
                is_negative.select(compared_as(F64), compared_as(U64))
            }
            _ => a.compare(comparison, b),
        };
        // A chain of `=` between bools would otherwise nest without limit.
        let value = if matches!(left.ty, Type::Bool) { self.hold(&mut code, value) } else { value };
        Ok(Operand::new(code, value, Type::Bool))
    }

    /// `SEL`, of two operands that are [alike](Self::alike). It runs only the side that it takes.
    pub(super) fn select(&mut self, which: Operand, [off, on]: [Operand; 2], ty: Type) -> Operand {
        let widest = std::cmp::max_by_key(off.value.ty, on.value.ty, |ty| ty.size());
        let (result, when_on, end) = (self.temporary(widest), self.label(), self.label());
        let mut code = which.code;
        code.jump_if(which.value, when_on);
        code.append(off.code);
        code.assign(&result, off.value);
        code.push(StatementKind::Jump(end));
        code.land([when_on]);
        code.append(on.code);
        code.assign(&result, on.value);
        code.land([end]);
        Operand::new(code, ir::Expression::load(result), ty)
    }

    /// `GOOD`.
    pub(super) fn is_known(&mut self, mut code: Code) -> Operand {
        let result = self.temporary(Bool);
        code.assign(&result, ir::Expression::bool(true));
        code.land_exits();
        Operand::new(code, ir::Expression::load(result), Type::Bool)
    }
}

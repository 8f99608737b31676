//! The operators, and how their operands get their types.

use takt_core::runtime::DataType;
use takt_vm::ir::{self, Binary, Comparison};

use super::arithmetic::{arithmetic, compare, fits_bits, logic};
use super::state::{Checked, Compiler, Stop};
use super::types::Type;
use super::value::{Typed, Value};
use crate::source::Position;
use crate::syntax::{BinaryOperator, Dialect, Expression, ExpressionKind, UnaryOperator};

#[derive(Clone, Copy)]
enum Family {
    Arithmetic(Binary),
    Logic(Binary),
    /// With the value of the left side that decides alone.
    ShortCircuit(bool),
    Comparison(Comparison),
    Power,
}

fn family(operator: BinaryOperator) -> (Family, &'static str) {
    match operator {
        BinaryOperator::Or => (Family::Logic(Binary::Or), "OR"),
        BinaryOperator::Xor => (Family::Logic(Binary::Xor), "XOR"),
        BinaryOperator::And => (Family::Logic(Binary::And), "AND"),
        BinaryOperator::OrElse => (Family::ShortCircuit(true), "OR_ELSE"),
        BinaryOperator::AndThen => (Family::ShortCircuit(false), "AND_THEN"),
        BinaryOperator::Equal => (Family::Comparison(Comparison::Equal), "="),
        BinaryOperator::NotEqual => (Family::Comparison(Comparison::NotEqual), "<>"),
        BinaryOperator::Less => (Family::Comparison(Comparison::Less), "<"),
        BinaryOperator::LessOrEqual => (Family::Comparison(Comparison::LessOrEqual), "<="),
        BinaryOperator::Greater => (Family::Comparison(Comparison::Greater), ">"),
        BinaryOperator::GreaterOrEqual => (Family::Comparison(Comparison::GreaterOrEqual), ">="),
        BinaryOperator::Add => (Family::Arithmetic(Binary::Add), "+"),
        BinaryOperator::Subtract => (Family::Arithmetic(Binary::Subtract), "-"),
        BinaryOperator::Multiply => (Family::Arithmetic(Binary::Multiply), "*"),
        BinaryOperator::Divide => (Family::Arithmetic(Binary::Divide), "/"),
        BinaryOperator::Modulo => (Family::Arithmetic(Binary::Modulo), "MOD"),
        BinaryOperator::Power => (Family::Power, "**"),
    }
}

pub fn is_comparison(operator: BinaryOperator) -> bool {
    matches!(family(operator).0, Family::Comparison(_))
}

impl<'p> Compiler<'p> {
    pub fn unary(
        &mut self,
        operator: UnaryOperator,
        value: Value,
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Value> {
        Ok(match (operator, value) {
            (UnaryOperator::Negate, Value::Integer(number)) => Value::Integer(-number),
            (UnaryOperator::Negate, Value::Real(number)) => Value::Real(-number),
            (UnaryOperator::Negate, Value::Typed(Typed { ty, code }))
                if ty.is_number() || ty.data == DataType::Time =>
            {
                let machine = if code.ty.size() < 4 { ir::Type::I32 } else { code.ty };
                let ty = ty.integer().map_or(ty, Type::from);
                Typed { ty, code: code.convert(machine).unary(ir::Unary::Negate) }.into()
            }
            (UnaryOperator::Not, Value::Integer(number)) if hint.is_none() => {
                Value::Integer(!number)
            }
            (UnaryOperator::Not, value)
                if value.known_integer().is_some() || value.ty().is_some_and(has_bits) =>
            {
                let typed = value.settled(hint.filter(|hint| has_bits(hint)));
                let ty = typed.ty.integer().map_or(Type::BOOL, Type::from);
                Typed { ty, code: typed.narrowed().unary(ir::Unary::Not) }.into()
            }
            (UnaryOperator::Negate, value) => {
                return Err(self.error(at, format!("`-` does not take {value}")));
            }
            (UnaryOperator::Not, value) => {
                return Err(self.error(at, format!("`NOT` does not take {value}")));
            }
        })
    }

    pub fn binary(
        &mut self,
        operator: BinaryOperator,
        operands: [&'p Expression; 2],
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Value> {
        let hint = hint.filter(|_| !is_comparison(operator));
        // An enum's value learns its type from the other side.
        let is_swapped = matches!(&operands[0].kind, ExpressionKind::Name(name)
            if !self.is_variable(name) && self.enums_with(name).len() > 1);
        let first = self.value(operands[usize::from(is_swapped)], hint);
        let beside = first.as_ref().ok().and_then(Value::ty);
        let keeps_hint =
            matches!(family(operator).0, Family::Arithmetic(_) | Family::Power) && hint.is_some();
        let second = self.value(
            operands[usize::from(!is_swapped)],
            if keeps_hint { hint } else { beside.or(hint) },
        );
        let (first, second) = (first?, second?);
        let operator = self.skipping(operator, &first, &second, at);
        self.combine(operator, if is_swapped { [second, first] } else { [first, second] }, hint, at)
    }

    pub fn combine(
        &mut self,
        operator: BinaryOperator,
        operands: [Value; 2],
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Value> {
        let (family, symbol) = family(operator);
        if matches!(family, Family::Arithmetic(Binary::Divide))
            && matches!(operands[1], Value::Integer(0) | Value::Real(0.0))
        {
            return Err(self.error(at, "division by zero"));
        }
        if let Some(folded) = of_literals(family, &operands, hint) {
            return folded.ok_or_else(|| self.error(at, "the number is too large"));
        }
        if matches!(family, Family::Power) {
            return self.standard_by_name(
                "EXPT",
                operands.map(|operand| (operand, at)).into(),
                hint,
                at,
            );
        }
        // What a message needs of them, since they are used up on the way.
        let outline = operands.each_ref().map(|operand| match operand {
            Value::Typed(typed) => Typed::zero(typed.ty.clone()).into(),
            literal => literal.clone(),
        });
        let [left, right] = self.settle_pair(family, operands, hint);
        let result = match family {
            Family::Arithmetic(operation) => arithmetic(operation, left, right),
            Family::Logic(operation) => logic(operation, left, right),
            Family::Comparison(comparison) => compare(comparison, left, right),
            Family::ShortCircuit(decides) if left.ty.is_bool() && right.ty.is_bool() => {
                let decided = ir::Expression::bool(decides);
                Some(Typed::bool(if decides {
                    left.code.select(decided, right.code)
                } else {
                    left.code.select(right.code, decided)
                }))
            }
            Family::ShortCircuit(_) | Family::Power => None,
        };
        result.map(Value::Typed).ok_or_else(|| self.unsuited(symbol, &outline, at))
    }

    fn unsuited(&mut self, symbol: &str, [left, right]: &[Value; 2], at: Position) -> Stop {
        let has =
            |test: fn(&Type) -> bool| [left, right].into_iter().filter_map(Value::ty).any(test);
        let help = if symbol == "+" && has(|ty| ty.machine().is_text()) {
            "join strings with `CONCAT`"
        } else if has(Type::is_time) && (left.ty().is_none() || right.ty().is_none()) {
            "a time has a unit: `T#500ms`"
        } else {
            ""
        };
        self.error_with_help(at, format!("`{symbol}` does not take {left} and {right}"), help)
    }

    /// Gives a literal its type from the other operand, or else from the context.
    fn settle_pair(&self, family: Family, operands: [Value; 2], hint: Option<&Type>) -> [Typed; 2] {
        let types = operands.each_ref().map(|operand| operand.ty().cloned());
        // So that `x = 0.1` holds after `x := 0.1`, which it does not under matiec.
        let compares_as_declared =
            matches!(family, Family::Comparison(_)) && self.dialect == Dialect::Standard;
        let [left, right] = operands;
        [(left, &types[1]), (right, &types[0])].map(|(operand, other)| match operand {
            Value::Real(number) => {
                let typed =
                    operand.settled(other.as_ref().filter(|other| other.is_real()).or(hint));
                // Both of OpenPLC's compilers leave real literals to C, where they are doubles.
                let is_double = !compares_as_declared;
                if is_double {
                    Typed { code: ir::Expression::real(ir::Type::F64, number), ..typed }
                } else {
                    typed
                }
            }
            Value::Typed(typed) if compares_as_declared && typed.ty.is_real() => {
                Typed { ty: typed.ty.clone(), code: typed.narrowed() }
            }
            Value::Integer(mask) if matches!(family, Family::Logic(_)) => {
                let own =
                    other.as_ref().and_then(Type::integer).filter(|&own| fits_bits(mask, own));
                own.map_or_else(|| operand.settled(other.as_ref()), |own| Typed::integer(own, mask))
            }
            _ => operand.settled(other.as_ref()),
        })
    }
}

fn has_bits(ty: &Type) -> bool {
    ty.is_bool() || ty.integer().is_some()
}

/// The result, if both are literals and it stays one; `Some(None)` if it is too large.
fn of_literals(
    family: Family,
    operands: &[Value; 2],
    hint: Option<&Type>,
) -> Option<Option<Value>> {
    let real = |value: &Value| match *value {
        Value::Integer(number) => Some(number as f64),
        Value::Real(number) => Some(number),
        Value::Typed(_) => None,
    };
    if let [Value::Integer(left), Value::Integer(right)] = *operands {
        let result = match family {
            Family::Arithmetic(Binary::Add) => left.checked_add(right),
            Family::Arithmetic(Binary::Subtract) => left.checked_sub(right),
            Family::Arithmetic(Binary::Multiply) => left.checked_mul(right),
            Family::Arithmetic(Binary::Divide) => left.checked_div(right),
            Family::Arithmetic(_) => left.checked_rem(right).or(Some(0)),
            Family::Logic(Binary::And) => Some(left & right),
            Family::Logic(Binary::Or) => Some(left | right),
            Family::Logic(_) => Some(left ^ right),
            Family::Power if right >= 0 && !hint.is_some_and(Type::is_real) => {
                left.checked_pow(right.min(200) as u32)
            }
            _ => return None,
        };
        return Some(
            result
                .filter(|result| (i64::MIN.into()..=u64::MAX.into()).contains(result))
                .map(Value::Integer),
        );
    }
    let (left, right) = (real(&operands[0])?, real(&operands[1])?);
    let result = match family {
        Family::Arithmetic(Binary::Add) => left + right,
        Family::Arithmetic(Binary::Subtract) => left - right,
        Family::Arithmetic(Binary::Multiply) => left * right,
        Family::Arithmetic(Binary::Divide) => left / right,
        _ => return None,
    };
    Some(result.is_finite().then_some(Value::Real(result)))
}

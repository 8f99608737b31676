//! Short ways to build expressions and statements.

use crate::source::Position;
use crate::syntax::{
    Argument, BinaryOperator, Branch, Call, Expression, ExpressionKind, Literal, Name, Statement,
    StatementKind, UnaryOperator,
};

pub(super) fn boolean(value: bool, at: Position) -> Expression {
    Expression::literal(Literal::Bool(value), at)
}

pub(super) fn no_time(at: Position) -> Expression {
    Expression::literal(Literal::Time(0), at)
}

pub(super) fn is_true(value: &Expression) -> bool {
    value.kind == ExpressionKind::Literal(Literal::Bool(true))
}

pub(super) fn not(operand: &Expression) -> Expression {
    Expression::unary(UnaryOperator::Not, operand.clone(), operand.at)
}

pub(super) fn binary(
    left: &Expression,
    operator: BinaryOperator,
    right: &Expression,
) -> Expression {
    Expression::binary(operator, left.clone(), right.clone(), right.at)
}

pub(super) fn and(left: &Expression, right: &Expression) -> Expression {
    if is_true(left) { right.clone() } else { binary(left, BinaryOperator::And, right) }
}

pub(super) fn any(terms: &[Expression], at: Position) -> Expression {
    joined(terms, BinaryOperator::Or).unwrap_or_else(|| boolean(false, at))
}

pub(super) fn all(terms: &[Expression], at: Position) -> Expression {
    joined(terms, BinaryOperator::And).unwrap_or_else(|| boolean(true, at))
}

/// A balanced tree, whose depth stays small however many terms there are.
fn joined(terms: &[Expression], operator: BinaryOperator) -> Option<Expression> {
    if terms.len() < 2 {
        return terms.first().cloned();
    }
    let (left, right) = terms.split_at(terms.len() / 2);
    Some(Expression::binary(
        operator,
        joined(left, operator)?,
        joined(right, operator)?,
        terms[0].at,
    ))
}

pub(super) fn assign(target: &Expression, value: Expression) -> Statement {
    Statement::assign(target.clone(), value, target.at)
}

pub(super) fn set(target: &Expression, value: bool) -> Statement {
    assign(target, boolean(value, target.at))
}

pub(super) fn when(condition: &Expression, body: Vec<Statement>) -> Statement {
    Statement::when(condition.clone(), body, condition.at)
}

pub(super) fn either(
    condition: &Expression,
    body: Vec<Statement>,
    otherwise: Vec<Statement>,
) -> Statement {
    let branches = vec![Branch { condition: condition.clone(), body }];
    Statement::new(StatementKind::If { branches, otherwise }, condition.at)
}

/// Statements that never run. They give temporaries their types.
pub(super) fn for_types_only(body: Vec<Statement>, at: Position) -> Statement {
    when(&boolean(false, at), body)
}

pub(super) fn call(callee: &Expression, arguments: Vec<Argument>) -> Statement {
    Statement::new(StatementKind::Call(Call { callee: callee.clone(), arguments }), callee.at)
}

pub(super) fn named(name: &str, value: Expression, at: Position) -> Argument {
    Argument::Input(Name::new(name, at), value)
}

/// Whether it is a number whose type is that of the place where it is used.
pub(super) fn is_untyped(value: &Expression) -> bool {
    match &value.kind {
        ExpressionKind::Literal(Literal::Integer(_) | Literal::Real(_)) => true,
        ExpressionKind::Unary(_, operand) => is_untyped(operand),
        ExpressionKind::Binary(_, left, right) => is_untyped(left) && is_untyped(right),
        _ => false,
    }
}

/// The path of a variable that is the same in every scan: `tanks[2].level`.
pub(super) fn path_of(value: &Expression) -> Option<String> {
    match &value.kind {
        ExpressionKind::Name(name) => Some(name.text.clone()),
        ExpressionKind::Address(address) => Some(address.to_string()),
        ExpressionKind::Member(base, member) => Some(format!("{}.{member}", path_of(base)?)),
        ExpressionKind::Index(base, indices) => {
            let number = |index: &Expression| match index.kind {
                ExpressionKind::Literal(Literal::Integer(number)) => Some(number.to_string()),
                _ => None,
            };
            let indices: Option<Vec<_>> = indices.iter().map(number).collect();
            Some(format!("{}[{}]", path_of(base)?, indices?.join(",")))
        }
        _ => None,
    }
}

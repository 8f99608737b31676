//! When `AND` and `OR` skip their right side.
//!
//! `i >= 0 AND a[i] > x` is common, and must not trap; the standard allows skipping. Where the right
//! side could change a variable, it runs as in CODESYS or is skipped as in matiec.

use takt_vm::ir::{self, ExpressionKind, StatementKind};

use super::state::Compiler;
use super::types::Type;
use super::value::{Typed, Value};
use crate::source::Position;
use crate::syntax::{BinaryOperator, Dialect};

impl Compiler<'_> {
    /// `operator`, or its form that skips.
    pub fn skipping(
        &mut self,
        operator: BinaryOperator,
        left: &Value,
        right: &Value,
        at: Position,
    ) -> BinaryOperator {
        let skipping = match operator {
            BinaryOperator::And => BinaryOperator::AndThen,
            BinaryOperator::Or => BinaryOperator::OrElse,
            _ => return operator,
        };
        let code = match right {
            Value::Typed(Typed { ty, code })
                if ty.is_bool() && left.ty().is_some_and(Type::is_bool) =>
            {
                code
            }
            _ => return operator,
        };
        if code.contains(&|part| runs(part, writes_to_caller)) {
            self.differs_by_dialect(
                at,
                "the right side runs whatever the left one gives; matiec skips it",
            );
        }
        let skips = if code.contains(&may_write) {
            self.dialect == Dialect::Matiec
        } else {
            code.contains(&may_trap)
        };
        if skips { skipping } else { operator }
    }
}

fn runs(code: &ir::Expression, test: fn(&StatementKind) -> bool) -> bool {
    matches!(&code.kind, ExpressionKind::Sequence(statements, _) if statements.iter().any(|statement| test(&statement.kind)))
}

/// A function may write globals, so any call counts.
fn may_write(code: &ir::Expression) -> bool {
    let is_no_temporary = |statement: &StatementKind| match statement {
        StatementKind::Assign(place, value) => {
            !matches!(place.root, ir::Root::Frame) || value.contains(&may_write)
        }
        _ => true,
    };
    runs(code, is_no_temporary)
        || matches!(code.kind, ExpressionKind::Native(function, _) if function.reaches_memory())
}

/// Whether it is plain to see that it does.
fn writes_to_caller(statement: &StatementKind) -> bool {
    match statement {
        StatementKind::Call(call) => {
            call.inputs.iter().any(|input| matches!(input.value.kind, ExpressionKind::AddressOf(_)))
        }
        StatementKind::Assign(place, _) => !matches!(place.root, ir::Root::Frame),
        _ => false,
    }
}

fn may_trap(code: &ir::Expression) -> bool {
    use ExpressionKind::{AddressOf, Binary, InRange, Load, Native};
    match &code.kind {
        Load(place) | AddressOf(place) => place.operands().next().is_some(),
        kind => matches!(kind, Binary(ir::Binary::Divide, ..) | InRange { .. } | Native(..)),
    }
}

//! Logic, comparisons, and the jumps on them.

use arrayvec::ArrayVec;

use super::Compiler;
use super::analysis::{self, fits, has_effects, is_needed};
use super::assembler::{Operand, Target};
use crate::arithmetic::{self, Relation, TruthTable};
use crate::bytecode::{Callee, Op};
use crate::ir::{Binary, Comparison, Expression, ExpressionKind, Native, Type, Unary};

/// Logic on up to three `Bool`s that has not been emitted yet: it takes one instruction.
pub struct Gate {
    inputs: ArrayVec<u32, 3>,
    table: TruthTable,
}

impl Gate {
    fn of(value: Operand) -> Self {
        match value {
            Operand::Constant(bits) => {
                Self { inputs: ArrayVec::new(), table: TruthTable::of(|_| bits != 0) }
            }
            Operand::At(address) => {
                Self { inputs: [address].into_iter().collect(), table: TruthTable::of(|[a, ..]| a) }
            }
        }
    }

    fn inverted(self) -> Self {
        Self { table: TruthTable::of(|row| !self.table.result(row)), ..self }
    }

    /// The address of its one input, if it gives just that.
    fn as_input(&self) -> Option<u32> {
        self.inputs.first().copied().filter(|_| self.table == TruthTable::of(|[a, ..]| a))
    }

    /// `None` if they have more than three inputs together.
    fn combine(&self, operation: Binary, other: &Self) -> Option<Self> {
        let mut inputs = self.inputs.clone();
        let mut columns = [0; 3];
        for (column, input) in columns.iter_mut().zip(&other.inputs) {
            *column = inputs.iter().position(|own| own == input).unwrap_or(inputs.len());
            if *column == inputs.len() {
                inputs.try_push(*input).ok()?;
            }
        }
        let table = TruthTable::of(|row| {
            let (left, right) =
                (self.table.result(row), other.table.result(columns.map(|column| row[column])));
            arithmetic::binary(operation, Type::Bool, left.into(), right.into()) == Some(1)
        });
        Some(Self { inputs, table })
    }

    /// The inputs that it lacks make no difference, so they repeat the first.
    fn addresses(&self) -> [u32; 3] {
        [0, 1, 2].map(|column| *self.inputs.get(column).unwrap_or(&self.inputs[0]))
    }
}

/// A comparison as a relation, whether that must hold or fail, and its operands.
fn reduce(
    comparison: Comparison,
    ty: Type,
    [left, right]: [Operand; 2],
) -> (Relation, bool, [Operand; 2]) {
    match comparison {
        Comparison::Equal => (Relation::Equal, true, [left, right]),
        Comparison::NotEqual => (Relation::Equal, false, [left, right]),
        Comparison::Less => (Relation::Less, true, [left, right]),
        Comparison::LessOrEqual if ty.is_real() => (Relation::AtMost, true, [left, right]),
        Comparison::LessOrEqual => (Relation::Less, false, [right, left]),
        Comparison::Greater => reduce(Comparison::Less, ty, [right, left]),
        Comparison::GreaterOrEqual => reduce(Comparison::LessOrEqual, ty, [right, left]),
    }
}

impl Compiler<'_> {
    pub(super) fn gate(&mut self, expression: &Expression) -> Gate {
        match &expression.kind {
            ExpressionKind::Unary(_, operand) => self.gate(operand).inverted(),
            ExpressionKind::Binary(operation, left, right) => {
                let mut first = self.gate(left);
                if has_effects(right) {
                    let value = self.gate_value(first, None);
                    first = Gate::of(self.hold(value, Type::Bool));
                }
                let second = self.gate(right);
                self.combine(first, *operation, second)
            }
            _ => Gate::of(self.value(expression, None)),
        }
    }

    fn combine(&mut self, mut left: Gate, operation: Binary, mut right: Gate) -> Gate {
        loop {
            match left.combine(operation, &right) {
                Some(both) => return both,
                None if left.inputs.len() >= right.inputs.len() => {
                    left = Gate::of(self.gate_value(left, None))
                }
                None => right = Gate::of(self.gate_value(right, None)),
            }
        }
    }

    pub(super) fn gate_value(&mut self, gate: Gate, into: Option<u32>) -> Operand {
        if gate.inputs.is_empty() {
            return Operand::Constant(gate.table.result([false; 3]).into());
        }
        let (result, [b, c, d]) = (self.result(into, Type::Bool), gate.addresses());
        self.out.emit(Op::Logic(gate.table), [result, b, c, d]);
        Operand::At(result)
    }

    /// The operands of a comparison, and the type to compare them in.
    fn comparands(&mut self, left: &Expression, right: &Expression) -> ([Operand; 2], Type) {
        if left.ty.is_text() {
            let order = self.call_with(Callee::Native(Native::Order), [left, right], Type::I32);
            return ([order, Operand::Constant(0)], Type::I32);
        }
        if let Some([left, right]) = analysis::as_singles(left, right) {
            return self.comparands(&left, &right);
        }
        let mut quick =
            [Type::I16, Type::I32].into_iter().filter(|quick| quick.size() <= left.ty.size());
        let ty = quick.find(|&quick| fits(left, quick) && fits(right, quick)).unwrap_or(left.ty);
        (self.pair([left, right], [ty; 2]), ty)
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Expression,
        right: &Expression,
        into: Option<u32>,
    ) -> Operand {
        let (operands, ty) = self.comparands(left, right);
        let (relation, holds, operands) = reduce(comparison, ty, operands);
        self.operate(Op::Compare(relation, holds, ty.into()), operands, Type::Bool, into)
    }

    /// Jumps if the comparison's result is `sense`.
    pub(super) fn jump_on_comparison(
        &mut self,
        comparison: Comparison,
        (operands, ty): ([Operand; 2], Type),
        sense: bool,
        target: Target,
    ) {
        let (relation, holds, operands) = reduce(comparison, ty, operands);
        let [left, right] = operands.map(|operand| self.out.address(operand));
        self.out.jump(
            Op::JumpCompare(relation, holds == sense, ty.into()),
            [0, left, right],
            target,
        );
    }

    /// Jumps if `condition` is `sense`.
    pub(super) fn jump_when(&mut self, condition: &Expression, sense: bool, target: Target) {
        let is_comparison = |part: &Expression| matches!(part.kind, ExpressionKind::Compare(..));
        match &condition.kind {
            ExpressionKind::Unary(Unary::Not, operand) => self.jump_when(operand, !sense, target),
            ExpressionKind::Compare(comparison, left, right) => {
                let comparands = self.comparands(left, right);
                self.jump_on_comparison(*comparison, comparands, sense, target);
            }
            // A comparison can jump by itself, so the right side is skipped where nobody can tell.
            ExpressionKind::Binary(operation @ (Binary::And | Binary::Or), left, right)
                if condition.contains(&is_comparison) && !is_needed(right) =>
            {
                let (settles, past) = (*operation == Binary::Or, self.out.target());
                self.jump_when(left, settles, if settles == sense { target } else { past });
                self.jump_when(right, sense, target);
                self.out.place(past);
            }
            _ => {
                let gate = self.gate(condition);
                self.jump_on_gate(gate, sense, target);
            }
        }
    }

    fn jump_on_gate(&mut self, gate: Gate, sense: bool, target: Target) {
        if let Some(input) = gate.as_input() {
            return self.out.jump(
                if sense { Op::JumpIf } else { Op::JumpUnless },
                [0, input, 0],
                target,
            );
        }
        let gate = if sense { gate } else { gate.inverted() };
        if !gate.inputs.is_empty() {
            self.out.jump(Op::JumpLogic(gate.table), gate.addresses(), target);
        } else if gate.table.result([false; 3]) {
            self.out.go_to(target);
        }
    }
}

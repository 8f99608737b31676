//! Expressions to instructions.
//!
//! `into` is where the caller wants a scalar to end up. Only an expression's last instruction may
//! write there, since the others may still read it, or trap. Any function may ignore it.

use super::Compiler;
use super::analysis::{self, can_be_narrowed, has_effects};
use super::assembler::{Operand, push};
use super::place::Location;
use crate::arithmetic;
use crate::bytecode::{Callee, Op};
use crate::ir::{Binary, Expression, ExpressionKind, RealFunction, Type, Unary};

/// A division by zero is left to trap when it runs.
fn fold(op: Op, operands: &[Operand]) -> Option<u64> {
    use Operand::Constant;
    match (op, operands) {
        (Op::Unary(operation, ty), &[Constant(bits)]) => {
            Some(arithmetic::unary(operation, ty.ty(), bits))
        }
        (Op::Convert(from, to), &[Constant(bits)]) => {
            Some(arithmetic::convert(from.ty(), to.ty(), bits))
        }
        (Op::Binary(operation, ty), &[Constant(left), Constant(right)]) => {
            arithmetic::binary(operation, ty.ty(), left, right)
        }
        _ => None,
    }
}

impl Compiler<'_> {
    pub(super) fn value(&mut self, expression: &Expression, into: Option<u32>) -> Operand {
        let ty = expression.ty;
        match &expression.kind {
            ExpressionKind::Constant(bits) => Operand::Constant(*bits),
            ExpressionKind::Literal(bytes) => Operand::At(self.out.literal(bytes, ty.size())),
            ExpressionKind::Load(place) => self.load(place, into),
            ExpressionKind::AddressOf(place) => self.pointer_to(place),
            ExpressionKind::Now => self.operate(Op::Now, [], ty, into),
            ExpressionKind::Unary(..) | ExpressionKind::Binary(..) if ty == Type::Bool => {
                let gate = self.gate(expression);
                self.gate_value(gate, into)
            }
            ExpressionKind::Unary(operation, operand) => self.unary(*operation, operand, into),
            ExpressionKind::Binary(operation, left, right) => {
                self.binary(*operation, [left, right], ty, into)
            }
            ExpressionKind::Compare(comparison, left, right) => {
                self.compare(*comparison, left, right, into)
            }
            ExpressionKind::Convert(operand) if ty.is_integer() && operand.ty.is_integer() => {
                self.low_bits(operand, ty, into)
            }
            ExpressionKind::Convert(operand) => self.convert(operand, ty, into),
            ExpressionKind::InRange { value, low, high } => self.in_range(value, *low, *high),
            ExpressionKind::Select { condition, when_true, when_false } => {
                self.select(condition, [when_true, when_false], ty, into)
            }
            ExpressionKind::Apply(function, arguments) => self.apply(*function, arguments, into),
            ExpressionKind::Native(function, arguments) => {
                self.call_with(Callee::Native(*function), arguments, ty)
            }
            ExpressionKind::Host(function, arguments) => self.call_host(*function, arguments, ty),
            ExpressionKind::Sequence(statements, value) => {
                self.statements(statements);
                self.value(value, into)
            }
        }
    }

    pub(super) fn address_of_value(&mut self, expression: &Expression) -> u32 {
        let value = self.value(expression, None);
        self.out.address(value)
    }

    pub(super) fn result(&mut self, into: Option<u32>, ty: Type) -> u32 {
        into.unwrap_or_else(|| self.out.scratch(ty.size()))
    }

    /// A copy of `value`, if it lies where the program could change it.
    pub(super) fn hold(&mut self, value: Operand, ty: Type) -> Operand {
        match value {
            Operand::At(address) if address < self.variables_end => {
                let copy = self.out.scratch(ty.size());
                self.out.copy(copy, address, ty.size());
                Operand::At(copy)
            }
            _ => value,
        }
    }

    /// One instruction on up to two operands, or its result if they are constants.
    pub(super) fn operate<const N: usize>(
        &mut self,
        op: Op,
        operands: [Operand; N],
        ty: Type,
        into: Option<u32>,
    ) -> Operand {
        if let Some(bits) = fold(op, &operands) {
            return Operand::Constant(bits);
        }
        let mut fields = [self.result(into, ty), 0, 0, 0];
        for (field, operand) in fields[1..].iter_mut().zip(operands) {
            *field = self.out.address(operand);
        }
        self.out.emit(op, fields);
        Operand::At(fields[0])
    }

    /// An integer wrapped or extended to `ty`, or any expression that is a `ty` already. A sum that
    /// is only wanted in 16 bits is computed in 16 bits.
    pub(super) fn low_bits(
        &mut self,
        expression: &Expression,
        ty: Type,
        into: Option<u32>,
    ) -> Operand {
        match &expression.kind {
            _ if !ty.is_integer() || expression.ty.size() == ty.size() => {
                self.value(expression, into)
            }
            _ if expression.ty.size() < ty.size() => {
                self.convert(analysis::unwidened(expression), ty, into)
            }
            ExpressionKind::Convert(operand) if operand.ty.is_integer() => {
                self.low_bits(operand, ty, into)
            }
            ExpressionKind::Binary(operation, left, right) if can_be_narrowed(*operation) => {
                self.binary(*operation, [left, right], ty, into)
            }
            // The low bytes come first, so they lie at the same address.
            _ => match self.value(expression, None) {
                Operand::Constant(bits) => Operand::Constant(arithmetic::wrap(ty, bits)),
                at => at,
            },
        }
    }

    /// Two operands, as these types.
    pub(super) fn pair(
        &mut self,
        [left, right]: [&Expression; 2],
        types: [Type; 2],
    ) -> [Operand; 2] {
        let mut first = self.low_bits(left, types[0], None);
        if has_effects(right) {
            first = self.hold(first, types[0]);
        }
        [first, self.low_bits(right, types[1], None)]
    }

    fn unary(&mut self, operation: Unary, operand: &Expression, into: Option<u32>) -> Operand {
        let value = self.value(operand, None);
        self.operate(Op::Unary(operation, operand.ty.into()), [value], operand.ty, into)
    }

    fn binary(
        &mut self,
        operation: Binary,
        sides: [&Expression; 2],
        ty: Type,
        into: Option<u32>,
    ) -> Operand {
        let right_type = if operation.is_shift() { sides[1].ty } else { ty };
        let mut operands = self.pair(sides, [ty, right_type]);
        let op = match (operation, operands[1]) {
            // Sums have the most handlers.
            (Binary::Subtract, Operand::Constant(bits)) if ty.is_integer() => {
                operands[1] = Operand::Constant(arithmetic::wrap(ty, bits.wrapping_neg()));
                Op::Binary(Binary::Add, ty.into())
            }
            // A small count reads the same in any type.
            (_, Operand::Constant(0..64)) => Op::Binary(operation, ty.into()),
            _ if operation.is_shift() => Op::Shift(operation, ty.into(), right_type.into()),
            _ => Op::Binary(operation, ty.into()),
        };
        self.operate(op, operands, ty, into)
    }

    fn convert(&mut self, operand: &Expression, to: Type, into: Option<u32>) -> Operand {
        if let (Type::F32, ExpressionKind::Binary(operation, left, right)) = (to, &operand.kind)
            && let Some([left, right]) = analysis::as_singles(left, right)
        {
            return self.binary(*operation, [&left, &right], to, into);
        }
        let value = self.value(operand, None);
        self.operate(Op::Convert(operand.ty.into(), to.into()), [value], to, into)
    }

    fn in_range(&mut self, value: &Expression, low: i128, high: i128) -> Operand {
        let address = self.address_of_value(value);
        let subrange = push(&mut self.out.code.subranges, (low, high));
        self.out.emit(Op::InRange(value.ty.into()), [0, address, 0, subrange]);
        Operand::At(address)
    }

    fn select(
        &mut self,
        condition: &Expression,
        sides: [&Expression; 2],
        ty: Type,
        into: Option<u32>,
    ) -> Operand {
        let (result, otherwise, end) =
            (self.result(into, ty), self.out.target(), self.out.target());
        let side = |compiler: &mut Self, side: &Expression| {
            let value = compiler.value(side, ty.is_scalar().then_some(result));
            compiler.put(Location::Fixed(result), ty, value, side.ty);
        };
        self.jump_when(condition, false, otherwise);
        side(self, sides[0]);
        self.out.go_to(end);
        self.out.place(otherwise);
        side(self, sides[1]);
        self.out.place(end);
        Operand::At(result)
    }

    fn apply(
        &mut self,
        function: RealFunction,
        arguments: &[Expression],
        into: Option<u32>,
    ) -> Operand {
        let operands = match function {
            RealFunction::One(_) => [self.value(&arguments[0], None); 2],
            RealFunction::Two(_) => self.pair([&arguments[0], &arguments[1]], [Type::F64; 2]),
            RealFunction::Three(function) => {
                return self.call_with(Callee::Real(function), arguments, Type::F64);
            }
        };
        let [first, second] = operands.map(|operand| self.out.address(operand));
        let (result, function) =
            (self.result(into, Type::F64), push(&mut self.out.code.functions, function));
        self.out.emit(Op::Apply, [result, first, second, function]);
        Operand::At(result)
    }
}

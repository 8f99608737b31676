//! Random places and expressions.

use rand::RngExt;
use takt_vm::ir::Binary::*;
use takt_vm::ir::Comparison::*;
use takt_vm::ir::*;

use super::Generator;
use crate::build::load;
use crate::random::layout::{self, ELEMENTS, INSTANCES, INTEGERS, POINTER, RECORD, SCALARS, TEXTS};

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::WString(_))
}

impl Generator {
    /// Small, at an edge of the type, or anything.
    pub(super) fn whole(&mut self, ty: Type) -> i128 {
        let (least, greatest) = ty.range();
        match self.chance.random_range(0..6) {
            0 => self.pick(&[
                least,
                least + 1,
                greatest - 1,
                greatest,
                127,
                128,
                32_767,
                32_768,
                65_535,
            ]),
            1 => self.chance.random_range(least..=greatest),
            _ => self.chance.random_range(-3..12),
        }
    }

    pub(super) fn constant(&mut self, ty: Type) -> Expression {
        let text: Vec<u8> =
            (0..self.chance.random_range(0..6)).map(|_| self.pick(b"ab\xE9")).collect();
        match ty {
            Type::String(_) => Expression::string(&text),
            Type::WString(_) => Expression::wide_string(
                &text.iter().map(|&byte| 3 * u16::from(byte)).collect::<Vec<_>>(),
            ),
            _ if ty.is_real() && self.one_in(8) => Expression::real(
                ty,
                self.pick(&[f64::NAN, f64::INFINITY, -0.0, 1e19, -3e38, 1e-40]),
            ),
            _ if ty.is_real() => {
                Expression::real(ty, self.whole(Type::I32) as f64 / self.pick(&[1.0, 2.0, 3.0]))
            }
            _ => Expression::integer(ty, self.whole(ty)),
        }
    }

    /// Nearly always from `low` to `high`, neither of which is negative.
    pub(super) fn index(&mut self, ty: Type, low: i64, high: i64, depth: u32) -> Expression {
        let number = |value: i64| Expression::integer(ty, value.into());
        if depth == 0 || self.one_in(2) {
            return number(self.chance.random_range(low..=high) + i64::from(self.one_in(200)));
        }
        let count =
            Expression::integer(Type::U8, (high - low + 1 + i64::from(self.one_in(30))).into());
        let from_zero = self.expression(Type::U8, depth - 1).binary(Modulo, count).convert(ty);
        match self.chance.random_range(0..40) {
            0 => self.expression(ty, depth - 1).binary(Add, number(1)),
            1..10 => from_zero.binary(Subtract, number(-low)),
            _ => from_zero.binary(Add, number(low)),
        }
    }

    fn element(&mut self, array: Place, count: u32, ty: Type, depth: u32) -> Place {
        let (index_type, low) = (self.pick(&INTEGERS), self.chance.random_range(0..3));
        let high = low + i64::from(count) - 1;
        array.element(self.index(index_type, low, high, depth), low, high, ty)
    }

    pub(super) fn record(&mut self, depth: u32) -> Place {
        let ty = Type::Bytes(RECORD);
        match self.chance.random_range(0..6) {
            0 => Place::frame(0, ty),
            1 => self.element(Place::data(RECORD, ty), INSTANCES, ty, depth),
            2 | 3 if self.has_instance => Place::instance(0, ty),
            _ => Place::data(0, ty),
        }
    }

    /// An element of the array of `ty`, by one index or two.
    fn variable(&mut self, ty: Type, depth: u32) -> Place {
        let array = self.record(depth).member(layout::array_of(ty).offset, ty);
        if self.one_in(6) {
            let row = self.element(array, 2, Type::Bytes(ELEMENTS / 2 * ty.size()), depth);
            return self.element(row, ELEMENTS / 2, ty, depth);
        }
        let count = self.pick(&[2, ELEMENTS]);
        self.element(array, count, ty, depth)
    }

    /// Of a few bytes. A pointer that is moved much further is as good as forged.
    fn distance(&mut self, depth: u32) -> Expression {
        self.index(Type::U32, 0, 9, depth).binary(And, Expression::integer(Type::U32, 63))
    }

    /// Into an array of integers, mostly with some room behind it.
    pub(super) fn pointer(&mut self, depth: u32) -> Expression {
        let ty = self.pick(&[Type::I64, Type::U64, Type::U64, Type::I32]);
        let array = self.record(depth).member(layout::array_of(ty).offset, ty);
        let start = Expression::address_of(self.element(array, 2, ty, depth));
        match self.chance.random_range(0..30) {
            0 => start.binary(Subtract, self.distance(depth)),
            1..5 => start.binary(Add, self.distance(depth)),
            5..8 => Expression::address_of(self.element(Place::pointee(start, ty), 2, ty, depth)),
            8..20 if !self.is_entry => load(&Place::frame(POINTER, Type::POINTER)),
            _ => start,
        }
    }

    /// One with an address.
    fn whole_place(&mut self, ty: Type, depth: u32) -> Place {
        if depth > 0 && ty.is_integer() && self.one_in(6) {
            let (pointee, count) =
                (Place::pointee(self.pointer(depth - 1), ty), self.pick(&[1, 1, 2, 3]));
            return self.element(pointee, count, ty, depth - 1);
        }
        if ty.is_text() && self.one_in(4) {
            let other = self.pick(&TEXTS);
            return Place::pointee(Expression::address_of(self.variable(other, depth)), ty);
        }
        self.variable(ty, depth)
    }

    pub(super) fn place(&mut self, ty: Type, depth: u32) -> Place {
        if ty == Type::Bool && self.one_in(4) {
            let word = self.pick(&INTEGERS);
            return self
                .whole_place(word, depth)
                .bit(self.chance.random_range(0..8 * word.size() as u8));
        }
        self.whole_place(ty, depth)
    }

    /// Of type `ty`, or a string of its width.
    pub(super) fn expression(&mut self, ty: Type, depth: u32) -> Expression {
        let Some(inner) = depth.checked_sub(1).filter(|_| !self.one_in(6)) else {
            return if self.one_in(3) { self.constant(ty) } else { load(&self.place(ty, depth)) };
        };
        match self.chance.random_range(0..16) {
            0 => self
                .expression(Type::Bool, inner)
                .select(self.expression(ty, inner), self.expression(ty, inner)),
            1 if let Some(call) = self.call(inner) => {
                let result =
                    Place::new(Root::FrameOf(call.routine), layout::array_of(ty).offset, ty);
                load(&result).after(vec![StatementKind::Call(call).at(self.position())])
            }
            2 => {
                let effect = StatementKind::Assign(self.place(ty, 0), self.expression(ty, inner));
                self.expression(ty, inner).after(vec![effect.at(self.position())])
            }
            _ if ty.is_text() => self.text(ty, inner),
            3..6 => {
                let from = self.pick(&SCALARS);
                self.expression(from, inner).convert(ty)
            }
            _ if ty == Type::Bool => self.logic(inner),
            _ if ty.is_real() => self.real(ty, inner),
            _ => self.integer(ty, inner),
        }
    }

    fn binary(&mut self, operations: &[Binary], ty: Type, depth: u32) -> Expression {
        let operation = self.pick(operations);
        let right_type = if operation.is_shift() { self.pick(&INTEGERS) } else { ty };
        let (left, mut right) = (self.widened(ty, depth), self.widened(right_type, depth));
        if operation == Divide && !self.one_in(10) {
            right = right.binary(Maximum, Expression::integer(Type::I8, 1).convert(ty));
        }
        left.binary(operation, right)
    }

    /// Often from another type, as a front end's operands are.
    fn widened(&mut self, ty: Type, depth: u32) -> Expression {
        let from = match ty {
            Type::F64 if self.one_in(2) => Type::F32,
            _ if ty.is_integer() && self.one_in(3) => self.pick(&INTEGERS),
            _ => ty,
        };
        let operand = self.expression(from, depth);
        if ty.is_scalar() { operand.convert(ty) } else { operand }
    }

    fn logic(&mut self, depth: u32) -> Expression {
        match self.chance.random_range(0..8) {
            0 => self.expression(Type::Bool, depth).unary(Unary::Not),
            1..5 => self.binary(&[And, And, Or, Or, Xor, Minimum, Maximum], Type::Bool, depth),
            _ => {
                let ty = if self.one_in(6) { self.pick(&TEXTS) } else { self.pick(&SCALARS) };
                let comparison =
                    self.pick(&[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]);
                self.widened(ty, depth).compare(comparison, self.widened(ty, depth))
            }
        }
    }

    fn real(&mut self, ty: Type, depth: u32) -> Expression {
        let functions = [
            RealFunction::One(f64::sqrt),
            RealFunction::Two(|a, b| a - 2.0 * b),
            RealFunction::Three(|a, b, c| a * b - c),
        ];
        match self.chance.random_range(0..8) {
            0 | 1 => self.expression(ty, depth).unary(self.pick(&[
                Unary::Negate,
                Unary::Absolute,
                Unary::Truncate,
                Unary::Finite,
            ])),
            3 => self.real(Type::F64, depth).convert(ty),
            2 => {
                let index = self.chance.random_range(0..3);
                let arguments = (0..=index).map(|_| self.expression(Type::F64, depth)).collect();
                Expression::apply(functions[index], arguments).convert(ty)
            }
            _ => self.binary(
                &[Add, Subtract, Multiply, Divide, Quotient, Minimum, Maximum],
                ty,
                depth,
            ),
        }
    }

    fn integer(&mut self, ty: Type, depth: u32) -> Expression {
        match self.chance.random_range(0..20) {
            0 | 1 => self.expression(ty, depth).unary(self.pick(&[
                Unary::Negate,
                Unary::Absolute,
                Unary::Not,
            ])),
            2 => self.index(ty, 1, 5, depth + 1).in_range(1, 5),
            3 => Expression::now().convert(ty),
            4 => {
                let text = self.pick(&TEXTS);
                Expression {
                    ty,
                    kind: ExpressionKind::Native(
                        Native::Length,
                        vec![self.expression(text, depth)],
                    ),
                }
            }
            5 => {
                let arguments = vec![
                    Argument::Value(self.expression(ty, depth)),
                    Argument::Place(self.whole_place(ty, depth)),
                ];
                Expression::host(0, arguments, ty)
            }
            6..9 => self.binary(&[ShiftLeft, ShiftRight, RotateLeft, RotateRight], ty, depth),
            _ => self.binary(
                &[Add, Subtract, Multiply, Divide, Modulo, Minimum, Maximum, And, Or, Xor],
                ty,
                depth,
            ),
        }
    }

    fn text(&mut self, ty: Type, depth: u32) -> Expression {
        let alike: Vec<_> =
            TEXTS.into_iter().filter(|&other| is_wide(other) == is_wide(ty)).collect();
        let (other, function) = (
            self.pick(&alike),
            self.pick(&[Native::Concat, Native::Left, Native::Right, Native::Insert]),
        );
        let mut arguments = vec![self.expression(other, depth)];
        if matches!(function, Native::Concat | Native::Insert) {
            arguments.push(self.expression(ty, depth));
        }
        if function != Native::Concat {
            arguments.push(self.expression(Type::I16, depth));
        }
        Expression { ty, kind: ExpressionKind::Native(function, arguments) }
    }
}

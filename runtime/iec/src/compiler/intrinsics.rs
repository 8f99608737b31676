//! What is written as a call but is no function: the operators, and those that take a variable.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_vm::ir;
use takt_vm::library::{Class, Parameter, Signature, Takes};

use super::characters::conversion_named;
use super::elements::open_bounds;
use super::operators::is_comparison;
use super::state::{Checked, Compiler, Mode, Stop, all};
use super::types::{DINT, LREAL, Shape, Type};
use super::value::{Called, Operand, Typed, Value};
use crate::source::Position;
use crate::syntax::{
    Argument, BinaryOperator, Dialect, Expression, ExpressionKind, Name, UnaryOperator,
};

#[derive(Clone, Copy)]
pub enum Intrinsic {
    Operator(BinaryOperator),
    Not,
    Address,
    Size,
    IsValidReference,
    /// A conversion from or to a character.
    Character,
    /// 0 for the low bound, 1 for the high one.
    Bound(usize),
    /// OpenPLC v4's `TIME_TO_MS` and its like, with the nanoseconds in the unit.
    TimeIn(i64),
}

const SECOND: i64 = 1_000_000_000;

const NAMES: [(&str, Intrinsic); 26] = [
    ("ADD", Intrinsic::Operator(BinaryOperator::Add)),
    ("SUB", Intrinsic::Operator(BinaryOperator::Subtract)),
    ("MUL", Intrinsic::Operator(BinaryOperator::Multiply)),
    ("DIV", Intrinsic::Operator(BinaryOperator::Divide)),
    ("MOD", Intrinsic::Operator(BinaryOperator::Modulo)),
    ("AND", Intrinsic::Operator(BinaryOperator::And)),
    ("OR", Intrinsic::Operator(BinaryOperator::Or)),
    ("XOR", Intrinsic::Operator(BinaryOperator::Xor)),
    ("GT", Intrinsic::Operator(BinaryOperator::Greater)),
    ("GE", Intrinsic::Operator(BinaryOperator::GreaterOrEqual)),
    ("EQ", Intrinsic::Operator(BinaryOperator::Equal)),
    ("LE", Intrinsic::Operator(BinaryOperator::LessOrEqual)),
    ("LT", Intrinsic::Operator(BinaryOperator::Less)),
    ("NE", Intrinsic::Operator(BinaryOperator::NotEqual)),
    ("NOT", Intrinsic::Not),
    ("ADR", Intrinsic::Address),
    ("REF", Intrinsic::Address),
    ("SIZEOF", Intrinsic::Size),
    ("XSIZEOF", Intrinsic::Size),
    ("__ISVALIDREF", Intrinsic::IsValidReference),
    ("LOWER_BOUND", Intrinsic::Bound(0)),
    ("UPPER_BOUND", Intrinsic::Bound(1)),
    ("TIME_TO_S", Intrinsic::TimeIn(SECOND)),
    ("TIME_TO_MS", Intrinsic::TimeIn(1_000_000)),
    ("TIME_TO_US", Intrinsic::TimeIn(1000)),
    ("TIME_TO_NS", Intrinsic::TimeIn(1)),
];

impl Intrinsic {
    pub fn named(name: &Name) -> Option<Self> {
        let listed = NAMES.iter().find(|(own, _)| name.is(own)).map(|&(_, intrinsic)| intrinsic);
        listed.or_else(|| conversion_named(&name.key()).map(|_| Self::Character))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|&(name, _)| name)
    }

    fn signature(self) -> Signature {
        use BinaryOperator::{Divide, Modulo, NotEqual, Subtract};
        let (names, is_extensible): (&[&str], _) = match self {
            Self::Operator(operator) => {
                (&["IN1", "IN2"], !matches!(operator, Subtract | Divide | Modulo | NotEqual))
            }
            Self::Bound(_) => (&["ARR", "DIM"], false),
            _ => (&["IN"], false),
        };
        let parameters = names
            .iter()
            .map(|&name| Parameter { name: name.into(), takes: Takes::Own(Class::Any) });
        Signature { parameters: parameters.collect(), is_extensible }
    }
}

impl<'p> Compiler<'p> {
    /// `has_enable_out` tells whether the call reads ENO.
    pub fn intrinsic_call(
        &mut self,
        (name, intrinsic): (&Name, Intrinsic),
        arguments: &[&'p Argument],
        has_enable_out: bool,
        hint: Option<&Type>,
    ) -> Checked<Called> {
        let inputs = self.in_order(name, &intrinsic.signature(), arguments)?;
        let (first, at) = (inputs[0], name.at);
        Ok(Called::from(match intrinsic {
            Intrinsic::Operator(operator) => {
                return self.operator_call(operator, &inputs, has_enable_out, hint, at);
            }
            Intrinsic::Not => self
                .value(first, hint)
                .and_then(|value| self.unary(UnaryOperator::Not, value, hint, at))?,
            Intrinsic::Address => self.address_of(first)?,
            Intrinsic::Size => Value::Integer(self.type_of(first)?.size().into()),
            Intrinsic::IsValidReference => {
                let reference = self.unfollowed(first, None)?;
                match self.value_of(reference, at)? {
                    Value::Typed(Typed { ty: Type { shape: Shape::Reference(_), .. }, code }) => {
                        Typed::bool(code.convert(ir::Type::Bool)).into()
                    }
                    other => {
                        return Err(self
                            .error(first.at, format!("`{name}` takes a reference, not {other}")));
                    }
                }
            }
            Intrinsic::TimeIn(unit) => {
                let ty = if unit == SECOND { LREAL.into() } else { Type::from(IntegerType::Lint) };
                let count = self.passed(first, &DataType::Time.into())?.convert(ty.machine());
                let unit =
                    ir::Expression::integer(ir::Type::I64, unit.into()).convert(ty.machine());
                Typed { ty, code: count.binary(ir::Binary::Divide, unit) }.into()
            }
            Intrinsic::Character => {
                let types = conversion_named(&name.key()).ok_or(Stop::Reported)?;
                self.character_conversion(types, first, at)?
            }
            Intrinsic::Bound(side) => self.array_bound(first, inputs[1], side)?,
        }))
    }

    fn operator_call(
        &mut self,
        operator: BinaryOperator,
        inputs: &[&'p Expression],
        has_enable_out: bool,
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Called> {
        let (mut statements, mut succeeded) = (Vec::new(), None);
        let mut beside = hint.filter(|_| !is_comparison(operator)).cloned();
        let mut values = all(inputs.iter().map(|input| {
            let value = self.value(input, beside.as_ref())?;
            beside = beside.take().or(value.ty().cloned());
            Ok(value)
        }))?;
        // As a function's argument a real literal has the others' type, under matiec too.
        let reals = values.iter().filter_map(Value::ty).filter(|ty| ty.is_real());
        if let Some(widest) = reals.max_by_key(|ty| ty.size()).cloned() {
            for value in values.iter_mut().filter(|value| matches!(value, Value::Real(_))) {
                *value = value.clone().settled(Some(&widest)).into();
            }
        }
        let may_divide_by_zero =
            operator == BinaryOperator::Divide && values[1].ty().is_some_and(Type::is_number);
        let is_forgiving =
            may_divide_by_zero && (has_enable_out || self.dialect == Dialect::Matiec);
        if may_divide_by_zero && !is_forgiving {
            self.differs_by_dialect(at, "`DIV` by zero stops the machine; under matiec it gives 0");
        }
        // These use a value twice.
        if is_forgiving || (is_comparison(operator) && values.len() > 2) {
            for value in &mut values {
                if let Value::Typed(typed) = value {
                    self.keep(&mut typed.code, at, &mut statements);
                }
            }
        }
        if is_forgiving {
            let test = self.combine(
                BinaryOperator::NotEqual,
                [values[1].clone(), Value::Integer(0)],
                None,
                at,
            )?;
            succeeded = Some(test.settled(None).code);
        }
        let joint = if is_comparison(operator) { BinaryOperator::And } else { operator };
        if is_comparison(operator) {
            values = all(values
                .windows(2)
                .map(|pair| self.combine(operator, [pair[0].clone(), pair[1].clone()], None, at)))?;
        }
        let rest = values.split_off(1);
        let result = rest.into_iter().try_fold(values.remove(0), |left, right| {
            self.combine(joint, [left, right], hint, at)
        })?;
        // As a function's, the result is no wider than its type.
        let result = match result {
            Value::Typed(typed) => {
                let (ty, code) = (typed.ty.clone(), typed.narrowed());
                let code = match &succeeded {
                    Some(test) => test.clone().select(code, Typed::zero(ty.clone()).code),
                    None => code,
                };
                Typed { ty, code }.into()
            }
            literal => literal,
        };
        Ok(Called { statements, result: Some(result), succeeded })
    }

    fn address_of(&mut self, variable: &'p Expression) -> Checked<Value> {
        if matches!(self.scope.mode, Mode::Constant | Mode::Initial) {
            return Err(Stop::NotConstant);
        }
        let location = match self.operand(variable, None)? {
            Operand::Location(location) if !location.is_bit() => location,
            Operand::Value(text) if text.ty().is_some_and(|ty| ty.machine().is_text()) => {
                self.spilled(text, variable.at)?
            }
            _ => {
                return Err(self.error(
                    variable.at,
                    "only a whole variable, a member or an element has an address",
                ));
            }
        };
        let location = match location.ty.shape.clone() {
            Shape::OpenArray(element, _) => location.followed(Type::clone(&element)),
            _ => location,
        };
        Ok(Typed { ty: self.pointer_to(location.ty.clone()), code: location.address() }.into())
    }

    /// The type that `expression` names or has.
    fn type_of(&mut self, expression: &'p Expression) -> Checked<Type> {
        let ty = match &expression.kind {
            ExpressionKind::Name(name)
                if !self.is_variable(name) && (self.is_type(name) || name.is("STRING")) =>
            {
                self.named_type(name)?.ty
            }
            _ => self.in_mode(Mode::TypeOnly, |this| this.location(expression))?.ty,
        };
        match ty.shape {
            Shape::OpenArray(..) => Err(self.error(
                expression.at,
                "the size of an `ARRAY[*]` follows from `LOWER_BOUND` and `UPPER_BOUND`",
            )),
            _ => Ok(ty),
        }
    }

    fn array_bound(
        &mut self,
        array: &'p Expression,
        dimension: &'p Expression,
        side: usize,
    ) -> Checked<Value> {
        let location = self.location(array)?;
        let bounds = location.ty.bounds();
        let dimensions = match location.ty.shape {
            Shape::OpenArray(_, dimensions) => dimensions,
            Shape::Array(_) => bounds.len(),
            _ => {
                return Err(self.error(
                    array.at,
                    format!("only an array has bounds, and this is {}", location.ty),
                ));
            }
        };
        let dimension =
            self.integer_within(dimension, 1, dimensions as i128, "the dimension")? as usize - 1;
        Ok(match bounds.get(dimension) {
            Some(&bounds) => Value::Integer(<[i64; 2]>::from(bounds)[side].into()),
            None => Typed::new(
                DINT,
                ir::Expression::load(open_bounds(&location.place, dimension)[side].clone()),
            )
            .into(),
        })
    }
}

//! Compiles an expression, by its kind.

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::image::Image;
use super::state::{Checked, Compiler, Mode, Stop};
use super::types::{Shape, Type};
use super::value::{Location, Operand, Typed, Value};
use crate::limits::MAX_EXPRESSION_DEPTH;
use crate::source::Position;
use crate::syntax::{Expression, ExpressionKind, Literal, Name};

impl<'p> Compiler<'p> {
    /// `hint` is the type that the context wants. It decides only what the expression leaves open.
    pub fn value(&mut self, expression: &'p Expression, hint: Option<&Type>) -> Checked<Value> {
        let operand = self.operand(expression, hint)?;
        self.value_of(operand, expression.at)
    }

    pub fn value_of(&mut self, operand: Operand, at: Position) -> Checked<Value> {
        match operand {
            Operand::Value(value) => Ok(value),
            Operand::Location(location) => self.load(location, at),
        }
    }

    pub fn load(&mut self, location: Location, at: Position) -> Checked<Value> {
        let Location { place, ty, known, .. } = location;
        if matches!(ty.shape, Shape::OpenArray(..)) {
            return Err(self.error(at, "an `ARRAY[*]` is read element by element"));
        }
        let code = match (known, self.scope.mode) {
            (Some((image, offset)), _) if place.ty.is_scalar() => image.constant(offset, place.ty),
            (_, Mode::Body | Mode::TypeOnly) => ir::Expression::load(place),
            (Some((image, offset)), _) => image.constant(offset, place.ty),
            (None, _) => return Err(Stop::NotConstant),
        };
        Ok(Typed { ty, code }.into())
    }

    /// With a reference followed.
    pub fn operand(&mut self, expression: &'p Expression, hint: Option<&Type>) -> Checked<Operand> {
        let operand = self.unfollowed(expression, hint)?;
        let shape = match &operand {
            Operand::Location(location) => &location.ty.shape,
            Operand::Value(Value::Typed(typed)) => &typed.ty.shape,
            Operand::Value(_) => return Ok(operand),
        };
        let &Shape::Reference(target) = shape else { return Ok(operand) };
        let ty = self.target(target)?;
        let pointer = self.value_of(operand, expression.at)?.settled(None).code;
        Ok(Operand::Location(Location::new(ir::Place::pointee(pointer, ty.machine()), ty)))
    }

    pub fn unfollowed(
        &mut self,
        expression: &'p Expression,
        hint: Option<&Type>,
    ) -> Checked<Operand> {
        // A constant's expression is compiled within the one that first names it.
        if self.spent.expression_depth >= 3 * MAX_EXPRESSION_DEPTH {
            return Err(self.past_limit(
                expression.at,
                "the expression and the constants in it nest too deeply".into(),
            ));
        }
        self.spent.expression_depth += 1;
        let operand = self.by_kind(expression, hint);
        self.spent.expression_depth -= 1;
        operand
    }

    fn by_kind(&mut self, expression: &'p Expression, hint: Option<&Type>) -> Checked<Operand> {
        let at = expression.at;
        match &expression.kind {
            ExpressionKind::Literal(literal) => self.literal(literal, at).map(Operand::Value),
            ExpressionKind::TypedLiteral(name, literal) => {
                self.typed_literal(name, literal).map(Operand::Value)
            }
            ExpressionKind::EnumValue(ty, name) => self.named_value(ty, name),
            ExpressionKind::Name(name) => self.name(name, hint),
            ExpressionKind::Address(address) => self.address(address, at).map(Operand::Location),
            ExpressionKind::Member(base, name) => match self.qualified(base, name, hint)? {
                Some(operand) => Ok(operand),
                None => self
                    .location(base)
                    .and_then(|outer| self.member(outer, name))
                    .map(Operand::Location),
            },
            ExpressionKind::Part(base, size, index) => self
                .location(base)
                .and_then(|whole| self.part(whole, *size, *index, at))
                .map(Operand::Location),
            ExpressionKind::Index(base, indices) => self
                .location(base)
                .and_then(|outer| self.element(outer, indices, at))
                .map(Operand::Location),
            ExpressionKind::Dereference(base) => self
                .value(base, None)
                .and_then(|pointer| self.dereference(pointer, at))
                .map(Operand::Location),
            ExpressionKind::Unary(operator, operand) => self
                .value(operand, hint)
                .and_then(|value| self.unary(*operator, value, hint, at))
                .map(Operand::Value),
            ExpressionKind::Binary(operator, left, right) => {
                self.binary(*operator, [left, right], hint, at).map(Operand::Value)
            }
            ExpressionKind::Call(call) => self.call_for_value(call, hint).map(Operand::Value),
            ExpressionKind::Assign(target, value) => {
                self.assignment_as_value(target, value).map(Operand::Value)
            }
        }
    }

    fn assignment_as_value(
        &mut self,
        target: &'p Expression,
        value: &'p Expression,
    ) -> Checked<Value> {
        let Location { mut place, ty, .. } = self.writable(target)?;
        let (code, mut statements) = (self.passed(value, &ty)?, Vec::new());
        self.pin(&mut place, target.at, &mut statements);
        statements.push(self.assignment_at(target.at, place.clone(), code));
        Ok(Typed { ty, code: ir::Expression::load(place).after(statements) }.into())
    }

    fn literal(&mut self, literal: &Literal, at: Position) -> Checked<Value> {
        let (data, nanoseconds) = match *literal {
            Literal::Bool(value) => return Ok(Typed::bool(ir::Expression::bool(value)).into()),
            Literal::Integer(number) => return Ok(Value::Integer(number)),
            Literal::Null => return Ok(Value::Integer(0)),
            Literal::Real(number) => return Ok(Value::Real(number)),
            Literal::String(ref text) => {
                return Ok(text_value(ir::Expression::string(&narrow_bytes(text))));
            }
            Literal::WideString(ref text) => {
                return Ok(text_value(ir::Expression::wide_string(
                    &text.encode_utf16().collect::<Vec<_>>(),
                )));
            }
            Literal::Time(time) | Literal::LongTime(time) => (DataType::Time, time.into()),
            Literal::TimeOfDay(time) => (DataType::TimeOfDay, time.into()),
            Literal::Date(time) => (DataType::Date, time),
            Literal::DateAndTime(time) => (DataType::DateAndTime, time),
        };
        let mut bytes = vec![0; data.size()];
        let time = i64::try_from(nanoseconds).ok().map(takt_core::Value::Time);
        if time.is_none_or(|time| data.write(&mut bytes, time).is_err()) {
            return Err(self.error(at, format!("{data} cannot hold this value")));
        }
        let code = Image::new(bytes).constant(0, ir::Type::from(&data));
        Ok(Typed::new(data, code).into())
    }

    fn typed_literal(&mut self, name: &Name, literal: &Literal) -> Checked<Value> {
        let (ty, value) = (self.named_type(name)?.ty, self.literal(literal, name.at)?);
        match (&value, ty.machine()) {
            (Value::Typed(text), machine) if machine.is_text() && machine.accepts(text.code.ty) => {
                Ok(value)
            }
            _ => self.converted(value, &ty, name.at).map(|code| Typed { ty, code }.into()),
        }
    }
}

fn text_value(code: ir::Expression) -> Value {
    let data = match code.ty {
        ir::Type::WString(length) => DataType::WideText(length),
        ty => DataType::Text((ty.size() - 1) as u16),
    };
    Typed::new(data, code).into()
}

/// A STRING has a byte for each character, as in Windows-1252. Text that has others is UTF-8.
fn narrow_bytes(text: &str) -> Vec<u8> {
    let byte = |letter: char| {
        u8::try_from(letter).ok().or_else(|| {
            let mut buffer = [0; 4];
            let (bytes, _, is_lost) =
                encoding_rs::WINDOWS_1252.encode(letter.encode_utf8(&mut buffer));
            (!is_lost).then(|| bytes[0])
        })
    };
    text.chars().map(byte).collect::<Option<_>>().unwrap_or_else(|| text.into())
}

//! The conversions that need no function: what can be assigned or passed to what.

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::arithmetic::fits_bits;
use super::state::{Checked, Compiler, Mode, Stop};
use super::types::{Shape, Type};
use super::value::{Location, Operand, ReadOnly, Typed, Value};
use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::Expression;

impl<'p> Compiler<'p> {
    /// The code that gives a variable of type `ty` the value of `expression`, or aims a reference at it.
    pub fn passed(&mut self, expression: &'p Expression, ty: &Type) -> Checked<ir::Expression> {
        let Shape::Reference(target) = ty.shape else {
            let value = self.value(expression, Some(ty))?;
            return self.converted(value, ty, expression.at);
        };
        if matches!(self.scope.mode, Mode::Constant | Mode::Initial) {
            return match self.unfollowed(expression, None)? {
                Operand::Value(Value::Integer(0)) => Ok(Typed::zero(ty.clone()).code),
                _ => Err(Stop::NotConstant),
            };
        }
        let target = self.target(target)?;
        match self.operand(expression, Some(&target))? {
            Operand::Value(Value::Integer(0)) => Ok(Typed::zero(ty.clone()).code),
            operand => Ok(self.referred(operand, &target, false, expression.at)?.address()),
        }
    }

    /// The variable that an in-out or a reference of type `ty` is to stand for.
    pub fn referred(
        &mut self,
        operand: Operand,
        ty: &Type,
        is_only_read: bool,
        at: Position,
    ) -> Checked<Location> {
        let location = match operand {
            Operand::Location(location) => location,
            Operand::Value(value) if is_only_read => {
                let own = value.ty().filter(|own| own.machine().is_text()).unwrap_or(ty).clone();
                let code = self.converted(value, &own, at)?;
                self.spilled(Typed { ty: own, code }.into(), at)?
            }
            Operand::Value(value) => {
                return Err(self.error(at, format!("a variable is needed here, not {value}")));
            }
        };
        if location.is_bit() {
            return Err(self.error_with_help(
                at,
                "a bit of an integer has no address",
                "copy it to a BOOL, and back",
            ));
        }
        if !is_only_read
            && matches!(location.read_only, Some(ReadOnly::Constant | ReadOnly::Result))
        {
            return self.check_writable(location, at);
        }
        let given = &location.ty;
        let suits = match (&ty.shape, &given.shape) {
            (Shape::OpenArray(element, count), Shape::OpenArray(own, own_count)) => {
                element.is_same(own) && count == own_count
            }
            (Shape::OpenArray(element, count), Shape::Array(own)) => {
                element.is_same(own) && *count == given.bounds().len()
            }
            _ if ty.machine().is_text() => {
                ty.machine().accepts(given.machine()) && (is_only_read || given.size() >= ty.size())
            }
            _ if matches!(
                (&ty.data, &given.data),
                (DataType::Integer(_), DataType::Integer(_) | DataType::Enum(_))
            ) =>
            {
                ty.size() == given.size()
            }
            _ => ty.is_same(given),
        };
        if suits {
            Ok(location)
        } else {
            Err(self
                .error(at, format!("a variable of type {ty} is needed here, not one of {given}")))
        }
    }

    /// `value` as a `to`.
    pub fn converted(&mut self, value: Value, to: &Type, at: Position) -> Checked<ir::Expression> {
        let machine = to.machine();
        let is_other_enum =
            value.ty().is_some_and(|from| from.is_enum() && to.is_enum() && !from.is_same(to));
        if let (Some(number), Some((least, most)), false) =
            (value.known_integer(), to.range(), is_other_enum)
        {
            if (least..=most).contains(&number) || self.is_bit_pattern(&value, to, at) {
                return Ok(ir::Expression::integer(machine, number));
            }
            return Err(self
                .error(at, format!("{number} does not fit {to}, which holds {least} to {most}")));
        }
        let Typed { ty: from, code } = match value {
            Value::Integer(0) if to.is_pointer() => return Ok(ir::Expression::integer(machine, 0)),
            Value::Integer(number @ (0 | 1)) if to.is_bool() => {
                return Ok(ir::Expression::bool(number == 1));
            }
            Value::Real(number) if machine == ir::Type::F32 && !(number as f32).is_finite() => {
                return Err(self.error(at, format!("{number:e} does not fit REAL")));
            }
            Value::Integer(_) | Value::Real(_) if to.is_real() => {
                return Ok(value.settled(Some(to)).code.convert(machine));
            }
            Value::Typed(typed) if !is_other_enum && is_implicit(&typed.ty, to) => typed,
            value => return Err(self.mismatch(&value, to, at)),
        };
        if machine.is_text() {
            if matches!(&code.kind, ir::ExpressionKind::Literal(bytes) if bytes.len() > to.data.size() - to.data.alignment())
            {
                self.report(Diagnostic::warning(
                    at,
                    format!("the text is too long for {to}, and is cut"),
                ));
            }
            return Ok(code);
        }
        if let DataType::Subrange(_, low, high) = to.data {
            return Ok(code.in_range(low.into(), high.into()).convert(machine));
        }
        if may_lose(&from, to) && code.as_real().is_none() {
            let message = format!("{to} cannot hold every value of {from}");
            let help = format!(
                "convert it, if that is meant: `{}_TO_{}(...)`",
                plain_name(&from),
                plain_name(to)
            );
            // A wire has no declared type that its author could change.
            if is_cut(&from, to) && at.element.is_none() {
                return Err(self.error_with_help(at, message, help));
            }
            self.report(Diagnostic::warning(at, message).help(help));
        }
        Ok(if machine.is_scalar() { code.convert(machine) } else { code })
    }

    /// Whether a constant that differs from `to` only in its sign is meant for its bits: one with a
    /// type, one for a bit string, or a literal such as `16#8000`.
    fn is_bit_pattern(&mut self, constant: &Value, to: &Type, at: Position) -> bool {
        let (DataType::Integer(integer), Some(number)) = (&to.data, constant.known_integer())
        else {
            return false;
        };
        if !fits_bits(number, *integer) {
            return false;
        }
        let text = self.project.sources.text(at.file);
        let lines = self.lines.entry(at.file).or_insert_with(|| text.lines().collect());
        let line =
            at.line.checked_sub(1).and_then(|index| lines.get(index as usize)).unwrap_or(&"");
        let mut written = line.chars().skip(at.column.saturating_sub(1) as usize);
        constant.ty().is_some()
            || integer.is_bit_string()
            || written.find(|letter| !letter.is_alphanumeric()) == Some('#')
    }

    fn mismatch(&mut self, value: &Value, to: &Type, at: Position) -> Stop {
        let help = match value.ty() {
            Some(from)
                if from.data.storage().is_some()
                    && to.data.storage().is_some()
                    && !to.is_enum() =>
            {
                format!("convert it: `{}_TO_{}(...)`", plain_name(from), plain_name(to))
            }
            None if to.data == DataType::Time => "a time has a unit: `T#500ms`".into(),
            _ => String::new(),
        };
        self.error_with_help(at, format!("{to} is needed here, not {value}"), help)
    }

    pub fn condition(&mut self, expression: &'p Expression) -> Checked<ir::Condition> {
        let test = self.passed(expression, &Type::BOOL)?;
        Ok(ir::Condition { position: self.positions.add(expression.at), test })
    }
}

/// Whether a `from` can be assigned to a `to`, perhaps with a warning.
fn is_implicit(from: &Type, to: &Type) -> bool {
    let holds_pointer =
        |ty: &Type| ty.is_pointer() || (matches!(ty.data, DataType::Integer(_)) && ty.size() >= 4);
    match (from.integer(), to.integer()) {
        (Some(_), Some(_)) => true,
        (None, Some(bits)) if from.is_bool() => bits.is_bit_string(),
        _ if to.is_real() => from.is_number(),
        _ if from.is_pointer() || to.is_pointer() => holds_pointer(from) && holds_pointer(to),
        _ if to.machine().is_text() => to.machine().accepts(from.machine()),
        _ => from.is_same(to),
    }
}

/// Whether an integer would lose bytes. Code for 64-bit hosts keeps sizes and addresses in ULINT and
/// LWORD, where those of Takt are far smaller.
fn is_cut(from: &Type, to: &Type) -> bool {
    from.integer()
        .is_some_and(|own| own.size() > to.data.size() && (own.is_signed() || own.size() < 8))
}

/// A bit string has no sign to lose.
fn may_lose(from: &Type, to: &Type) -> bool {
    match (from.integer(), to.integer(), from.range()) {
        (Some(one), Some(other), _) if one.is_bit_string() || other.is_bit_string() => {
            one.size() > other.size()
        }
        (Some(one), Some(other), _) if from.is_enum() || to.is_enum() => one.size() > other.size(),
        (_, Some(other), Some((least, most))) => {
            !other.range().contains(&least) || !other.range().contains(&most)
        }
        _ => from.is_real() && from.size() > to.size(),
    }
}

/// As the name of a conversion has it.
fn plain_name(ty: &Type) -> String {
    match (ty.integer(), &ty.data) {
        (Some(base), _) => base.name().into(),
        (_, DataType::Text(_)) => "STRING".into(),
        (_, DataType::WideText(_)) => "WSTRING".into(),
        _ => ty.to_string(),
    }
}

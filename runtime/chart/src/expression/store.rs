//! Assignments, and values in the form that their places have. Nothing wraps or is cut short.

use takt_core::runtime::DataType;
use takt_core::units::decimal;
use takt_core::{IntegerType, Value};
use takt_vm::ir::{
    self, Binary, Comparison, ExpressionKind, Native, Place, StatementKind, Type::*,
};

use super::fault::Fault;
use super::operand::{Code, Operand, Routine, apply, real};
use super::reference::Reference;
use super::types::Type;
use crate::values::Expression;

impl Routine<'_> {
    /// A number as the nearest integer of type `ty`, or unknown if that is outside `range`.
    pub(super) fn whole(&mut self, operand: Operand, ty: ir::Type, range: (i128, i128)) -> Operand {
        if operand.is_integer() {
            return self.within(operand, ty, range);
        }
        let (mut code, (least, most)) = (operand.code, range);
        let value = self.hold(&mut code, apply(decimal::round, operand.value));
        for (outside, limit) in [(Comparison::Less, least), (Comparison::GreaterOrEqual, most + 1)]
        {
            self.unknown_if(&mut code, value.clone().compare(outside, real(limit as f64)));
        }
        Operand::new(code, value.convert(ty), operand.ty)
    }

    /// An operand of the right type as a `data_type`, or unknown if it does not fit.
    pub(crate) fn fitted(
        &mut self,
        operand: Operand,
        data_type: &DataType,
    ) -> Result<Operand, Fault> {
        let form = ir::Type::from(data_type);
        let written = match (&operand.value.kind, operand.value.ty) {
            (ExpressionKind::Literal(text), String(_)) => Some(Value::Text(text)),
            (_, I64 | U64) => operand.value.as_integer().map(Value::Integer),
            _ => None,
        };
        if let Some(value) = written.filter(|_| operand.code.statements.is_empty())
            && data_type.write(&mut vec![0; data_type.size()], value).is_err()
        {
            return Err(format!("expected {}, found `{value}`", data_type.expected()).into());
        }
        Ok(match *data_type {
            DataType::Integer(_) => self.whole(operand, form, form.range()),
            DataType::Subrange(_, least, most) => {
                self.whole(operand, form, (least.into(), most.into()))
            }
            DataType::Time => {
                let nanos = |seconds: ir::Expression| seconds.binary(Binary::Multiply, real(1e9));
                self.whole(operand.into_real().map(nanos), form, form.range())
            }
            DataType::Real(_) => self.finite(operand.code, operand.value.convert(form), operand.ty),
            DataType::Text(capacity) if operand.value.ty.size() > form.size() => {
                let mut code = operand.code;
                let text = self.hold(&mut code, operand.value);
                let kind = ExpressionKind::Native(Native::Length, vec![text.clone()]);
                let most = ir::Expression::integer(I32, capacity.into());
                self.unknown_if(
                    &mut code,
                    ir::Expression { ty: I32, kind }.compare(Comparison::Greater, most),
                );
                Operand::new(code, text, operand.ty)
            }
            _ if form.is_scalar() => operand.map(|value| value.convert(form)),
            _ => operand,
        })
    }

    /// Ends it as an assignment to a variable. Its own result is unknown if an index is, and the
    /// caller must then make all that it may have set unknown.
    pub(crate) fn assigning(
        &mut self,
        target: Reference<'_>,
        mut value: Operand,
    ) -> Result<Expression, Fault> {
        let (misfit, end) = (Place::data(self.compiler.misfit, Bool), self.label());
        let note_misfit = |code: &mut Code| code.assign(&misfit, ir::Expression::bool(true));
        let mut code = target.code;
        let unknown_index = std::mem::take(&mut code.exits);
        let mark = |code: &mut Code, is_known: bool| {
            let size = target.data_type.storage().map_or(target.data_type.size(), |_| 1);
            let (ty, kind) =
                (Bytes(size as u32), ExpressionKind::Literal(vec![is_known.into(); size]));
            let flags = if size == 1 {
                ir::Expression::bool(is_known)
            } else {
                ir::Expression { ty, kind }
            };
            code.assign(&Place { ty: flags.ty, ..target.known.clone() }, flags);
            code.push(StatementKind::Jump(end));
        };

        let is_literal = value.literal().is_some();
        code.append(std::mem::take(&mut value.code));
        let unknown = std::mem::take(&mut code.exits);
        if matches!(target.data_type, DataType::Subrange(IntegerType::Lint, 0, _)) && !is_literal {
            value.value = self.at_least_zero(&mut code, value.value, note_misfit);
        }
        let value = self.fitted(value, &target.data_type)?;
        code.append(value.code);
        code.assign(&target.place, value.value);
        mark(&mut code, true);
        if !code.exits.is_empty() {
            code.land_exits();
            note_misfit(&mut code);
        }
        code.land(unknown);
        mark(&mut code, false);
        if !target.outside.is_empty() {
            code.land(target.outside);
            note_misfit(&mut code);
        }
        code.land([end]);
        code.exits = unknown_index;
        self.giving(Operand::new(code, ir::Expression::bool(true), Type::Bool))
    }

    /// A count stops at zero.
    fn at_least_zero(
        &mut self,
        code: &mut Code,
        value: ir::Expression,
        note: impl Fn(&mut Code),
    ) -> ir::Expression {
        let (count, fits) = (self.temporary(value.ty), self.label());
        code.assign(&count, value);
        let held = ir::Expression::load(count.clone());
        code.jump_if(held.clone().convert(F64).compare(Comparison::Greater, real(-0.5)), fits);
        code.assign(&count, ir::Expression { ty: count.ty, kind: ExpressionKind::Constant(0) });
        note(code);
        code.land([fits]);
        held
    }

    /// Ends it as one that gives which of a reference's slots it is, if an index decides that.
    pub(crate) fn choosing(&mut self, target: Reference<'_>) -> Result<Option<Expression>, Fault> {
        let Some(choice) = target.choice else { return Ok(None) };
        let (mut code, chosen, unknown) = (target.code, self.label(), self.label());
        code.push(StatementKind::Jump(chosen));
        code.land(target.outside);
        code.assign(&Place::data(self.compiler.misfit, Bool), ir::Expression::bool(true));
        code.push(StatementKind::Jump(unknown));
        code.exits.push(unknown);
        code.land([chosen]);
        self.giving(Operand::new(code, choice, Type::plain())).map(Some)
    }
}

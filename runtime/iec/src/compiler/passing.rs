//! What goes into a call, and what comes out of it.

use super::arguments::{Bound, Destination};
use super::elements::open_bounds;
use super::state::{Checked, Compiler, Stop};
use super::types::{Member, Shape};
use super::value::Value;
use super::variables::is_constant;
use crate::source::Position;
use crate::syntax::{Expression, Section, UnaryOperator};
use takt_vm::ir;

impl<'p> Compiler<'p> {
    pub fn copy_out(
        &mut self,
        value: Value,
        Destination { target, is_negated }: Destination<'p>,
    ) -> Checked<ir::Statement> {
        let at = target.at;
        let value =
            if is_negated { self.unary(UnaryOperator::Not, value, None, at)? } else { value };
        let target = self.writable(target)?;
        let code = self.converted(value, &target.ty, at)?;
        Ok(self.assignment_at(at, target.place, code))
    }

    /// What is stored for an input or an in-out, with offsets from its home.
    pub fn inputs_for(
        &mut self,
        member: &Member,
        value: &'p Expression,
    ) -> Checked<Vec<ir::Input>> {
        let input = |offset, value: ir::Expression| ir::Input { offset, ty: value.ty, value };
        if member.section != Section::InOut {
            return Ok(vec![ir::Input {
                offset: 0,
                ty: member.ty.machine(),
                value: self.passed(value, &member.ty)?,
            }]);
        }
        let is_only_read =
            member.variable.is_some_and(|id| is_constant(self.variables[id.0].syntax));
        let operand = self.operand(value, Some(&member.ty))?;
        let variable = self.referred(operand, &member.ty, is_only_read, value.at)?;
        let (pointer, bounds): (_, Vec<_>) = match (&member.ty.shape, &variable.ty.shape) {
            (_, &Shape::OpenArray(_, dimensions)) => {
                let bounds =
                    (0..dimensions).flat_map(|dimension| open_bounds(&variable.place, dimension));
                let bounds = bounds.map(ir::Expression::load).collect();
                (
                    ir::Expression::load(ir::Place { ty: ir::Type::POINTER, ..variable.place }),
                    bounds,
                )
            }
            (Shape::OpenArray(..), _) => {
                let bounds = variable.ty.bounds().into_iter().flat_map(<[i64; 2]>::from);
                (
                    variable.address(),
                    bounds
                        .map(|bound| ir::Expression::integer(ir::Type::I32, bound.into()))
                        .collect(),
                )
            }
            _ => (variable.address(), Vec::new()),
        };
        Ok((0..)
            .step_by(4)
            .zip([pointer].into_iter().chain(bounds))
            .map(|(offset, value)| input(offset, value))
            .collect())
    }

    pub fn check_bound(&mut self, bound: &Bound, callee: &str, at: Position) -> Checked<()> {
        match bound.omitted.iter().find(|member| member.section == Section::InOut) {
            _ if bound.has_failed => Err(Stop::Reported),
            Some(member) => Err(self.error(
                at,
                format!("`{callee}` needs a variable for its in-out `{}`", member.name),
            )),
            None => Ok(()),
        }
    }
}

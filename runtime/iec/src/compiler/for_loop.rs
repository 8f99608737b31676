//! `FOR`. Its end and its step are evaluated in every pass, and its counter never wraps round.

use takt_core::IntegerType;
use takt_vm::ir::{self, Binary, Comparison};

use super::state::{Checked, Compiler};
use super::types::Type;
use super::value::{Typed, Value};
use crate::source::Position;
use crate::syntax::{BinaryOperator, Expression, ForLoop};

impl<'p> Compiler<'p> {
    pub fn for_loop(&mut self, written: &'p ForLoop, at: Position) -> Checked<Vec<ir::Statement>> {
        let head = self.loop_head(written, at);
        let body = self.in_loop(|this| this.statements(&written.body));
        let (mut statements, head) = head?;
        statements.push(
            self.statement_at(at, ir::StatementKind::Loop(Box::new(ir::Loop { body, ..head }))),
        );
        Ok(statements)
    }

    fn integer_value(&mut self, expression: &'p Expression, counter: &Type) -> Checked<Typed> {
        let typed = self.value(expression, Some(counter))?.settled(Some(counter));
        if typed.ty.integer().is_none() {
            return Err(
                self.error(expression.at, format!("FOR counts in integers, not {}", typed.ty))
            );
        }
        // A constant that takes working out, such as `-STEP`, still tells the direction.
        Ok(Typed {
            code: takt_vm::fold(&typed.code).and_then(Result::ok).unwrap_or(typed.code),
            ..typed
        })
    }

    /// What comes before the loop, and the loop without its body.
    fn loop_head(
        &mut self,
        written: &'p ForLoop,
        at: Position,
    ) -> Checked<(Vec<ir::Statement>, ir::Loop)> {
        let mut counter = self.writable(&written.counter)?;
        let (Some(base), Some((least, most))) = (counter.ty.integer(), counter.ty.range()) else {
            return Err(self.error(
                written.counter.at,
                format!("FOR counts in an integer variable, not in {}", counter.ty),
            ));
        };
        let first = self.passed(&written.from, &counter.ty);
        let end = self.integer_value(&written.to, &counter.ty);
        let step = written
            .by
            .as_ref()
            .map_or(Ok(Typed::integer(base, 1)), |by| self.integer_value(by, &counter.ty));
        let (first, end, step) = (first?, end?, step?);
        let (known_end, known_step) = (end.code.as_integer(), step.code.as_integer());
        if known_step == Some(0) {
            return Err(self.error(
                written.by.as_ref().map_or(at, |by| by.at),
                "a FOR loop with the step 0 never ends",
            ));
        }
        let mut statements = Vec::new();
        self.pin(&mut counter.place, at, &mut statements);
        statements.push(self.assignment_at(at, counter.place.clone(), first));

        let now = || ir::Expression::load(counter.place.clone());
        let mut compare = |operator, with: Value| {
            self.combine(operator, [Typed::new(base, now()).into(), with], None, at)
                .map(|test| test.settled(None).code)
        };
        let rising = compare(BinaryOperator::LessOrEqual, end.clone().into())?;
        let falling = compare(BinaryOperator::GreaterOrEqual, end.into())?;
        let wide = |code: ir::Expression| code.convert(ir::Type::I64);
        let number = |number| ir::Expression::integer(ir::Type::I64, number);
        let (proceed, would_wrap) = match known_step {
            Some(step) => {
                let (proceed, limit) = if step > 0 { (rising, most) } else { (falling, least) };
                // Two thousand million passes spend any budget, so a far limit needs no watching.
                let is_safe = known_end.map_or(limit.abs() >= i32::MAX.into(), |end| {
                    (least..=most).contains(&(end + step))
                });
                let beyond = if step > 0 { BinaryOperator::Greater } else { BinaryOperator::Less };
                (
                    proceed,
                    if is_safe {
                        None
                    } else {
                        Some(compare(beyond, Value::Integer(limit - step))?)
                    },
                )
            }
            None => {
                let next = || wide(now()).binary(Binary::Add, wide(step.code.clone()));
                let is_outside = (next().compare(Comparison::Less, number(least)))
                    .binary(Binary::Or, next().compare(Comparison::Greater, number(most)));
                let is_rising =
                    wide(step.code.clone()).compare(Comparison::GreaterOrEqual, number(0));
                (
                    is_rising.select(rising, falling),
                    (base.size() < IntegerType::Lint.size()).then_some(is_outside),
                )
            }
        };
        let position = self.positions.add(at);
        let condition = |test| ir::Condition { position, test };
        let next = now().binary(Binary::Add, step.code.convert(counter.place.ty));
        let step = vec![self.assignment_at(at, counter.place, next)];
        Ok((
            statements,
            ir::Loop {
                proceed: Some(condition(proceed)),
                body: Vec::new(),
                until: would_wrap.map(condition),
                step,
            },
        ))
    }
}

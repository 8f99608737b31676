//! Compiles statements. One that has an error is left out, and the next is tried.

use std::collections::{BTreeMap, HashMap};

use takt_vm::ir;

use super::state::{Checked, Compiler, Mode, all};
use super::types::{Shape, Type};
use super::value::{Operand, Typed};
use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{
    Assignment, Branch, CaseArm, CaseLabel, Expression, Name, Statement, StatementKind,
};

impl<'p> Compiler<'p> {
    pub fn statements(&mut self, statements: &'p [Statement]) -> Vec<ir::Statement> {
        let mut labels = HashMap::new();
        for statement in statements {
            if let StatementKind::Label(name) = &statement.kind {
                self.frame.label_count += 1;
                if labels.insert(name.key(), ir::Label(self.frame.label_count)).is_some() {
                    self.error(name.at, format!("the label `{name}` stands twice"));
                }
            }
        }
        self.frame.labels.push(labels);
        let mut compiled = Vec::with_capacity(statements.len());
        for statement in statements {
            let scratch = self.frame.scratch_in_use;
            let code = self.statement(statement);
            compiled.extend(self.or_left_out(code, statement.at));
            self.frame.scratch_in_use = scratch;
        }
        self.frame.labels.pop();
        compiled
    }

    fn statement(&mut self, statement: &'p Statement) -> Checked<Vec<ir::Statement>> {
        let at = statement.at;
        let kind = match &statement.kind {
            StatementKind::Assign { target, how, value } => {
                return self.assignment(target, *how, value, at).map(|one| vec![one]);
            }
            StatementKind::Call(call) => return self.call_statement(call),
            StatementKind::Evaluate(expression) => {
                self.in_mode(Mode::TypeOnly, |this| this.operand(expression, None))?;
                self.report(
                    Diagnostic::warning(at, "this statement does nothing")
                        .help("`:=` assigns, and `()` calls"),
                );
                return Ok(Vec::new());
            }
            StatementKind::If { branches, otherwise } => {
                let branches = all(branches.iter().map(|branch| self.branch(branch)));
                ir::StatementKind::If { otherwise: self.statements(otherwise), branches: branches? }
            }
            StatementKind::Case { selector, arms, otherwise } => {
                self.case(selector, arms, otherwise)?
            }
            StatementKind::For(counted) => return self.for_loop(counted, at),
            StatementKind::While(branch) => {
                let ir::Branch { condition, body } = self.in_loop(|this| this.branch(branch))?;
                ir::StatementKind::Loop(Box::new(ir::Loop {
                    proceed: Some(condition),
                    body,
                    ..ir::Loop::default()
                }))
            }
            StatementKind::Repeat(branch) => {
                let ir::Branch { condition, body } = self.in_loop(|this| this.branch(branch))?;
                ir::StatementKind::Loop(Box::new(ir::Loop {
                    until: Some(condition),
                    body,
                    ..ir::Loop::default()
                }))
            }
            StatementKind::Exit if self.frame.open_loops == 0 => {
                return Err(self.error_with_help(
                    at,
                    "`EXIT` stands outside any loop",
                    "`RETURN` leaves the POU",
                ));
            }
            StatementKind::Continue if self.frame.open_loops == 0 => {
                return Err(self.error(at, "`CONTINUE` stands outside any loop"));
            }
            StatementKind::Exit => ir::StatementKind::Exit,
            StatementKind::Continue => ir::StatementKind::Continue,
            StatementKind::Return => ir::StatementKind::Return,
            StatementKind::Label(name) => ir::StatementKind::Label(self.label(name)?),
            StatementKind::Jump(name) => ir::StatementKind::Jump(self.label(name)?),
        };
        Ok(vec![self.statement_at(at, kind)])
    }

    pub fn in_loop<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.open_loops += 1;
        let result = work(self);
        self.frame.open_loops -= 1;
        result
    }

    fn label(&mut self, name: &Name) -> Checked<ir::Label> {
        let key = name.key();
        self.frame.labels.iter().rev().find_map(|labels| labels.get(&key).copied()).ok_or_else(
            || {
                let help = "a jump cannot lead into an IF, a CASE or a loop";
                self.error_with_help(
                    name.at,
                    format!("there is no label `{name}` that this jump can reach"),
                    help,
                )
            },
        )
    }

    fn branch(&mut self, branch: &'p Branch) -> Checked<ir::Branch> {
        let condition = self.condition(&branch.condition);
        Ok(ir::Branch { body: self.statements(&branch.body), condition: condition? })
    }

    fn assignment(
        &mut self,
        target: &'p Expression,
        how: Assignment,
        value: &'p Expression,
        at: Position,
    ) -> Checked<ir::Statement> {
        let location = match how {
            Assignment::Reference => {
                self.unfollowed(target, None).and_then(|operand| match operand {
                    Operand::Location(location)
                        if matches!(location.ty.shape, Shape::Reference(_)) =>
                    {
                        self.check_writable(location, at)
                    }
                    _ => {
                        Err(self
                            .error(at, "`REF=` aims a variable that is declared as `REFERENCE TO`"))
                    }
                })
            }
            _ => self.writable(target),
        };
        let location = location.inspect_err(|_| drop(self.operand(value, None)))?;
        if let Assignment::Set | Assignment::Reset = how {
            let test = self.passed(value, &Type::BOOL)?;
            if !location.ty.is_bool() {
                return Err(
                    self.error(at, format!("`S=` and `R=` write a BOOL, not {}", location.ty))
                );
            }
            let write = self.assignment_at(
                at,
                location.place,
                ir::Expression::bool(how == Assignment::Set),
            );
            return Ok(self.branch_at(at, test, vec![write], Vec::new()));
        }
        let code = self.passed(value, &location.ty)?;
        Ok(self.assignment_at(at, location.place, code))
    }

    fn case(
        &mut self,
        selector: &'p Expression,
        arms: &'p [CaseArm],
        otherwise: &'p [Statement],
    ) -> Checked<ir::StatementKind> {
        let selector = self.value(selector, None).and_then(|value| match value.settled(None) {
            typed if typed.ty.integer().is_some() || typed.ty.is_bool() => Ok(typed),
            typed => Err(self.error(
                selector.at,
                format!("CASE selects by an integer or an enum, not {}", typed.ty),
            )),
        });
        let mut taken = BTreeMap::new();
        let arms = all(arms.iter().map(|arm| {
            let ty = selector.as_ref().map(|selector| &selector.ty).map_err(|&stop| stop);
            let ranges =
                all(arm.labels.iter().map(|label| self.case_range(label, ty?, &mut taken)));
            Ok(ir::Arm { body: self.statements(&arm.body), ranges: ranges? })
        }));
        let (otherwise, Typed { code, .. }) = (self.statements(otherwise), selector?);
        let selector = if code.ty == ir::Type::Bool { code.convert(ir::Type::U8) } else { code };
        Ok(ir::StatementKind::Case { selector, arms: arms?, otherwise })
    }

    /// `taken` has the last value of each earlier range, by its first.
    fn case_range(
        &mut self,
        label: &'p CaseLabel,
        ty: &Type,
        taken: &mut BTreeMap<i128, i128>,
    ) -> Checked<(i128, i128)> {
        let mut number = |expression: &'p Expression| {
            let constant = self.in_mode(Mode::Constant, |this| this.constant(expression, ty));
            self.needs_constant(constant, expression.at, "a CASE label")
                .map(|constant| constant.as_integer().unwrap_or(0))
        };
        let (low, high, at) = match label {
            CaseLabel::Value(value) => number(value).map(|number| (number, number, value.at))?,
            CaseLabel::Range(low, high) => (number(low)?, number(high)?, low.at),
        };
        if high < low {
            return Err(self.error(at, format!("the range {low}..{high} is empty")));
        }
        match taken.range(..=high).next_back() {
            Some((&first, &last)) if last >= low => {
                self.report(Diagnostic::warning(
                    at,
                    format!(
                        "an earlier label has the value {}, and is taken first",
                        low.max(first)
                    ),
                ));
            }
            _ => drop(taken.insert(low, high)),
        }
        Ok((low, high))
    }
}

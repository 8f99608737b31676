//! Instruction List to statements.
//!
//! The current result is carried as an expression. It is put into a variable only where a store
//! could change it before its next use, and where control flows to a label.

mod instruction;

use std::collections::HashMap;

use super::build::{self, assign, not, set, when};
use super::scope::Scope;
use crate::diagram::Text;
use crate::limits::MAX_NESTING;
use crate::syntax::{
    Argument, Expression, ExpressionKind, Name, Statement, StatementKind, TypeKind, TypeSpec,
};
use instruction::{Instruction, binary_operator, liveness, parse};

/// The inputs of standard blocks that are operators too: `IN timer`.
const BLOCK_INPUTS: [&str; 8] = ["S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"];
/// Operations in a row before the result is stored, which keeps expressions shallow.
const MAX_IN_A_ROW: usize = 32;

pub(super) fn body(scope: &mut Scope, text: &Text) -> Vec<Statement> {
    lower(scope, text, false).0
}

/// The statements of a transition, and the result that they leave.
pub(super) fn condition(scope: &mut Scope, text: &Text) -> (Vec<Statement>, Option<Expression>) {
    lower(scope, text, true)
}

fn lower(
    scope: &mut Scope,
    text: &Text,
    wants_result: bool,
) -> (Vec<Statement>, Option<Expression>) {
    let instructions = parse(scope, text);
    let (is_read, read_at_labels) = liveness(&instructions, wants_result);
    let mut list = List {
        scope,
        statements: Vec::new(),
        result: None,
        operations: 0,
        deferred: Vec::new(),
        at_labels: HashMap::new(),
    };
    for (label, index) in read_at_labels {
        let at = instructions[index].operator.at;
        let variable = list.scope.temporary(&format!("il_{label}"), TypeSpec::inferred(at));
        // The first value to arrive may be a plain number, which does not tell the type.
        let user =
            instructions[index..].iter().find(|instruction| instruction.operator.text != ":");
        let user = user.filter(|user| {
            user.operator.is("ST") || binary_operator(&user.operator.text).is_some()
        });
        if let Some(like) =
            user.and_then(|user| user.operands.first()).filter(|like| !build::is_untyped(like))
        {
            list.statements.push(build::for_types_only(vec![assign(&variable, like.clone())], at));
        }
        list.at_labels.insert(label, variable);
    }
    for (instruction, &is_read_later) in instructions.iter().zip(&is_read[1..]) {
        if let Err(cause) = list.execute(instruction, is_read_later) {
            list.scope
                .refuse(instruction.operator.at, format!("`{}` {cause}", instruction.operator));
        }
    }
    if let Some((open, _)) = list.deferred.pop() {
        list.scope.refuse(open.at, "this bracket is never closed");
    }
    (list.statements, list.result)
}

struct List<'a, 's> {
    scope: &'a mut Scope<'s>,
    statements: Vec<Statement>,
    result: Option<Expression>,
    /// Since the result was last in a variable.
    operations: usize,
    /// The operator and the result before each open bracket.
    deferred: Vec<(Name, Expression)>,
    /// The variable that carries the result to a label.
    at_labels: HashMap<String, Expression>,
}

/// What is wrong with an instruction, as the end of a sentence about its operator.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("takes {0}")]
    Takes(&'static str),
    #[error("needs a value, but none has been loaded")]
    NoResult,
    #[error("closes no bracket")]
    NoBracket,
    #[error("is nested more than {MAX_NESTING} deep")]
    TooDeep,
}

type Executed<T = ()> = Result<T, Fault>;

impl List<'_, '_> {
    fn execute(&mut self, instruction: &Instruction, is_read_later: bool) -> Executed {
        let (operator, at) = (instruction.operator.text.as_str(), instruction.operator.at);
        let operand = || match instruction.operands.as_slice() {
            [only] => Ok(only),
            _ => Err(Fault::Takes("one operand")),
        };
        match operator {
            "LD" | "LDN" => {
                self.result =
                    Some(if operator == "LD" { operand()?.clone() } else { not(operand()?) });
                if self.deferred.is_empty() {
                    self.operations = 0;
                }
            }
            "NOT" if instruction.operands.is_empty() => self.operate(not(&self.current()?)),
            "ST" | "STN" | "S" | "R" => {
                let (target, value) = (operand()?, self.kept(is_read_later)?);
                self.statements.push(match operator {
                    "ST" => assign(target, value),
                    "STN" => assign(target, not(&value)),
                    _ if self.is_block(target) => {
                        build::call(target, vec![build::named(operator, value, at)])
                    }
                    _ => when(&value, vec![set(target, operator == "S")]),
                });
            }
            _ if BLOCK_INPUTS.contains(&operator)
                && operand().is_ok_and(|target| self.is_block(target)) =>
            {
                let value = self.kept(is_read_later)?;
                self.statements
                    .push(build::call(operand()?, vec![build::named(operator, value, at)]));
            }
            ":" => {
                let label = instruction.label().ok_or(Fault::Takes("a name"))?;
                let handed = self.hand_to(label);
                self.statements.extend(handed);
                self.statements.push(Statement::new(StatementKind::Label(label.clone()), at));
                self.result = self.at_labels.get(&label.key()).cloned();
            }
            "JMP" | "JMPC" | "JMPCN" | "CAL" | "CALC" | "CALCN" | "RET" | "RETC" | "RETCN" => {
                self.transfer(instruction, is_read_later)?;
            }
            ")" => {
                let (open, before) = self.deferred.pop().ok_or(Fault::NoBracket)?;
                self.combine(&open, before, self.current()?);
            }
            _ if instruction.is_deferred && self.deferred.len() == MAX_NESTING => {
                return Err(Fault::TooDeep);
            }
            _ if instruction.is_deferred => {
                self.deferred.push((instruction.operator.clone(), self.current()?));
                self.result = instruction.operands.first().cloned();
            }
            _ if binary_operator(operator).is_some() && instruction.operands.len() == 1 => {
                self.combine(&instruction.operator, self.current()?, operand()?.clone());
            }
            _ => {
                let arguments = match &instruction.formal {
                    Some(arguments) => arguments.clone(),
                    None => [self.current()?]
                        .iter()
                        .chain(&instruction.operands)
                        .cloned()
                        .map(Argument::Positional)
                        .collect(),
                };
                self.operate(Expression::call(Expression::name(operator, at), arguments));
                // The function may write outputs, so it runs here, and once.
                if self.scope.declared.pou(operator).is_some() || instruction.formal.is_some() {
                    self.kept(true)?;
                }
            }
        }
        Ok(())
    }

    /// A jump, a call or a return, with its condition.
    fn transfer(&mut self, instruction: &Instruction, is_read_later: bool) -> Executed {
        let ((verb, modifier), at) =
            (instruction.operator.text.split_at(3), instruction.operator.at);
        let condition = match modifier {
            "C" => Some(self.kept(is_read_later)?),
            "CN" => Some(not(&self.kept(is_read_later)?)),
            _ if verb == "CAL" && is_read_later && self.result.is_some() => {
                self.kept(true).map(|_| None)?
            }
            _ => None,
        };
        let mut body = Vec::new();
        let kind = match (verb, instruction.operands.as_slice()) {
            ("JMP", _) => {
                let label = instruction.label().ok_or(Fault::Takes("a label"))?;
                body.extend(self.hand_to(label));
                StatementKind::Jump(label.clone())
            }
            ("CAL", [Expression { kind: ExpressionKind::Call(call), .. }]) => {
                StatementKind::Call((**call).clone())
            }
            ("CAL", [instance]) => build::call(instance, Vec::new()).kind,
            ("CAL", _) => return Err(Fault::Takes("a block's instance")),
            (_, []) => StatementKind::Return,
            _ => return Err(Fault::Takes("no operand")),
        };
        body.push(Statement::new(kind, at));
        match condition {
            Some(condition) => self.statements.push(when(&condition, body)),
            None => {
                self.statements.extend(body);
                self.result.take_if(|_| verb != "CAL");
            }
        }
        Ok(())
    }

    fn current(&self) -> Executed<Expression> {
        self.result.clone().ok_or(Fault::NoResult)
    }

    /// The result, which stays as it is whatever is stored, if it `is_read_later`.
    fn kept(&mut self, is_read_later: bool) -> Executed<Expression> {
        let value = self.current()?;
        let is_fixed =
            build::is_untyped(&value) || matches!(value.kind, ExpressionKind::Literal(_));
        if is_read_later && !is_fixed {
            let variable = self.scope.temporary("il", TypeSpec::inferred(value.at));
            self.statements.push(assign(&variable, value));
            (self.result, self.operations) = (Some(variable), 0);
        }
        self.current()
    }

    fn operate(&mut self, value: Expression) {
        self.operations += 1;
        if self.operations < MAX_IN_A_ROW {
            self.result = Some(value);
            return;
        }
        let variable = self.scope.temporary("il", TypeSpec::inferred(value.at));
        self.statements.push(assign(&variable, value));
        (self.result, self.operations) = (Some(variable), 0);
    }

    fn combine(&mut self, operator: &Name, left: Expression, right: Expression) {
        if let Some((plain, negates)) = binary_operator(&operator.text) {
            self.operate(Expression::binary(
                plain,
                left,
                if negates { not(&right) } else { right },
                operator.at,
            ));
        }
    }

    fn hand_to(&self, label: &Name) -> Option<Statement> {
        Some(assign(self.at_labels.get(&label.key())?, self.result.clone()?))
    }

    /// Whether it is a block's instance, as the operand of `S` or `IN` may be.
    fn is_block(&self, operand: &Expression) -> bool {
        let ExpressionKind::Name(name) = &operand.kind else { return false };
        let ty = self.scope.variable(&name.text).map(|variable| &variable.ty.kind);
        let standard = ["SR", "RS", "R_TRIG", "F_TRIG", "CT", "TON", "TOF", "TP"];
        matches!(ty, Some(TypeKind::Named(ty))
            if self.scope.declared.pou(&ty.text).is_some() || standard.iter().any(|start| ty.key().starts_with(start)))
    }
}

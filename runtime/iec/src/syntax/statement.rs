//! Statements.

use super::expression::{Call, Expression};
use super::name::Name;
use crate::source::Position;

/// A statement. An empty one, `;`, is left out.
#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// Its first character.
    pub at: Position,
}

/// The kinds of statement.
#[derive(Debug, Clone, PartialEq)]
pub enum StatementKind {
    /// `target := value;` and its kin.
    Assign {
        /// What is written.
        target: Expression,
        /// How.
        how: Assignment,
        /// The right side.
        value: Expression,
    },
    /// `timer(IN := x);`. A function's result is dropped.
    Call(Call),
    /// `x;`, which CODESYS accepts and which does nothing.
    Evaluate(Expression),
    /// `IF`.
    If {
        /// The `IF` and each `ELSIF`.
        branches: Vec<Branch>,
        /// `ELSE`.
        otherwise: Vec<Statement>,
    },
    /// `CASE`.
    Case {
        /// What stands before `OF`.
        selector: Expression,
        /// The labelled arms.
        arms: Vec<CaseArm>,
        /// `ELSE`.
        otherwise: Vec<Statement>,
    },
    /// `FOR`.
    For(Box<ForLoop>),
    /// `WHILE condition DO body END_WHILE`.
    While(Branch),
    /// `REPEAT body UNTIL condition END_REPEAT`.
    Repeat(Branch),
    /// `EXIT`.
    Exit,
    /// `CONTINUE`.
    Continue,
    /// `RETURN`.
    Return,
    /// `name:`. Its scope is the body of its POU or action.
    Label(Name),
    /// `JMP name;`, forwards or backwards. A conditional jump is one inside an `IF`.
    Jump(Name),
}

/// The kinds of assignment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Assignment {
    /// `:=`.
    Value,
    /// `S=`: sets the target if the value is true.
    Set,
    /// `R=`: resets the target if the value is true.
    Reset,
    /// `REF=`: aims a reference at the value.
    Reference,
}

/// A condition and the statements that it governs.
#[derive(Debug, Clone, PartialEq)]
pub struct Branch {
    /// The condition.
    pub condition: Expression,
    /// The statements.
    pub body: Vec<Statement>,
}

/// `1, 3..5: body`.
#[derive(Debug, Clone, PartialEq)]
pub struct CaseArm {
    /// What selects it.
    pub labels: Vec<CaseLabel>,
    /// The statements.
    pub body: Vec<Statement>,
}

/// A constant that selects an arm.
#[derive(Debug, Clone, PartialEq)]
pub enum CaseLabel {
    /// `1`, `Idle`, `State.Idle`.
    Value(Expression),
    /// `3..5`.
    Range(Expression, Expression),
}

/// `FOR counter := from TO to BY by DO body END_FOR`.
#[derive(Debug, Clone, PartialEq)]
pub struct ForLoop {
    /// The control variable.
    pub counter: Expression,
    /// Its first value.
    pub from: Expression,
    /// Its last.
    pub to: Expression,
    /// Its step.
    pub by: Option<Expression>,
    /// The statements.
    pub body: Vec<Statement>,
}

impl Statement {
    /// A statement at a position.
    pub fn new(kind: StatementKind, at: Position) -> Self {
        Self { kind, at }
    }

    /// `target := value;`.
    pub fn assign(target: Expression, value: Expression, at: Position) -> Self {
        Self::new(StatementKind::Assign { target, how: Assignment::Value, value }, at)
    }

    /// `IF condition THEN body END_IF`.
    pub fn when(condition: Expression, body: Vec<Self>, at: Position) -> Self {
        let branches = vec![Branch { condition, body }];
        Self::new(StatementKind::If { branches, otherwise: Vec::new() }, at)
    }
}

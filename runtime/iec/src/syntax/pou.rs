//! Program organisation units.

use super::declaration::{TypeSpec, Variable};
use super::expression::Expression;
use super::name::{Name, Notes};
use super::statement::Statement;
use crate::diagnostic::Diagnostic;
use crate::source::Position;

/// The kinds of POU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PouKind {
    /// `FUNCTION`.
    Function,
    /// `FUNCTION_BLOCK`. A `CLASS` or an `INTERFACE` is one with an error.
    FunctionBlock,
    /// `PROGRAM`.
    Program,
}

/// A function, a function block or a program.
#[derive(Debug, Clone, PartialEq)]
pub struct Pou {
    /// Its name.
    pub name: Name,
    /// Its kind.
    pub kind: PouKind,
    /// A function's type, if it has one.
    pub result: Option<TypeSpec>,
    /// Its variables, in the order of declaration.
    pub variables: Vec<Variable>,
    /// Its statements.
    pub body: Vec<Statement>,
    /// A body in another textual language, until it is lowered into `body`.
    pub foreign_body: Option<ForeignBody>,
    /// Its actions.
    pub actions: Vec<Action>,
    /// The text of its body and of its actions, where that is ST.
    pub listings: Vec<Listing>,
    /// The steps of its SFC, whose logic is in `body`.
    pub steps: Vec<SfcStep>,
    /// Its pragmas and comment.
    pub notes: Notes,
    /// What is wrong with it or unsupported. With an error here the rest may be incomplete, and
    /// whatever uses the POU is refused.
    pub diagnostics: Vec<Diagnostic>,
}

impl Pou {
    /// A POU with nothing in it.
    pub fn new(name: Name, kind: PouKind) -> Self {
        Self {
            name,
            kind,
            result: None,
            variables: Vec::new(),
            body: Vec::new(),
            foreign_body: None,
            actions: Vec::new(),
            listings: Vec::new(),
            steps: Vec::new(),
            notes: Notes::default(),
            diagnostics: Vec::new(),
        }
    }
}

/// Statements that share their POU's variables. `Fill();` calls them from within, and
/// `tank.Fill();` from outside. `RETURN` leaves the action only.
#[derive(Debug, Clone, PartialEq)]
pub struct Action {
    /// Its name.
    pub name: Name,
    /// Its statements.
    pub body: Vec<Statement>,
}

/// ST as it was written, to show beside live values.
#[derive(Debug, Clone, PartialEq)]
pub struct Listing {
    /// The action that it is of; `None` for the body.
    pub action: Option<Name>,
    /// The text.
    pub text: String,
    /// Its first character.
    pub at: Position,
}

/// The textual languages other than ST.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ForeignLanguage {
    /// Instruction List.
    Il,
    /// `INITIAL_STEP`, `STEP`, `TRANSITION` and `ACTION`.
    Sfc,
}

/// All that stands between a POU's declarations and its end, when that is not ST.
#[derive(Debug, Clone, PartialEq)]
pub struct ForeignBody {
    /// The language.
    pub language: ForeignLanguage,
    /// The text.
    pub text: String,
    /// Its first character.
    pub at: Position,
}

/// A step of an SFC, as the machine shows and times it.
#[derive(Debug, Clone, PartialEq)]
pub struct SfcStep {
    /// Its name.
    pub name: Name,
    /// Whether the chart starts in it.
    pub is_initial: bool,
    /// The BOOL that is true while it is active: a name, or members of one.
    pub active: Expression,
    /// The longest that it may be active, in nanoseconds.
    pub budget: Option<i64>,
    /// The transitions that leave it.
    pub exits: Vec<SfcExit>,
    /// Its pragmas and comment.
    pub notes: Notes,
}

/// A transition, as an answer to "why is it waiting".
#[derive(Debug, Clone, PartialEq)]
pub struct SfcExit {
    /// Its condition as its author wrote it, or its name.
    pub condition: String,
    /// The variables that the condition reads, as paths in the POU's scope.
    pub operands: Vec<String>,
    /// The steps that must all be active: several where parallel branches join.
    pub from: Vec<Name>,
    /// The steps that it leads to.
    pub to: Vec<Name>,
}

//! The compiler's tables, and the means by which every part of it reports and looks up.
//!
//! A declaration is resolved when it is first needed, so the order of the files does not matter.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;

use takt_core::runtime::Enumeration;
use takt_vm::ir;

use super::frame::Frame;
use super::image::Image;
use super::report::{Report, UnitId};
use super::types::{Home, PouId, Prototype, Record, TargetId, Type, VariableId};
use crate::compiled::Positions;
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::source::{FileId, Position};
use crate::syntax::{self, Address, Dialect, Expression, Name, Project};

/// Looking for the nearest name is slow, and past so many errors nobody reads the answer.
const MAX_SUGGESTIONS: usize = 300;

/// Why something has no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// An error has been reported, here or at a declaration that this needs.
    Reported,
    /// A constant was asked for, and this is known only when the program runs.
    NotConstant,
}

pub type Checked<T> = Result<T, Stop>;

#[derive(Debug, Clone, Default)]
pub enum Lazy<T> {
    #[default]
    Waiting,
    Resolving,
    Done(T),
    Failed,
}

/// What expressions are compiled for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// To run.
    Body,
    /// For their value, from constants alone.
    Constant,
    /// For their value, with every variable at its initial one.
    Initial,
    /// For their type.
    TypeOnly,
}

/// Where names are looked up, and whose the errors are.
#[derive(Debug, Clone, Copy)]
pub struct Scope {
    pub unit: UnitId,
    pub pou: Option<PouId>,
    pub mode: Mode,
}

pub struct Variable<'p> {
    pub syntax: &'p syntax::Variable,
    pub unit: UnitId,
    pub pou: Option<PouId>,
    pub resolved: Lazy<Rc<Resolved<'p>>>,
    pub home: Option<Home>,
    /// Where an `R_EDGE` or `F_EDGE` input has its edge, and behind that its last level.
    pub edge: Option<u32>,
}

pub struct Resolved<'p> {
    pub ty: Type,
    pub image: Image,
    pub computed: Vec<Computed<'p>>,
}

/// A part of an initial value that takes code, as `ADR(x)` does.
pub struct Computed<'p> {
    pub offset: u32,
    pub ty: Type,
    pub value: &'p Expression,
}

pub struct Global<'p> {
    pub variable: VariableId,
    /// Its list, resource or configuration.
    pub list: &'p Name,
    pub is_qualified_only: bool,
}

pub struct Pou<'p> {
    pub syntax: &'p syntax::Pou,
    pub unit: UnitId,
    pub variables: Vec<VariableId>,
    pub by_name: HashMap<String, VariableId>,
    pub result: Lazy<Option<Prototype>>,
    pub layout: Lazy<Rc<Layout>>,
    /// The first write of each variable whose type is inferred.
    pub first_writes: Option<HashMap<String, FirstWrite<'p>>>,
    /// Where the instance lies that a program's own name stands for.
    pub instance: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum FirstWrite<'p> {
    Value(&'p Expression),
    Output(&'p syntax::Call, &'p Name),
    Bool,
}

/// Where a POU's variables lie, and which routines are its own.
pub struct Layout {
    pub record: Rc<Record>,
    /// Of a block or a program.
    pub instance: Option<Prototype>,
    /// Of a function, with its offset in the frame.
    pub result: Option<(Prototype, u32)>,
    /// Where an instance notes that its computed initial values are set.
    pub started: Option<u32>,
    pub frame: Frame,
    pub routine: ir::RoutineId,
    pub actions: Vec<ir::RoutineId>,
}

pub struct DeclaredType<'p> {
    pub syntax: &'p syntax::TypeDeclaration,
    pub unit: UnitId,
    pub resolved: Lazy<Prototype>,
}

pub struct Target<'p> {
    pub written: Option<(&'p syntax::TypeSpec, Scope)>,
    pub resolved: Lazy<Type>,
}

/// The declaration that an enum stands in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EnumSource {
    Type(usize),
    Variable(VariableId),
}

/// The variable that a direct address stands for.
pub struct Located {
    pub offset: u32,
    pub ty: Type,
    pub unit: UnitId,
    pub at: Position,
}

pub struct CallSite {
    pub caller: ir::RoutineId,
    pub callee: ir::RoutineId,
    pub unit: UnitId,
    pub at: Position,
}

/// What is left to do once the declaration in hand is resolved.
#[derive(Clone, Copy)]
pub enum Job {
    Body(PouId),
    Target(TargetId),
    StartGlobal(VariableId),
}

/// The top-level names, in upper case.
#[derive(Default)]
pub struct Names {
    pub pous: HashMap<String, PouId>,
    pub types: HashMap<String, usize>,
    /// Indices into the globals. Several lists may have one name.
    pub globals: HashMap<String, Vec<usize>>,
    pub enum_values: HashMap<String, Vec<EnumSource>>,
    /// The words on those lines of global lists that could not be read.
    pub unreadable: HashMap<String, UnitId>,
}

pub struct Compiler<'p> {
    pub project: &'p Project,
    pub dialect: Dialect,
    /// Neither the user nor the files name a dialect, so results that depend on it get a warning.
    pub is_dialect_assumed: bool,
    /// Instances have an ENO only then, so that other programs do not pay for it.
    pub mentions_enable_out: bool,
    pub host: &'p [String],
    pub names: Names,
    pub report: Report,
    pub pous: Vec<Pou<'p>>,
    pub types: Vec<DeclaredType<'p>>,
    pub variables: Vec<Variable<'p>>,
    pub globals: Vec<Global<'p>>,
    pub targets: Vec<Target<'p>>,
    pub standard_blocks: HashMap<String, Type>,
    pub located: BTreeMap<Address, Located>,
    pub jobs: VecDeque<Job>,
    pub module: ir::Module,
    pub positions: Positions,
    pub calls: Vec<CallSite>,
    /// The routines that compute globals' initial values.
    pub startup: Vec<(VariableId, ir::RoutineId)>,
    /// Where code is missing for an error, which must have refused that unit.
    pub left_out: Vec<(UnitId, Position)>,
    pub scope: Scope,
    /// Of the routine in hand.
    pub frame: Frame,
    /// The values so far of the enum that is being declared, which later ones may name.
    pub open_enum: Option<Enumeration>,
    /// The lines of the files in which it has mattered how a number is written.
    pub lines: HashMap<FileId, Vec<&'p str>>,
    pub spent: Spent,
}

/// How much has been used of what is limited.
#[derive(Default)]
pub struct Spent {
    pub declaration_depth: usize,
    pub expression_depth: usize,
    pub image_bytes: usize,
    pub variables: usize,
    pub suggestions: usize,
}

impl<'p> Compiler<'p> {
    pub fn report(&mut self, diagnostic: Diagnostic) -> Stop {
        // What is only typed is compiled again, or never runs.
        if diagnostic.is_error() || self.scope.mode != Mode::TypeOnly {
            self.report.add(self.scope.unit, diagnostic);
        }
        Stop::Reported
    }

    pub fn error(&mut self, at: Position, message: impl Into<String>) -> Stop {
        self.report(Diagnostic::error(at, message))
    }

    pub fn error_with_help(
        &mut self,
        at: Position,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Stop {
        self.report(Diagnostic::error(at, message).help(help))
    }

    /// The code, or none for the sake of finding more errors.
    pub fn or_left_out<T: Default>(&mut self, code: Checked<T>, at: Position) -> T {
        code.inspect_err(|_| self.left_out.push((self.scope.unit, at))).unwrap_or_default()
    }

    /// Reports that a limit is passed, unless the declaration in hand has passed it before.
    pub fn past_limit(&mut self, at: Position, message: String) -> Stop {
        let is_known =
            self.report.own(self.scope.unit).iter().any(|known| known.message == message);
        if is_known { Stop::Reported } else { self.error(at, message) }
    }

    /// Reports a name that is none of those that `known` gives.
    pub fn unknown(
        &mut self,
        name: &Name,
        message: String,
        known: impl FnOnce(&Self) -> Vec<String>,
    ) -> Stop {
        const LONGEST_LIST: usize = 16;
        self.spent.suggestions += 1;
        let known = if self.spent.suggestions > MAX_SUGGESTIONS { Vec::new() } else { known(self) };
        let help = takt_config::suggest(&name.text, &known);
        let is_useful =
            help.starts_with("did you mean") || (1..=LONGEST_LIST).contains(&known.len());
        self.error_with_help(name.at, message, if is_useful { help } else { String::new() })
    }

    /// Warns that the dialects differ here, unless one has been chosen.
    pub fn differs_by_dialect(&mut self, at: Position, message: impl Into<String>) {
        if self.is_dialect_assumed {
            let help =
                "this runs as `standard`; name the dialect, `standard` or `matiec`, to choose";
            self.report(Diagnostic::warning(at, message).help(help));
        }
    }

    pub fn uses(&mut self, unit: UnitId, at: Position) {
        self.report.add_use(self.scope.unit, unit, at);
    }

    pub fn in_scope<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    pub fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_scope(Scope { mode, ..self.scope }, work)
    }

    /// The value of a declaration called `name`, which `resolve` works out once, in `scope`.
    pub fn once<T: Clone>(
        &mut self,
        slot: impl Fn(&mut Self) -> &mut Lazy<T>,
        (name, used_at): (&str, Position),
        scope: Scope,
        resolve: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.uses(scope.unit, used_at);
        match slot(self) {
            Lazy::Done(value) => return Ok(value.clone()),
            Lazy::Failed => return Err(Stop::Reported),
            Lazy::Resolving => {
                return Err(self.error(
                    used_at,
                    format!("recursion is not supported: `{name}` is declared in terms of itself"),
                ));
            }
            Lazy::Waiting => {}
        }
        if self.spent.declaration_depth >= 2 * MAX_NESTING {
            let limit = 2 * MAX_NESTING;
            return Err(self.past_limit(
                used_at,
                format!("more than {limit} declarations depend on each other in a row"),
            ));
        }
        *slot(self) = Lazy::Resolving;
        self.spent.declaration_depth += 1;
        let outer_enum = self.open_enum.take();
        let result = self.in_scope(scope, resolve);
        self.open_enum = outer_enum;
        self.spent.declaration_depth -= 1;
        *slot(self) = result.clone().map_or(Lazy::Failed, Lazy::Done);
        result
    }

    pub fn add_variable(
        &mut self,
        syntax: &'p syntax::Variable,
        unit: UnitId,
        pou: Option<PouId>,
    ) -> VariableId {
        self.variables.push(Variable {
            syntax,
            unit,
            pou,
            resolved: Lazy::Waiting,
            home: None,
            edge: None,
        });
        VariableId(self.variables.len() - 1)
    }

    pub fn statement_at(&mut self, at: Position, kind: ir::StatementKind) -> ir::Statement {
        kind.at(self.positions.add(at))
    }

    pub fn assignment_at(
        &mut self,
        at: Position,
        place: ir::Place,
        value: ir::Expression,
    ) -> ir::Statement {
        self.statement_at(at, ir::StatementKind::Assign(place, value))
    }

    /// `IF test THEN body ELSE otherwise END_IF`.
    pub fn branch_at(
        &mut self,
        at: Position,
        test: ir::Expression,
        body: Vec<ir::Statement>,
        otherwise: Vec<ir::Statement>,
    ) -> ir::Statement {
        let position = self.positions.add(at);
        let branches = vec![ir::Branch { condition: ir::Condition { position, test }, body }];
        ir::StatementKind::If { branches, otherwise }.at(position)
    }
}

/// As `collect`, but goes on after an error, so that all are reported.
pub fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    results.into_iter().collect::<Vec<_>>().into_iter().collect()
}

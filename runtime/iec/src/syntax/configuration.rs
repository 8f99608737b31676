//! Configurations: which programs run, and how often.

use super::address::Address;
use super::declaration::{Initial, TypeSpec, Variable};
use super::expression::{Argument, Expression};
use super::name::{Name, Notes};
use crate::diagnostic::Diagnostic;

/// `CONFIGURATION`.
#[derive(Debug, Clone, PartialEq)]
pub struct Configuration {
    /// Its name.
    pub name: Name,
    /// Its `VAR_GLOBAL`s.
    pub globals: Vec<Variable>,
    /// Its resources. Tasks and programs outside any are in one with the configuration's name.
    pub resources: Vec<Resource>,
    /// Its `VAR_CONFIG`s.
    pub settings: Vec<InstanceSetting>,
    /// What is wrong with it.
    pub diagnostics: Vec<Diagnostic>,
}

/// `RESOURCE name ON processor`.
#[derive(Debug, Clone, PartialEq)]
pub struct Resource {
    /// Its name.
    pub name: Name,
    /// Its `VAR_GLOBAL`s.
    pub globals: Vec<Variable>,
    /// Its tasks.
    pub tasks: Vec<Task>,
    /// Its programs, in the order in which they run.
    pub programs: Vec<ProgramInstance>,
}

impl Resource {
    /// A resource with nothing in it.
    pub fn new(name: Name) -> Self {
        Self { name, globals: Vec::new(), tasks: Vec::new(), programs: Vec::new() }
    }
}

/// `TASK name(INTERVAL := T#10ms, PRIORITY := 0)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Task {
    /// Its name.
    pub name: Name,
    /// `INTERVAL`.
    pub interval: Option<Expression>,
    /// `SINGLE`: the BOOL on whose rising edge it runs.
    pub single: Option<Expression>,
    /// `PRIORITY`; 0 is the highest.
    pub priority: Option<Expression>,
}

/// `PROGRAM name WITH task : program(arguments)`.
#[derive(Debug, Clone, PartialEq)]
pub struct ProgramInstance {
    /// Its name.
    pub name: Name,
    /// Its task. With none it runs in every scan.
    pub task: Option<Name>,
    /// The `PROGRAM` that it is an instance of.
    pub program: Name,
    /// What its inputs and outputs are connected to.
    pub arguments: Vec<Argument>,
    /// `PROGRAM RETAIN`.
    pub is_retained: bool,
    /// Its pragmas and comment.
    pub notes: Notes,
}

/// `resource.program.variable AT %IX0.0 : BOOL := TRUE`, in `VAR_CONFIG`.
#[derive(Debug, Clone, PartialEq)]
pub struct InstanceSetting {
    /// The variable.
    pub path: Vec<Name>,
    /// Its address.
    pub address: Option<Address>,
    /// Its type.
    pub ty: TypeSpec,
    /// Its initial value.
    pub initial: Option<Initial>,
}

//! The syntax tree: a program as it was written, with no name or type resolved.
//!
//! ST is parsed into it, and IL, LD, FBD and SFC are lowered into it. Each top-level declaration
//! keeps its own diagnostics, so one that is broken or unsupported is refused only if it is used.

mod address;
mod configuration;
mod declaration;
mod expression;
mod name;
mod pou;
mod statement;

pub use address::{Address, AddressSize, Area};
pub use configuration::{Configuration, InstanceSetting, ProgramInstance, Resource, Task};
pub use declaration::{
    ArrayItem, Bounds, Edge, EnumValue, GlobalList, Initial, Section, TypeDeclaration, TypeKind,
    TypeSpec, Variable,
};
pub use expression::{
    Argument, BinaryOperator, Call, Expression, ExpressionKind, Literal, UnaryOperator,
};
pub use name::{Name, Notes, Pragma};
pub use pou::{Action, ForeignBody, ForeignLanguage, Listing, Pou, PouKind, SfcExit, SfcStep};
pub use statement::{Assignment, Branch, CaseArm, CaseLabel, ForLoop, Statement, StatementKind};
pub use takt_vm::ir::Dialect;

use crate::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::source::Sources;

/// All the declarations of a program's files, each list in the order of reading.
#[derive(Debug, Clone, Default)]
pub struct Project {
    /// The files.
    pub sources: Sources,
    /// `TYPE` declarations.
    pub types: Vec<TypeDeclaration>,
    /// Functions, function blocks and programs.
    pub pous: Vec<Pou>,
    /// `VAR_GLOBAL` outside any configuration.
    pub globals: Vec<GlobalList>,
    /// `CONFIGURATION`s.
    pub configurations: Vec<Configuration>,
    /// Each body, as a page shows it.
    pub drawings: Vec<Drawing>,
    /// The dialect of the tool that wrote the files, if they tell.
    pub written_in: Option<Dialect>,
    /// Faults that belong to no declaration. An error here refuses the whole project.
    pub diagnostics: Vec<Diagnostic>,
}

impl Project {
    /// The first POU of that name, in any case.
    pub fn pou(&self, name: &str) -> Option<&Pou> {
        self.pous.iter().find(|pou| pou.name.is(name))
    }

    /// Every fault found in reading, whether or not its declaration is used.
    pub fn all_diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        (self.diagnostics.iter())
            .chain(self.types.iter().flat_map(|declared| &declared.diagnostics))
            .chain(self.globals.iter().flat_map(|list| &list.diagnostics))
            .chain(self.pous.iter().flat_map(|pou| &pou.diagnostics))
            .chain(self.configurations.iter().flat_map(|configuration| &configuration.diagnostics))
    }
}

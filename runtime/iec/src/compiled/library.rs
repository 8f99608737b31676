//! What [`compile_library`](crate::compile_library) gives: some of a project's functions, blocks
//! and types, for another front end to call.

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::Positions;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Notes, Section};

/// Routines that are not yet bytecode.
#[derive(Debug)]
pub struct Library {
    /// It has no entries. Its `data` holds the globals that are used; add to it at the end.
    pub module: ir::Module,
    /// The functions that were asked for.
    pub functions: Vec<LibraryFunction>,
    /// The function blocks that were asked for.
    pub blocks: Vec<LibraryBlock>,
    /// The types that were asked for.
    pub types: Vec<LibraryType>,
    /// What deserves a look, though it runs.
    pub warnings: Vec<Diagnostic>,
    /// Where a trap was.
    pub positions: Positions,
}

/// A function. It is called with [`ir::Call`], with a value for every input.
#[derive(Debug, Clone)]
pub struct LibraryFunction {
    /// As it is declared.
    pub name: String,
    /// Its body.
    pub routine: ir::RoutineId,
    /// Its inputs, in-outs and outputs, at their offsets in its frame.
    pub parameters: Vec<Parameter>,
    /// Its result, at its offset in the frame.
    pub result: Option<Parameter>,
}

/// A function block. Its inputs are assigned in the instance, and then it is called on that.
#[derive(Debug, Clone)]
pub struct LibraryBlock {
    /// Its name, and an instance's layout and first bytes. An instance is aligned to 8.
    pub instance: LibraryType,
    /// Its body.
    pub routine: ir::RoutineId,
    /// Its inputs, in-outs, outputs and own variables, at their offsets in the instance.
    pub members: Vec<Parameter>,
    /// What to add to [`ir::Module::variables`] for each instance, from its start.
    pub extents: Vec<ir::Extent>,
}

/// A declared type.
#[derive(Debug, Clone)]
pub struct LibraryType {
    /// As it is declared.
    pub name: String,
    /// Its layout.
    pub data_type: DataType,
    /// Its initial value.
    pub initial: Vec<u8>,
}

/// A variable of a function or a block.
#[derive(Debug, Clone)]
pub struct Parameter {
    /// As it is declared.
    pub name: String,
    /// Its block. An in-out lies there as an [`ir::Type::POINTER`] to a `data_type`.
    pub section: Section,
    /// Its type.
    pub data_type: DataType,
    /// Where it lies.
    pub offset: u32,
    /// Its initial value: for a function's input, what to pass if the call gives none.
    pub initial: ir::Expression,
    /// Whether it is `RETAIN` or `PERSISTENT`.
    pub is_retained: bool,
    /// Its pragmas and comment.
    pub notes: Notes,
}

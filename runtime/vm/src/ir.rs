//! The typed tree that every front end hands to [`compile`](crate::compile).
//!
//! It has no names to resolve and no implicit conversions. A front end lays its variables out in
//! one region of bytes, little-endian and at their natural sizes, and refers to them by offset.
//! Operands are evaluated from left to right, and an assignment's value before its place.

mod expression;
mod native;
mod operation;
mod place;
mod tree;
mod types;

pub use native::{Block, Ceiling, Counter, Dialect, Native, Notation};
pub use operation::{Binary, Comparison, RealFunction, Unary};
pub use tree::{
    Argument, Arm, Branch, Call, Condition, Expression, ExpressionKind, Input, Label, Loop, Place,
    Root, Statement, StatementKind, Step,
};
pub use types::Type;

/// A whole program.
#[derive(Debug, Clone, Default)]
pub struct Module {
    /// The data region at a cold start: every variable that outlives a run.
    pub data: Vec<u8>,
    /// The variables in `data` that a pointer may point into, in any order. They may nest, as an
    /// instance and its variables do, but not overlap otherwise. A structure or an array of values
    /// is best listed only as a whole, so that a pointer to one member can reach the next.
    pub variables: Vec<Extent>,
    /// No routine may call itself, directly or through others.
    pub routines: Vec<Routine>,
    /// The routines that [`Program::run`](crate::Program::run) can start. They have no instance.
    /// Only what they call is compiled.
    pub entries: Vec<RoutineId>,
}

impl Module {
    /// Adds a routine.
    pub fn add(&mut self, routine: Routine) -> RoutineId {
        self.routines.push(routine);
        RoutineId(self.routines.len() as u32 - 1)
    }

    /// Adds a routine that can be run.
    pub fn add_entry(&mut self, routine: Routine) -> RoutineId {
        let id = self.add(routine);
        self.entries.push(id);
        id
    }
}

/// The body of a function, a function block, a program, an action or a task.
#[derive(Debug, Clone, Default)]
pub struct Routine {
    /// For messages.
    pub name: String,
    /// The size of what [`Root::Instance`] refers to; 0 if it has no instance.
    pub instance_size: u32,
    /// The size of what [`Root::Frame`] refers to: temporaries, and a function's parameters and
    /// result. The frame is all zeros at each call, but for the call's inputs.
    pub frame_size: u32,
    /// The variables in the frame that a pointer may point into, as in [`Module::variables`].
    pub variables: Vec<Extent>,
    /// What it does.
    pub body: Vec<Statement>,
}

/// An index into [`Module::routines`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(pub u32);

/// The bytes of one variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    /// Where it starts.
    pub offset: u32,
    /// How many bytes it has.
    pub size: u32,
}

/// Where something was written: an index into the front end's table of files and lines. The
/// machine hands it back with a trap.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Position(pub u32);

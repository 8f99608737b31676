//! What [`compile`](crate::compile) gives: a program for the VM, and where its variables lie.

mod library;
mod verdicts;

pub use library::{Library, LibraryBlock, LibraryFunction, LibraryType, Parameter};
pub use verdicts::{Verdict, Verdicts};

use std::collections::HashMap;
use std::time::Duration;

use takt_core::runtime::DataType;
use takt_vm::ir;

use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{Address, Dialect, Notes, Section};

/// A project that is ready to run.
///
/// All of its state is in the VM's data region, the tasks' schedule too.
#[derive(Debug)]
pub struct Compiled {
    /// The bytecode, and the data region at a cold start.
    pub program: takt_vm::Program,
    /// One scan: runs the tasks that are due at the time that the run is given.
    pub scan: ir::RoutineId,
    /// For each of [`Options::apart`](crate::Options::apart), what runs its instances once.
    pub apart: Vec<ir::RoutineId>,
    /// The dialect that it was compiled for.
    pub dialect: Dialect,
    /// The time between scans that the schedule expects.
    pub period: Duration,
    /// In the order in which they run.
    pub tasks: Vec<Task>,
    /// The instances of programs and blocks, each before those within it.
    pub instances: Vec<Instance>,
    /// The globals, then each program's variables, then the addresses that no variable names.
    pub variables: Vec<Variable>,
    /// What deserves a look, though it runs.
    pub warnings: Vec<Diagnostic>,
    /// Where a trap was.
    pub positions: Positions,
    /// Each variable's index by its path in upper case, and a global's by its other names too.
    pub(crate) by_path: HashMap<String, usize>,
}

/// Programs that run together.
#[derive(Debug, Clone, PartialEq)]
pub struct Task {
    /// Its name; empty for the programs that have no task.
    pub name: String,
    /// Its `INTERVAL`. With none, and no trigger, it runs in every scan.
    pub interval: Option<Duration>,
    /// Whether it has a `SINGLE`.
    pub is_triggered: bool,
    /// 0 is the highest.
    pub priority: u32,
    /// The paths of its programs' instances.
    pub programs: Vec<String>,
    /// Where it is declared.
    pub at: Position,
}

/// An instance of a program or a block.
#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    /// `main`, `main.pumps[2].delay`.
    pub path: String,
    /// The name of its POU or standard block.
    pub pou: String,
    /// Whether it is a program's.
    pub is_program: bool,
    /// Where it starts in the data region.
    pub offset: usize,
    /// The pragmas and comment of its declaration.
    pub notes: Notes,
    /// Where it is declared.
    pub at: Position,
}

/// A variable that outlives a scan.
///
/// An instance is listed as its variables. An array or a structure is listed whole, unless it
/// holds instances, addresses or members with pragmas. In-outs and `VAR_TEMP` are not listed.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// As it is spelled where declared: `main.delay.ET`, `speed`, `GVL.speed`, `%IX0.0`.
    pub path: String,
    /// Its type.
    pub data_type: DataType,
    /// Where it starts in the data region. Variables at one address share their bytes.
    pub offset: usize,
    /// The instance that declares it, as an index into [`Compiled::instances`].
    pub instance: Option<usize>,
    /// Its block in that instance, or `Global`.
    pub section: Section,
    /// Its `AT`, or the one that `VAR_CONFIG` gives it.
    pub address: Option<Address>,
    /// Whether it is `RETAIN` or `PERSISTENT`, or lies in an instance that is.
    pub is_retained: bool,
    /// Whether it is `CONSTANT`. Writing its bytes changes nothing that was folded.
    pub is_constant: bool,
    /// Whether lowering made it, or a standard block keeps it to itself.
    pub is_generated: bool,
    /// Its pragmas and comment.
    pub notes: Notes,
    /// Where it is declared.
    pub at: Position,
}

/// The places in the sources that the VM's positions stand for.
#[derive(Debug, Clone, Default)]
pub struct Positions(Vec<Position>);

impl Positions {
    pub(crate) fn add(&mut self, at: Position) -> ir::Position {
        if self.0.last() != Some(&at) {
            self.0.push(at);
        }
        ir::Position(self.0.len() as u32 - 1)
    }

    /// How many there are. Whoever adds routines of their own numbers theirs from here.
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    /// The place of a trap.
    pub fn get(&self, position: ir::Position) -> Option<Position> {
        self.0.get(position.0 as usize).copied()
    }
}

impl Compiled {
    /// The listed variable with this path, in any case.
    pub fn variable(&self, path: &str) -> Option<&Variable> {
        self.by_path.get(&path.to_ascii_uppercase()).map(|&index| &self.variables[index])
    }

    /// The offset and type of a variable or a part of one: `main.table[2].limit`.
    pub fn find(&self, path: &str) -> Option<(usize, &DataType)> {
        let cuts = path.rmatch_indices(['.', '[']).map(|(cut, _)| cut);
        std::iter::once(path.len()).chain(cuts).find_map(|cut| {
            let variable = self.variable(&path[..cut])?;
            let (offset, part) = variable.data_type.find(&path[cut..])?;
            Some((variable.offset + offset, part))
        })
    }
}

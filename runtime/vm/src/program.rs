//! A compiled program, and the memory that it runs on.

use crate::host::Host;
use crate::interpreter::Executable;
use crate::ir::{Position, RoutineId};
use crate::trap::{Cause, Trap};

/// What [`compile`](crate::compile) makes. Running it does not change it.
#[derive(Debug, Clone)]
pub struct Program {
    pub(crate) executable: Executable,
    /// Where each routine starts, if it is an entry.
    pub(crate) entries: Vec<Option<u32>>,
    pub(crate) cold: Memory,
    pub(crate) budget: u32,
}

/// The data region, and behind it the frames, constants and scratch values of one [`Program`].
/// Only the data region carries anything from one run to the next, so a copy of it is a snapshot.
#[derive(Debug, Clone)]
pub struct Memory {
    pub(crate) bytes: Box<[u8]>,
    pub(crate) data_size: usize,
}

impl Memory {
    /// The variables, as [`Module::data`](crate::ir::Module::data) laid them out.
    #[inline]
    pub fn data(&self) -> &[u8] {
        &self.bytes[..self.data_size]
    }

    /// The same, to write. No bytes written here can make a run unsound.
    #[inline]
    pub fn data_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.data_size]
    }
}

impl Program {
    /// A memory as at a cold start.
    pub fn memory(&self) -> Memory {
        self.cold.clone()
    }

    /// The data region at a cold start.
    pub fn initial_data(&self) -> &[u8] {
        self.cold.data()
    }

    /// How many instructions it has.
    pub fn instructions(&self) -> usize {
        self.executable.code.instructions.len()
    }

    /// Sets how many instructions one run may take before a loop traps. One that moves or searches
    /// many bytes counts for more.
    pub fn set_budget(&mut self, instructions: u32) {
        self.budget = instructions;
    }

    /// Runs one of the module's entries to its end, with the clock at `now` nanoseconds.
    pub fn run(
        &self,
        entry: RoutineId,
        memory: &mut Memory,
        now: i64,
        host: &mut dyn Host,
    ) -> Result<(), Trap> {
        match self.entries.get(entry.0 as usize) {
            Some(&Some(start)) if memory.bytes.len() == self.cold.bytes.len() => {
                self.executable.run(start, &mut memory.bytes, now, self.budget, host)
            }
            _ => Err(Trap { cause: Cause::Mismatch, position: Position::default() }),
        }
    }
}

//! Collects instructions and lays out memory. Past a limit it keeps the refusal and stops growing,
//! so its callers need not check each step.

use std::collections::HashMap;

use super::error::Refusal;
use crate::bytecode::{Code, Dimension, Instruction, Op, PADDING};
use crate::ir::{Position, RoutineId};
use crate::limits::{MAX_INSTRUCTIONS, MAX_MEMORY};

/// Where a jump leads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Target(u32);

/// A scalar or the address of any value, once its instructions have run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Constant(u64),
    At(u32),
}

#[derive(Default)]
pub struct Assembler {
    pub code: Code,
    pub refusal: Option<Refusal>,
    /// Of what is emitted next.
    pub position: Position,
    /// Whose scratch is handed out. The entries share theirs, as one never runs within another.
    pub scratch_owner: Option<RoutineId>,
    memory: Vec<u8>,
    constants: HashMap<u64, u32>,
    literals: HashMap<(Vec<u8>, u32), u32>,
    dimensions: HashMap<Dimension, u32>,
    /// Addresses by owner and size.
    free_scratch: HashMap<(Option<RoutineId>, u32), Vec<u32>>,
    /// Address and size, in the order of taking.
    used_scratch: Vec<(u32, u32)>,
    /// The instruction of each target.
    targets: Vec<u32>,
    /// The position of the loop that each of these targets starts.
    loops: HashMap<u32, Position>,
    /// The instructions whose `d` is a target.
    jumps: Vec<usize>,
    table_entries: usize,
}

/// Adds `item` to a table, and gives its index.
pub fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl Assembler {
    pub fn new(memory: Vec<u8>) -> Self {
        Self { memory, ..Self::default() }
    }

    /// The address of `size` new bytes.
    pub fn reserve(&mut self, size: u32) -> u32 {
        let address = self.memory.len().next_multiple_of(8);
        if size as usize > MAX_MEMORY - address {
            self.refusal.get_or_insert(Refusal::Memory);
            return 0;
        }
        self.memory.resize(address + size as usize, 0);
        address as u32
    }

    fn filled(&mut self, bytes: &[u8], size: u32) -> u32 {
        let address = self.reserve(size);
        if self.refusal.is_none() {
            self.memory[address as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        address
    }

    pub fn constant(&mut self, bits: u64) -> u32 {
        self.constants.get(&bits).copied().unwrap_or_else(|| {
            let address = self.filled(&bits.to_le_bytes(), 8);
            self.constants.insert(bits, address);
            address
        })
    }

    /// The address of `size` bytes that start with `bytes`.
    pub fn literal(&mut self, bytes: &[u8], size: u32) -> u32 {
        let key = (bytes.to_vec(), size);
        self.literals.get(&key).copied().unwrap_or_else(|| {
            let address = self.filled(bytes, size);
            self.literals.insert(key, address);
            address
        })
    }

    pub fn address(&mut self, operand: Operand) -> u32 {
        match operand {
            Operand::Constant(bits) => self.constant(bits),
            Operand::At(address) => address,
        }
    }

    pub fn dimension(&mut self, dimension: Dimension) -> u32 {
        *self
            .dimensions
            .entry(dimension)
            .or_insert_with(|| push(&mut self.code.dimensions, dimension))
    }

    /// Room for a value, until it is [released](Self::release_scratch).
    pub fn scratch(&mut self, size: u32) -> u32 {
        let size = size.max(8);
        let free = self.free_scratch.get_mut(&(self.scratch_owner, size)).and_then(Vec::pop);
        let address = free.unwrap_or_else(|| self.reserve(size));
        self.used_scratch.push((address, size));
        address
    }

    pub fn scratch_in_use(&self) -> usize {
        self.used_scratch.len()
    }

    /// Frees all but the first `kept`.
    pub fn release_scratch(&mut self, kept: usize) {
        for (address, size) in self.used_scratch.drain(kept..).rev() {
            self.free_scratch.entry((self.scratch_owner, size)).or_default().push(address);
        }
    }

    pub fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    pub fn emit(&mut self, op: Op, [a, b, c, d]: [u32; 4]) {
        if self.code.instructions.len() + self.table_entries / 4 >= MAX_INSTRUCTIONS {
            self.refusal.get_or_insert(Refusal::Instructions);
            return;
        }
        self.code.instructions.push(Instruction { op, a, b, c, d });
        self.code.positions.push(self.position);
    }

    pub fn copy(&mut self, to: u32, from: u32, size: u32) {
        if to != from && size > 0 {
            self.emit(Op::Copy, [to, from, 0, size]);
        }
    }

    pub fn clear(&mut self, address: u32, size: u32) {
        if size > 8 || !size.is_power_of_two() && size > 0 {
            return self.emit(Op::Clear, [address, 0, 0, size]);
        }
        let zero = self.constant(0);
        self.copy(address, zero, size);
    }

    pub fn target(&mut self) -> Target {
        Target(push(&mut self.targets, u32::MAX))
    }

    /// Makes `target` lead to the next instruction.
    pub fn place(&mut self, target: Target) {
        self.targets[target.0 as usize] = self.here();
    }

    /// A target here. A jump back to it that runs out of budget is reported at the current position.
    pub fn start_loop(&mut self, target: Target) {
        self.place(target);
        self.loops.insert(target.0, self.position);
    }

    pub fn jump(&mut self, op: Op, [a, b, c]: [u32; 3], target: Target) {
        self.jumps.push(self.code.instructions.len());
        self.emit(op, [a, b, c, target.0]);
    }

    pub fn go_to(&mut self, target: Target) {
        self.jump(Op::Jump, [0; 3], target);
    }

    /// A table for `Switch`.
    pub fn table(&mut self, targets: &[Target]) -> u32 {
        self.table_entries += targets.len();
        push(&mut self.code.tables, targets.iter().map(|target| target.0).collect())
    }

    /// The code, with its jumps resolved, and the memory at a cold start.
    pub fn finish(mut self) -> Result<(Code, Vec<u8>), Refusal> {
        if let Some(refusal) = self.refusal {
            return Err(refusal);
        }
        let Code { instructions, positions, tables, .. } = &mut self.code;
        // From the end, so that a jump to a forward jump can take over that one's resolved target.
        for &index in self.jumps.iter().rev() {
            let target = instructions[index].d;
            let mut to = self.targets[target as usize];
            if to as usize <= index {
                positions[index] = self.loops.get(&target).copied().unwrap_or(positions[index]);
            } else if let Some(&Instruction { op: Op::Jump, d, .. }) = instructions.get(to as usize)
            {
                to = to.max(d);
            }
            instructions[index].d = to;
        }
        for entry in tables.iter_mut().flatten() {
            *entry = self.targets[*entry as usize];
        }
        self.memory.extend([0; PADDING]);
        Ok((self.code, self.memory))
    }
}

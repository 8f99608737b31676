//! The routine in hand: its frame, its loops and its labels.

use std::collections::HashMap;

use takt_vm::ir;

use super::types::Type;

#[derive(Debug, Clone, Default)]
pub struct Frame {
    pub routine: Option<ir::RoutineId>,
    /// It stops growing at `u32::MAX / 2`, far past what the VM takes.
    pub size: u32,
    pub extents: Vec<ir::Extent>,
    /// Eight bytes each, which one statement after another uses.
    scratch: Vec<u32>,
    pub scratch_in_use: usize,
    pub open_loops: usize,
    /// The labels of each list of statements that encloses the one in hand.
    pub labels: Vec<HashMap<String, ir::Label>>,
    pub label_count: u32,
}

impl Frame {
    pub fn reserve(&mut self, size: usize, alignment: usize) -> u32 {
        let offset = self.size.next_multiple_of(alignment as u32);
        self.size = offset.saturating_add(size as u32).min(u32::MAX / 2);
        offset
    }

    /// Room for a variable that a pointer may point into.
    pub fn add(&mut self, ty: &Type) -> u32 {
        let offset = self.reserve(ty.data.size(), ty.data.alignment());
        if self.size as usize <= takt_vm::limits::MAX_MEMORY {
            ty.add_extents(offset, &mut self.extents);
        }
        offset
    }

    /// Room for a value until the statement in hand ends.
    pub fn temporary(&mut self, ty: ir::Type) -> ir::Place {
        if !ty.is_scalar() {
            return ir::Place::frame(self.reserve(ty.size() as usize, 8), ty);
        }
        if self.scratch_in_use == self.scratch.len() {
            let offset = self.reserve(8, 8);
            self.scratch.push(offset);
        }
        self.scratch_in_use += 1;
        ir::Place::frame(self.scratch[self.scratch_in_use - 1], ty)
    }
}

//! Pointers of 32 bits that know their variable.
//!
//! The low 24 bits are an address, so a program can add to a pointer and keep it in a DWORD. The
//! top byte is a tag. Variables take the 255 tags in turn, so a pointer that has walked on to a
//! neighbour has the wrong one. One that is made up leads at worst into some listed variable.

use std::ops::Range;

use crate::ir::Extent;
use crate::trap::Cause;

const ADDRESS_BITS: u32 = 24;
const TAGS: usize = 255;

#[derive(Debug, Clone)]
struct Variable {
    bytes: Range<u32>,
    tag: u32,
    /// The index of the variable that holds this one.
    outer: Option<u32>,
}

/// The variables that pointers may point into.
#[derive(Debug, Clone, Default)]
pub struct Variables {
    /// By their start, each before those that it holds.
    all: Vec<Variable>,
    /// Those of each tag, from 1, by their start. They do not touch.
    tagged: Vec<Vec<Range<u32>>>,
}

impl Variables {
    /// `None` if more variables lie within each other than there are tags.
    pub fn new(mut extents: Vec<Extent>) -> Option<Self> {
        extents.retain(|extent| extent.size > 0);
        extents.sort_unstable_by_key(|extent| (extent.offset, !extent.size));
        extents.dedup();
        let tagged = vec![Vec::new(); extents.len().min(TAGS)];
        let mut table = Self { all: Vec::with_capacity(extents.len()), tagged };
        let mut turns = (0..table.tagged.len()).cycle();
        for Extent { offset, size } in extents {
            let is_free =
                |&turn: &usize| table.tagged[turn].last().is_none_or(|last| last.end < offset);
            let turn = turns.by_ref().take(TAGS).find(is_free)?;
            let bytes = offset..offset + size;
            let outer = table.innermost(&bytes);
            table.tagged[turn].push(bytes.clone());
            table.all.push(Variable { bytes, tag: turn as u32 + 1, outer });
        }
        Some(table)
    }

    fn innermost(&self, bytes: &Range<u32>) -> Option<u32> {
        let after = self.all.partition_point(|variable| variable.bytes.start <= bytes.start);
        let mut index = after.checked_sub(1)? as u32;
        while self.all[index as usize].bytes.end < bytes.end {
            index = self.all[index as usize].outer?;
        }
        Some(index)
    }

    /// A pointer to these bytes; null if no variable holds them.
    pub fn pointer_to(&self, address: u32, size: u32) -> u32 {
        let variable = self.innermost(&(address..address.saturating_add(size.max(1))));
        variable.map_or(0, |index| self.all[index as usize].tag << ADDRESS_BITS | address)
    }

    /// From `offset` bytes past `pointer` to the end of its variable: at least `size` bytes.
    #[inline]
    pub fn reach(&self, pointer: u32, offset: u32, size: u32) -> Result<Range<usize>, Cause> {
        if pointer == 0 {
            return Err(Cause::NullPointer);
        }
        let found = match self.variable_at(pointer) {
            Some((address, end)) => Some((address.saturating_add(offset), end)),
            // A pointer may aim before its variable, if the offset leads back in.
            None => pointer.checked_add(offset).and_then(|moved| self.variable_at(moved)),
        };
        let fitting = found.filter(|&(start, end)| start.saturating_add(size) <= end);
        fitting.map(|(start, end)| start as usize..end as usize).ok_or(Cause::StrayPointer)
    }

    /// A pointer's address, and the end of the variable with its tag that lies there.
    #[inline]
    fn variable_at(&self, pointer: u32) -> Option<(u32, u32)> {
        let address = pointer & ((1 << ADDRESS_BITS) - 1);
        let candidates = self.tagged.get(((pointer >> ADDRESS_BITS) as usize).checked_sub(1)?)?;
        let before = &candidates[..candidates.partition_point(|bytes| bytes.start <= address)];
        before.last().filter(|bytes| address <= bytes.end).map(|bytes| (address, bytes.end))
    }
}

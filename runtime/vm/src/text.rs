//! Strings in memory, of either width.

use std::cmp::Ordering;
use std::ops::Range;

use crate::ir::Type;

/// Where some characters lie.
#[derive(Debug, Clone, Copy)]
pub struct Text {
    start: usize,
    /// In characters.
    pub length: usize,
    /// Bytes in a character.
    pub width: usize,
}

/// The bytes in a character, and the most characters.
pub fn shape(ty: Type) -> (usize, usize) {
    match ty {
        Type::String(capacity) => (1, capacity.into()),
        Type::WString(capacity) => (2, capacity.into()),
        _ => (1, 0),
    }
}

impl Text {
    /// The string that starts at `start`, up to its zero, its capacity or the end of `memory`.
    pub fn at(memory: &[u8], start: usize, ty: Type) -> Self {
        let (width, capacity) = shape(ty);
        let room = &memory[start..memory.len().min(start + width * capacity)];
        let length = match width {
            1 => room.iter().take_while(|&&byte| byte != 0).count(),
            _ => room.as_chunks().0.iter().take_while(|&&unit| unit != [0, 0]).count(),
        };
        Self { start, length, width }
    }

    pub fn bytes(self) -> Range<usize> {
        self.start..self.start + self.width * self.length
    }

    /// Its first `count` characters, or as many as it has.
    pub fn take(self, count: usize) -> Self {
        Self { length: self.length.min(count), ..self }
    }

    /// What follows its first `count` characters.
    pub fn skip(self, count: usize) -> Self {
        let count = count.min(self.length);
        Self { start: self.start + self.width * count, length: self.length - count, ..self }
    }

    pub fn characters(self, memory: &[u8]) -> impl Iterator<Item = u16> + Clone {
        let units = memory[self.bytes()].chunks_exact(self.width);
        units.map(|unit| u16::from_le_bytes([unit[0], unit.get(1).copied().unwrap_or(0)]))
    }

    pub fn compare(self, other: Self, memory: &[u8]) -> Ordering {
        self.characters(memory).cmp(other.characters(memory))
    }

    /// Copies as much as fits into `room` with a zero after it, and says where that zero ends.
    pub fn copy_into(self, memory: &mut [u8], room: Range<usize>) -> usize {
        let Some(capacity) = (room.len() / self.width).checked_sub(1) else { return room.start };
        let source = self.take(capacity).bytes();
        let end = room.start + source.len();
        memory.copy_within(source, room.start);
        memory[end..end + self.width].fill(0);
        end + self.width
    }
}

//! Calls from a program to what runs it.

use std::ops::Range;

use crate::arithmetic;
use crate::ir::Type;
use crate::text::Text;
use crate::trap::Cause;

/// What a program reaches through [`ExpressionKind::Host`](crate::ir::ExpressionKind::Host).
pub trait Host {
    /// Carries out `function`. An error ends the run with a trap. It is called in the scan, so it
    /// must not allocate or wait.
    fn call(&mut self, function: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause>;
}

/// For a program that calls no host.
#[derive(Debug, Clone, Copy)]
pub struct NoHost;

impl Host for NoHost {
    fn call(&mut self, function: u32, _: &mut Arguments<'_>) -> Result<(), Cause> {
        Err(Cause::Host { function })
    }
}

/// A value at a fixed address.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slot {
    pub ty: Type,
    pub address: u32,
    pub is_writable: bool,
}

impl Slot {
    const MISSING: Self = Self { ty: Type::NOTHING, address: 0, is_writable: false };

    pub fn range(self) -> Range<usize> {
        self.address as usize..(self.address + self.ty.size()) as usize
    }

    pub fn text(self, memory: &[u8]) -> Text {
        Text::at(memory, self.address as usize, self.ty)
    }
}

/// The arguments of one call, from 0, and its result, which starts as all zeros. An argument that
/// is not there reads as 0 or as empty.
#[derive(Debug)]
pub struct Arguments<'a> {
    pub(crate) memory: &'a mut [u8],
    pub(crate) slots: &'a [Slot],
    pub(crate) result: Slot,
}

impl Arguments<'_> {
    pub(crate) fn slot(&self, index: usize) -> Slot {
        self.slots.get(index).copied().unwrap_or(Slot::MISSING)
    }

    /// The whole memory, which begins with the data region.
    pub fn data(&self) -> &[u8] {
        self.memory
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.slots.len()
    }

    /// The type of one.
    pub fn ty(&self, index: usize) -> Type {
        self.slot(index).ty
    }

    /// All its bytes.
    pub fn bytes(&self, index: usize) -> &[u8] {
        &self.memory[self.slot(index).range()]
    }

    /// The bytes of an [`Argument::Place`](crate::ir::Argument::Place); none of any other.
    pub fn bytes_mut(&mut self, index: usize) -> &mut [u8] {
        let slot = self.slot(index);
        if slot.is_writable { &mut self.memory[slot.range()] } else { &mut [] }
    }

    /// A scalar as it lies in memory, with zeros above its size.
    pub fn bits(&self, index: usize) -> u64 {
        arithmetic::from_bytes(self.bytes(index))
    }

    /// Whether a scalar is not 0.
    pub fn bool(&self, index: usize) -> bool {
        arithmetic::convert(self.ty(index), Type::Bool, self.bits(index)) != 0
    }

    /// An integer or a `Bool`.
    pub fn integer(&self, index: usize) -> i128 {
        arithmetic::integer(self.ty(index), self.bits(index))
    }

    /// Any scalar, as a real.
    pub fn real(&self, index: usize) -> f64 {
        arithmetic::real(self.ty(index), self.bits(index))
    }

    /// The bytes of a string, up to its zero.
    pub fn text(&self, index: usize) -> &[u8] {
        &self.memory[self.slot(index).text(self.memory).bytes()]
    }

    /// The result's bytes.
    pub fn result_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.result.range()]
    }

    /// Sets a scalar result to the low bytes of `bits`.
    pub fn set_bits(&mut self, bits: u64) {
        arithmetic::to_bytes(bits, self.result_mut());
    }

    /// Sets a scalar result to `value`, converted to its type.
    pub fn set_real(&mut self, value: f64) {
        self.set_bits(arithmetic::convert(Type::F64, self.result.ty, value.to_bits()));
    }
}

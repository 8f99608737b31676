//! What the instructions on scalars do. Given a constant type and operation, each of these comes
//! down to a few of the processor's instructions.
//!
//! Each gives whether to jump, or `None` for a trap.

use std::ops::Range;

use super::chain::Link;
use crate::arithmetic::{self, Relation, TruthTable};
use crate::bytecode::PADDING;
use crate::ir::{Binary, Block, Type, Unary};
use crate::native::block;

/// The memory ends in padding, so one comparison with one limit serves scalars of every size.
#[inline(always)]
fn bytes(memory: &[u8], address: u32, size: u32) -> Option<Range<usize>> {
    let address = address as usize;
    (address <= memory.len().checked_sub(PADDING)?).then(|| address..address + size as usize)
}

/// The scalar of `size` bytes at `address`.
#[inline(always)]
pub fn get(memory: &[u8], address: u32, size: u32) -> Option<u64> {
    Some(arithmetic::from_bytes(memory.get(bytes(memory, address, size)?)?))
}

#[inline(always)]
pub fn set(memory: &mut [u8], address: u32, size: u32, bits: u64) -> Option<bool> {
    arithmetic::to_bytes(bits, memory.get_mut(bytes(memory, address, size)?)?);
    Some(false)
}

/// An address, an offset, a pointer or an index.
#[inline(always)]
pub fn word(memory: &[u8], address: u32) -> Option<u32> {
    get(memory, address, 4).map(|bits| bits as u32)
}

#[inline(always)]
pub fn is_set(memory: &[u8], address: u32) -> Option<bool> {
    Some(get(memory, address, 1)? != 0)
}

#[inline(always)]
pub fn copy(memory: &mut [u8], to: u32, from: u32, size: u32) -> Option<bool> {
    set(memory, to, size, get(memory, from, size)?)
}

#[inline(always)]
pub fn unary(link: &Link, memory: &mut [u8], operation: Unary, ty: Type) -> Option<bool> {
    set(
        memory,
        link.a,
        ty.size(),
        arithmetic::unary(operation, ty, get(memory, link.b, ty.size())?),
    )
}

#[inline(always)]
pub fn binary(link: &Link, memory: &mut [u8], operation: Binary, ty: Type) -> Option<bool> {
    let (left, right) = (get(memory, link.b, ty.size())?, get(memory, link.c, ty.size())?);
    set(memory, link.a, ty.size(), arithmetic::binary(operation, ty, left, right)?)
}

#[inline(always)]
pub fn convert(link: &Link, memory: &mut [u8], from: Type, to: Type) -> Option<bool> {
    set(memory, link.a, to.size(), arithmetic::convert(from, to, get(memory, link.b, from.size())?))
}

#[inline(always)]
pub fn holds(link: &Link, memory: &[u8], relation: Relation, ty: Type) -> Option<bool> {
    let (left, right) = (get(memory, link.b, ty.size())?, get(memory, link.c, ty.size())?);
    Some(u32::from(relation.holds(ty, left, right)) == link.f)
}

#[inline(always)]
pub fn logic(link: &Link, memory: &[u8], [a, b, c]: [u32; 3]) -> Option<bool> {
    Some(TruthTable(link.f as u8).result([
        is_set(memory, a)?,
        is_set(memory, b)?,
        is_set(memory, c)?,
    ]))
}

#[inline(always)]
pub fn set_bit(link: &Link, memory: &mut [u8]) -> Option<bool> {
    let (others, bit) = (get(memory, link.b, 1)? & !(1 << (link.d & 7)), is_set(memory, link.c)?);
    set(memory, link.a, 1, others | u64::from(bit) << (link.d & 7))
}

/// How far the index at `c` leads.
#[inline(always)]
pub fn element_offset(link: &Link, memory: &[u8]) -> Option<u64> {
    let element = word(memory, link.c)?.wrapping_add(link.e);
    (element <= link.d).then(|| u64::from(element) * u64::from(link.f))
}

#[inline(always)]
pub fn element(link: &Link, memory: &[u8]) -> Option<u32> {
    Some(link.b.wrapping_add(element_offset(link, memory)? as u32))
}

/// `c` past the address at `b`.
#[inline(always)]
pub fn computed(link: &Link, memory: &[u8]) -> Option<u32> {
    Some(word(memory, link.b)?.wrapping_add(link.c))
}

#[inline(always)]
pub fn run_block(memory: &mut [u8], instance: u32, kind: Block, now: i64) -> Option<bool> {
    block::run(kind, memory.get_mut(instance as usize..)?, now).map(|()| false)
}

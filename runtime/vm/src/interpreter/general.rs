//! The instructions that serve any type or size, or that call other code.

use std::cmp::Ordering;
use std::ops::Range;

use super::stored::Stored;
use crate::arithmetic;
use crate::bytecode::{Callee, Code, Dimension, ExternalCall, Instruction, Op, Scalar};
use crate::host::{Arguments, Host};
use crate::ir::{RealFunction, Type};
use crate::native::{self, block};
use crate::text::Text;
use crate::trap::Cause;

/// Moving or searching this many bytes counts as one more instruction.
const BYTES_IN_A_STEP: u32 = 8;
/// What a call of Rust code counts for, beside its bytes.
const CALL_COST: u32 = 10;

/// What a run has beside its memory. A function that gives `None` has trapped.
pub struct Run<'a> {
    pub code: &'a Code,
    pub now: i64,
    pub host: &'a mut dyn Host,
    /// Of the trap.
    pub cause: Cause,
}

fn span(memory: &[u8], address: u32, size: u32) -> Option<Range<usize>> {
    let bytes = address as usize..address.checked_add(size)? as usize;
    (bytes.end <= memory.len()).then_some(bytes)
}

#[inline]
fn get(memory: &[u8], scalar: Scalar, address: u32) -> Option<u64> {
    Some(arithmetic::from_bytes(&memory[span(memory, address, scalar.ty().size())?]))
}

#[inline]
fn set(memory: &mut [u8], scalar: Scalar, address: u32, bits: u64) -> Option<()> {
    let bytes = span(memory, address, scalar.ty().size())?;
    arithmetic::to_bytes(bits, &mut memory[bytes]);
    Some(())
}

fn integer(memory: &[u8], scalar: Scalar, address: u32) -> Option<i128> {
    Some(arithmetic::integer(scalar.ty(), get(memory, scalar, address)?))
}

fn order(memory: &[u8], scalar: Scalar, left: u32, right: u32) -> Option<Option<Ordering>> {
    Some(arithmetic::order(scalar.ty(), get(memory, scalar, left)?, get(memory, scalar, right)?))
}

fn copy(memory: &mut [u8], to: u32, from: u32, size: u32) -> Option<()> {
    let (to, from) = (span(memory, to, size)?, span(memory, from, size)?);
    memory.copy_within(from, to.start);
    Some(())
}

/// The string in `size` bytes at `address`.
fn text(memory: &[u8], address: u32, size: u32, is_wide: bool) -> Option<Text> {
    let capacity = u16::try_from((size >> u8::from(is_wide)).checked_sub(1)?).ok()?;
    let ty = if is_wide { Type::WString(capacity) } else { Type::String(capacity) };
    Some(Text::at(memory, span(memory, address, 0)?.start, ty))
}

fn put_text(memory: &mut [u8], text: Text, address: u32, size: u32) -> Option<()> {
    let room = span(memory, address, size)?;
    let end = text.copy_into(memory, room.clone());
    memory[end..room.end].fill(0);
    Some(())
}

impl Run<'_> {
    fn check<T>(&mut self, result: Result<T, Cause>) -> Option<T> {
        result.map_err(|cause| self.cause = cause).ok()
    }

    fn follow(
        &mut self,
        memory: &[u8],
        pointer: u32,
        offset: u32,
        size: u32,
    ) -> Option<Range<usize>> {
        let (pointer, offset) = (u32::read(memory, pointer)?, u32::read(memory, offset)?);
        self.check(self.code.variables.reach(pointer, offset, size))
    }

    /// Carries out one instruction, and says how many more it counts for.
    pub fn execute(&mut self, instruction: &Instruction, memory: &mut [u8]) -> Option<u32> {
        let &Instruction { op, a, b, c, d } = instruction;
        match op {
            Op::Unary(operation, scalar) => {
                let bits = arithmetic::unary(operation, scalar.ty(), get(memory, scalar, b)?);
                set(memory, scalar, a, bits)
            }
            Op::Binary(operation, scalar) => {
                let (left, right) = (get(memory, scalar, b)?, get(memory, scalar, c)?);
                let bits = arithmetic::binary(operation, scalar.ty(), left, right);
                set(memory, scalar, a, self.check(bits.ok_or(Cause::DivisionByZero))?)
            }
            Op::Shift(operation, scalar, count) => {
                let (left, count) = (get(memory, scalar, b)?, integer(memory, count, c)? as u64);
                set(memory, scalar, a, arithmetic::binary(operation, scalar.ty(), left, count)?)
            }
            Op::Convert(from, to) => {
                set(memory, to, a, arithmetic::convert(from.ty(), to.ty(), get(memory, from, b)?))
            }
            Op::Compare(relation, scalar) => {
                u8::from(relation.holds(order(memory, scalar, b, c)?)).write(memory, a)
            }
            Op::InRange(scalar) => {
                let (value, &(low, high)) =
                    (integer(memory, scalar, b)?, self.code.subranges.get(d as usize)?);
                let is_inside = (low..=high).contains(&value);
                self.check(if is_inside {
                    Ok(())
                } else {
                    Err(Cause::Subrange { value, low, high })
                })
            }
            Op::Index(scalar) => {
                let &Dimension { low, high, stride, .. } = self.code.dimensions.get(d as usize)?;
                let index = integer(memory, scalar, c)?;
                if index < low.into() || index > high.into() {
                    return self.check(Err(Cause::Index { index, low, high }));
                }
                let element = u32::try_from(index - i128::from(low)).unwrap_or(u32::MAX);
                u32::read(memory, b)?
                    .saturating_add(element.saturating_mul(stride))
                    .write(memory, a)
            }
            Op::Point => self.code.variables.pointer_to(u32::read(memory, b)?, d).write(memory, a),
            Op::Follow => (self.follow(memory, b, c, d)?.start as u32).write(memory, a),
            Op::Block(kind) => block::run(kind, memory.get_mut(a as usize..)?, self.now),
            Op::BlockAt(kind) => {
                let address = u32::read(memory, b)?.checked_add(c)?;
                block::run(kind, memory.get_mut(address as usize..)?, self.now)
            }
            Op::Apply => match *self.code.functions.get(d as usize)? {
                RealFunction::One(function) => function(f64::read(memory, b)?).write(memory, a),
                RealFunction::Two(function) => {
                    function(f64::read(memory, b)?, f64::read(memory, c)?).write(memory, a)
                }
                RealFunction::Three(_) => None,
            },
            Op::External => return self.call(self.code.calls.get(d as usize)?, memory),
            _ => return self.move_bytes(instruction, memory).map(|()| d / BYTES_IN_A_STEP),
        }?;
        Some(0)
    }

    /// The instructions whose `d` is a number of bytes.
    #[inline(always)]
    fn move_bytes(&mut self, instruction: &Instruction, memory: &mut [u8]) -> Option<()> {
        let &Instruction { op, a, b, c, d } = instruction;
        match op {
            Op::Copy => copy(memory, a, b, d),
            Op::Load => copy(memory, a, u32::read(memory, b)?.checked_add(c)?, d),
            Op::Store => copy(memory, u32::read(memory, b)?.checked_add(c)?, a, d),
            Op::Clear => span(memory, a, d).map(|bytes| memory[bytes].fill(0)),
            Op::CopyText(is_wide) => put_text(memory, text(memory, b, c, is_wide)?, a, d),
            Op::LoadText(is_wide) => {
                let reach = self.follow(memory, b, c, 1 << u8::from(is_wide))?;
                put_text(
                    memory,
                    text(memory.get(..reach.end)?, reach.start as u32, d, is_wide)?,
                    a,
                    d,
                )
            }
            // What follows the zero stays: the variable may be shorter than the pointer's type.
            Op::StoreText(is_wide) => {
                let reach = self.follow(memory, b, c, 1 << u8::from(is_wide))?;
                text(memory, a, d, is_wide)?.copy_into(memory, reach);
                Some(())
            }
            _ => None,
        }
    }

    fn call(&mut self, call: &ExternalCall, memory: &mut [u8]) -> Option<u32> {
        let mut arguments = Arguments { memory, slots: &call.arguments, result: call.result };
        arguments.result_mut().fill(0);
        let bytes = match call.callee {
            Callee::Native(function) => {
                native::call(function, &mut arguments, &self.code.variables)
            }
            Callee::Host(function) => self.host.call(function, &mut arguments).map(|()| 0),
            Callee::Real(function) => {
                arguments.set_real(function(
                    arguments.real(0),
                    arguments.real(1),
                    arguments.real(2),
                ));
                Ok(0)
            }
        };
        let bytes = u32::try_from(self.check(bytes)?).unwrap_or(u32::MAX);
        Some(CALL_COST + bytes.saturating_add(call.result.ty.size()) / BYTES_IN_A_STEP)
    }
}

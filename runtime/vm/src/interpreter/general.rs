//! The instructions that serve any type or size, or that call other code. A function here that
//! gives `None` has trapped.

use std::ops::Range;

use super::actions::{self, computed, get, run_block, set, word};
use super::chain::{Link, Run};
use crate::arithmetic;
use crate::bytecode::{Callee, Dimension, ExternalCall, Instruction, Op, Scalar};
use crate::host::Arguments;
use crate::ir::Type;
use crate::native;
use crate::text::Text;
use crate::trap::Cause;

/// Moving or searching this many bytes counts as one more instruction.
const BYTES_IN_A_STEP: u32 = 8;
/// What a call of Rust code counts for, beside its bytes.
const CALL_COST: u32 = 10;

fn span(memory: &[u8], address: u32, size: u32) -> Option<Range<usize>> {
    let bytes = address as usize..address.checked_add(size)? as usize;
    (bytes.end <= memory.len()).then_some(bytes)
}

fn integer(memory: &[u8], scalar: Scalar, address: u32) -> Option<i128> {
    Some(arithmetic::integer(scalar.ty(), get(memory, address, scalar.ty().size())?))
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
        let (pointer, offset) = (word(memory, pointer)?, word(memory, offset)?);
        self.check(self.code.variables.reach(pointer, offset, size))
    }

    /// Carries out one instruction, and says how many more it counts for.
    #[inline(never)]
    pub fn execute(&mut self, link: &Link, memory: &mut [u8]) -> Option<u32> {
        let instruction = self.code.instructions.get(link.f as usize - 1)?;
        let &Instruction { op, a, b, c, d } = instruction;
        match op {
            Op::Unary(operation, scalar) => actions::unary(link, memory, operation, scalar.ty()),
            Op::Binary(operation, scalar) => actions::binary(link, memory, operation, scalar.ty()),
            Op::Convert(from, to) => actions::convert(link, memory, from.ty(), to.ty()),
            Op::Shift(operation, scalar, count) => {
                let (ty, count) = (scalar.ty(), integer(memory, count, c)? as u64);
                set(
                    memory,
                    a,
                    ty.size(),
                    arithmetic::binary(operation, ty, get(memory, b, ty.size())?, count)?,
                )
            }
            Op::InRange(scalar) => {
                let (value, &(low, high)) =
                    (integer(memory, scalar, b)?, self.code.subranges.get(d as usize)?);
                self.check(native::within(value, low..=high)).map(|_| false)
            }
            Op::Index(scalar) => {
                let &Dimension { low, high, stride, .. } = self.code.dimensions.get(d as usize)?;
                let index = integer(memory, scalar, c)?;
                if index < low.into() || index > high.into() {
                    return self.check(Err(Cause::Index { index, low, high }));
                }
                let element = u32::try_from(index - i128::from(low)).unwrap_or(u32::MAX);
                set(
                    memory,
                    a,
                    4,
                    word(memory, b)?.saturating_add(element.saturating_mul(stride)).into(),
                )
            }
            Op::Point => {
                set(memory, a, 4, self.code.variables.pointer_to(word(memory, b)?, d).into())
            }
            Op::Follow => set(memory, a, 4, self.follow(memory, b, c, d)?.start as u64),
            Op::Block(kind) => run_block(memory, a, kind, self.now),
            Op::BlockAt(kind) => run_block(memory, computed(link, memory)?, kind, self.now),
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
            Op::Load => copy(memory, a, word(memory, b)?.checked_add(c)?, d),
            Op::Store => copy(memory, word(memory, b)?.checked_add(c)?, a, d),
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

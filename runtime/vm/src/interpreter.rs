//! Runs the bytecode.
//!
//! The loop holds the quick instructions, and little else, so that what it needs stays in the
//! processor's registers. The rest are in `general`. Every access is checked: a wrong address is
//! the compiler's fault, and ends in a trap.

mod budget;
mod general;

use crate::bytecode::{Code, Instruction, Op};
use crate::host::Host;
use crate::native::block;
use crate::trap::{Cause, Trap};
use budget::Budget;
use general::Run;

/// A number as it lies in memory.
trait Stored: Sized {
    fn read(memory: &[u8], address: u32) -> Option<Self>;
    fn write(self, memory: &mut [u8], address: u32) -> Option<()>;
}

macro_rules! stored {
    ($($number:ty)*) => {$(
        impl Stored for $number {
            #[inline(always)]
            fn read(memory: &[u8], address: u32) -> Option<Self> {
                let bytes = memory.get(address as usize..address as usize + size_of::<Self>())?;
                Some(Self::from_le_bytes(*bytes.first_chunk()?))
            }

            #[inline(always)]
            fn write(self, memory: &mut [u8], address: u32) -> Option<()> {
                let bytes = memory.get_mut(address as usize..address as usize + size_of::<Self>())?;
                *bytes.first_chunk_mut()? = self.to_le_bytes();
                Some(())
            }
        }
    )*};
}
stored!(u8 u16 u32 u64 i16 i32 i64 f32 f64);

/// Runs from the instruction at `start` to a `Stop`.
pub fn run(
    code: &Code,
    start: u32,
    memory: &mut [u8],
    now: i64,
    budget: u32,
    host: &mut dyn Host,
) -> Result<(), Trap> {
    let mut run = Run { code, now, host, cause: Cause::Mismatch };
    let instructions = &*code.instructions;
    let mut next = start as usize;
    let mut budget = Budget::new(budget);
    let mut deadline = budget.deadline(start);

    'run: while let Some(instruction) = instructions.get(next) {
        next += 1;
        let Instruction { op, a, b, c, d } = instruction;

        macro_rules! sure {
            ($option:expr) => {
                match $option {
                    Some(value) => value,
                    None => break 'run,
                }
            };
        }
        macro_rules! trap {
            ($cause:expr) => {{
                std::hint::cold_path();
                run.cause = $cause;
                break 'run;
            }};
        }
        macro_rules! get {
            ($number:ty, $address:expr) => {
                sure!(<$number>::read(memory, *$address))
            };
        }
        macro_rules! is_set {
            ($address:expr) => {
                get!(u8, $address) != 0
            };
        }
        macro_rules! set {
            ($value:expr) => {
                sure!($value.write(memory, *a))
            };
        }
        macro_rules! binary {
            ($number:ty, $operation:path) => {
                set!($operation(get!($number, b), get!($number, c)))
            };
        }
        macro_rules! divide {
            ($number:ty, $operation:path) => {{
                let divisor = get!($number, c);
                if divisor == <$number>::default() {
                    trap!(Cause::DivisionByZero);
                }
                set!($operation(get!($number, b), divisor))
            }};
        }
        macro_rules! holds {
            ($relation:expr, $number:ty) => {
                $relation.holds(get!($number, b).partial_cmp(&get!($number, c)))
            };
        }
        macro_rules! element_offset {
            () => {{
                let dimension = sure!(code.dimensions.get(*d as usize));
                let element = get!(u32, c).wrapping_add(dimension.bias);
                if element > dimension.last {
                    let (low, high) = (dimension.low, dimension.high);
                    trap!(Cause::Index {
                        index: (element as i32).wrapping_add(low as i32).into(),
                        low,
                        high
                    });
                }
                element.saturating_mul(dimension.stride)
            }};
        }
        macro_rules! fetch {
            ($number:ty, $address:expr) => {{
                let address = $address;
                set!(get!($number, &address))
            }};
        }
        macro_rules! put {
            ($number:ty, $address:expr) => {{
                let address = $address;
                sure!(get!($number, a).write(memory, address))
            }};
        }
        macro_rules! go {
            ($target:expr) => {{
                let target = $target as usize;
                deadline += target as i64 - next as i64;
                next = target;
            }};
        }
        macro_rules! jump_if {
            ($condition:expr) => {
                if $condition {
                    let overdue = next as i64 - deadline;
                    if overdue > 0 && budget.ends_loop(next - 1, *d as usize, overdue) {
                        trap!(Cause::Budget { budget: budget.instructions() });
                    }
                    go!(*d)
                }
            };
        }
        macro_rules! instance {
            () => {
                sure!(sure!(memory.get_mut(*a as usize..)).first_chunk_mut())
            };
        }

        use std::ops::{Add, Div, Mul, Sub};
        match *op {
            Op::Move8 => set!(get!(u8, b)),
            Op::Move16 => set!(get!(u16, b)),
            Op::Move32 => set!(get!(u32, b)),
            Op::Move64 => set!(get!(u64, b)),
            Op::Now => set!(run.now),

            Op::Add16 => binary!(u16, u16::wrapping_add),
            Op::Add32 => binary!(u32, u32::wrapping_add),
            Op::Add64 => binary!(u64, u64::wrapping_add),
            Op::Subtract16 => binary!(u16, u16::wrapping_sub),
            Op::Subtract32 => binary!(u32, u32::wrapping_sub),
            Op::Subtract64 => binary!(u64, u64::wrapping_sub),
            Op::Multiply32 => binary!(u32, u32::wrapping_mul),
            Op::Multiply64 => binary!(u64, u64::wrapping_mul),
            Op::DivideI32 => divide!(i32, i32::wrapping_div),
            Op::ModuloI32 => set!(get!(i32, b).checked_rem(get!(i32, c)).unwrap_or(0)),
            Op::Bitwise8(masks) => {
                set!((masks.apply(get!(u8, b).into(), get!(u8, c).into()) as u8))
            }
            Op::Bitwise16(masks) => {
                set!((masks.apply(get!(u16, b).into(), get!(u16, c).into()) as u16))
            }
            Op::Bitwise32(masks) => {
                set!((masks.apply(get!(u32, b).into(), get!(u32, c).into()) as u32))
            }
            Op::Shift8 => set!(get!(u8, b).wrapping_shl(*c).wrapping_shr(*d)),
            Op::Shift16 => set!(get!(u16, b).wrapping_shl(*c).wrapping_shr(*d)),
            Op::Shift32 => set!(get!(u32, b).wrapping_shl(*c).wrapping_shr(*d)),
            Op::AddF32 => binary!(f32, f32::add),
            Op::SubtractF32 => binary!(f32, f32::sub),
            Op::MultiplyF32 => binary!(f32, f32::mul),
            Op::DivideF32 => divide!(f32, f32::div),
            Op::AddF64 => binary!(f64, f64::add),
            Op::SubtractF64 => binary!(f64, f64::sub),
            Op::MultiplyF64 => binary!(f64, f64::mul),
            Op::DivideF64 => divide!(f64, f64::div),
            Op::QuotientF64 => binary!(f64, f64::div),
            Op::FiniteF64 => {
                set!(Some(get!(f64, b)).filter(|real| real.is_finite()).unwrap_or(f64::NAN))
            }
            Op::WidenI16 => set!(i32::from(get!(i16, b))),
            Op::WidenI32 => set!(i64::from(get!(i32, b))),
            Op::WidenU8 => set!(u32::from(get!(u8, b))),
            Op::WidenU16 => set!(u32::from(get!(u16, b))),
            Op::I16ToF32 => set!(f32::from(get!(i16, b))),
            Op::I32ToF32 => set!((get!(i32, b) as f32)),
            Op::F32ToF64 => set!(f64::from(get!(f32, b))),
            Op::F64ToF32 => set!((get!(f64, b) as f32)),
            Op::Logic(table) => set!(u8::from(table.result([is_set!(b), is_set!(c), is_set!(d)]))),
            Op::GetBit => set!((get!(u8, b) >> (d & 7) & 1)),
            Op::SetBit => set!((get!(u8, b) & !(1 << (d & 7)) | u8::from(is_set!(c)) << (d & 7))),
            Op::CompareI16(relation) => set!(u8::from(holds!(relation, i16))),
            Op::CompareI32(relation) => set!(u8::from(holds!(relation, i32))),
            Op::CompareF32(relation) => set!(u8::from(holds!(relation, f32))),
            Op::CompareF64(relation) => set!(u8::from(holds!(relation, f64))),

            Op::IndexI32 => set!(element_offset!().saturating_add(get!(u32, b))),
            Op::GetElement8 => fetch!(u8, b.wrapping_add(element_offset!())),
            Op::GetElement16 => fetch!(u16, b.wrapping_add(element_offset!())),
            Op::GetElement32 => fetch!(u32, b.wrapping_add(element_offset!())),
            Op::GetElement64 => fetch!(u64, b.wrapping_add(element_offset!())),
            Op::SetElement8 => put!(u8, b.wrapping_add(element_offset!())),
            Op::SetElement16 => put!(u16, b.wrapping_add(element_offset!())),
            Op::SetElement32 => put!(u32, b.wrapping_add(element_offset!())),
            Op::SetElement64 => put!(u64, b.wrapping_add(element_offset!())),
            Op::Load8 => fetch!(u8, get!(u32, b).wrapping_add(*c)),
            Op::Load16 => fetch!(u16, get!(u32, b).wrapping_add(*c)),
            Op::Load32 => fetch!(u32, get!(u32, b).wrapping_add(*c)),
            Op::Load64 => fetch!(u64, get!(u32, b).wrapping_add(*c)),
            Op::Store8 => put!(u8, get!(u32, b).wrapping_add(*c)),
            Op::Store16 => put!(u16, get!(u32, b).wrapping_add(*c)),
            Op::Store32 => put!(u32, get!(u32, b).wrapping_add(*c)),
            Op::Store64 => put!(u64, get!(u32, b).wrapping_add(*c)),

            Op::Jump => jump_if!(true),
            Op::JumpIf => jump_if!(is_set!(b)),
            Op::JumpUnless => jump_if!(get!(u8, b) == 0),
            Op::JumpLogic(table) => jump_if!(table.result([is_set!(a), is_set!(b), is_set!(c)])),
            Op::JumpI16(relation) => jump_if!(holds!(relation, i16)),
            Op::JumpI32(relation) => jump_if!(holds!(relation, i32)),
            Op::JumpF32(relation) => jump_if!(holds!(relation, f32)),
            Op::JumpF64(relation) => jump_if!(holds!(relation, f64)),
            Op::JumpCompare(relation, scalar) => {
                jump_if!(relation.holds(sure!(general::order(memory, scalar, *b, *c))))
            }
            Op::Switch => {
                let table = sure!(code.tables.get(*c as usize));
                go!(*table.get(get!(u32, a).wrapping_sub(*b) as usize).unwrap_or(d))
            }
            Op::Call => {
                // Calls within calls can take as long as a loop.
                if budget.is_spent(next as i64 - deadline) {
                    trap!(Cause::Budget { budget: budget.instructions() });
                }
                set!((next as u32));
                go!(*d)
            }
            Op::Return => go!(get!(u32, a)),
            Op::Stop => return Ok(()),

            Op::OnDelay => block::on_delay(instance!(), run.now),
            Op::OffDelay => block::off_delay(instance!(), run.now),
            Op::RisingEdge => block::rising_edge(instance!()),
            _ => deadline -= i64::from(sure!(run.execute(instruction, memory))),
        }
    }
    let culprit = budget.culprit().filter(|_| matches!(run.cause, Cause::Budget { .. }));
    let position =
        code.positions.get(culprit.unwrap_or(next.wrapping_sub(1))).copied().unwrap_or_default();
    Err(Trap { cause: run.cause, position })
}

//! The instructions that take a few of the processor's own.
//!
//! This loop calls nothing, so all that it needs stays in registers. It pauses for anything else.

use super::stored::Stored;
use crate::bytecode::{Code, Instruction, Op, PADDING};
use crate::native::block;

/// How far a run has come.
pub struct Cursor {
    /// The address of the instruction that is next, or that the loop has paused at.
    pub here: usize,
    /// See [`Budget`](super::budget::Budget).
    pub deadline: i64,
}

/// Why the loop has paused at an instruction.
pub enum Pause {
    Stop,
    /// It is not one of the quick ones.
    General,
    /// It has done all but jump, and the deadline has passed.
    Overdue,
    DivisionByZero,
    Index,
    /// An address is wrong, which only a fault of the compiler can cause.
    Mismatch,
}

#[inline(never)]
pub fn run(code: &Code, cursor: &mut Cursor, memory: &mut [u8], now: i64) -> Pause {
    let (instructions, dimensions) = (&*code.instructions, &*code.dimensions);
    let Cursor { mut here, mut deadline } = *cursor;
    // Checked once here, this spares each access a comparison.
    if memory.len() < PADDING {
        return Pause::Mismatch;
    }
    let pause = 'run: loop {
        macro_rules! pause {
            ($reason:expr) => {{
                std::hint::cold_path();
                break 'run $reason;
            }};
        }
        macro_rules! sure {
            ($option:expr) => {
                match $option {
                    Some(value) => value,
                    None => pause!(Pause::Mismatch),
                }
            };
        }
        let Instruction { op, a, b, c, d } = sure!(instructions.get(here));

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
                    pause!(Pause::DivisionByZero);
                }
                set!($operation(get!($number, b), divisor))
            }};
        }
        macro_rules! holds {
            ($relation:expr, $number:ty) => {
                $relation.holds(get!($number, b).partial_cmp(&get!($number, c)))
            };
        }
        // An index's offset in bytes.
        macro_rules! offset {
            () => {{
                let dimension = sure!(dimensions.get(*d as usize));
                let element = get!(u32, c).wrapping_add(dimension.bias);
                if element > dimension.last {
                    pause!(Pause::Index);
                }
                u64::from(element) * u64::from(dimension.stride)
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
        macro_rules! skip {
            ($instructions:expr) => {{
                let skipped = $instructions as i32 as isize;
                deadline += skipped as i64;
                here = here.wrapping_add_signed(skipped);
            }};
        }
        macro_rules! jump_if {
            ($condition:expr) => {
                if $condition {
                    if here as i64 >= deadline {
                        pause!(Pause::Overdue);
                    }
                    skip!(*d)
                }
            };
        }
        macro_rules! step {
            ($relation:expr, $number:ty) => {{
                let sum = get!($number, a).wrapping_add(get!($number, b));
                set!(sum);
                jump_if!($relation.holds(sum.partial_cmp(&get!($number, c))))
            }};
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
            Op::Now => set!(now),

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

            Op::IndexI32 => {
                set!(u32::try_from(offset!() + u64::from(get!(u32, b))).unwrap_or(u32::MAX))
            }
            Op::GetElement8 => fetch!(u8, b.wrapping_add(offset!() as u32)),
            Op::GetElement16 => fetch!(u16, b.wrapping_add(offset!() as u32)),
            Op::GetElement32 => fetch!(u32, b.wrapping_add(offset!() as u32)),
            Op::GetElement64 => fetch!(u64, b.wrapping_add(offset!() as u32)),
            Op::SetElement8 => put!(u8, b.wrapping_add(offset!() as u32)),
            Op::SetElement16 => put!(u16, b.wrapping_add(offset!() as u32)),
            Op::SetElement32 => put!(u32, b.wrapping_add(offset!() as u32)),
            Op::SetElement64 => put!(u64, b.wrapping_add(offset!() as u32)),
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
            Op::JumpU8(relation) => jump_if!(holds!(relation, u8)),
            Op::JumpU16(relation) => jump_if!(holds!(relation, u16)),
            Op::JumpU32(relation) => jump_if!(holds!(relation, u32)),
            Op::JumpI64(relation) => jump_if!(holds!(relation, i64)),
            Op::StepI16(relation) => step!(relation, i16),
            Op::StepI32(relation) => step!(relation, i32),
            Op::Switch => {
                let table = sure!(code.tables.get(*c as usize));
                skip!(*table.get(get!(u32, a).wrapping_sub(*b) as usize).unwrap_or(d))
            }
            Op::Call => {
                set!((here as u32));
                jump_if!(true)
            }
            Op::Return => skip!(get!(u32, a).wrapping_sub(here as u32)),
            Op::Stop => break Pause::Stop,

            Op::OnDelay => block::on_delay(instance!(), now),
            Op::OffDelay => block::off_delay(instance!(), now),
            Op::RisingEdge => block::rising_edge(instance!()),
            Op::Copy
            | Op::Clear
            | Op::CopyText(_)
            | Op::Unary(..)
            | Op::Binary(..)
            | Op::Shift(..)
            | Op::Convert(..)
            | Op::Compare(..)
            | Op::InRange(_)
            | Op::Index(_)
            | Op::Load
            | Op::Store
            | Op::Point
            | Op::Follow
            | Op::LoadText(_)
            | Op::StoreText(_)
            | Op::Block(_)
            | Op::BlockAt(_)
            | Op::Apply
            | Op::External => break Pause::General,
        }
        here = here.wrapping_add(1);
    };
    *cursor = Cursor { here, deadline };
    pause
}

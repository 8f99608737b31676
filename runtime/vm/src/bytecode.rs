//! The instructions.
//!
//! There is no stack and no register file: an operand is the address of a variable, a constant or
//! a scratch value, all in one memory. No routine calls itself, so its frame and its return address
//! have fixed addresses too.

use crate::arithmetic::{Masks, Relation, TruthTable};
use crate::host::Slot;
use crate::ir::{Binary, Block, Native, Position, RealFunction, Type, Unary};
use crate::pointer::Variables;

/// Unused bytes at the end of the memory.
pub const PADDING: usize = 8;

/// Unless its [`Op`] says otherwise: `a` is where the result goes, `b` and `c` are where the
/// operands lie, and `d` is how many instructions a jump skips, as an `i32`.
#[derive(Debug, Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
}

/// What an [`Instruction`] does. A number in a name is a size in bits. Those that carry a
/// [`Scalar`] serve any type, and the others are quicker forms for the common ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Op {
    Move8,
    Move16,
    Move32,
    Move64,
    /// `d` bytes.
    Copy,
    /// `d` bytes at `a`.
    Clear,
    /// A string in `c` bytes into `d` bytes, filled up with zeros. Whether it is wide.
    CopyText(bool),
    Now,

    Unary(Unary, Scalar),
    Binary(Binary, Scalar),
    /// With the type of the count.
    Shift(Binary, Scalar, Scalar),
    /// From and to.
    Convert(Scalar, Scalar),
    Add16,
    Add32,
    Add64,
    Subtract16,
    Subtract32,
    Subtract64,
    Multiply32,
    Multiply64,
    DivideI32,
    ModuloI32,
    Bitwise8(Masks),
    Bitwise16(Masks),
    Bitwise32(Masks),
    /// Left by the number `c`, and then right by the number `d`, with zeros coming in.
    Shift8,
    Shift16,
    Shift32,
    AddF32,
    SubtractF32,
    MultiplyF32,
    DivideF32,
    AddF64,
    SubtractF64,
    MultiplyF64,
    DivideF64,
    QuotientF64,
    FiniteF64,
    WidenI16,
    WidenI32,
    WidenU8,
    WidenU16,
    I16ToF32,
    I32ToF32,
    F32ToF64,
    F64ToF32,
    /// Of the `Bool`s at `b`, `c` and `d`.
    Logic(TruthTable),
    /// Bit `d` of the byte at `b`.
    GetBit,
    /// The byte at `b`, with bit `d` set to the `Bool` at `c`.
    SetBit,
    Compare(Relation, Scalar),
    CompareI16(Relation),
    CompareI32(Relation),
    CompareF32(Relation),
    CompareF64(Relation),
    /// Traps unless `b` lies within [`Code::subranges`]`[d]`.
    InRange(Scalar),

    /// The offset at `b`, moved on by the index at `c` within [`Code::dimensions`]`[d]`.
    Index(Scalar),
    IndexI32,
    /// From the array that starts at `b`, by the `I32` at `c` and [`Code::dimensions`]`[d]`.
    GetElement8,
    GetElement16,
    GetElement32,
    GetElement64,
    /// The reverse: `a` is what is stored.
    SetElement8,
    SetElement16,
    SetElement32,
    SetElement64,
    /// `d` bytes from `c` past the address at `b`.
    Load,
    Load8,
    Load16,
    Load32,
    Load64,
    /// The reverse: `a` is what is stored.
    Store,
    Store8,
    Store16,
    Store32,
    Store64,
    /// A pointer to `d` bytes at the address at `b`.
    Point,
    /// The address of `d` bytes at the pointer at `b` plus the offset at `c`.
    Follow,
    /// A string into the `d` bytes at `a`, from the pointer at `b` plus the offset at `c`.
    LoadText(bool),
    /// The reverse.
    StoreText(bool),

    Jump,
    JumpIf,
    JumpUnless,
    /// If the function of the `Bool`s at `a`, `b` and `c` is true.
    JumpLogic(TruthTable),
    JumpU8(Relation),
    JumpU16(Relation),
    JumpU32(Relation),
    JumpI16(Relation),
    JumpI32(Relation),
    JumpI64(Relation),
    JumpF32(Relation),
    JumpF64(Relation),
    /// Adds what lies at `b` to the counter at `a`, and jumps if it then compares so with that at `c`.
    StepI16(Relation),
    StepI32(Relation),
    /// By the `I32` at `a` less the number `b`, through [`Code::tables`]`[c]`; past its end, by `d`.
    Switch,
    /// Leaves its own address at `a`.
    Call,
    /// To after the call whose address is at `a`.
    Return,
    Stop,

    /// On the instance at `a`.
    OnDelay,
    OffDelay,
    RisingEdge,
    Block(Block),
    /// On the instance `c` past the address at `b`.
    BlockAt(Block),
    /// [`Code::functions`]`[d]` of `b` and `c`.
    Apply,
    /// [`Code::calls`]`[d]`.
    External,
}

/// A scalar [`Type`] in one byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scalar(u8);

const SCALARS: [Type; 11] = {
    use Type::*;
    [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};

impl From<Type> for Scalar {
    fn from(ty: Type) -> Self {
        Self(SCALARS.iter().position(|&scalar| scalar == ty).unwrap_or_default() as u8)
    }
}

impl Scalar {
    #[inline]
    pub fn ty(self) -> Type {
        SCALARS[usize::from(self.0)]
    }
}

/// One index of an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dimension {
    pub low: i64,
    pub high: i64,
    pub stride: u32,
    /// What the instructions for an `I32` index add to it to count from 0.
    pub bias: u32,
    /// `high - low`, for them.
    pub last: u32,
}

/// What an [`ExternalCall`] calls.
#[derive(Debug, Clone, Copy)]
pub enum Callee {
    Native(Native),
    Host(u32),
    Real(fn(f64, f64, f64) -> f64),
}

/// A call of Rust code with any number of arguments.
#[derive(Debug, Clone)]
pub struct ExternalCall {
    pub callee: Callee,
    pub arguments: Box<[Slot]>,
    pub result: Slot,
}

/// The instructions, and the tables that they refer to.
#[derive(Debug, Clone, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// Of each instruction.
    pub positions: Vec<Position>,
    pub dimensions: Vec<Dimension>,
    pub subranges: Vec<(i128, i128)>,
    pub tables: Vec<Box<[u32]>>,
    pub functions: Vec<RealFunction>,
    pub calls: Vec<ExternalCall>,
    pub variables: Variables,
}

//! The instructions.
//!
//! There is no stack and no register file: an operand is the address of a variable, a constant or
//! a scratch value, all in one memory. No routine calls itself, so its frame and its return address
//! have fixed addresses too.

use crate::arithmetic::{Relation, TruthTable};
use crate::host::Slot;
use crate::ir::{Binary, Block, Native, Position, RealFunction, Type, Unary};
use crate::pointer::Variables;

/// Unused bytes at the end of the memory.
pub const PADDING: usize = 8;

/// Unless its [`Op`] says otherwise: `a` is where the result goes, `b` and `c` are where the
/// operands lie, and `d` is where a jump leads.
#[derive(Debug, Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
}

/// What an [`Instruction`] does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// `d` bytes.
    Copy,
    /// `d` bytes at `a`.
    Clear,
    /// A string in `c` bytes into `d` bytes, filled up with zeros. Whether it is wide.
    CopyText(bool),
    Now,

    Unary(Unary, Scalar),
    Binary(Binary, Scalar),
    /// By a count of another type.
    Shift(Binary, Scalar, Scalar),
    /// From and to.
    Convert(Scalar, Scalar),
    /// Of the `Bool`s at `b`, `c` and `d`.
    Logic(TruthTable),
    /// Bit `d` of the byte at `b`.
    GetBit,
    /// The byte at `b`, with bit `d` set to the `Bool` at `c`.
    SetBit,
    /// Whether it is as the `bool` says that the relation holds.
    Compare(Relation, bool, Scalar),
    /// Traps unless `b` lies within [`Code::subranges`]`[d]`.
    InRange(Scalar),

    /// The offset at `b`, moved on by the index at `c` within [`Code::dimensions`]`[d]`.
    Index(Scalar),
    /// The same, with the dimension's bias.
    IndexI32,
    /// So many bytes from the array that starts at `b`, by an index as for `IndexI32`.
    GetElement(u8),
    /// The reverse: `a` is what is stored.
    SetElement(u8),
    /// `d` bytes from `c` past the address at `b`.
    Load,
    /// The reverse: `a` is what is stored.
    Store,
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
    JumpCompare(Relation, bool, Scalar),
    /// By the `I32` at `a` less the number `b`, through [`Code::tables`]`[c]`; past its end, to `d`.
    Switch,
    /// Leaves the return address at `a`.
    Call,
    /// To the address at `a`.
    Return,
    Stop,

    /// On the instance at `a`.
    Block(Block),
    /// On the instance `c` past the address at `b`.
    BlockAt(Block),
    /// [`Code::functions`]`[d]` of `b` and `c`.
    Apply,
    /// [`Code::calls`]`[d]`.
    External,
}

macro_rules! scalars {
    ($($name:ident)*) => {
        /// A scalar [`Type`] in one byte.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Scalar {
            Bool,
            $($name),*
        }

        impl From<Type> for Scalar {
            fn from(ty: Type) -> Self {
                match ty {
                    $(Type::$name => Self::$name,)*
                    _ => Self::Bool,
                }
            }
        }

        impl Scalar {
            pub fn ty(self) -> Type {
                match self {
                    Self::Bool => Type::Bool,
                    $(Self::$name => Type::$name),*
                }
            }
        }
    };
}
scalars!(I8 I16 I32 I64 U8 U16 U32 U64 F32 F64);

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

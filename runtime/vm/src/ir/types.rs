//! What the machine needs to know of a type. An enum, a time and a pointer are integers to it.

use takt_core::IntegerType;
use takt_core::runtime::{DataType, Storage};

/// How a value lies in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the numbers are Rust's own")]
pub enum Type {
    /// One byte, written as 0 or 1. Any other byte reads as true.
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    /// Up to this many bytes, and a zero after the last.
    String(u16),
    /// Up to this many 16-bit units, and a zero after the last.
    WString(u16),
    /// An array, a structure or an instance of this size, which can only be copied.
    Bytes(u32),
}

impl From<IntegerType> for Type {
    fn from(integer: IntegerType) -> Self {
        use Type::*;
        let by_size = if integer.is_signed() { [I8, I16, I32, I64] } else { [U8, U16, U32, U64] };
        by_size[integer.size().ilog2() as usize]
    }
}

impl From<&DataType> for Type {
    fn from(data_type: &DataType) -> Self {
        match data_type.storage() {
            Some(Storage::Bool) => Self::Bool,
            Some(Storage::Integer(integer)) => integer.into(),
            Some(Storage::Real) => Self::F32,
            Some(Storage::LongReal) => Self::F64,
            Some(Storage::Time) => Self::I64,
            Some(Storage::Text(capacity)) => Self::String(capacity),
            Some(Storage::WideText(capacity)) => Self::WString(capacity),
            None if matches!(data_type, DataType::Pointer(_)) => Self::POINTER,
            None => Self::Bytes(data_type.size() as u32),
        }
    }
}

impl Type {
    /// The top byte tells which variable it was taken from, and the rest is an address, so adding
    /// to it moves it by bytes. 0 is null.
    pub const POINTER: Self = Self::U32;
    /// The result of what gives none.
    pub const NOTHING: Self = Self::Bytes(0);

    /// In bytes.
    #[inline]
    pub const fn size(self) -> u32 {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
            Self::String(capacity) => capacity as u32 + 1,
            Self::WString(capacity) => 2 * (capacity as u32 + 1),
            Self::Bytes(size) => size,
        }
    }

    /// A signed integer.
    #[inline]
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// Signed or not.
    #[inline]
    pub const fn is_integer(self) -> bool {
        self.is_signed() || matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    /// `F32` or `F64`.
    #[inline]
    pub const fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// A `Bool`, an integer or a real.
    pub const fn is_scalar(self) -> bool {
        self.is_integer() || self.is_real() || matches!(self, Self::Bool)
    }

    /// A string of either width.
    pub const fn is_text(self) -> bool {
        matches!(self, Self::String(_) | Self::WString(_))
    }

    /// Whether `value` can be assigned to this: the same type, or a string of the same width.
    pub fn accepts(self, value: Self) -> bool {
        self == value
            || matches!(
                (self, value),
                (Self::String(_), Self::String(_)) | (Self::WString(_), Self::WString(_))
            )
    }

    /// The least and the greatest value of an integer or a `Bool`.
    pub const fn range(self) -> (i128, i128) {
        let bits = if self.is_integer() { 8 * self.size() } else { 1 };
        if self.is_signed() {
            (-1 << (bits - 1), (1 << (bits - 1)) - 1)
        } else {
            (0, (1 << bits) - 1)
        }
    }

    /// The integer of this type that the low bits of `bits` stand for.
    pub const fn integer(self, bits: u64) -> i128 {
        let (least, greatest) = self.range();
        let value = bits as i128 & (greatest - least);
        if value > greatest { value + 2 * least } else { value }
    }
}

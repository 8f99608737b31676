//! The types and byte orders of values on the wire.

use std::ops::RangeInclusive;

/// The type of a raw value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are Rust's own")]
pub enum Format {
    Bool,
    Bit(u8),
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
    /// A decimal digit in each four bits.
    Bcd16,
    Bcd32,
    Bcd64,
    /// So many bytes, two in each word.
    Text(u8),
}

impl Format {
    /// The first name of each is its own. The others are those of IEC 61131-3 and of C.
    pub(super) const NAMES: [(&str, Self); 33] = [
        ("bool", Self::Bool),
        ("u16", Self::U16),
        ("i16", Self::I16),
        ("u32", Self::U32),
        ("i32", Self::I32),
        ("u64", Self::U64),
        ("i64", Self::I64),
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("bcd16", Self::Bcd16),
        ("bcd32", Self::Bcd32),
        ("bcd64", Self::Bcd64),
        ("text", Self::Text(0)),
        ("UINT", Self::U16),
        ("WORD", Self::U16),
        ("INT", Self::I16),
        ("UDINT", Self::U32),
        ("DWORD", Self::U32),
        ("DINT", Self::I32),
        ("ULINT", Self::U64),
        ("LWORD", Self::U64),
        ("LINT", Self::I64),
        ("REAL", Self::F32),
        ("LREAL", Self::F64),
        ("STRING", Self::Text(0)),
        ("uint16", Self::U16),
        ("int16", Self::I16),
        ("uint32", Self::U32),
        ("int32", Self::I32),
        ("uint64", Self::U64),
        ("int64", Self::I64),
        ("float32", Self::F32),
        ("float64", Self::F64),
    ];

    /// What a map calls it.
    pub(super) fn name(self) -> &'static str {
        let is_own = |(_, named): &(&str, Self)| {
            std::mem::discriminant(named) == std::mem::discriminant(&self)
        };
        Self::NAMES.into_iter().find(is_own).map_or("bool", |(name, _)| name)
    }

    /// How many addresses it takes.
    pub fn words(self) -> u16 {
        match self {
            Self::U32 | Self::I32 | Self::F32 | Self::Bcd32 => 2,
            Self::U64 | Self::I64 | Self::F64 | Self::Bcd64 => 4,
            Self::Text(length) => u16::from(length).div_ceil(2),
            _ => 1,
        }
    }

    pub(super) fn is_signed(self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::I64)
    }

    fn is_bcd(self) -> bool {
        matches!(self, Self::Bcd16 | Self::Bcd32 | Self::Bcd64)
    }

    /// The whole numbers that `width` bits of it hold.
    pub(super) fn range(self, width: u32) -> RangeInclusive<i128> {
        match self {
            _ if self.is_bcd() => 0..=10_i128.pow(width / 4) * (1 << (width % 4)) - 1,
            _ if self.is_signed() => -(1 << (width - 1))..=(1 << (width - 1)) - 1,
            _ => 0..=(1 << width) - 1,
        }
    }

    /// The whole number in `width` bits of it. `None` for BCD with a digit above 9.
    pub(super) fn whole(self, bits: u64, width: u32) -> Option<i128> {
        match self {
            _ if self.is_bcd() => format!("{bits:x}").parse().ok(),
            _ if self.is_signed() => Some(((bits << (64 - width)) as i64 >> (64 - width)).into()),
            _ => Some(bits.into()),
        }
    }

    /// The reverse. `None` for a number out of range.
    pub(super) fn bits(self, whole: i128, width: u32) -> Option<u64> {
        match self {
            _ if !self.range(width).contains(&whole) => None,
            _ if self.is_bcd() => u64::from_str_radix(&whole.to_string(), 16).ok(),
            _ => Some(whole as u64 & u64::MAX >> (64 - width)),
        }
    }
}

/// The order of a value's bytes on the wire; A is the most significant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Big-endian.
    Abcd,
    /// The low word first.
    Cdab,
    /// The bytes of each word swapped.
    Badc,
    /// Little-endian.
    Dcba,
}

impl Order {
    pub(super) const NAMES: [(&str, Self); 4] =
        [("ABCD", Self::Abcd), ("CDAB", Self::Cdab), ("BADC", Self::Badc), ("DCBA", Self::Dcba)];

    /// To or from big-endian: each order is its own inverse.
    pub(super) fn arrange(self, mut words: Vec<u16>) -> Vec<u16> {
        if matches!(self, Self::Cdab | Self::Dcba) {
            words.reverse();
        }
        if matches!(self, Self::Badc | Self::Dcba) {
            words.iter_mut().for_each(|word| *word = word.swap_bytes());
        }
        words
    }

    /// For text, whose words always run from first to last.
    pub(super) fn of_bytes_alone(self) -> Self {
        if matches!(self, Self::Badc | Self::Dcba) { Self::Badc } else { Self::Abcd }
    }
}

//! The type of any variable, with its place in a region of bytes.
//!
//! Members and elements lie in order, each at a multiple of its alignment, as in C.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::storage::{DoesNotFit, IntegerType, Storage};
use super::value::Value;
use crate::units::Dimension;

/// The most bytes in one array or structure.
pub const LARGEST_TYPE: usize = 1 << 30;

/// What a variable can be. It is cheap to clone, and compared by value.
#[derive(Debug, Clone, PartialEq)]
pub enum DataType {
    /// BOOL.
    Bool,
    /// An integer or a bit string.
    Integer(IntegerType),
    /// An integer that must keep between two limits, both included.
    Subrange(IntegerType, i64, i64),
    /// REAL, in SI units.
    Real(Dimension),
    /// LREAL, in SI units.
    LongReal(Dimension),
    /// TIME: an `i64` of nanoseconds.
    Time,
    /// DATE: the time since 1970, at midnight.
    Date,
    /// TIME_OF_DAY: the time since midnight.
    TimeOfDay,
    /// DATE_AND_TIME: the time since 1970.
    DateAndTime,
    /// An integer with named values.
    Enum(Arc<Enumeration>),
    /// STRING: so many bytes at most, and a zero byte.
    Text(u16),
    /// WSTRING: so many UTF-16 units at most, and a zero unit.
    WideText(u16),
    /// From [`DataType::array`].
    Array(Arc<Array>),
    /// From [`DataType::structure`]. A block's instance is one too.
    Struct(Arc<Structure>),
    /// A pointer or a reference: so many bytes, aligned to 4, whose meaning is its owner's.
    Pointer(u8),
}

/// The named values of an enumerated type.
#[derive(Debug, Clone, PartialEq)]
pub struct Enumeration {
    /// The type's name.
    pub name: String,
    /// What holds it.
    pub base: IntegerType,
    /// Each name with its number.
    pub values: Vec<(String, i64)>,
}

/// Elements of one type. The last index runs fastest.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Array {
    /// The type of each.
    pub element: DataType,
    /// The range of each index. None is empty.
    pub bounds: Vec<RangeInclusive<i64>>,
    /// The number of elements.
    pub length: usize,
}

/// Named members.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Structure {
    /// The name of the type or block.
    pub name: String,
    /// As they were declared.
    pub members: Vec<Member>,
    size: usize,
    alignment: usize,
}

/// One member of a structure.
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    /// As it was declared.
    pub name: String,
    /// Its type.
    pub data_type: DataType,
    /// In bytes from the structure's start.
    pub offset: usize,
}

/// Why an array or a structure cannot be laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// An upper bound is below its lower one, or there are no bounds.
    #[error("the array has no element")]
    EmptyArray,
    /// It is larger than [`LARGEST_TYPE`].
    #[error("it is larger than 1 GiB")]
    TooLarge,
    /// A member reaches past its structure's end.
    #[error("a member lies outside its structure")]
    MemberOutside,
}

impl Structure {
    /// The member with this name, whatever its case.
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name.eq_ignore_ascii_case(name))
    }
}

impl DataType {
    /// An enum of these names, each with its number, as a table keeps one.
    pub fn choice<'a>(options: impl IntoIterator<Item = (&'a str, u16)>) -> Self {
        let values =
            options.into_iter().map(|(name, number)| (name.into(), number.into())).collect();
        Self::Enum(Enumeration { name: "ENUM".into(), base: IntegerType::Lint, values }.into())
    }

    /// An array with a range for each index.
    pub fn array(element: Self, bounds: Vec<RangeInclusive<i64>>) -> Result<Self, LayoutError> {
        if bounds.is_empty() || bounds.iter().any(RangeInclusive::is_empty) {
            return Err(LayoutError::EmptyArray);
        }
        let length = bounds.iter().try_fold(1_usize, |length, range| {
            let last = usize::try_from(range.end().abs_diff(*range.start())).ok()?;
            length.checked_mul(last.checked_add(1)?)
        });
        let length = length.filter(|&length| length <= LARGEST_TYPE / element.size().max(1));
        let length = length.ok_or(LayoutError::TooLarge)?;
        Ok(Self::Array(Arc::new(Array { element, bounds, length })))
    }

    /// A structure of these members, in this order.
    pub fn structure(
        name: &str,
        members: impl IntoIterator<Item = (String, Self)>,
    ) -> Result<Self, LayoutError> {
        let mut whole = Structure { name: name.into(), members: Vec::new(), size: 0, alignment: 1 };
        for (name, data_type) in members {
            let offset = whole.size.next_multiple_of(data_type.alignment());
            whole.size = offset + data_type.size();
            whole.alignment = whole.alignment.max(data_type.alignment());
            whole.members.push(Member { name, data_type, offset });
            if whole.size > LARGEST_TYPE {
                return Err(LayoutError::TooLarge);
            }
        }
        whole.size = whole.size.next_multiple_of(whole.alignment);
        Ok(Self::Struct(Arc::new(whole)))
    }

    /// A structure that its owner has laid out: members may overlap, or leave bytes unnamed.
    pub fn structure_of(
        name: &str,
        members: Vec<Member>,
        size: usize,
    ) -> Result<Self, LayoutError> {
        if size > LARGEST_TYPE {
            return Err(LayoutError::TooLarge);
        }
        if members.iter().any(|member| member.offset.saturating_add(member.data_type.size()) > size)
        {
            return Err(LayoutError::MemberOutside);
        }
        let alignments = members.iter().map(|member| member.data_type.alignment());
        let alignment =
            alignments.filter(|&alignment| size.is_multiple_of(alignment)).max().unwrap_or(1);
        Ok(Self::Struct(Arc::new(Structure { name: name.into(), members, size, alignment })))
    }

    /// How it lies in bytes; `None` for an array, a structure or a pointer.
    pub fn storage(&self) -> Option<Storage> {
        Some(match self {
            Self::Bool => Storage::Bool,
            Self::Integer(base) | Self::Subrange(base, ..) => Storage::Integer(*base),
            Self::Enum(enumeration) => Storage::Integer(enumeration.base),
            Self::Real(_) => Storage::Real,
            Self::LongReal(_) => Storage::LongReal,
            Self::Time | Self::Date | Self::TimeOfDay | Self::DateAndTime => Storage::Time,
            Self::Text(capacity) => Storage::Text(*capacity),
            Self::WideText(capacity) => Storage::WideText(*capacity),
            Self::Array(_) | Self::Struct(_) | Self::Pointer(_) => return None,
        })
    }

    /// In bytes, and a multiple of its alignment: so also the stride of an array of it.
    pub fn size(&self) -> usize {
        match self {
            Self::Array(array) => array.length * array.element.size(),
            Self::Struct(structure) => structure.size,
            Self::Pointer(size) => usize::from(*size).next_multiple_of(4),
            elementary => elementary.storage().map_or(0, Storage::size),
        }
    }

    /// Its offset is a multiple of this.
    pub fn alignment(&self) -> usize {
        match self {
            Self::Array(array) => array.element.alignment(),
            Self::Struct(structure) => structure.alignment,
            other => other.storage().map_or(4, Storage::alignment),
        }
    }

    /// The elementary value at the start of `bytes`.
    pub fn read<'a>(&self, bytes: &'a [u8]) -> Option<Value<'a>> {
        self.storage().map(|storage| storage.read(bytes))
    }

    /// As [`Storage::write`], and holds a subrange or an enum to its values.
    pub fn write(&self, bytes: &mut [u8], value: Value<'_>) -> Result<(), DoesNotFit> {
        let is_among = |least: i64, most: i64| {
            value.integer().is_some_and(|whole| (least.into()..=most.into()).contains(&whole))
        };
        let is_allowed = match self {
            Self::Subrange(_, least, most) => is_among(*least, *most),
            Self::Enum(named) => named.values.iter().any(|&(_, number)| is_among(number, number)),
            _ => true,
        };
        self.storage().filter(|_| is_allowed).ok_or(DoesNotFit)?.write(bytes, value)
    }
}

/// As Structured Text declares it.
impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "BOOL",
            Self::Integer(integer) => integer.name(),
            Self::Real(_) => "REAL",
            Self::LongReal(_) => "LREAL",
            Self::Time => "TIME",
            Self::Date => "DATE",
            Self::TimeOfDay => "TIME_OF_DAY",
            Self::DateAndTime => "DATE_AND_TIME",
            Self::Pointer(_) => "POINTER",
            Self::Enum(enumeration) => &enumeration.name,
            Self::Struct(structure) => &structure.name,
            Self::Subrange(base, least, most) => {
                return write!(f, "{}({least}..{most})", base.name());
            }
            Self::Text(capacity) => return write!(f, "STRING[{capacity}]"),
            Self::WideText(capacity) => return write!(f, "WSTRING[{capacity}]"),
            Self::Array(array) => {
                let show =
                    |range: &RangeInclusive<i64>| format!("{}..{}", range.start(), range.end());
                let bounds: Vec<_> = array.bounds.iter().map(show).collect();
                return write!(f, "ARRAY[{}] OF {}", bounds.join(", "), array.element);
            }
        })
    }
}

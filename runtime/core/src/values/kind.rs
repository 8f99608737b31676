//! What a declared value can be.

use super::data_type::DataType;
use super::storage::{IntegerType, Storage};
use super::units::Dimension;

/// One of a fixed set of named, numbered things: an option, a step, a reason, a button.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// What an HMI reads or writes. Never 0, which means none.
    pub number: u16,
    /// What files and records call it.
    pub name: String,
    /// What it means, in words for an operator.
    pub doc: String,
}

impl Label {
    /// Describes one named thing.
    pub fn new(number: u16, name: &str, doc: &str) -> Self {
        Self { number, name: name.into(), doc: doc.trim().into() }
    }

    /// The label with this number.
    pub fn numbered(labels: &[Self], number: u16) -> Option<&Self> {
        labels.iter().find(|label| label.number == number)
    }

    /// The label with this name, whatever its case and word separator.
    pub fn named<'a>(labels: &'a [Self], name: &str) -> Option<&'a Self> {
        let plain = |name: &str| name.trim().to_lowercase().replace(['_', ' '], "-");
        labels.iter().find(|label| plain(&label.name) == plain(name))
    }
}

/// What a value can be.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// 0 or 1.
    Bool,
    /// A whole number. In files and tags it is a `u32`; in a table it has 64 bits.
    Count,
    /// A physical value in SI units, or a plain number ([`Dimension::Ratio`]).
    Quantity(Dimension),
    /// The number of one of these options.
    Choice(Vec<Label>),
    /// An exact integer of this type.
    Integer(IntegerType),
    /// Text of at most so many bytes.
    Text(u8),
}

impl Kind {
    /// How it lies in a table.
    pub fn storage(&self) -> Storage {
        match self {
            Self::Bool => Storage::Bool,
            // A chart may give either a number that no file could.
            Self::Count | Self::Choice(_) => Storage::Integer(IntegerType::Lint),
            Self::Quantity(_) => Storage::LongReal,
            Self::Integer(integer) => Storage::Integer(*integer),
            Self::Text(capacity) => Storage::Text((*capacity).into()),
        }
    }

    /// The type of a variable that holds it.
    pub fn data_type(&self) -> DataType {
        match self {
            Self::Bool => DataType::Bool,
            Self::Count => DataType::Integer(IntegerType::Lint),
            Self::Quantity(dimension) => DataType::LongReal(*dimension),
            Self::Choice(options) => {
                DataType::choice(options.iter().map(|option| (&*option.name, option.number)))
            }
            Self::Integer(integer) => DataType::Integer(*integer),
            Self::Text(capacity) => DataType::Text((*capacity).into()),
        }
    }

    /// What its unit measures.
    pub fn dimension(&self) -> Dimension {
        if let Self::Quantity(dimension) = self { *dimension } else { Dimension::Ratio }
    }
}

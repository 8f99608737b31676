//! What a function takes.

use std::fmt;

use takt_core::runtime::DataType;

/// A family of types, as the standard's `ANY_*`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Every type.
    Any,
    /// All but arrays and structures.
    Elementary,
    /// Integers, bit strings and reals.
    Number,
    /// REAL and LREAL.
    Real,
    /// Integers and bit strings, which programs mix.
    Integer,
    /// STRING and WSTRING.
    Text,
    /// A pointer, or an integer that holds one.
    Pointer,
}

impl Class {
    /// Whether `data_type` is of this family.
    pub fn contains(self, data_type: &DataType) -> bool {
        let is_integer = matches!(data_type, DataType::Integer(_) | DataType::Subrange(..));
        let is_real = matches!(data_type, DataType::Real(_) | DataType::LongReal(_));
        match self {
            Self::Any => true,
            Self::Elementary => !matches!(data_type, DataType::Array(_) | DataType::Struct(_)),
            Self::Number => is_integer || is_real,
            Self::Real => is_real,
            Self::Integer => is_integer,
            Self::Text => matches!(data_type, DataType::Text(_) | DataType::WideText(_)),
            Self::Pointer => is_integer || matches!(data_type, DataType::Pointer(_)),
        }
    }
}

/// The types that a [`Parameter`] takes.
#[derive(Debug, Clone, PartialEq)]
pub enum Takes {
    /// One type of this class, the same for all such parameters. Strings may differ in capacity.
    Common(Class),
    /// Any type of this class, whatever the others have.
    Own(Class),
    /// This type.
    Exactly(DataType),
}

impl fmt::Display for Takes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(data_type) => data_type.fmt(f),
            Self::Common(class) | Self::Own(class) => f.write_str(match class {
                Class::Any => "a value",
                Class::Elementary => "an elementary value",
                Class::Number => "a number",
                Class::Real => "a REAL or an LREAL",
                Class::Integer => "an integer or a bit string",
                Class::Text => "a string",
                Class::Pointer => "a pointer",
            }),
        }
    }
}

/// One input of a function.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    /// The standard's name.
    pub name: String,
    /// Its types.
    pub takes: Takes,
}

/// The inputs of a function.
#[derive(Debug, Clone, PartialEq)]
pub struct Signature {
    /// Those that must be given, in order.
    pub parameters: Vec<Parameter>,
    /// Whether more like the last may follow, numbered on from it.
    pub is_extensible: bool,
}

impl Signature {
    pub(super) fn new(parameters: &[(&str, &Takes)], is_extensible: bool) -> Self {
        let parameter =
            |&(name, takes): &(&str, &Takes)| Parameter { name: name.into(), takes: takes.clone() };
        Self { parameters: parameters.iter().map(parameter).collect(), is_extensible }
    }

    /// The input at `index`, which may be one of an extension.
    pub fn parameter(&self, index: usize) -> Option<Parameter> {
        self.parameters.get(index).cloned().or_else(|| {
            let last = self.parameters.last().filter(|_| self.is_extensible)?;
            let number = numbered(&last.name)? + index + 1 - self.parameters.len();
            Some(Parameter { name: format!("IN{number}"), takes: last.takes.clone() })
        })
    }

    /// The index of the input with this name, whatever its case.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        let given = self.parameters.iter().position(|own| own.name.eq_ignore_ascii_case(name));
        given.or_else(|| {
            let last = self.parameters.last().filter(|_| self.is_extensible)?;
            let beyond = numbered(name)?.checked_sub(numbered(&last.name)?)?;
            Some(self.parameters.len() - 1 + beyond)
        })
    }

    pub(super) fn check(&self, arguments: &[&DataType]) -> Result<(), Misfit> {
        let (expected, given) = (self.parameters.len(), arguments.len());
        if given < expected || (given > expected && !self.is_extensible) {
            return Err(Misfit::Count { expected, given, is_extensible: self.is_extensible });
        }
        let mut common = None;
        for (&given, Parameter { name, takes }) in
            arguments.iter().zip((0..).map_while(|index| self.parameter(index)))
        {
            let expected = match takes {
                Takes::Exactly(ref data_type) if !is_alike(data_type, given) => takes,
                Takes::Common(class) | Takes::Own(class) if !class.contains(given) => takes,
                Takes::Common(_) if !is_alike(common.get_or_insert(given), given) => {
                    Takes::Exactly(common.unwrap_or(given).clone())
                }
                _ => continue,
            };
            return Err(Misfit::Type { parameter: name, expected, given: given.clone() });
        }
        Ok(())
    }
}

/// The 3 of `IN3`.
fn numbered(name: &str) -> Option<usize> {
    let (prefix, number) = name.split_at_checked(2)?;
    number.parse::<u16>().ok().filter(|_| prefix.eq_ignore_ascii_case("IN")).map(usize::from)
}

/// The same but for a capacity, a dimension or a subrange.
fn is_alike(one: &DataType, other: &DataType) -> bool {
    use DataType::*;
    match (one, other) {
        (Integer(one) | Subrange(one, ..), Integer(other) | Subrange(other, ..)) => one == other,
        (Text(_), Text(_)) | (WideText(_), WideText(_)) => true,
        (Real(_), Real(_)) | (LongReal(_), LongReal(_)) => true,
        _ => one == other,
    }
}

/// Why a function cannot take its arguments.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Misfit {
    #[error("it takes {}{expected} input{}, not {given}", if *is_extensible { "at least " } else { "" }, if *expected == 1 { "" } else { "s" })]
    Count { expected: usize, given: usize, is_extensible: bool },
    #[error("{parameter} takes {expected}, not {given}")]
    Type { parameter: String, expected: Takes, given: DataType },
    #[error("{from} cannot be converted to {to}")]
    Conversion { from: DataType, to: DataType },
}

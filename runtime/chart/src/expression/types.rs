//! What an expression gives.

use std::fmt;
use std::sync::Arc;

use takt_core::runtime::{DataType, Enumeration};
use takt_core::units::{Dimension, Powers, Unit};

use super::fault::Fault;
use super::temperature::Terms;

#[derive(Debug, Clone)]
pub(crate) enum Type {
    Bool,
    /// An integer, a real or a time. Only one in kelvins has terms.
    Number(Powers, Terms),
    Choice(Arc<Enumeration>),
    Text,
    /// What can only be copied and handed on: an array, a structure, a date.
    Whole(DataType),
}

pub(super) const NONE: Powers = [0; 6];

pub(super) fn is_kelvins(powers: Powers) -> bool {
    powers == Dimension::Temperature.powers()
}

impl Type {
    /// One that is worked out from other dimensions may be a temperature or a difference.
    pub(super) fn of_powers(powers: Powers) -> Self {
        Self::Number(
            powers,
            if is_kelvins(powers) { Terms::either(None) } else { Terms::default() },
        )
    }

    pub(crate) fn of_dimension(dimension: Dimension) -> Self {
        let is_temperature = dimension == Dimension::Temperature;
        let terms = if is_temperature { Terms::temperature() } else { Terms::default() };
        Self::Number(dimension.powers(), terms)
    }

    pub(crate) fn plain() -> Self {
        Self::of_powers(NONE)
    }

    pub(crate) fn time() -> Self {
        Self::of_dimension(Dimension::Time)
    }

    pub(crate) fn of_unit(unit: &Unit) -> Self {
        let dimension = unit.dimension().filter(|_| !unit.is_ambiguous());
        dimension.map_or_else(|| Self::of_powers(unit.powers()), Self::of_dimension)
    }

    pub(crate) fn of(data_type: &DataType) -> Self {
        match data_type {
            DataType::Bool => Self::Bool,
            DataType::Integer(_) | DataType::Subrange(..) => Self::plain(),
            DataType::Real(dimension) | DataType::LongReal(dimension) => {
                Self::of_dimension(*dimension)
            }
            DataType::Time => Self::time(),
            DataType::Enum(enumeration) => Self::Choice(enumeration.clone()),
            DataType::Text(_) => Self::Text,
            whole => Self::Whole(whole.clone()),
        }
    }

    /// How a value of it is kept, unless it is declared otherwise.
    pub(crate) fn data_type(&self) -> DataType {
        match self {
            Self::Bool => DataType::Bool,
            Self::Number(powers, terms) => DataType::LongReal(match *powers {
                powers if is_kelvins(powers) && terms.is_difference() => {
                    Dimension::TemperatureDifference
                }
                powers => (Dimension::ALL.iter().copied())
                    .find(|dimension| dimension.powers() == powers)
                    .unwrap_or(Dimension::Ratio),
            }),
            Self::Choice(enumeration) => DataType::Enum(enumeration.clone()),
            Self::Text => DataType::Text(takt_core::runtime::LONGEST_TEXT as u16),
            Self::Whole(data_type) => data_type.clone(),
        }
    }

    /// Of the difference between two values of it.
    pub(crate) fn difference(&self) -> Self {
        self.powers().map_or_else(|_| self.clone(), |powers| Self::Number(powers, Terms::default()))
    }

    pub(crate) fn powers(&self) -> Result<Powers, Fault> {
        match self {
            Self::Number(powers, _) => Ok(*powers),
            other => Err(format!("expected a number, found {other}").into()),
        }
    }

    /// `None` unless it is in kelvins.
    pub(super) fn terms(&self) -> Option<&Terms> {
        match self {
            Self::Number(powers, terms) if is_kelvins(*powers) => Some(terms),
            _ => None,
        }
    }

    /// The type of a product with `other` to the power of `exponent`.
    pub(crate) fn times(&self, other: &Self, exponent: i8) -> Result<Self, Fault> {
        let mut powers = self.powers()?;
        for (own, other) in powers.iter_mut().zip(other.powers()?) {
            let sum = other.checked_mul(exponent).and_then(|it| own.checked_add(it));
            *own = sum.ok_or("the powers of the units are too high")?;
        }
        Ok(Self::of_powers(powers))
    }

    /// Leaves aside whether a value in kelvins is a temperature.
    pub(crate) fn must_be(&self, expected: &Self) -> Result<(), Fault> {
        match (self, expected) {
            (Self::Bool, Self::Bool) | (Self::Text, Self::Text) => Ok(()),
            (Self::Number(own, _), Self::Number(powers, _)) if own == powers => Ok(()),
            (Self::Choice(own), Self::Choice(options)) if own.values == options.values => Ok(()),
            (Self::Whole(own), Self::Whole(data_type)) if is_alike(own, data_type) => Ok(()),
            (Self::Number(NONE, _), Self::Number(..)) => {
                Err(format!("expected {expected}, found {self}: a physical value carries its unit")
                    .into())
            }
            _ => Err(format!("expected {expected}, found {self}").into()),
        }
    }
}

/// A chart's structures have no type names, so their members decide.
fn is_alike(a: &DataType, b: &DataType) -> bool {
    match (a, b) {
        (DataType::Struct(own), DataType::Struct(other)) => {
            own.members == other.members && a.size() == b.size()
        }
        _ => a == b,
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("TRUE or FALSE"),
            Self::Choice(options) => f.write_str(&DataType::Enum(options.clone()).expected()),
            Self::Text => f.write_str("text"),
            Self::Whole(data_type) => write!(f, "a whole {data_type}"),
            Self::Number(NONE, _) => f.write_str("a plain number"),
            Self::Number(powers, _) => {
                match Dimension::ALL.iter().find(|it| it.powers() == *powers) {
                    Some(dimension) => write!(f, "a value of {}", dimension.name()),
                    None => {
                        let units = ["m", "kg", "s", "A", "K", "rad"].into_iter().zip(powers);
                        let factors: Vec<_> = units
                            .filter(|(_, power)| **power != 0)
                            .map(|(unit, power)| format!("{unit}^{power}"))
                            .collect();
                        write!(f, "a value in {}", factors.join("·"))
                    }
                }
            }
        }
    }
}

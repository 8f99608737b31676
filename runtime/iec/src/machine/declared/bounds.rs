//! The limits and budgets that pragmas give.

use takt_core::Field;
use takt_core::runtime::DataType;
use takt_core::units::{Dimension, Unit};

use super::{Declared, Leaf, Role, takes_unit};
use crate::machine::location::{Bound, Location};
use crate::machine::marks::Mark;

impl Declared<'_> {
    /// The constant or the variable that a pragma gives as a limit of `field`, which is `leaf`'s.
    pub fn bound(&self, mark: &Mark, leaf: &Leaf, field: &Field) -> Option<(Bound, Option<usize>)> {
        let is_name = mark.value.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !mark.value.contains('#');
        if !is_name {
            let in_own_unit = field.parse_value(&format!("{} {}", mark.value, field.unit));
            let is_time = leaf.location.data_type == DataType::Time;
            return match field
                .parse_value(&mark.value)
                .or_else(|cause| in_own_unit.ok().filter(|_| !is_time).ok_or(cause))
            {
                Ok(value) => Some((Bound::Constant(Box::new(value)), None)),
                Err(cause) => self.fail(mark.error(cause)),
            };
        }
        let Leaf { mut location, variable, .. } = self.leaf_named(mark, leaf.variable)?;
        if takes_unit(&location.data_type) {
            location.unit = location.unit.or(leaf.location.unit.clone());
        }
        let dimension = |location: &Location| match &location.data_type {
            DataType::Time => Some(Dimension::Time),
            other if takes_unit(other) => {
                location.unit.as_ref().map_or(Some(Dimension::Ratio), Unit::dimension)
            }
            _ => None,
        };
        match dimension(&location).is_some() && dimension(&location) == dimension(&leaf.location) {
            true => Some((Bound::Variable(location), Some(variable))),
            false => {
                self.fail(mark.error(format!("`{}` is of another kind or dimension", mark.value)))
            }
        }
    }

    /// As [`bound`](Self::bound), of one that is held against a recipe.
    pub fn fixed_bound(&self, mark: &Mark, leaf: &Leaf, field: &Field) -> Option<Bound> {
        let (bound, variable) = self.bound(mark, leaf, field)?;
        let is_fixed = |&it: &usize| match self.roles[it] {
            Role::Setpoint | Role::MachineDatum => true,
            role => role != Role::Input && !self.is_written(it),
        };
        if variable.is_some_and(|it| !is_fixed(&it)) {
            let fault = mark.error(format!("`{}` changes from scan to scan", mark.value));
            return self.fail(
                fault.help(
                    "name a constant, a setpoint, or what a program marked `checks` works out",
                ),
            );
        }
        Some(bound)
    }
}

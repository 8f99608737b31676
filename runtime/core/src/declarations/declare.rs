//! The macros that declare a program's signals, values and names, once each.
//!
//! A field reads `name @number: Type in "unit"`. The number fixes its HMI address; left out, it
//! is the next that is free. The unit is the one that HMIs and records show. The type is any
//! [`Variable`]: `bool`, `u64`, `Length`, `Text<32>`, `[Force; 6]`.

mod macros;
mod sets;

use super::reaction::Reaction;
use crate::values::units::Unit;
pub use crate::values::{DeclarationError, Elementary, Variable};
use crate::values::{Field, Kind, Label, ValueError};
pub use sets::{InputSet, MeasurementSet, ValueSet};

/// An enum made by [`choice!`](crate::choice) or [`alarms!`](crate::alarms), or `()` for none.
pub trait Choice: Copy + Send + 'static {
    /// Its variants, in order.
    fn labels() -> Vec<Label>;
    /// The number declared for this variant.
    fn number(self) -> u16;
}

/// An enum made by [`alarms!`](crate::alarms).
pub trait AlarmSet: Choice {
    /// What each variant does to the machine, in order.
    const REACTIONS: &[Reaction];
}

impl Choice for () {
    fn labels() -> Vec<Label> {
        Vec::new()
    }
    fn number(self) -> u16 {
        0
    }
}

/// For a program that is made at run time, and knows its names only by number.
impl Choice for u16 {
    fn labels() -> Vec<Label> {
        Vec::new()
    }
    fn number(self) -> u16 {
        self
    }
}

/// One field as a macro saw it; what was left out is an empty slice.
#[doc(hidden)]
pub struct Declared {
    pub name: &'static str,
    pub doc: &'static str,
    pub leaves: Vec<Field>,
    pub number: &'static [u16],
    pub unit: &'static [&'static str],
    pub default: &'static [&'static str],
    pub marks: &'static [&'static str],
}

impl Declared {
    /// What is declared for an array or a struct holds for each of its leaves.
    fn field(&self, leaf: &Field) -> Result<Field, ValueError> {
        let mut field = leaf.inside(self.name);
        field.doc = format!("{} {}", self.doc.trim(), leaf.doc).trim().into();
        if let Some(unit) = self.unit.first() {
            field.unit = Unit::parse_as(unit, field.kind.dimension())?;
        }
        if let Some(text) = self.default.first() {
            field.set_default(field.parse_value(text)?);
        }
        for &mark in self.marks {
            match mark {
                "optional" => field.optional = true,
                "locates_part" => field.locates_part = true,
                "slow" => field.slow = true,
                "lamp" => field.lamp = true,
                "varies" => field.varies = true,
                "jog" if field.kind == Kind::Bool => field.jog = true,
                _ => {
                    let expected =
                        "[optional], [slow], [lamp], [locates_part], [varies], or [jog] on a bool"
                            .into();
                    return Err(ValueError::Expected { expected, actual: mark.into() });
                }
            }
        }
        Ok(field)
    }
}

#[doc(hidden)]
pub fn fields(declared: Vec<Declared>) -> Result<Vec<Field>, DeclarationError> {
    let (mut fields, mut number) = (Vec::new(), 1);
    for each in declared {
        number = each.number.first().copied().unwrap_or(number);
        for leaf in &each.leaves {
            let wrong = |cause: ValueError| DeclarationError {
                name: each.name.into(),
                cause: cause.to_string(),
            };
            let mut field = each.field(leaf).map_err(wrong)?;
            (field.number, number) = (number, number.saturating_add(field.numbers()));
            fields.push(field);
        }
    }
    Ok(fields)
}

/// A struct's fields, as the leaves of a variable.
#[doc(hidden)]
pub fn members(fields: &[Field]) -> Vec<Field> {
    fields.iter().map(|field| field.inside(".")).collect()
}

#[doc(hidden)]
pub fn label(number: u16, variant: &str, name: &[&str], doc: &str) -> Label {
    let derived = heck::ToKebabCase::to_kebab_case(variant);
    Label::new(number, name.first().copied().unwrap_or(&derived), doc)
}

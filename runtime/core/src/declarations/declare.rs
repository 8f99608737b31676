//! The macros that declare a program's signals, values and names, once each.
//!
//! A field reads `name @number: Type in "unit"`. The number fixes its HMI address; left out, it
//! is one more than the last. The unit is the one that HMIs and records show.

use std::time::Duration;

use super::reaction::Reaction;
use crate::values::{Field, Kind, Label, Measurement, Sample, ValueError};

/// A mistake in a program's own declarations, found when the program is loaded.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("the program declares `{name}` wrongly: {cause}")]
pub struct DeclarationError {
    pub(crate) name: String,
    pub(crate) cause: String,
}

/// A struct made by [`inputs!`](crate::inputs).
pub trait InputSet: Send + 'static {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// From an image; missing entries are unknown.
    fn load(samples: &[Sample], now: Duration) -> Self;
    /// To an image.
    fn store(&self, samples: &mut [Sample], now: Duration);
}

/// A struct made by [`outputs!`](crate::outputs) or [`values!`](crate::values), or `()` for none.
pub trait ValueSet: Send + 'static {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// From SI values; missing ones are zero.
    fn load(values: &[f64]) -> Self;
    /// To SI values.
    fn store(&self, values: &mut [f64]);
}

/// A struct made by [`measurements!`](crate::measurements), or `()` for none.
pub trait MeasurementSet {
    /// Its fields, in order.
    fn fields() -> Result<Vec<Field>, DeclarationError>;
    /// Overwrites the entries that were measured.
    fn store(&self, measurements: &mut [Option<Measurement>]);
}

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

impl ValueSet for () {
    fn fields() -> Result<Vec<Field>, DeclarationError> {
        Ok(Vec::new())
    }
    fn load(_: &[f64]) {}
    fn store(&self, _: &mut [f64]) {}
}

impl MeasurementSet for () {
    fn fields() -> Result<Vec<Field>, DeclarationError> {
        Ok(Vec::new())
    }
    fn store(&self, _: &mut [Option<Measurement>]) {}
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
    pub kind: Kind,
    pub number: &'static [u16],
    pub unit: &'static [&'static str],
    pub default: &'static [&'static str],
    pub marks: &'static [&'static str],
}

impl Declared {
    fn field(self, previous: u16) -> Result<Field, ValueError> {
        let mut field = Field::new(self.name, self.doc, self.kind, self.unit.first().copied())?;
        field.number = self.number.first().copied().unwrap_or(previous.saturating_add(1));
        field.default = self.default.first().map(|text| field.parse(text)).transpose()?;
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
    let mut fields: Vec<Field> = Vec::new();
    for each in declared {
        let name = each.name.into();
        let field = each.field(fields.last().map_or(0, |last| last.number));
        fields.push(field.map_err(|cause| DeclarationError { name, cause: cause.to_string() })?);
    }
    Ok(fields)
}

#[doc(hidden)]
pub fn label(number: u16, variant: &str, name: &[&str], doc: &str) -> Label {
    let derived = heck::ToKebabCase::to_kebab_case(variant);
    Label::new(number, name.first().copied().unwrap_or(&derived), doc)
}

#[doc(hidden)]
#[macro_export]
macro_rules! __fields {
    ($($name:ident $type:ident [$($doc:literal)*] [$($number:literal)?] [$($unit:literal)?] [$($default:literal)?] [$($mark:ident)*])*) => {
        fn fields() -> Result<Vec<$crate::Field>, $crate::declare::DeclarationError> {
            $crate::declare::fields(vec![$($crate::declare::Declared {
                name: stringify!($name),
                doc: concat!($($doc),*),
                kind: <$type as $crate::Scalar>::kind(),
                number: &[$($number)?],
                unit: &[$($unit)?],
                default: &[$($default)?],
                marks: &[$(stringify!($mark)),*],
            }),*])
        }
    };
}

/// Declares a program's inputs. `[optional]` after one lets an I/O map leave it out, and
/// `[slow]` lets a map read it seldom.
#[macro_export]
macro_rules! inputs {
    ($(#[$meta:meta])* $vis:vis struct $set:ident { $(
        $(#[doc = $doc:literal])*
        $name:ident $(@$number:literal)?: $type:ident $(in $unit:literal)? $([$mark:ident])*,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy)]
        $vis struct $set { $($(#[doc = $doc])* pub $name: $crate::Input<$type>,)* }

        impl $crate::declare::InputSet for $set {
            $crate::__fields!($($name $type [$($doc)*] [$($number)?] [$($unit)?] [] [$($mark)*])*);

            fn load(samples: &[$crate::Sample], now: ::std::time::Duration) -> Self {
                let mut samples = samples.iter().copied();
                Self { $($name: $crate::Input::new(samples.next().unwrap_or_default(), now),)* }
            }

            fn store(&self, samples: &mut [$crate::Sample], now: ::std::time::Duration) {
                for (slot, sample) in samples.iter_mut().zip([$(self.$name.sample(now)),*]) {
                    *slot = sample;
                }
            }
        }
    };
}

/// Declares setpoints, machine data, retained values or a plant's conditions.
/// `= "0.5 s"` after one gives its default. `[locates_part]` before that marks a retained value
/// that says where a part is, which `--sim` drops, as a new twin is empty.
#[macro_export]
macro_rules! values {
    ($(#[$meta:meta])* $vis:vis struct $set:ident { $(
        $(#[doc = $doc:literal])*
        $name:ident $(@$number:literal)?: $type:ident $(in $unit:literal)? $([$mark:ident])* $(= $default:literal)?,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        $vis struct $set { $($(#[doc = $doc])* pub $name: $type,)* }

        impl $crate::declare::ValueSet for $set {
            $crate::__fields!($($name $type [$($doc)*] [$($number)?] [$($unit)?] [$($default)?] [$($mark)*])*);

            fn load(values: &[f64]) -> Self {
                let mut values = values.iter().copied();
                Self { $($name: $crate::Scalar::from_si(values.next().unwrap_or_default()),)* }
            }

            fn store(&self, values: &mut [f64]) {
                for (slot, value) in values.iter_mut().zip([$($crate::Scalar::to_si(self.$name)),*]) {
                    *slot = value;
                }
            }
        }
    };
}

/// Declares a program's outputs. `[jog]` after one lets an operator drive it in Manual mode.
/// `[lamp]` marks one that is driven in Stopped too, and may be off there whatever its safe value.
#[macro_export]
macro_rules! outputs {
    ($($declaration:tt)*) => { $crate::values! { $($declaration)* } };
}

/// Declares what is measured on a part, for its record. `[varies]` after one says that it differs
/// from part to part: a reading that repeats to the last bit, beyond chance, makes the part NOK.
#[macro_export]
macro_rules! measurements {
    ($(#[$meta:meta])* $vis:vis struct $set:ident { $(
        $(#[doc = $doc:literal])* $name:ident: $type:ident $(in $unit:literal)? $([$mark:ident])*,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, Default, $crate::serde::Serialize, $crate::serde::Deserialize)]
        #[serde(crate = "::takt_core::serde")]
        $vis struct $set { $($(#[doc = $doc])* pub $name: Option<$crate::Measurement<$type>>,)* }

        impl $crate::declare::MeasurementSet for $set {
            $crate::__fields!($($name $type [$($doc)*] [] [$($unit)?] [] [$($mark)*])*);

            fn store(&self, measurements: &mut [Option<$crate::Measurement>]) {
                let taken = [$(self.$name.map($crate::Measurement::in_si)),*];
                for (slot, taken) in measurements.iter_mut().zip(taken) {
                    *slot = taken.or(*slot);
                }
            }
        }
    };
}

/// Declares a set of numbered names: options, stations, steps, NOK reasons or buttons.
/// `ToreOff = 2` is called `tore-off`, unless `as "name"` follows.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $set:ident { $(
        $(#[doc = $doc:literal])* $variant:ident = $number:literal $(as $name:literal)?,
    )+ }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, $crate::serde::Serialize, $crate::serde::Deserialize)]
        #[serde(crate = "::takt_core::serde")]
        $vis enum $set { $($(#[doc = $doc])* $variant = $number,)+ }

        impl $crate::declare::Choice for $set {
            fn labels() -> Vec<$crate::Label> {
                vec![$($crate::declare::label($number, stringify!($variant), &[$($name)?], concat!($($doc),*))),+]
            }

            fn number(self) -> u16 { self as u16 }
        }

        impl $crate::Scalar for $set {
            fn kind() -> $crate::Kind {
                $crate::Kind::Choice(<Self as $crate::declare::Choice>::labels())
            }

            fn from_si(value: f64) -> Self {
                let all = [$(Self::$variant),+];
                all.into_iter().find(|&each| each as u16 == value as u16).unwrap_or(all[0])
            }

            fn to_si(self) -> f64 { f64::from(self as u16) }
        }
    };
}

/// Declares a program's alarms, each with its [`Reaction`]: `LowAir = 3 => Hold`.
/// The doc comment is the operator's text: the cause, then what to do.
#[macro_export]
macro_rules! alarms {
    ($(#[$meta:meta])* $vis:vis enum $set:ident { $(
        $(#[doc = $doc:literal])* $variant:ident = $number:literal => $reaction:ident,
    )+ }) => {
        $crate::choice! { $(#[$meta])* $vis enum $set { $($(#[doc = $doc])* $variant = $number,)+ } }

        impl $crate::declare::AlarmSet for $set {
            const REACTIONS: &[$crate::Reaction] = &[$($crate::Reaction::$reaction),+];
        }
    };
}

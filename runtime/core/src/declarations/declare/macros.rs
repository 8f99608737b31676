//! The declaration macros.

#[doc(hidden)]
#[macro_export]
macro_rules! __fields {
    ($($name:ident ($type:ty) [$($doc:literal)*] [$($number:literal)?] [$($unit:literal)?] [$($default:literal)?] [$($mark:ident)*])*) => {
        fn fields() -> Result<Vec<$crate::Field>, $crate::declare::DeclarationError> {
            $crate::declare::fields(vec![$($crate::declare::Declared {
                name: stringify!($name),
                doc: concat!($($doc),*),
                leaves: <$type as $crate::declare::Variable>::leaves()?,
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
        $name:ident $(@$number:literal)?: $type:tt $(<$capacity:tt>)? $(in $unit:literal)? $([$mark:ident])*,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy)]
        $vis struct $set { $($(#[doc = $doc])* pub $name: $crate::Input<$type $(<$capacity>)?>,)* }

        impl $crate::declare::InputSet for $set {
            $crate::__fields!($($name ($type $(<$capacity>)?) [$($doc)*] [$($number)?] [$($unit)?] [] [$($mark)*])*);

            fn load(samples: &[$crate::Sample], now: ::std::time::Duration) -> Self {
                let mut samples = samples.iter().copied();
                Self { $($name: $crate::Input::from_samples(&mut samples, now),)* }
            }

            fn store(&self, samples: &mut [$crate::Sample], now: ::std::time::Duration) {
                let mut slots = samples.iter_mut();
                $(self.$name.to_rows(now, &mut |value, stamp| if let Some(slot) = slots.next() {
                    *slot = $crate::Sample { value: value.number(), quality: stamp.quality, at: stamp.at };
                });)*
            }

            fn from_table(table: &$crate::runtime::InputTable, now: ::std::time::Duration) -> Self {
                let mut next = 0;
                Self { $($name: $crate::Input::from_table(table, &mut next, now),)* }
            }

            fn to_table(&self, table: &mut $crate::runtime::InputTable, now: ::std::time::Duration) {
                let mut rows = 0..table.stamps.len();
                $(self.$name.to_rows(now, &mut |value, stamp| if let Some(row) = rows.next() {
                    table.put(row, value, stamp);
                });)*
            }

            fn check_table(table: &$crate::runtime::Table, holds: &mut impl FnMut(bool)) {
                let mut rows = table.iter();
                $(<$type $(<$capacity>)? as $crate::declare::Variable>::check_rows(&mut rows, holds);)*
            }
        }
    };
}

/// Declares setpoints, machine data, retained values, a plant's conditions, or a struct among those.
/// `= "0.5 s"` after one gives its default. `[locates_part]` before that marks a retained value
/// that says where a part is, which `--sim` drops, as a new twin is empty.
#[macro_export]
macro_rules! values {
    ($(#[$meta:meta])* $vis:vis struct $set:ident { $(
        $(#[doc = $doc:literal])*
        $name:ident $(@$number:literal)?: $type:tt $(<$capacity:tt>)? $(in $unit:literal)? $([$mark:ident])* $(= $default:literal)?,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        $vis struct $set { $($(#[doc = $doc])* pub $name: $type $(<$capacity>)?,)* }

        impl $crate::declare::ValueSet for $set {
            $crate::__fields!($($name ($type $(<$capacity>)?) [$($doc)*] [$($number)?] [$($unit)?] [$($default)?] [$($mark)*])*);

            fn load(values: &[f64]) -> Self {
                $crate::declare::Variable::read_rows(&mut values.iter().copied().map($crate::Value::Real))
            }

            fn store(&self, values: &mut [f64]) {
                let mut slots = values.iter_mut();
                $crate::declare::Variable::write_rows(self, &mut |value| if let Some(slot) = slots.next() {
                    *slot = value.number();
                });
            }

            fn from_table(table: &$crate::runtime::Table) -> Self {
                $crate::declare::Variable::read_rows(&mut table.iter())
            }

            fn to_table(&self, table: &mut $crate::runtime::Table) -> bool {
                let (mut rows, mut fits) = (0..table.len(), true);
                $crate::declare::Variable::write_rows(self, &mut |value| if let Some(row) = rows.next() {
                    fits &= table.set_nearest(row, value).is_ok();
                });
                fits
            }

            fn check_table(table: &$crate::runtime::Table, holds: &mut impl FnMut(bool)) {
                <Self as $crate::declare::Variable>::check_rows(&mut table.iter(), holds);
            }
        }

        impl $crate::declare::Variable for $set {
            const ROWS: usize = 0 $(+ <$type $(<$capacity>)? as $crate::declare::Variable>::ROWS)*;

            fn leaves() -> Result<Vec<$crate::Field>, $crate::declare::DeclarationError> {
                Ok($crate::declare::members(&<Self as $crate::declare::ValueSet>::fields()?))
            }

            #[inline]
            fn read_rows<'a>(rows: &mut impl Iterator<Item = $crate::Value<'a>>) -> Self {
                Self { $($name: $crate::declare::Variable::read_rows(rows),)* }
            }

            #[inline]
            fn write_rows(&self, put: &mut impl FnMut($crate::Value<'_>)) {
                $($crate::declare::Variable::write_rows(&self.$name, put);)*
            }

            fn check_rows<'a>(rows: &mut impl Iterator<Item = $crate::Value<'a>>, holds: &mut impl FnMut(bool)) {
                $(<$type $(<$capacity>)? as $crate::declare::Variable>::check_rows(rows, holds);)*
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
        $(#[doc = $doc:literal])* $name:ident: $type:tt $(<$capacity:tt>)? $(in $unit:literal)? $([$mark:ident])*,
    )* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, Default, $crate::serde::Serialize, $crate::serde::Deserialize)]
        #[serde(crate = "::takt_core::serde")]
        $vis struct $set { $($(#[doc = $doc])* pub $name: Option<$crate::Measurement<$type $(<$capacity>)?> >,)* }

        impl $crate::declare::MeasurementSet for $set {
            $crate::__fields!($($name ($type $(<$capacity>)?) [$($doc)*] [] [$($unit)?] [] [$($mark)*])*);

            fn store(&self, measurements: &mut [Option<$crate::Measurement>]) {
                let taken = [$(self.$name.map($crate::Measurement::in_si)),*];
                for (slot, taken) in measurements.iter_mut().zip(taken) {
                    *slot = taken.or(*slot);
                }
            }

            fn to_readings(&self, readings: &mut $crate::runtime::Readings) {
                let taken = [$(self.$name.as_ref().map($crate::Measurement::exact)),*];
                readings.set_each(&taken);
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

            fn fits(value: f64) -> bool { [$(Self::$variant),+].iter().any(|&each| f64::from(each as u16) == value) }

            fn to_row(self) -> $crate::Value<'static> { $crate::Value::Integer((self as u16).into()) }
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

//! The calculation crates' formulas by name, for a chart's checks, budgets and constants.
//!
//! An input's unit follows from the formula's own signature, so the two cannot drift apart.
//!
//! ```
//! let formulas = takt_calc_catalogue::formulas();
//! let force = formulas.iter().find(|it| it.name == "cylinder.force").unwrap();
//! assert_eq!(force.inputs, [("pressure", "MPa"), ("area", "mm²")]);
//! assert_eq!((force.calculate)(&[4e5, 0.5]), Ok(2e5));
//! assert!((force.calculate)(&[4e5, -0.5]).unwrap_err().contains("area"));
//! ```

/// `"name" "doc" function(input, Struct { input, input });`. A field after `;` is fixed.
macro_rules! formulas {
    ($($name:literal $doc:literal $($function:ident)::+ ($($arguments:tt)*);)*) => {
        pub(crate) fn formulas() -> Vec<takt_core::Formula> {
            vec![$({
                fn call(inputs: &mut $crate::inputs::Inputs<'_>) -> Result<impl $crate::inputs::Value + use<>, $crate::inputs::Refusal> {
                    call!(inputs, ($($function)::+), [], $($arguments)*,).map_err($crate::inputs::Refusal::OutOfRange)
                }
                $crate::inputs::describe($name, $doc, call, |values| $crate::inputs::calculate($name, call, values))
            }),*]
        }
    };
}

macro_rules! call {
    ($inputs:ident, ($($function:tt)*), [$($done:expr,)*],) => { $($function)*($($done),*) };
    ($inputs:ident, $function:tt, [$($done:tt)*], $input:ident, $($rest:tt)*) => {
        call!($inputs, $function, [$($done)* $inputs.take(stringify!($input))?,], $($rest)*)
    };
    ($inputs:ident, $function:tt, [$($done:tt)*], $($type:ident)::+ { $($field:ident),* $(; $other:ident: $fixed:expr)? }, $($rest:tt)*) => {
        call!($inputs, $function, [$($done)* $($type)::+ { $($field: $inputs.take(stringify!($field))?,)* $($other: $fixed)? },], $($rest)*)
    };
}

mod drives;
mod fluid;
mod inputs;
mod process;
mod strength;

/// The formulas, by name. Those that take lists or give several results are only for Rust.
pub fn formulas() -> Vec<takt_core::Formula> {
    let mut all =
        [strength::formulas(), drives::formulas(), fluid::formulas(), process::formulas()].concat();
    all.sort_by_key(|formula| formula.name);
    all
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use takt_core::units::Unit;

    #[test]
    fn every_formula_has_its_own_name_inputs_and_units_that_a_chart_can_write() {
        let (formulas, mut names) = (super::formulas(), HashSet::new());
        for formula in &formulas {
            assert!(names.insert(formula.name), "{}", formula.name);
            let inputs: HashSet<_> = formula.inputs.iter().map(|(name, _)| *name).collect();
            assert!(!inputs.is_empty() && inputs.len() == formula.inputs.len(), "{}", formula.name);
            let mut units = formula.inputs.iter().map(|(_, unit)| *unit).chain([formula.unit]);
            assert!(units.all(|unit| Unit::parse(unit).is_ok()), "{}", formula.name);
            assert!((formula.calculate)(&[f64::NAN; 16]).is_err(), "{}", formula.name);
        }
    }

    #[test]
    fn half_a_count_is_refused() {
        let formulas = super::formulas();
        let run_time =
            formulas.iter().find(|it| it.name == "throughput.run_time").unwrap().calculate;
        assert_eq!(run_time(&[3.0, 2.0]), Ok(6.0));
        assert_eq!(run_time(&[2.5, 2.0]), Err("throughput.run_time: cycles cannot be 2.5".into()));
    }
}

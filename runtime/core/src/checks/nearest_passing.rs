//! Finds the nearest value that would pass a failed check.
//!
//! It runs the program's checks again on other values, so it needs no inverse formulas and holds
//! for checks that are not monotonic. The value that it names has been seen to pass as printed.

use std::time::Duration;

use super::check::{Check, Checks};
use super::draft::Draft;
use crate::values::{Field, Kind, Scalar};

const DIGITS: i32 = 4;

/// What would pass `check`, in words. `evaluate` runs the program's checks on a draft.
pub(crate) fn what_would_pass(
    draft: &Draft,
    check: &Check,
    evaluate: impl Fn(&Draft, &mut Checks),
) -> Option<String> {
    let blamed = |fields: &[Field]| fields.iter().position(|field| field.name == check.blames);
    let passes = |change: &dyn Fn(&mut Draft)| {
        let mut trial = draft.clone();
        change(&mut trial);
        let mut checks = Checks::trial_of(&check.id);
        evaluate(&trial, &mut checks);
        checks.trial.is_some_and(|(_, passed)| passed)
    };
    let blueprint = &draft.blueprint;
    if let Some(index) = blamed(&blueprint.setpoints) {
        let passes = |value| passes(&|trial| trial.setpoints[index] = value);
        describe(&blueprint.setpoints[index], *draft.setpoints.get(index)?, &passes)
    } else if let Some(index) = blamed(&blueprint.machine) {
        let passes = |value| passes(&|trial| trial.machine[index] = value);
        describe(&blueprint.machine[index], *draft.machine.get(index)?, &passes)
    } else {
        let takt = Field::new("takt", "", Duration::kind(), None).ok()?;
        let passes = |value| passes(&|trial| trial.takt = Some(Duration::from_si(value)));
        describe(&takt, draft.takt?.to_si(), &passes)
    }
}

fn describe(field: &Field, value: f64, passes: &dyn Fn(f64) -> bool) -> Option<String> {
    let options: Vec<f64> = match &field.kind {
        Kind::Bool => vec![0.0, 1.0],
        Kind::Choice(options) => options.iter().map(|option| option.number.into()).collect(),
        Kind::Text(_) => return None,
        Kind::Count | Kind::Integer(_) | Kind::Quantity(_) => {
            let start = field.unit.express(value);
            let whole = !matches!(field.kind, Kind::Quantity(_));
            let passes = |shown: f64| {
                let value = field.unit.to_si(if whole { shown.round() } else { shown });
                field.admits(value) && passes(value)
            };
            let bound = nearest(start, whole, &passes)?;
            let side = if bound < start { "allows up to" } else { "needs at least" };
            return Some(format!("this check {side} {}", field.show(field.unit.to_si(bound))));
        }
    };
    let passing = options.into_iter().filter(|&option| passes(option));
    let names: Vec<_> = passing.map(|option| field.show(option)).collect();
    (!names.is_empty()).then(|| format!("this check allows {}", names.join(", ")))
}

fn nearest(start: f64, whole: bool, passes: &dyn Fn(f64) -> bool) -> Option<f64> {
    if !start.is_finite() {
        return None;
    }
    // Outwards from the value: in steps of 2 % up to a factor of 50, then of 20 % up to 10^10.
    let centre = if start > 0.0 { start.clamp(1e-6, 1e9) } else { 1.0 };
    let fine = (0..200).map(|step| 1.02_f64.powi(step));
    let factors = fine.chain((1..105).map(|step| 50.0 * 1.2_f64.powi(step)));
    let trials = factors.flat_map(|factor| [centre / factor, centre * factor]);
    let mut good = (start < 0.0).then_some(0.0).into_iter().chain(trials).find(|&it| passes(it))?;

    let mut bad = start.min(1e20);
    for _ in 0..100 {
        let middle = f64::midpoint(good, bad);
        *if passes(middle) { &mut good } else { &mut bad } = middle;
    }
    if good.abs() < 1e-8 {
        return passes(0.0).then_some(0.0);
    }
    let step =
        if whole { 1.0 } else { 10_f64.powi(good.abs().log10().floor() as i32 + 1 - DIGITS) };
    let inwards = (good - start).signum();
    let rounded = (0..3).map(|steps| ((good / step).round() + inwards * f64::from(steps)) * step);
    rounded.into_iter().find(|&candidate| passes(candidate))
}

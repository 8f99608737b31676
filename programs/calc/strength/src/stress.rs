//! Design stresses under a steady load.

use takt_calc_validity::{OutOfRange, positive, within};
use uom::si::f64::Pressure;

/// A design factor below 1 would plan for failure.
pub(crate) fn design_factor(factor: f64) -> Result<f64, OutOfRange> {
    within("design factor", factor, 1.0..)
}

/// `Sy / N`, in tension or compression.
pub(crate) fn design_normal(yield_strength: Pressure, factor: f64) -> Result<Pressure, OutOfRange> {
    Ok(positive("yield strength", yield_strength)? / design_factor(factor)?)
}

/// `0.5·Sy / N`, by the maximum-shear-stress theory.
pub(crate) fn design_shear(yield_strength: Pressure, factor: f64) -> Result<Pressure, OutOfRange> {
    Ok(0.5 * design_normal(yield_strength, factor)?)
}

//! Solid round pins in direct shear.

use std::f64::consts::PI;

use takt_calc_validity::{OutOfRange, positive};
use uom::si::f64::{Force, Length, Pressure, Torque};

use crate::stress;

/// Force on a stop pin at `distance` from the axis of a torque, by statics: `F = T / r`.
pub fn stop_force(torque: Torque, distance: Length) -> Result<Force, OutOfRange> {
    positive("pin force", positive("torque", torque)? / positive("pin distance", distance)?)
}

/// Least diameter, by the maximum-shear-stress theory: `d = 2·√(F·N / (π·0.5·Sy))`.
///
/// `force` acts on one shear plane, close enough to the support for bending not to count.
/// Valid for a design factor of at least 1.
pub fn diameter_in_shear(
    force: Force,
    yield_strength: Pressure,
    design_factor: f64,
) -> Result<Length, OutOfRange> {
    let area = positive("pin force", force)? / stress::design_shear(yield_strength, design_factor)?;
    positive("pin diameter", 2.0 * (area / PI).sqrt())
}

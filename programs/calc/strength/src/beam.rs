//! Straight members in elastic bending.

use takt_calc_validity::{OutOfRange, SecondMomentOfArea, positive};
use uom::si::f64::{Force, Length, Pressure, Torque};

/// A cross-section, about its axis of bending.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// Second moment of area, `I`.
    pub second_moment: SecondMomentOfArea,
    /// Distance from the neutral axis to the outer fibre, `c`.
    pub outer_fibre: Length,
}

/// Moment of a point load on an overhang, by statics: `M = F·a`.
pub fn overhung_moment(force: Force, overhang: Length) -> Result<Torque, OutOfRange> {
    let moment = positive("force", force)? * positive("overhang", overhang)?;
    positive("bending moment", moment.into())
}

/// Moment in a member that holds a tool against its torque, by statics: `M = k·T`.
///
/// The lever ratio `k` is the member's bending arm over the arm on which it takes the torque.
pub fn reaction_moment(torque: Torque, lever_ratio: f64) -> Result<Torque, OutOfRange> {
    positive("bending moment", positive("torque", torque)? * positive("lever ratio", lever_ratio)?)
}

/// Stress at the outer fibre, by the flexure formula: `σ = M·c / I`.
///
/// A result above the yield strength shows an overload but is not the true stress.
pub fn bending_stress(moment: Torque, section: Section) -> Result<Pressure, OutOfRange> {
    let moment = positive("bending moment", moment)?;
    let modulus = positive("second moment of area", section.second_moment)?
        / positive("outer fibre distance", section.outer_fibre)?;
    positive("bending stress", moment / modulus)
}

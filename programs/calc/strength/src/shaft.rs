//! Solid round shafts that turn under load.

use std::f64::consts::PI;

use takt_calc_validity::{OutOfRange, non_negative, positive, within};
use uom::si::f64::{Length, Pressure, Torque};

use crate::stress;

/// The loads and the steel at one section of a shaft.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// Bending moment, `M`, which rotation reverses.
    pub bending_moment: Torque,
    /// Steady torque, `T`.
    pub torque: Torque,
    /// `Kt` of the shoulder, groove or keyseat.
    pub stress_concentration: f64,
    /// `S'n`, from [`endurance_strength`](crate::fatigue::endurance_strength).
    pub endurance_strength: Pressure,
    /// `Sy`.
    pub yield_strength: Pressure,
}

/// Least diameter for unlimited life, by Mott's shaft equation:
/// `d = [32·N/π · √((Kt·M/S'n)² + ¾·(T/Sy)²)]^⅓`.
///
/// Valid for reversed bending with steady torsion and no axial load; `Kt` and `N` of at least 1.
/// Either `M` or `T` may be zero.
pub fn fatigue_diameter(section: Section, design_factor: f64) -> Result<Length, OutOfRange> {
    let bending = within("stress concentration", section.stress_concentration, 1.0..)?
        * non_negative("bending moment", section.bending_moment)?
        / positive("endurance strength", section.endurance_strength)?;
    let torsion = non_negative("torque", section.torque)?
        / positive("yield strength", section.yield_strength)?;
    let modulus = stress::design_factor(design_factor)? * bending.hypot(0.75_f64.sqrt() * torsion);
    positive("shaft diameter", (32.0 / PI * modulus).cbrt())
}

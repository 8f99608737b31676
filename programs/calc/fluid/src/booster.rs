//! Single-shot air-over-oil pressure boosters.

use takt_calc_validity::{OutOfRange, positive, within};
use uom::si::f64::{Area, Length, Pressure, Volume};

/// Oil pressure, by the balance of forces on the stepped piston: `p₂ = i·p₁`.
///
/// Valid for an area ratio `i` of at least 1.
pub fn oil_pressure(air_pressure: Pressure, ratio: f64) -> Result<Pressure, OutOfRange> {
    let ratio = within("booster ratio", ratio, 1.0..)?;
    positive("oil pressure", ratio * positive("air pressure", air_pressure)?)
}

/// How far one shot moves a working piston, by continuity with incompressible oil: `s = V / A`.
pub fn stroke(oil_volume: Volume, piston_area: Area) -> Result<Length, OutOfRange> {
    let stroke = positive("booster volume", oil_volume)? / positive("piston area", piston_area)?;
    positive("stroke", stroke)
}

//! Level conveyors whose load slides on guides.

use takt_calc_validity::{OutOfRange, non_negative, positive, within};
use uom::si::acceleration::standard_gravity;
use uom::si::f64::{Acceleration, Force, Mass, Power, Velocity};

/// What a conveyor drags along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Load {
    /// All the moving mass, `m`.
    pub mass: Mass,
    /// Coefficient of sliding friction, `μ`.
    pub friction: f64,
    /// Allowance on the friction force, `k`.
    pub service_factor: f64,
}

/// Pull, by Coulomb friction plus inertia: `F = k·μ·m·g + m·a`, with standard gravity.
///
/// Valid for a service factor of at least 1. The acceleration is zero at steady speed.
pub fn pull(load: Load, acceleration: Acceleration) -> Result<Force, OutOfRange> {
    let drag = within("service factor", load.service_factor, 1.0..)?
        * positive("friction coefficient", load.friction)?
        * Acceleration::new::<standard_gravity>(1.0);
    let acceleration = non_negative("acceleration", acceleration)?;
    positive("pull", positive("mass", load.mass)? * (drag + acceleration))
}

/// Power at the chain, before any drive losses: `P = F·v`.
pub fn power(pull: Force, speed: Velocity) -> Result<Power, OutOfRange> {
    positive("power", positive("pull", pull)? * positive("speed", speed)?)
}

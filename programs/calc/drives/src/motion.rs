//! Moves from rest to rest, with equal ramps of constant acceleration.

use takt_calc_validity::{OutOfRange, positive};
use uom::si::f64::{Acceleration, Length, Time, Velocity};

/// Acceleration of a linear ramp from rest to `speed`: `a = v / t`.
pub fn ramp_acceleration(speed: Velocity, ramp: Time) -> Result<Acceleration, OutOfRange> {
    positive("acceleration", positive("speed", speed)? / positive("ramp time", ramp)?)
}

/// Time for one index on a trapezoidal profile, `t = s/v + v/a`; or on a triangular one,
/// `t = 2·√(s/a)`, if the move is too short to reach `speed`.
///
/// Jerk limiting and settling are not included.
pub fn index_time(
    distance: Length,
    speed: Velocity,
    acceleration: Acceleration,
) -> Result<Time, OutOfRange> {
    let at_full_speed = positive("distance", distance)? / positive("speed", speed)?;
    let ramp = speed / positive("acceleration", acceleration)?;
    let time = if ramp <= at_full_speed {
        at_full_speed + ramp
    } else {
        2.0 * (distance / acceleration).sqrt()
    };
    positive("index time", time)
}

//! The pace of a production line.

use takt_calc_validity::{OutOfRange, positive};
use uom::si::f64::{Frequency, Time};

/// Takt time, the period of one part at a steady rate with no stoppages: `t = 1 / rate`.
pub fn period(rate: Frequency) -> Result<Time, OutOfRange> {
    positive("period", positive("production rate", rate)?.recip())
}

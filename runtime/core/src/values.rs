//! Values, their kinds and their units.

mod field;
mod formula;
mod measurement;
mod scalar;
mod signal;
pub mod units;

pub use field::{Field, Kind, Label, ValueError};
pub use formula::Formula;
pub use measurement::{MAX_MEASUREMENTS, Measurement};
pub use scalar::{Scalar, SecondMomentOfArea};
pub use signal::{Input, Quality, Sample};

//! Fluid-power formulas: cylinders and pressure boosters.
//!
//! Pressures are gauge pressures; seal friction and leakage are ignored. Every input must be finite
//! and, unless its function says otherwise, above zero; anything else gives an [`OutOfRange`].

pub mod booster;
pub mod cylinder;

pub use takt_calc_validity::OutOfRange;

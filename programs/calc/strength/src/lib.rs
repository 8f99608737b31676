//! Strength of machine elements: beams, pins, shafts and keys.
//!
//! The methods assume ductile steel in its elastic range. Every input must be finite and, unless
//! its function says otherwise, above zero; anything else gives an [`OutOfRange`].

pub mod beam;
pub mod fatigue;
pub mod key;
pub mod pin;
pub mod shaft;
mod stress;

pub use takt_calc_validity::{OutOfRange, SecondMomentOfArea};

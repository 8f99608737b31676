//! Drive formulas: conveyors, motion, sprockets, roller chains and rolling bearings.
//!
//! Every input must be finite and, unless its function says otherwise, above zero; anything else
//! gives an [`OutOfRange`].

pub mod bearing;
pub mod chain;
pub mod conveyor;
pub mod motion;
pub mod sprocket;

pub use takt_calc_validity::OutOfRange;

//! What a nutrunner's result says about a weld.

use takt_core::Measurement;
use uom::si::angle::degree;
use uom::si::f64::{Angle, Torque};

use crate::data::Recipe;
use crate::signals::Inputs;

/// Under this share of the proof torque the socket has met nothing.
const FREE_RUNNING: f64 = 0.1;

/// How far a tool's torque limits may be from the recipe's, as a share of them.
const LIMIT_TOLERANCE: f64 = 0.01;

takt_core::choice! {
    /// Why a part is NOK.
    pub enum Reason {
        /// The nut took the torque, but turned.
        Turned = 1,
        /// The weld gave way under the proof torque.
        ToreOff = 2,
        /// The socket ran free.
        NoNut = 3,
        /// The tool reached the damage limit.
        OverTorque = 4,
        /// The tool gave no result in time.
        NoResult = 5,
        /// The result may belong to another part.
        StaleResult = 6,
        /// The tool reported an error, or stopped short.
        ToolError = 7,
        /// The machine stopped during the test.
        InterruptedTest = 8,
        /// The part left its fixture, or the chain may have moved unseen.
        LostTrack = 9,
        /// The tool judged by other limits than the recipe's.
        WrongLimits = 10,
    }
}

takt_core::measurements! {
    /// What a part's record holds.
    pub struct Measurements {
        /// The highest torque of the run.
        peak_torque: Torque in "N·m",
        /// The turn after the snug torque.
        angle: Angle in "°",
    }
}

pub fn measurements(recipe: &Recipe, peak: Torque, angle: Angle) -> Measurements {
    let peak = Measurement::new(peak).at_least(recipe.proof_torque).at_most(recipe.damage_limit());
    Measurements {
        peak_torque: Some(peak),
        angle: Some(Measurement::new(angle).at_least(Angle::default()).at_most(recipe.angle_limit)),
    }
}

pub fn judge(recipe: &Recipe, peak: Torque, angle: Angle) -> Result<(), Reason> {
    match (peak >= recipe.proof_torque, angle < recipe.angle_limit) {
        // No nut turns backwards: that is a register's mark for no reading.
        _ if angle < Angle::default() => Err(Reason::ToolError),
        _ if peak < recipe.proof_torque * FREE_RUNNING => Err(Reason::NoNut),
        _ if peak >= recipe.damage_limit() => Err(Reason::OverTorque),
        (true, true) => Ok(()),
        (true, false) => Err(Reason::Turned),
        (false, false) => Err(Reason::ToreOff),
        (false, true) => Err(Reason::ToolError),
    }
}

/// Tools keep angles in whole degrees. A limit that is not known agrees with nothing.
pub fn limits_agree(recipe: &Recipe, inputs: &Inputs) -> bool {
    let near =
        |wanted: Torque| move |limit: Torque| (limit - wanted).abs() <= wanted * LIMIT_TOLERANCE;
    inputs.torque_min.is(near(recipe.proof_torque))
        && inputs.torque_max.is(near(recipe.damage_limit()))
        && inputs.angle_max.is(|limit| (limit - recipe.angle_limit).abs().get::<degree>() < 1.0)
}

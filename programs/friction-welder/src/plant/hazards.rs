//! The ways to abuse the welder, each with the outputs that do it and the inputs that guard them.

use takt_core::Hazard;

pub const RAN_AGAINST_BRAKE: Hazard = Hazard::new("the motor ran against the brake", &[]);
pub const STARTED_ON_WELD: Hazard = Hazard::new(
    "the motor started on a welded part",
    &[("motor", "spindle_chuck_closed"), ("motor", "carriage_chuck_closed")],
);
pub const FORGED_TURNING: Hazard = Hazard::new(
    "the bars were forged while the spindle turned",
    &[("pump", "speed"), ("pump", "oil")],
);
pub const RETURNED_ON_WELD: Hazard = Hazard::new(
    "the carriage returned against a welded part",
    &[("pump", "spindle_chuck_closed"), ("pump", "carriage_chuck_closed")],
);
pub const UNLOCKED_TURNING: Hazard =
    Hazard::new("the guard was unlocked while the spindle turned", &[("guard_unlock", "speed")]);
pub const UNLOCKED_LOADED: Hazard =
    Hazard::new("the guard was unlocked under pressure", &[("guard_unlock", "oil")]);
pub const FRAME_OVERLOADED: Hazard = Hazard::new("the frame was overloaded", &[("pump", "oil")]);

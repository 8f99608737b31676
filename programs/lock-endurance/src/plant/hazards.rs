//! The ways to abuse the tester, each with the outputs that do it and the inputs that guard them.

use takt_core::Hazard;

pub const FORCED_LATCH: Hazard = Hazard::new(
    "the cylinder pushed the door against its latch",
    &[("open_door", "latch_out"), ("open_door", "knob_turned"), ("open_door", "door_shut")],
);
pub const BUTTON_ON_OPEN_DOOR: Hazard = Hazard::new(
    "the button turned with the door open",
    &[("turn_button", "door_shut"), ("turn_button", "cylinder_in")],
);
pub const BUTTON_WITH_KEY: Hazard = Hazard::new(
    "button and key turned at once",
    &[("turn_button", "knob_home"), ("turn_knob", "button_home")],
);
pub const OVERPRESSURE: Hazard =
    Hazard::new("the drives had more than their rated air", &[("main_air", "air")]);

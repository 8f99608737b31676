//! The ways to abuse the cell, each with the outputs that do it and the inputs that guard them.

use takt_core::Hazard;

const ENCODERS: &[(&str, &str)] = &[
    ("enable_a", "crank_angle_a"),
    ("enable_a", "crank_angle_b"),
    ("enable_b", "crank_angle_a"),
    ("enable_b", "crank_angle_b"),
];

pub const ROBOT_MET_LEAF: Hazard = Hazard::new(
    "a robot met a leaf",
    &[
        ("enable_a", "magnet_clear"),
        ("enable_a", "picker_clear"),
        ("enable_b", "magnet_clear"),
        ("enable_b", "picker_clear"),
    ],
);
pub const WRONG_SIDE: Hazard = Hazard::new("a robot was sent to the wrong side", &[]);
pub const ROBOTS_MET: Hazard = Hazard::new(
    "the robots met over the flipper",
    &[
        ("pick_request", "magnet_clear"),
        ("drop_request", "picker_clear"),
        ("remove_request", "picker_clear"),
    ],
);
pub const TABLE_HIT_ROBOT: Hazard = Hazard::new(
    "the table hit the robot",
    &[("swap_permit", "table_clear"), ("place_request", "table_locked")],
);
pub const LEAVES_COLLIDED: Hazard = Hazard::new("the leaves collided", ENCODERS);
pub const HIT_BUFFER: Hazard = Hazard::new("a leaf hit its buffer", ENCODERS);
pub const SPILT: Hazard = Hazard::new("parts fell from the leaves", ENCODERS);
pub const CRUSHED: Hazard = Hazard::new(
    "the leaves crushed a part",
    &[("enable_a", "motor_torque_a"), ("enable_b", "motor_torque_b")],
);
pub const FLIPPED_SURPLUS: Hazard =
    Hazard::new("more than a batch was flipped at speed", &[("enable_a", "parts_seen")]);
pub const GRIPPED_TWO: Hazard =
    Hazard::new("the robot reached for a part with a full gripper", &[("pick_request", "grip_ok")]);
pub const SET_ON_ANOTHER: Hazard = Hazard::new(
    "a part was set on another",
    &[("nest", "nest_free_left"), ("nest", "nest_free_right")],
);

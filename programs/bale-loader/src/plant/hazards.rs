//! The ways to abuse the trailer, each with the outputs that do it and the inputs that guard them.

use takt_core::Hazard;

pub const TWO_VALVES: Hazard = Hazard::new("two valves were open at once", &[]);
pub const MOVED_ON_ROAD: Hazard = Hazard::new(
    "a drive moved on the road",
    &[
        ("raise_spike", "ground_speed"),
        ("lower_spike", "ground_speed"),
        ("pusher_forward", "ground_speed"),
        ("pusher_back", "ground_speed"),
        ("tilt_bed", "ground_speed"),
        ("level_bed", "ground_speed"),
    ],
);
pub const ROSE_ON_SLOPE: Hazard = Hazard::new(
    "a load rose on a steep slope",
    &[
        ("raise_spike", "pitch"),
        ("raise_spike", "roll"),
        ("tilt_bed", "pitch"),
        ("tilt_bed", "roll"),
    ],
);
pub const SWUNG_AT_BED: Hazard = Hazard::new(
    "the spike swung at the pusher or the bed",
    &[
        ("raise_spike", "pusher_home"),
        ("raise_spike", "bed_level"),
        ("lower_spike", "pusher_home"),
        ("lower_spike", "bed_level"),
    ],
);
pub const PULLED_ON_LOCK: Hazard = Hazard::new(
    "the spike pulled on its transport lock",
    &[("raise_spike", "spike_locked"), ("lower_spike", "spike_locked")],
);
pub const TILTED_WITH_SPIKE_OUT: Hazard =
    Hazard::new("the bed tilted with the spike out", &[("tilt_bed", "spike_up")]);
pub const SPIKE_STRAINED: Hazard = Hazard::new(
    "the spike ran past its switch",
    &[("raise_spike", "spike_up"), ("lower_spike", "spike_down")],
);
pub const BED_STRAINED: Hazard = Hazard::new(
    "the bed ran past its switch",
    &[("tilt_bed", "bed_tilted"), ("level_bed", "bed_level")],
);
pub const PUSHER_STRAINED: Hazard = Hazard::new(
    "the pusher ran past its switch",
    &[("pusher_forward", "pusher_end"), ("pusher_back", "pusher_home")],
);
pub const PUSHER_OVERLOADED: Hazard =
    Hazard::new("the pusher's drive was overloaded", &[("pusher_forward", "pusher_pressure")]);
pub const DROPPED_ON_ROW: Hazard = Hazard::new(
    "a bale was dropped on the row or the pusher",
    &[("raise_spike", "bale_in_place"), ("raise_spike", "pusher_home")],
);
pub const PUSHED_OFF_LEVEL_BED: Hazard = Hazard::new(
    "a bale was pushed off the level bed",
    &[("pusher_forward", "bed_tilted"), ("pusher_forward", "pusher_count")],
);

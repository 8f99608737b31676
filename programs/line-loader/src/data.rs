//! What the machine file gives, and what survives a restart.

use std::f64::consts::FRAC_1_SQRT_2;
use std::time::Duration;

use takt_core::Scalar;
use uom::si::f64::{
    Angle, AngularVelocity, Force, Length, Mass, MomentOfInertia, Pressure, TemperatureInterval,
    ThermodynamicTemperature, Torque,
};

use crate::names::Side;

/// In a step's budget: for a signal to cross the bus and come back, and for a drive to settle.
pub const MARGIN: Duration = Duration::from_millis(300);
const TIMEOUT_FACTOR: f64 = 1.5;

/// The share of `pick_time` that passes until the part is gripped.
const GRIP_SHARE: f64 = 0.45;

takt_core::values! {
    /// The setpoints of one part type.
    pub struct Recipe {
        /// The parts that the magnet drops at a time.
        batch @1: u32,
        /// One part's mass.
        part_mass @2: Mass in "kg",
        /// From the axle to where the parts are dropped.
        load_radius @3: Length in "m",
        /// The time for both leaves to turn through 180°.
        flip_time @4: Duration in "s",
        /// The time for one leaf to close or open.
        swing_time @5: Duration in "s",
        /// The magnet robot's time to drop a batch.
        drop_time @6: Duration in "s" = "3 s",
        /// The camera's time for a result.
        scan_time @7: Duration in "s" = "0.5 s",
        /// A robot's time to take one part from the leaf and set it down.
        pick_time @8: Duration in "s" = "4.5 s",
        /// The magnet robot's time to fetch a batch.
        fetch_time @9: Duration in "s" = "10 s",
        /// The share of parts that is expected to reach a nest.
        expected_yield @10: f64 in "%" = "95 %",
        /// The line's time for one left-hand and one right-hand part.
        line_cycle @11: Duration in "s" = "17 s",
        /// How sure of the hand the camera must be.
        min_hand_score @12: f64 in "%" = "90 %",
        /// So many NOK parts in a row raise an alarm.
        nok_streak_limit @13: u32 = "3",
    }
}

impl Recipe {
    pub fn payload(&self) -> Mass {
        self.part_mass * f64::from(self.batch)
    }

    pub fn grip_time(&self) -> Duration {
        Duration::from_si(self.pick_time.to_si() * GRIP_SHARE)
    }

    pub fn place_time(&self) -> Duration {
        self.pick_time.saturating_sub(self.grip_time())
    }

    /// The time in which the line uses as many parts as a batch has.
    pub fn batch_allowance(&self) -> Duration {
        self.line_cycle.saturating_mul(self.batch) / 2
    }

    pub fn slow_flip_time(&self, machine: &Machine) -> Duration {
        self.flip_time.max(machine.slow_flip_time)
    }
}

takt_core::values! {
    /// What was built. The defaults are the reference machine; masses are for one of the two drives.
    pub struct Machine {
        /// The most torque that a motor gives.
        motor_torque: Torque in "N·m",
        /// From the crank's axis to its pin.
        crank_radius: Length in "mm" = "495 mm",
        /// The crank with its worm wheel.
        crank_mass: Mass in "kg" = "29.41 kg",
        /// From its axis to its centre of mass.
        crank_centre: Length in "mm" = "43.05 mm",
        /// Its moment of inertia about that centre.
        crank_inertia: MomentOfInertia in "kg·m²" = "0.6625 kg·m²",
        /// One leaf.
        leaf_mass: Mass in "kg" = "109.375 kg",
        /// From the axle to its centre of mass.
        leaf_centre: Length in "mm" = "404.07 mm",
        /// Its moment of inertia about that centre.
        leaf_inertia: MomentOfInertia in "kg·m²" = "7.264 kg·m²",
        /// The nearest to the axle that parts may be dropped.
        min_load_radius: Length in "m" = "0.2 m",
        /// The farthest.
        max_load_radius: Length in "m" = "0.7 m",
        /// The most parts that a leaf has room for.
        max_batch: u32 = "6",
        /// The magnet's working load.
        magnet_load: Mass in "kg" = "30 kg",
        /// The wheel's teeth. The worm has one start.
        wheel_teeth: u32 = "45",
        /// The wheel's pitch diameter.
        wheel_diameter: Length in "mm" = "300 mm",
        /// Its face width.
        wheel_width: Length in "mm" = "45.72 mm",
        /// The bending stress that its teeth may have. The default needs heat-treated bronze.
        tooth_allowed_stress: Pressure in "MPa" = "23600 psi",
        /// The worm's pitch diameter.
        worm_diameter: Length in "mm" = "63.5 mm",
        /// Its lead angle.
        lead_angle: Angle in "°" = "6 °",
        /// Its pressure angle.
        pressure_angle: Angle in "°" = "20 °",
        /// Its highest speed in an oil bath.
        worm_speed: AngularVelocity in "rpm" = "2400 rpm",
        /// The gear's application factor times its design factor.
        rating_factor: f64 = "1.5",
        /// Between the wheel shaft's bearings.
        wheel_shaft_span: Length in "mm" = "126 mm",
        /// The overhung crank's bending moment for each unit of torque, in the plane of the shafts' centres.
        overhang_radial: f64 = "0.047",
        /// The same, across that plane.
        overhang_tangential: f64 = "0.0565",
        /// The wheel shaft at its shoulder.
        shoulder_diameter: Length in "mm" = "35 mm",
        /// Bach's factor there.
        shoulder_bach_factor: f64 = "0.532",
        /// The fatigue limit there.
        shoulder_allowed_stress: Pressure in "MPa" = "126.9 MPa",
        /// The wheel shaft at its keyway.
        keyway_diameter: Length in "mm" = "55 mm",
        /// Bach's factor there.
        keyway_bach_factor: f64 = "0.782",
        /// The fatigue limit there.
        keyway_allowed_stress: Pressure in "MPa" = "77.2 MPa",
        /// Between the worm shaft's bearings.
        worm_shaft_span: Length in "mm" = "246 mm",
        /// From a bearing to the worm shaft's weakest section.
        worm_shaft_arm: Length in "mm" = "42 mm",
        /// That section.
        worm_shaft_diameter: Length in "mm" = "45 mm",
        /// Bach's factor there.
        worm_shaft_bach_factor: f64 = "0.3166",
        /// The fatigue limit there.
        worm_shaft_allowed_stress: Pressure in "MPa" = "144.3 MPa",
        /// A worm bearing's static rating.
        worm_bearing_rating: Force in "N" = "7800 N",
        /// The leaves' axle.
        axle_diameter: Length in "mm" = "20 mm",
        /// Its bending moment for each unit of force in a leaf's slot.
        axle_arm: Length in "mm" = "28.93 mm",
        /// Its fatigue limit.
        axle_allowed_stress: Pressure in "MPa" = "133.5 MPa",
        /// The longest flip that the cell was designed for.
        design_flip_time: Duration in "s" = "3 s",
        /// The time of a whole flip when homing or jogging.
        slow_flip_time: Duration in "s" = "6 s",
        /// The most that the closed leaves may part or cross.
        skew_limit: Angle in "°" = "1 °",
        /// A jam is a motor torque of so many times the move's calculated peak.
        jam_factor: f64 = "1.3",
        /// The oil is warm at so many kelvins above the hall.
        oil_rise: TemperatureInterval in "K" = "32 K",
        /// No batch is begun with oil so hot.
        oil_limit: ThermodynamicTemperature in "°C" = "80 °C",
        /// The load table's time to swap its halves.
        swap_time: Duration in "s" = "2 s",
        /// The longest time from the gripper's opening to the pick robot's answer.
        release_time: Duration in "s" = "0.2 s",
        /// What each time-out allows for signals to cross the bus.
        bus_allowance: Duration in "s" = "0.5 s",
    }
}

impl Machine {
    /// The time after which a move or a job that should take `time` has failed.
    pub fn timeout(&self, time: Duration) -> Duration {
        Duration::from_si(TIMEOUT_FACTOR * time.to_si() + self.bus_allowance.to_si())
    }

    /// From the axle down to the crank's axis: what turns 90° of crank into 180° of leaf.
    pub fn crank_offset(&self) -> Length {
        self.crank_radius * FRAC_1_SQRT_2
    }
}

takt_core::values! {
    /// What survives a restart.
    pub struct Retained {
        /// Where a leaf last lay flat. An interrupted flip ends on the other side.
        side @1: Side = "side-0",
        /// Where the last batch was dropped.
        drop_side @2: Side = "side-0",
        /// The part mass that it was dropped under.
        drop_mass @3: Mass in "kg" = "0 kg",
        /// The load radius that it was dropped under.
        drop_radius @4: Length in "m" = "0 m",
        /// The NOK parts in a row.
        nok_streak @5: u32 = "0",
        /// The pick robot has tried to grip, and has not let go since.
        gripper_in_doubt @6: bool [locates_part] = "false",
    }
}

impl Retained {
    pub fn note_drop(&mut self, recipe: &Recipe) {
        (self.drop_side, self.drop_mass, self.drop_radius) =
            (self.side, recipe.part_mass, recipe.load_radius);
    }

    /// Whether the checks of `recipe` hold for the parts on the leaf.
    pub fn was_dropped_under(&self, recipe: &Recipe) -> bool {
        // A value that has been through an HMI's 32-bit float is still the same.
        let same = |then: f64, now: f64| (then - now).abs() <= 1e-6 * now;
        same(self.drop_mass.to_si(), recipe.part_mass.to_si())
            && same(self.drop_radius.to_si(), recipe.load_radius.to_si())
    }

    pub fn is_turned_over(&self) -> bool {
        self.side != self.drop_side
    }
}

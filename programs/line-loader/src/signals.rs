//! What the cell senses and drives.

use takt_core::blocks::SafetyCircuit;
use uom::si::f64::{Angle, AngularVelocity, Length, ThermodynamicTemperature, Torque};

use crate::names::{Hand, Nest, Side};

takt_core::inputs! {
    /// The sensors, and the answers of the robots, the camera and the table.
    pub struct Inputs {
        /// The emergency-stop relay is healthy.
        estop_ok @1: bool,
        /// The guard is closed.
        guard_closed @2: bool,
        /// The air in the hall.
        ambient_temp @3: ThermodynamicTemperature in "°C",
        /// Crank A from vertical: -45° lays its leaf on side 0, +45° on side 1.
        crank_angle_a @10: Angle in "°",
        /// Leaf A lies on side 0.
        leaf_a_at_0 @11: bool,
        /// Leaf A stands upright.
        leaf_a_at_90 @12: bool,
        /// Leaf A lies on side 1.
        leaf_a_at_180 @13: bool,
        /// Leaf A is past either end.
        overtravel_a @14: bool,
        /// Inverter A can run.
        drive_ready_a @15: bool,
        /// Inverter A has tripped.
        drive_fault_a @16: bool,
        /// Motor A's torque.
        motor_torque_a @17: Torque in "N·m",
        /// The oil of worm gear A.
        oil_temp_a @18: ThermodynamicTemperature in "°C",
        /// Crank B from vertical.
        crank_angle_b @20: Angle in "°",
        /// Leaf B lies on side 0.
        leaf_b_at_0 @21: bool,
        /// Leaf B stands upright.
        leaf_b_at_90 @22: bool,
        /// Leaf B lies on side 1.
        leaf_b_at_180 @23: bool,
        /// Leaf B is past either end.
        overtravel_b @24: bool,
        /// Inverter B can run.
        drive_ready_b @25: bool,
        /// Inverter B has tripped.
        drive_fault_b @26: bool,
        /// Motor B's torque.
        motor_torque_b @27: Torque in "N·m",
        /// The oil of worm gear B.
        oil_temp_b @28: ThermodynamicTemperature in "°C",
        /// A container stands on the roller track.
        container_present @30: bool,
        /// The magnet robot finds nothing in it.
        container_empty @31: bool,
        /// The magnet robot has fetched a batch.
        batch_ready @32: bool,
        /// It has dropped the batch.
        drop_done @33: bool,
        /// It has taken a part to the return bin.
        remove_done @34: bool,
        /// It is clear of the flipper.
        magnet_clear @35: bool,
        /// The camera's result stands.
        scan_done @40: bool,
        /// The parts on the flat leaf. The signals below describe the easiest to load.
        parts_seen @41: u32,
        /// That part lies front face up.
        part_grippable @42: bool,
        /// Its hand.
        part_hand @43: Hand,
        /// How sure the camera is of the hand.
        hand_score @44: f64 in "%",
        /// Its distance from the axle.
        part_x @45: Length in "mm",
        /// Its place along the axle.
        part_y @46: Length in "mm",
        /// Its turn on the leaf.
        part_angle @47: Angle in "°",
        /// The pick robot has tried to grip.
        pick_done @50: bool,
        /// It holds a part.
        grip_ok @51: bool,
        /// It has set the part down.
        place_done @52: bool,
        /// It is clear of the flipper.
        picker_clear @53: bool,
        /// It is clear of the load table.
        table_clear @54: bool,
        /// The table's near half has a free left-hand nest.
        nest_free_left @60: bool,
        /// It has a free right-hand nest.
        nest_free_right @61: bool,
        /// The table is locked in position.
        table_locked @62: bool,
        /// The table wants to swap its halves, or is doing so.
        swap_request @63: bool,
    }
}

takt_core::outputs! {
    /// The drives, and the requests to the robots, the camera and the table.
    pub struct Outputs {
        /// Inverter A runs. Without it, it ramps down.
        enable_a @10: bool,
        /// Lifts brake A against its spring.
        brake_release_a @11: bool,
        /// Crank A's speed.
        speed_a @12: AngularVelocity in "rpm",
        /// Where inverter A stops by itself, so that a late scan cannot overrun the move.
        stop_angle_a @13: Angle in "°",
        /// Inverter B runs.
        enable_b @20: bool,
        /// Lifts brake B.
        brake_release_b @21: bool,
        /// Crank B's speed.
        speed_b @22: AngularVelocity in "rpm",
        /// Where inverter B stops by itself.
        stop_angle_b @23: Angle in "°",
        /// The side on which the robots and the camera work.
        side @30: Side,
        /// The parts that the magnet robot fetches at a time.
        batch_size @31: u32,
        /// How far from the axle it drops them.
        drop_radius @32: Length in "mm",
        /// Asks it to drop its batch.
        drop_request @33: bool,
        /// Asks it to take the part at the pose to the return bin.
        remove_request @34: bool,
        /// Asks the camera for a result.
        scan_trigger @40: bool,
        /// The pose for either robot: the distance from the axle.
        pose_x @41: Length in "mm",
        /// The place along the axle.
        pose_y @42: Length in "mm",
        /// The turn on the leaf.
        pose_angle @43: Angle in "°",
        /// Asks the pick robot to grip the part at the pose.
        pick_request @50: bool,
        /// Asks it to set its part down.
        place_request @51: bool,
        /// Where.
        nest @52: Nest,
        /// The table may swap its halves.
        swap_permit @60: bool,
        /// Raises the upper leaf slowly, and lights that button.
        jog_open @70: bool [jog],
        /// Lowers the upright leaf slowly.
        jog_close @71: bool [jog],
        /// Turns the closed leaves slowly to side 0.
        jog_to_side_0 @72: bool [jog],
        /// Turns them to side 1.
        jog_to_side_1 @73: bool [jog],
    }
}

impl Inputs {
    pub fn safety_circuit(&self) -> SafetyCircuit {
        SafetyCircuit::new(self.estop_ok, self.guard_closed)
    }

    pub fn robots_are_clear(&self) -> bool {
        self.magnet_clear.is_on() && self.picker_clear.is_on()
    }

    pub fn table_stands(&self) -> bool {
        self.table_locked.is_on() && self.swap_request.is_off()
    }
}

//! What the machine senses and drives.

use std::time::Duration;

use takt_core::PartId;
use takt_core::blocks::{Cylinder, SafetyCircuit};
use uom::si::f64::{Angle, Pressure, Torque, Velocity};

use crate::Scan;
use crate::names::Alarm;

takt_core::inputs! {
    /// The sensors.
    pub struct Inputs {
        /// The emergency-stop relay is healthy.
        estop_ok @1: bool,
        /// The guard is closed.
        guard_closed @2: bool,
        /// The air pressure behind the regulator.
        air @3: Pressure in "bar" [slow],
        /// The welder has put a part on the fixture and is clear.
        part_placed @4: bool,
        /// The welder's number for that part; 0 for none.
        part_id @5: PartId [optional],
        /// The operator confirms that the master part is on the fixture.
        master_placed @6: bool,
        /// A part is on the fixture at load.
        part_at_load @7: bool,
        /// A part is on the fixture at test.
        part_at_test @8: bool,
        /// The fixtures stand at their stations.
        in_position @9: bool,
        /// The lift is up.
        lift_up @10: bool,
        /// The lift is down.
        lift_down @11: bool,
        /// The diverter points to the OK rack.
        diverter_at_ok @12: bool,
        /// The diverter points to the NOK rack.
        diverter_at_nok @13: bool,
        /// A part is passing into the OK rack.
        ok_chute @14: bool,
        /// A part is passing into the NOK rack.
        nok_chute @15: bool,
        /// The OK rack is full.
        ok_rack_full @16: bool [slow],
        /// The NOK rack is full.
        nok_rack_full @17: bool [slow],
        /// The nutrunner is running.
        tool_busy @18: bool,
        /// The nutrunner's last run ended in an error.
        tool_error @19: bool,
        /// Changes with each result of the nutrunner.
        result_id @20: u32,
        /// The result's peak torque.
        peak_torque @21: Torque in "N·m",
        /// The result's angle after the snug torque.
        angle @22: Angle in "°",
        /// The lower torque limit that the tool judged the result by.
        torque_min @23: Torque in "N·m",
        /// Its upper torque limit.
        torque_max @24: Torque in "N·m",
        /// Its upper angle limit.
        angle_max @25: Angle in "°",
        /// The tool's own verdict on the result.
        tool_ok @26: bool [optional],
        /// The flap ahead of the OK rack is open.
        flap_open @27: bool [optional],
        /// That flap is closed.
        flap_closed @28: bool [optional],
    }
}

takt_core::outputs! {
    /// The actuators.
    pub struct Outputs {
        /// The servo moves the chain to the next position while this is on.
        index @1: bool [jog],
        /// The chain's speed.
        index_speed @2: Velocity in "m/s",
        /// The time to reach that speed.
        index_ramp @3: Duration in "s",
        /// Raises the fixture at test to the tool.
        lift @4: bool [jog],
        /// The nutrunner makes one run while this is on.
        tool_run @5: bool [jog],
        /// The torque that it runs to, for a tool that does not take it from its program.
        tool_torque @6: Torque in "N·m" [optional],
        /// The time that it holds that torque.
        tool_dwell @7: Duration in "s" [optional],
        /// Turns the diverter to the OK rack, against its spring.
        divert_ok @8: bool [jog],
        /// Pushes the part at discharge off its fixture.
        eject @9: bool [jog],
        /// The welder may place a part.
        ready_for_part @10: bool,
        /// Asks the operator for a master.
        master_wanted @11: bool [lamp],
        /// The last part was OK.
        ok_lamp @12: bool,
        /// The last part was NOK.
        nok_lamp @13: bool,
        /// Oils the chain.
        oiler @14: bool [jog],
        /// The number of the nutrunner's program.
        tool_program @15: u32,
        /// Opens the flap ahead of the OK rack, against its spring.
        open_flap @16: bool [optional] [jog],
        /// The master that is wanted is the good one.
        good_master_wanted @17: bool [optional] [lamp],
    }
}

impl Inputs {
    pub fn safety_circuit(&self) -> SafetyCircuit {
        SafetyCircuit::new(self.estop_ok, self.guard_closed)
    }

    pub fn lift(&self) -> Cylinder {
        Cylinder::new(self.lift_up, self.lift_down)
    }

    pub fn diverter(&self) -> Cylinder {
        Cylinder::new(self.diverter_at_ok, self.diverter_at_nok)
    }
}

/// The flap, extended when open, if the machine has one.
pub fn flap(scan: &Scan) -> Option<Cylinder> {
    scan.machine().ok_flap.then(|| Cylinder::new(scan.inputs.flap_open, scan.inputs.flap_closed))
}

/// Whether the diverter points to the NOK rack, and any flap is closed.
pub fn gate_is_at_nok(scan: &Scan) -> bool {
    scan.inputs.diverter().is_retracted() && flap(scan).is_none_or(Cylinder::is_retracted)
}

/// The alarm for a gate that has not got to where it was sent.
pub fn late_gate_alarm(to_ok: bool, scan: &Scan) -> Alarm {
    let is_set = if to_ok { Cylinder::is_extended } else { Cylinder::is_retracted };
    let only_the_flap = is_set(scan.inputs.diverter()) && !flap(scan).is_none_or(is_set);
    if only_the_flap { Alarm::FlapTimeout } else { Alarm::DiverterTimeout }
}

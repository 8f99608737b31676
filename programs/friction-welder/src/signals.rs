//! What the machine senses and drives, and what it remembers over a restart.

use serde::{Deserialize, Serialize};
use takt_core::Scalar;
use takt_core::blocks::SafetyCircuit;
use uom::si::f64::{AngularVelocity, Length, Power, Pressure};

/// Under 10 rpm, in rad/s, the spindle stands.
const STANDSTILL: f64 = std::f64::consts::TAU * 10.0 / 60.0;
/// Within this of zero, in metres, the carriage is home.
const HOME: f64 = 0.0005;

takt_core::inputs! {
    /// The sensors.
    pub struct Inputs {
        /// The emergency limit switch is not tripped.
        estop_ok @1: bool,
        /// The stop button is not pressed.
        stop_ok @2: bool,
        /// The motor's overload relay is not tripped.
        overload_ok @3: bool,
        /// The guard is closed.
        guard_closed @4: bool,
        /// The left start button is pressed.
        start_left @5: bool,
        /// The right start button is pressed.
        start_right @6: bool,
        /// The chuck on the spindle is closed.
        spindle_chuck_closed @7: bool,
        /// The chuck on the carriage is closed.
        carriage_chuck_closed @8: bool,
        /// The oil pressure in the cylinder.
        oil @9: Pressure in "bar",
        /// The carriage's travel from home.
        position @10: Length in "mm",
        /// The spindle's speed.
        speed @11: AngularVelocity in "rpm",
        /// The motor's power.
        power @12: Power in "W",
    }
}

takt_core::outputs! {
    /// The actuators.
    pub struct Outputs {
        /// Runs the spindle motor.
        motor @1: bool [jog],
        /// Lifts the band brake against its spring.
        brake_release @2: bool [jog],
        /// Connects the power pack. As a jog it advances the carriage at the touch force.
        pump @3: bool [jog],
        /// Closes the dump valve. With the pump off, the trapped oil holds the carriage.
        dump_closed @4: bool,
        /// The proportional valve's setting.
        valve @5: Pressure in "bar",
        /// Unlocks the guard, which a spring locks.
        guard_unlock @6: bool,
        /// The two start buttons will start a weld.
        ready_lamp @7: bool,
        /// The motor runs.
        motor_lamp @8: bool,
        /// The heating is over and the motor is off.
        elapsed_lamp @9: bool,
        /// Asks the operator to open a chuck.
        unclamp_lamp @10: bool,
        /// The part in the chucks is OK.
        ok_lamp @11: bool,
        /// The part in the chucks is NOK.
        nok_lamp @12: bool,
    }
}

takt_core::values! {
    /// What survives a restart.
    pub struct Retained {
        /// A weld was begun on what is in the chucks. Opening both clears it.
        part_in_chucks @1: bool [locates_part] = "false",
        /// The operator has opened a chuck since.
        unclamped @2: bool [locates_part] = "false",
        /// The OK part whose upset the carriage's return has yet to prove; 0 for none.
        unproved_serial @3: u32 [locates_part] = "0",
        /// The carriage's position at the end of that weld.
        weld_end @4: Length in "mm" = "0 mm",
    }
}

/// The analogue inputs, when all of them are good.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Readings {
    pub oil: Pressure,
    pub position: Length,
    pub speed: AngularVelocity,
    pub power: Power,
}

impl Inputs {
    pub fn safety_circuit(&self) -> SafetyCircuit {
        SafetyCircuit::new(self.estop_ok, self.guard_closed)
    }

    pub fn readings(&self) -> Option<Readings> {
        Some(Readings {
            oil: self.oil.get()?,
            position: self.position.get()?,
            speed: self.speed.get()?,
            power: self.power.get()?,
        })
    }

    /// Nothing in the stop chain is tripped.
    pub fn is_healthy(&self) -> bool {
        self.estop_ok.is_on() && self.stop_ok.is_on() && self.overload_ok.is_on()
    }

    pub fn is_clamped(&self) -> bool {
        self.spindle_chuck_closed.is_on() && self.carriage_chuck_closed.is_on()
    }

    pub fn a_chuck_is_open(&self) -> bool {
        self.spindle_chuck_closed.is_off() || self.carriage_chuck_closed.is_off()
    }

    pub fn both_chucks_are_open(&self) -> bool {
        self.spindle_chuck_closed.is_off() && self.carriage_chuck_closed.is_off()
    }

    pub fn is_home(&self) -> bool {
        self.position.is(|position| position.to_si() <= HOME)
    }

    pub fn spindle_stands(&self) -> bool {
        self.speed.is(|speed| speed.to_si().abs() < STANDSTILL)
    }

    pub fn spindle_turns(&self) -> bool {
        self.speed.is(|speed| speed.to_si().abs() >= STANDSTILL)
    }
}

impl Outputs {
    /// Motor off, brake on, oil dumped.
    pub fn cut_drives(&mut self) {
        (self.motor, self.brake_release) = (false, false);
        (self.pump, self.dump_closed) = (false, false);
    }
}

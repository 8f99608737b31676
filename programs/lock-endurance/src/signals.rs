//! What the machine senses and drives.

use takt_core::blocks::{Cylinder, SafetyCircuit};
use uom::si::f64::Pressure;

takt_core::inputs! {
    /// The sensors.
    pub struct Inputs {
        /// The emergency-stop relay is healthy.
        estop_ok @1: bool,
        /// The guard is closed.
        guard_closed @2: bool,
        /// The air pressure between the regulator and the dump valve.
        air @3: Pressure in "bar",
        /// The panel's counter-reset button is pressed.
        counter_reset @4: bool,
        /// The key and knob drive is home.
        knob_home @5: bool,
        /// The key and knob drive has turned.
        knob_turned @6: bool,
        /// The button drive is home.
        button_home @7: bool,
        /// The button drive has turned.
        button_turned @8: bool,
        /// The door cylinder is in.
        cylinder_in @9: bool,
        /// The door cylinder is out.
        cylinder_out @10: bool,
        /// The lock's latch is out.
        latch_out @11: bool,
        /// The door is in its frame.
        door_shut @12: bool,
        /// The lock's button is in its locked position.
        locked @13: bool,
    }
}

takt_core::outputs! {
    /// The actuators. Every valve returns by its spring.
    pub struct Outputs {
        /// Feeds the three drives. Off exhausts them.
        main_air @1: bool,
        /// Turns the key, then the knob.
        turn_knob @2: bool [jog],
        /// Turns the lock's button.
        turn_button @3: bool [jog],
        /// Opens the door. Off shuts it with full force.
        open_door @4: bool [jog],
        /// The lock on the door has passed.
        ok_lamp @5: bool,
        /// The lock on the door has not passed.
        nok_lamp @6: bool,
        /// For the panel's counter: the cycles that this lock has completed.
        counter @7: u32,
        /// The verdict is from before a restart: see from the record whose it is.
        check_lamp @8: bool,
    }
}

impl Inputs {
    pub fn safety_circuit(&self) -> SafetyCircuit {
        SafetyCircuit::new(self.estop_ok, self.guard_closed)
    }

    pub fn knob(&self) -> Cylinder {
        Cylinder::new(self.knob_turned, self.knob_home)
    }

    pub fn button(&self) -> Cylinder {
        Cylinder::new(self.button_turned, self.button_home)
    }

    pub fn door_is_shut(&self) -> bool {
        self.cylinder().is_retracted() && self.door_shut.is_on()
    }

    pub fn door_is_latched(&self) -> bool {
        self.door_is_shut() && self.latch_out.is_on()
    }

    pub fn door_is_open(&self) -> bool {
        self.cylinder().is_extended() && self.door_shut.is_off()
    }

    pub fn has_switch_fault(&self) -> bool {
        [self.knob(), self.button(), self.cylinder()].iter().any(|drive| drive.has_switch_fault())
    }

    /// Whether every switch on the drives, the door and the lock can be read.
    pub fn switches_are_known(&self) -> bool {
        let drives = [self.knob_home, self.knob_turned, self.button_home, self.button_turned];
        let door = [self.cylinder_in, self.cylinder_out, self.door_shut];
        let mut all = drives.into_iter().chain(door).chain([self.latch_out, self.locked]);
        all.all(|switch| switch.get().is_some())
    }

    fn cylinder(&self) -> Cylinder {
        Cylinder::new(self.cylinder_out, self.cylinder_in)
    }
}

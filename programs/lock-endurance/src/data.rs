//! What the machine file gives, and what survives a restart.

use std::time::Duration;

use takt_core::SecondMomentOfArea;
use uom::si::f64::{Angle, Area, Force, Frequency, Length, Pressure, Torque, VolumeRate};

takt_core::values! {
    /// The setpoints of one test.
    pub struct Recipe {
        /// What the air regulator is set to.
        air_pressure @1: Pressure in "bar" = "6 bar",
        /// The force that moves the door in each cycle.
        door_force @2: Force in "N" = "277.57 N",
        /// The most that the knob is expected to resist.
        knob_torque @3: Torque in "N·m" = "1 N·m",
        /// The cycles that a lock must survive.
        cycles @4: u32 = "100000",
        /// The most that the key is expected to resist.
        key_torque @5: Torque in "N·m" = "0.3 N·m",
        /// The most that the button is expected to resist.
        button_torque @6: Torque in "N·m" = "0.3 N·m",
        /// What the knob drive's stops are set to.
        knob_swing @7: Angle in "°" = "180 °",
        /// What the button drive's stops are set to.
        button_swing @8: Angle in "°" = "90 °",
        /// The time for turning the button.
        lock_time @9: Duration in "s" = "0.3 s",
        /// The time for the button drive to return.
        release_button_time @10: Duration in "s" = "0.3 s",
        /// The time for turning key and knob.
        unlock_time @11: Duration in "s" = "0.4 s",
        /// The time for opening the door.
        open_time @12: Duration in "s" = "0.4 s",
        /// The time for the knob drive to return.
        release_knob_time @13: Duration in "s" = "0.4 s",
        /// The time for shutting the door.
        shut_time @14: Duration in "s" = "0.4 s",
        /// The rest between two cycles.
        dwell @15: Duration in "s" = "0.4 s",
    }
}

takt_core::values! {
    /// What was built. A part whose shape is not given here has its peak stresses instead, under
    /// `reference_torque` and `reference_force`.
    pub struct Machine {
        /// The least pressure at which the valves shift.
        min_pressure: Pressure in "bar" = "2.2 bar",
        /// The most that valves and drives are rated for.
        max_pressure: Pressure in "bar" = "8 bar",
        /// How far the pressure may be from its setpoint.
        air_tolerance: Pressure in "bar" = "0.5 bar",
        /// The free air that the site supplies.
        site_air: VolumeRate in "L/min" = "100 L/min",
        /// The free air that a valve passes.
        valve_flow: VolumeRate in "L/min" = "1000 L/min",
        /// The air to allow for leaks.
        leak_allowance: f64 in "%" = "30 %",
        /// All the tube between the valves and the drives.
        tube_length: Length in "m" = "10 m",
        /// Its bore.
        tube_bore: Length in "mm" = "4 mm",
        /// The time for the drives to fill.
        fill_time: Duration in "s" = "0.5 s",
        /// The longest that homing takes, filling included.
        home_time: Duration in "s" = "3 s",
        /// How long after its drive's switch the lock's button switch may come on.
        switch_lag: Duration in "ms" = "20 ms",
        /// The least time in which a drive can make its stroke.
        shortest_stroke: Duration in "s" = "0.1 s",
        /// The longest that one test may occupy the machine.
        longest_test: Duration in "h" = "96 h",

        /// A rotary drive's torque at `vane_pressure`.
        vane_torque: Torque in "N·m" = "5 N·m",
        /// The pressure at which that is rated.
        vane_pressure: Pressure in "bar" = "6 bar",
        /// Its widest swing.
        vane_swing: Angle in "°" = "180 °",
        /// Its most swings out and back.
        vane_rate: Frequency in "Hz" = "3 Hz",
        /// The door cylinder's bore.
        cylinder_bore: Length in "mm" = "40 mm",
        /// Its rod.
        cylinder_rod: Length in "mm" = "16 mm",
        /// Its stroke.
        cylinder_stroke: Length in "mm" = "50 mm",
        /// Its travel between two services.
        service_travel: Length in "km" = "500 km",

        /// The torque under which the stresses below are given.
        reference_torque: Torque in "N·m" = "1 N·m",
        /// The door force under which they are given.
        reference_force: Force in "N" = "277.57 N",
        /// The tensile strength of shafts, rings and flanges.
        coupling_tensile: Pressure in "MPa" = "655 MPa",
        /// Their yield strength.
        coupling_yield: Pressure in "MPa" = "414 MPa",
        /// The outside of the key shaft and the button shaft.
        shaft_diameter: Length in "mm" = "25 mm",
        /// Their bore.
        shaft_bore: Length in "mm" = "14 mm",
        /// The fatigue notch factor of shafts and flanges.
        shaft_notch: f64 = "1.63",
        /// The key shaft's bending stress, from its weight.
        key_shaft_bending: Pressure in "MPa" = "0.0802 MPa",
        /// The button shaft's.
        button_shaft_bending: Pressure in "MPa" = "0.092 MPa",
        /// The outside of the two press-fitted rings.
        ring_diameter: Length in "mm" = "51 mm",
        /// Their fatigue notch factor.
        ring_notch: f64 = "1.2425",
        /// Their stress from the fit.
        ring_fit: Pressure in "MPa" = "69.25 MPa",
        /// Their shear stress from the torque.
        ring_shear: Pressure in "MPa" = "0.187 MPa",
        /// The button ring's stress from the door force.
        ring_thrust: Pressure in "MPa" = "2.498 MPa",
        /// The neck of the two flanges.
        flange_diameter: Length in "mm" = "14 mm",
        /// Their bending stress, from weight.
        flange_bending: Pressure in "MPa" = "5 MPa",
        /// Their shear stress from the torque.
        flange_shear: Pressure in "MPa" = "6.2472 MPa",
        /// The button flange's alternating stress from the door force.
        flange_thrust: Pressure in "MPa" = "1.2101 MPa",
        /// The hinge shaft's diameter.
        hinge_diameter: Length in "mm" = "15 mm",
        /// Its tensile strength.
        hinge_tensile: Pressure in "MPa" = "620 MPa",
        /// Its yield strength.
        hinge_yield: Pressure in "MPa" = "338 MPa",
        /// Its bending stress from the door force.
        hinge_bending: Pressure in "MPa" = "72.433 MPa",
        /// Its shear stress from the door force.
        hinge_shear: Pressure in "MPa" = "38.178 MPa",

        /// The bolts' tensile strength.
        bolt_tensile: Pressure in "MPa" = "400 MPa",
        /// Their yield strength.
        bolt_yield: Pressure in "MPa" = "240 MPa",
        /// The thread of the four small bolts.
        small_bolt_diameter: Length in "mm" = "6 mm",
        /// Their tensile stress area.
        small_bolt_area: Area in "mm²" = "20.1 mm²",
        /// Their shear stress from the torque.
        small_bolt_shear: Pressure in "MPa" = "5.8946 MPa",
        /// The weight across each.
        small_bolt_weight: Force in "N" = "3.08 N",
        /// What they are tightened to.
        small_bolt_tightening: Torque in "N·m" = "6.5 N·m",
        /// The thread of the large bolts.
        large_bolt_diameter: Length in "mm" = "8 mm",
        /// Their tensile stress area.
        large_bolt_area: Area in "mm²" = "36.6 mm²",
        /// Their shear stress from the torque.
        large_bolt_shear: Pressure in "MPa" = "2.4868 MPa",
        /// The weight across each.
        large_bolt_weight: Force in "N" = "5 N",
        /// What they are tightened to.
        large_bolt_tightening: Torque in "N·m" = "15.8 N·m",

        /// From the door column's foot to the cylinder's line of action.
        column_lever: Length in "mm" = "352.9 mm",
        /// The side of its square tube, which is welded all round.
        column_side: Length in "mm" = "40 mm",
        /// The tube's second moment of area.
        column_second_moment: SecondMomentOfArea in "cm⁴" = "9.01 cm⁴",
        /// Its yield strength.
        column_yield: Pressure in "MPa" = "250 MPa",
        /// The leg of the fillet at its foot.
        weld_leg: Length in "mm" = "3.175 mm",
        /// The force that a fillet may carry, per length and per leg.
        weld_allowed: Pressure in "MPa" = "9600 psi",
        /// A hinge bearing's dynamic rating.
        bearing_dynamic_rating: Force in "N" = "9560 N",
        /// Its static rating.
        bearing_static_rating: Force in "N" = "4750 N",
        /// The door's weight on it.
        bearing_thrust: Force in "N" = "25.53 N",
    }
}

takt_core::choice! {
    /// How the test of the lock on the door stands.
    pub enum Test {
        /// It has no verdict yet.
        Running = 1,
        /// The lock has done its cycles.
        Passed = 2,
        /// It has not, and will not.
        Failed = 3,
    }
}

takt_core::values! {
    /// What survives a restart.
    pub struct Retained {
        /// The whole cycles that the lock on the door has completed.
        cycles @1: u32 = "0",
        /// The cycles begun on it.
        cycles_begun @2: u32 = "0",
        /// How often its setup has changed.
        setup_changes @3: u32 = "0",
        /// A fingerprint of the setup of its latest cycle.
        setup @4: u32 = "0",
        /// How its test stands.
        test @5: Test = "running",
        /// The door cylinder's travel since its service.
        cylinder_travel @6: Length in "km" = "0 km",
    }
}

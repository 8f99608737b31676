//! What the machine senses and drives.

use takt_core::blocks::{Cylinder, SafetyCircuit};
use uom::si::f64::{Angle, Length, Pressure, Velocity, VolumeRate};

takt_core::inputs! {
    /// The sensors.
    pub struct Inputs {
        /// The emergency-stop relay is healthy.
        estop_ok @1: bool,
        /// The transmission's guard is closed.
        guard_closed @2: bool,
        /// The driver's selector stands at load. Between load and unload lies transport.
        load_selected @3: bool,
        /// The driver's selector stands at unload.
        unload_selected @4: bool,
        /// The spike is up.
        spike_up @5: bool,
        /// The tines are on the ground.
        spike_down @6: bool,
        /// The spike's transport lock is in.
        spike_locked @7: bool,
        /// The pusher is at the front.
        pusher_home @8: bool,
        /// The pusher is at the tail.
        pusher_end @9: bool,
        /// The bed is level.
        bed_level @10: bool,
        /// The bed is tilted.
        bed_tilted @11: bool,
        /// A bale lies on the left tine.
        left_tine @12: bool,
        /// A bale lies on the right tine.
        right_tine @13: bool,
        /// A bale lies in the loading place.
        bale_in_place @14: bool,
        /// A bale is dropping off the tail.
        bale_at_tail @15: bool,
        /// The drive shaft's encoder: up towards the tail, down towards home. It may wrap.
        pusher_count @16: u32,
        /// The oil pressure from the tractor.
        supply @17: Pressure in "bar",
        /// The pressure under the spike's piston.
        spike_pressure @18: Pressure in "bar",
        /// The pressure at the pusher's motor.
        pusher_pressure @19: Pressure in "bar",
        /// The speed over the ground, in either direction.
        ground_speed @20: Velocity in "km/h",
        /// The ground's slope along the trailer, positive with the tail uphill.
        pitch @21: Angle in "°",
        /// The ground's slope across the trailer.
        roll @22: Angle in "°",
        /// The mean diameter of the bale on the tines.
        measured_diameter @23: Length in "m" [optional],
        /// Its length.
        measured_length @24: Length in "m" [optional],
    }
}

takt_core::outputs! {
    /// The valves, and the lamps in the cab.
    pub struct Outputs {
        /// Raises the spike.
        raise_spike @1: bool [jog],
        /// Lowers the spike.
        lower_spike @2: bool [jog],
        /// Drives the pusher towards the tail.
        pusher_forward @3: bool [jog],
        /// Drives the pusher towards home.
        pusher_back @4: bool [jog],
        /// Tilts the bed.
        tilt_bed @5: bool [jog],
        /// Levels the bed.
        level_bed @6: bool [jog],
        /// The oil flow to the pusher's motor.
        pusher_flow @7: VolumeRate in "L/min",
        /// Tells the driver to run the tines under a bale.
        ready_for_bale @8: bool,
        /// Tells the driver to reverse out of the bale.
        back_off @9: bool,
        /// Tells the driver to creep ahead at the pusher's speed.
        creep @10: bool,
        /// The bed takes no more bales.
        bed_full @11: bool,
        /// The bed is empty.
        bed_empty @12: bool,
        /// The machine is fit for the road.
        stowed @13: bool,
        /// The last bale was OK.
        ok_lamp @14: bool,
        /// The last bale was NOK.
        nok_lamp @15: bool,
    }
}

impl Inputs {
    pub fn safety_circuit(&self) -> SafetyCircuit {
        SafetyCircuit::new(self.estop_ok, self.guard_closed)
    }

    pub fn spike(&self) -> Cylinder {
        Cylinder::new(self.spike_up, self.spike_down)
    }

    pub fn pusher(&self) -> Cylinder {
        Cylinder::new(self.pusher_end, self.pusher_home)
    }

    pub fn bed(&self) -> Cylinder {
        Cylinder::new(self.bed_tilted, self.bed_level)
    }

    pub fn bale_on_tines(&self) -> bool {
        self.left_tine.is_on() || self.right_tine.is_on()
    }

    pub fn bale_is_seated(&self) -> bool {
        self.left_tine.is_on() && self.right_tine.is_on()
    }

    pub fn tines_are_clear(&self) -> bool {
        self.left_tine.is_off() && self.right_tine.is_off()
    }

    pub fn is_stowed(&self) -> bool {
        self.spike().is_extended()
            && self.spike_locked.is_on()
            && self.pusher().is_retracted()
            && self.bed().is_retracted()
    }
}

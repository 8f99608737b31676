//! What the machine file gives.

use std::time::Duration;

use takt_core::Scalar;
use uom::si::f64::{
    Acceleration, Angle, AngularVelocity, Area, Force, Frequency, Length, Mass, Pressure, Torque,
    Velocity, Volume, VolumeRate,
};

takt_core::values! {
    /// The setpoints of one crop behind one tractor.
    pub struct Recipe {
        /// The heaviest bale that is loaded.
        bale_mass @1: Mass in "kg",
        /// The bales in one load.
        bales @2: u32,
        /// Between the bales and the rails.
        friction @3: f64,
        /// The pusher's speed.
        pusher_speed @4: Velocity in "m/s",
        /// What the tractor's pump gives.
        supply_pressure @5: Pressure in "bar",
        /// What the pusher's relief valve is set to.
        relief_pressure @6: Pressure in "bar",
        /// The longest bale, and the step by which the row is pushed.
        bale_length @7: Length in "m" = "1.5 m",
        /// The thickest bale.
        bale_diameter @8: Length in "m" = "1.8 m",
        /// The slope that the row is pushed up.
        slope @9: Angle in "°" = "0 °",
        /// The most oil that the tractor gives.
        oil_flow @10: VolumeRate in "L/min" = "45 L/min",
        /// What the spike's flow valve is set to.
        spike_flow @11: VolumeRate in "L/min" = "15 L/min",
        /// What the bed's flow valve is set to.
        tilt_flow @12: VolumeRate in "L/min" = "5 L/min",
        /// The spike cylinder's travel between its switches.
        spike_travel @13: Length in "mm" = "450 mm",
        /// The tilt cylinder's travel between its switches.
        tilt_travel @14: Length in "mm" = "230 mm",
        /// The time planned for each bale, with the drive to it.
        bale_time @15: Duration in "s" = "60 s",
        /// The time planned for the road and for unloading.
        trip_time @16: Duration in "s" = "600 s",
        /// The work in one day.
        daily_hours @17: Duration in "h" = "8 h",
        /// The highest speed on the road.
        road_speed @18: Velocity in "km/h" = "30 km/h",
        /// The tractor's, when it pulls away.
        acceleration @19: Acceleration in "m/s²" = "0.77 m/s²",
        /// Of the tyres on the field.
        rolling_resistance @20: f64 = "0.3",
    }
}

impl Recipe {
    /// A full load of the heaviest bales.
    pub fn payload(&self) -> Mass {
        self.bales.to_si() * self.bale_mass
    }

    /// The length of a full load.
    pub fn row_length(&self) -> Length {
        self.bales.to_si() * self.bale_length
    }

    /// The planned time for one load, from the field to the store and back.
    pub fn round_time(&self) -> Duration {
        self.bale_time.saturating_mul(self.bales).saturating_add(self.trip_time)
    }
}

takt_core::values! {
    /// What was built. The defaults are the reference machine.
    pub struct Machine {
        /// The stress allowed in the structural steel.
        steel_stress: Pressure in "MPa" = "1440 kgf/cm²",
        /// The shear allowed in a pin.
        pin_stress: Pressure in "MPa" = "960 kgf/cm²",
        /// The usable rail, which is the pusher's stroke. The axle is at its middle.
        rail_length: Length in "m" = "7.5 m",
        /// The section modulus of the four rails together.
        rails_modulus: Volume in "cm³" = "312.4 cm³",
        /// From a wheel to the rail that loads the axle.
        axle_arm: Length in "mm" = "750 mm",
        /// The axle's section modulus, as designed.
        axle_modulus: Volume in "cm³" = "117.76 cm³",
        /// The sum of its parts' moduli: what it has unless they are welded into one section.
        axle_parts_modulus: Volume in "cm³" = "76.3 cm³",
        /// The height at which a bale meets the stop.
        stop_arm: Length in "mm" = "200 mm",
        /// The stop's section modulus.
        stop_modulus: Volume in "cm³" = "24.2 cm³",
        /// From the pusher's home to the sensor of the loading place.
        place_sensor: Length in "m" = "0.5 m",
        /// The thinnest bale that the rails hold.
        min_diameter: Length in "m" = "1.6 m",
        /// The thickest.
        max_diameter: Length in "m" = "1.8 m",
        /// A weight under this is taken for a dead sensor.
        lightest_bale: Mass in "kg" = "100 kg",
        /// A bale must weigh so much less than `bale_mass`, to allow for the scale's scatter.
        weighing_margin: Mass in "kg" = "2 kg",
        /// The oil for one turn of the pusher's motor.
        motor_displacement: Volume in "cm³" = "80 cm³",
        /// The motor's efficiency, with all its loss charged to torque.
        motor_efficiency: f64 = "0.7",
        /// Its highest speed.
        motor_speed: AngularVelocity in "rpm" = "600 rpm",
        /// The thinner of the motor's shaft and the reducer's input.
        motor_shaft: Length in "mm" = "25.4 mm",
        /// The width of the key in that shaft.
        motor_key_width: Length in "mm" = "8 mm",
        /// Its height.
        motor_key_height: Length in "mm" = "7 mm",
        /// Its length.
        motor_key_length: Length in "mm" = "30 mm",
        /// The pitch diameter of the sprockets between motor and reducer.
        link_sprocket: Length in "mm" = "81.2 mm",
        /// The working load of their chain.
        link_load: Force in "N" = "3630 N",
        /// The reducer's ratio.
        reducer_ratio: f64 = "27.88",
        /// Its efficiency.
        reducer_efficiency: f64 = "0.94",
        /// Its rated output torque.
        reducer_torque: Torque in "N·m" = "1690 N·m",
        /// Its service factor in light duty; otherwise that is 1.
        light_duty_factor: f64 = "0.85",
        /// The most starts that are light duty.
        light_duty_starts: Frequency in "1/h" = "48 1/h",
        /// The longest day that is.
        light_duty_hours: Duration in "h" = "8 h",
        /// The coupling's rating.
        coupling_torque: Torque in "N·m" = "2766 N·m",
        /// The pitch of the two pusher chains.
        chain_pitch: Length in "mm" = "25.4 mm",
        /// The working load of each.
        chain_load: Force in "N" = "14700 N",
        /// Their sprockets' teeth.
        sprocket_teeth: u32 = "20",
        /// The pulses in one turn of the drive shaft.
        encoder_pulses: u32 = "20",
        /// The diameter of the drive shaft and the rear shafts.
        shaft_diameter: Length in "mm" = "50 mm",
        /// Their yield strength.
        shaft_yield: Pressure in "MPa" = "4148 kgf/cm²",
        /// Their endurance strength, as machined.
        shaft_endurance: Pressure in "MPa" = "2524 kgf/cm²",
        /// From a drive sprocket to its bearing.
        sprocket_offset: Length in "mm" = "65 mm",
        /// From a rear sprocket to its bearing.
        idler_offset: Length in "mm" = "40 mm",
        /// The share of a chain's pull on that bearing.
        idler_share: f64 = "0.7333",
        /// The width of a drive sprocket's key.
        key_width: Length in "mm" = "14 mm",
        /// Its height.
        key_height: Length in "mm" = "9 mm",
        /// Its length.
        key_length: Length in "mm" = "50 mm",
        /// The yield strength of all keys.
        key_yield: Pressure in "MPa" = "3867 kgf/cm²",
        /// The spike cylinder's bore.
        spike_bore: Length in "mm" = "70 mm",
        /// Its rod.
        spike_rod: Length in "mm" = "35 mm",
        /// Its pins.
        spike_pin: Length in "mm" = "25 mm",
        /// The travel that its linkage takes.
        max_spike_travel: Length in "mm" = "450 mm",
        /// From the spike's pivot to the bale, at lift-off.
        bale_arm: Length in "mm" = "1355 mm",
        /// From the pivot to the cylinder, at lift-off.
        cylinder_arm: Length in "mm" = "412 mm",
        /// The bale for which the next two forces hold.
        rated_bale: Mass in "kg" = "900 kg",
        /// The cylinder's greatest force, which is also the pivot's along its arms.
        spike_thrust: Force in "N" = "3550 kgf",
        /// The pivot's force across its arms.
        spike_side_load: Force in "N" = "920 kgf",
        /// The section modulus of a tine, and of the pivot pipe.
        pipe_modulus: Volume in "cm³" = "52.5 cm³",
        /// From the pivot pipe's bearing to its load.
        pivot_overhang: Length in "mm" = "140 mm",
        /// The length of an arm that carries the pivot.
        arm_length: Length in "mm" = "70 mm",
        /// Its section.
        arm_area: Area in "cm²" = "9.83 cm²",
        /// Its section modulus.
        arm_modulus: Volume in "cm³" = "24.2 cm³",
        /// From the two pivot plates to the bale.
        weld_arm: Length in "mm" = "1360 mm",
        /// The side of the square that is welded to each.
        weld_side: Length in "mm" = "95 mm",
        /// That fillet's leg.
        weld_leg: Length in "mm" = "6 mm",
        /// The shear allowed in it.
        weld_stress: Pressure in "MPa" = "2030 kgf/cm²",
        /// The yield strength of the bolts.
        bolt_yield: Pressure in "MPa" = "3867 kgf/cm²",
        /// The stress area of each of a tine's four bolts.
        tine_bolt_area: Area in "cm²" = "2.1 cm²",
        /// The arm on which they hold the tine.
        tine_bolt_arm: Length in "mm" = "70 mm",
        /// The stress area of each of the pivot caps' eight bolts.
        cap_bolt_area: Area in "cm²" = "0.68 cm²",
        /// The tilt cylinder's bore.
        tilt_bore: Length in "mm" = "45 mm",
        /// Its rod.
        tilt_rod: Length in "mm" = "20 mm",
        /// Its pins.
        tilt_pin: Length in "mm" = "25 mm",
        /// The travel that its linkage takes.
        max_tilt_travel: Length in "mm" = "230 mm",
        /// From the axle to the front of the load.
        front_reach: Length in "mm" = "3846 mm",
        /// From the axle to the tilt cylinder.
        tilt_arm: Length in "mm" = "3938 mm",
        /// The force along that cylinder over the weight that it lifts.
        tilt_force_ratio: f64 = "1.2868",
        /// Its lean from the vertical.
        tilt_lean: Angle in "°" = "27.7 °",
        /// The least pressure that a tractor must give.
        min_supply: Pressure in "bar" = "90 bar",
        /// The most that it may give.
        max_supply: Pressure in "bar" = "150 bar",
        /// The hoses' burst pressure.
        hose_burst: Pressure in "bar" = "600 bar",
        /// The empty trailer.
        tare: Mass in "kg" = "1200 kg",
        /// The drawbar's section.
        drawbar_area: Area in "cm²" = "22 cm²",
        /// Its section modulus.
        drawbar_modulus: Volume in "cm³" = "53 cm³",
        /// From the hitch to the drawbar's hinge.
        drawbar_span: Length in "mm" = "1700 mm",
        /// From the hitch to the tilt cylinder's foot.
        drawbar_cylinder: Length in "mm" = "515 mm",
        /// From the drawbar's axis to the line of pull.
        hitch_offset: Length in "mm" = "92 mm",
        /// The hitch pins' diameter.
        hitch_pin: Length in "mm" = "30 mm",
        /// The tow bar's section beside its eye.
        tow_bar_area: Area in "cm²" = "6 cm²",
        /// The stowed trailer's width.
        width: Length in "m" = "3.1 m",
        /// From the road to the underside of a bale.
        deck_height: Length in "m" = "1 m",
        /// The widest that the road allows.
        legal_width: Length in "m" = "3.5 m",
        /// The highest.
        legal_height: Length in "m" = "4.2 m",
        /// The speed that the trailer is built for.
        max_road_speed: Velocity in "km/h" = "30 km/h",
        /// Above this speed nothing moves.
        working_speed: Velocity in "km/h" = "5 km/h",
        /// Under this speed the trailer stands still.
        standstill_speed: Velocity in "km/h" = "0.2 km/h",
        /// The steepest ground for lifting and tilting.
        max_slope: Angle in "°" = "8.5 °",
    }
}

impl Machine {
    /// The pusher's travel for one pulse of the encoder.
    pub fn pulse_length(&self) -> Length {
        self.chain_pitch * self.sprocket_teeth.to_si() / self.encoder_pulses.to_si()
    }
}

//! What was built.

use std::time::Duration;

use takt_core::Scalar;
use uom::si::f64::{
    Angle, AngularVelocity, Area, Force, Length, Mass, MomentOfInertia, Power, Pressure, Torque,
    Velocity,
};

/// For the oil pressure to build or fall before the carriage moves or stands.
const OIL_RESPONSE: Duration = Duration::from_millis(1500);

takt_core::values! {
    /// What was built. The defaults are the reference machine.
    pub struct Machine {
        /// The thickest bar that it takes.
        max_diameter: Length in "mm" = "15 mm",
        /// The longest heating time.
        max_heating_time: Duration in "s" = "60 s",
        /// The friction coefficient between the faces, for the checks.
        friction: f64 = "0.1",

        /// The motor's rated power.
        motor_power: Power in "W" = "2238 W",
        /// Its rated speed.
        motor_speed: AngularVelocity in "rpm" = "3490 rpm",
        /// The number of A-section V-belts.
        belts: u32 = "2",
        /// The smallest pulley that they are made for.
        min_pulley: Length in "mm" = "76.2 mm",
        /// Their rating's correction for the arc of contact.
        belt_arc_factor: f64 = "0.98",
        /// Their rating's correction for their length.
        belt_length_factor: f64 = "0.91",
        /// The friction coefficient between belt and pulley.
        belt_friction: f64 = "0.35",
        /// The arc of contact on the small pulley.
        belt_wrap: Angle in "°" = "172.8 °",
        /// The angle between the flanks of a pulley's groove.
        groove_angle: Angle in "°" = "34 °",

        /// The spindle's diameter at the bearings.
        bearing_seat: Length in "mm" = "25 mm",
        /// Its least diameter, where the pulley is keyed.
        pulley_seat: Length in "mm" = "20 mm",
        /// Its diameter under the brake drum.
        drum_seat: Length in "mm" = "30 mm",
        /// Its yield strength, and the guide rods'.
        shaft_yield: Pressure in "MPa" = "24.49 kgf/mm²",
        /// Its endurance limit, with the notch factors.
        shaft_endurance: Pressure in "MPa" = "2.71 kgf/mm²",
        /// From the pulley to the nearer bearing.
        pulley_overhang: Length in "mm" = "145 mm",
        /// Between the bearings.
        bearing_span: Length in "mm" = "130 mm",
        /// From the other bearing to the chuck.
        chuck_overhang: Length in "mm" = "50 mm",
        /// The mass of one chuck.
        chuck_mass: Mass in "kg" = "6 kg",
        /// The keys' width.
        key_width: Length in "mm" = "6 mm",
        /// Their length.
        key_length: Length in "mm" = "6 mm",
        /// Their yield strength.
        key_yield: Pressure in "MPa" = "23.5 kgf/mm²",
        /// A spindle bearing's dynamic load rating.
        bearing_dynamic_rating: Force in "kN" = "2830 kgf",
        /// Its static load rating.
        bearing_static_rating: Force in "kN" = "3450 kgf",
        /// Its axial load factor Y.
        bearing_axial_factor: f64 = "1.39",
        /// Its static axial load factor Y0.
        bearing_static_axial_factor: f64 = "0.77",
        /// Its limiting speed.
        bearing_max_speed: AngularVelocity in "rpm" = "7900 rpm",
        /// The inertia of all that turns with the spindle.
        spindle_inertia: MomentOfInertia in "kg·m²" = "0.0197625 kg·m²",
        /// The torque that the brake band can take.
        brake_rating: Torque in "N·m" = "190 N·m",

        /// The cylinder's piston area.
        piston_area: Area in "cm²" = "7.143 cm²",
        /// The hydraulics' rating.
        max_oil_pressure: Pressure in "bar" = "400 kgf/cm²",
        /// The cylinder's usable stroke.
        stroke: Length in "mm" = "80 mm",
        /// The carriage's speed at the power pack's flow.
        ram_speed: Velocity in "mm/s" = "5 mm/s",
        /// The return springs' force with the carriage home.
        spring_preload: Force in "N" = "111.6 N",
        /// Their force at the end of the stroke.
        spring_end_force: Force in "N" = "64.45 kgf",
        /// The least distance between the two chucks' jaws.
        jaw_clearance: Length in "mm" = "10 mm",

        /// The force that the frame was designed for.
        frame_rating: Force in "kN" = "26862 N",
        /// The yield strength of its plates and of the bearing cap.
        plate_yield: Pressure in "MPa" = "25.34 kgf/mm²",
        /// Its thinnest plate.
        plate_thickness: Length in "mm" = "10 mm",
        /// That plate's stress coefficient, for its shape and support.
        plate_coefficient: f64 = "0.387",
        /// The diameter of the ring on which the bearing cap carries the thrust.
        cap_diameter: Length in "mm" = "60 mm",
        /// The cap's thickness.
        cap_thickness: Length in "mm" = "8 mm",
        /// The number of bolts that carry the thrust.
        bolts: u32 = "4",
        /// The stress area of one.
        bolt_area: Area in "mm²" = "58 mm²",
        /// Their proof strength.
        bolt_strength: Pressure in "MPa" = "23.2 kgf/mm²",
        /// The diameter of the two guide rods.
        rod_diameter: Length in "mm" = "25.4 mm",
        /// Between their supports.
        rod_span: Length in "mm" = "540 mm",
        /// Between the two rods.
        rod_spacing: Length in "mm" = "300 mm",

        /// The force that finds the contact, and that holds the weld while it cools.
        touch_force: Force in "N" = "500 N",
        /// How far from the recipe's gap the contact may be.
        gap_tolerance: Length in "mm" = "3 mm",
        /// The clearance between the bars while the spindle starts.
        back_off: Length in "mm" = "1 mm",
        /// The longest search for the contact.
        touch_timeout: Duration in "s" = "20 s",
        /// The longest run-up.
        spin_up_timeout: Duration in "s" = "3 s",
        /// The time in which the spindle comes to rest with no brake.
        coast_time: Duration in "s" = "60 s",
        /// Faces whose friction coefficient is under this are not clean.
        least_friction: f64 = "0.04",
        /// The longest return of the carriage.
        return_timeout: Duration in "s" = "15 s",
        /// The pressure loop's gain on the relative error.
        pressure_gain: f64 = "0.3",
        /// The time in which its integral adds that error once.
        pressure_integral_time: Duration in "s" = "0.5 s",
    }
}

impl Machine {
    /// What the carriage may take for `distance`.
    pub fn travel_time(&self, distance: Length) -> Duration {
        Duration::from_si((distance / self.ram_speed).value).saturating_add(OIL_RESPONSE)
    }

    /// The oil pressure that puts `force` on the bars, with the carriage at `position`.
    pub fn oil_for(&self, force: Force, position: Length) -> Pressure {
        (force + self.spring_force(position)) / self.piston_area
    }

    /// The force that `oil` puts on the bars, with the carriage at `position`.
    pub fn force_of(&self, oil: Pressure, position: Length) -> Force {
        oil * self.piston_area - self.spring_force(position)
    }

    fn spring_force(&self, position: Length) -> Force {
        let share = (position / self.stroke).value;
        self.spring_preload + (self.spring_end_force - self.spring_preload) * share
    }
}

//! What the machine file gives, and what survives a restart.

use std::time::Duration;

use takt_calc_process::weld_nut::{self, NutSize};
use takt_core::SecondMomentOfArea;
use uom::si::f64::{
    Angle, AngularVelocity, Force, Length, LinearMassDensity, Mass, Pressure, Torque, Velocity,
    Volume,
};

/// In a step's budget: for a signal to cross the bus and come back, and for a drive to settle.
pub const MARGIN: Duration = Duration::from_millis(300);

takt_core::choice! {
    /// A customer's table of proof torques.
    pub enum Standard {
        /// TSB1503G.
        Tsb1503g = 1 as "TSB1503G",
        /// GMW16215.
        Gmw16215 = 2 as "GMW16215",
    }
}

takt_core::choice! {
    /// A nut's thread.
    pub enum Nut {
        /// M4.
        M4 = 4 as "M4",
        /// M5.
        M5 = 5 as "M5",
        /// M6.
        M6 = 6 as "M6",
        /// M8.
        M8 = 8 as "M8",
        /// M10.
        M10 = 10 as "M10",
        /// M12.
        M12 = 12 as "M12",
    }
}

takt_core::values! {
    /// The setpoints of one part type.
    pub struct Recipe {
        /// The customer's table.
        standard @1: Standard,
        /// The nut's thread.
        nut @2: Nut,
        /// The torque that the nut must hold.
        proof_torque @3: Torque in "N·m",
        /// From the nut to the pin that takes the torque.
        stop_pin_distance @4: Length in "mm",
        /// The chain's speed.
        index_speed @5: Velocity in "m/s",
        /// What the air regulator is set to.
        air_pressure @6: Pressure in "bar",
        /// The chain's time to reach its speed.
        index_ramp @7: Duration in "s" = "0.2 s",
        /// The time that the nut must hold the torque.
        dwell @8: Duration in "s" = "0.5 s",
        /// The most that a good nut turns after the snug torque.
        angle_limit @9: Angle in "°" = "10 °",
        /// The torque that damages a good part, as a multiple of the proof torque.
        damage_factor @10: f64 = "1.1",
        /// The part's sheet.
        sheet_thickness @11: Length in "mm" = "3 mm",
        /// The part's longest side.
        part_size @12: Length in "mm" = "200 mm",
        /// The part's mass.
        part_mass @13: Mass in "kg" = "0.5 kg",
        /// So many NOK parts in a row stop the line.
        nok_streak_limit @14: u32 = "3",
        /// The nutrunner's program for this part. Its limits must be this recipe's.
        tool_program @15: u32 = "1",
    }
}

impl Recipe {
    /// The least torque that the customer's table asks of this nut.
    pub fn table_torque(&self) -> Torque {
        let standard = match self.standard {
            Standard::Tsb1503g => weld_nut::Standard::Tsb1503g,
            Standard::Gmw16215 => weld_nut::Standard::Gmw16215,
        };
        let nut = match self.nut {
            Nut::M4 => NutSize::M4,
            Nut::M5 => NutSize::M5,
            Nut::M6 => NutSize::M6,
            Nut::M8 => NutSize::M8,
            Nut::M10 => NutSize::M10,
            Nut::M12 => NutSize::M12,
        };
        weld_nut::proof_torque(standard, nut)
    }

    /// The torque from which a part counts as damaged.
    pub fn damage_limit(&self) -> Torque {
        self.proof_torque * self.damage_factor
    }

    /// The middle of the window, so that the tool's scatter falls inside it.
    pub fn target_torque(&self) -> Torque {
        (self.proof_torque + self.damage_limit()) / 2.0
    }
}

takt_core::values! {
    /// What was built. The defaults are the reference machine.
    pub struct Machine {
        /// The stop pin's diameter.
        stop_pin_diameter: Length in "mm",
        /// Its yield strength.
        stop_pin_yield: Pressure in "MPa" = "414 MPa",
        /// The stop-pin hole nearest to the nut.
        nearest_hole: Length in "mm" = "18.03 mm",
        /// The nearest hole that an M10 nut may use.
        nearest_hole_m10: Length in "mm" = "25 mm",
        /// The nearest hole that an M12 nut may use.
        nearest_hole_m12: Length in "mm" = "51.48 mm",
        /// The farthest hole.
        farthest_hole: Length in "mm" = "79.06 mm",
        /// The thinnest sheet that the fixture holds.
        min_sheet: Length in "mm" = "2 mm",
        /// The thickest.
        max_sheet: Length in "mm" = "6 mm",
        /// The longest side of a part that it holds.
        max_part_size: Length in "mm" = "200 mm",
        /// The low end of the nutrunner's range.
        tool_min_torque: Torque in "N·m" = "15 N·m",
        /// The high end.
        tool_max_torque: Torque in "N·m" = "150 N·m",
        /// The tool holder's bending moment for each unit of torque.
        holder_lever_ratio: f64 = "8.355",
        /// The tool holder's second moment of area.
        holder_second_moment: SecondMomentOfArea in "cm⁴" = "16.74 cm⁴",
        /// From its neutral axis to its outer fibre.
        holder_fibre: Length in "mm" = "20 mm",
        /// The bending stress that it may have.
        holder_allowed_stress: Pressure in "MPa" = "1200 kgf/cm²",
        /// From one fixture to the next.
        fixture_pitch: Length in "mm" = "381 mm",
        /// One empty fixture.
        fixture_mass: Mass in "kg" = "4 kg",
        /// Between a fixture and its slide.
        friction: f64 = "0.15",
        /// The chain's pitch.
        chain_pitch: Length in "mm" = "12.7 mm",
        /// One chain's breaking load.
        chain_breaking_load: Force in "N" = "17800 N",
        /// One chain's mass per length.
        chain_mass: LinearMassDensity in "kg/m" = "0.7 kg/m",
        /// The drive sprockets' teeth.
        sprocket_teeth: u32 = "21",
        /// The most torque that the servo and its coupling give.
        servo_torque: Torque in "N·m" = "25 N·m",
        /// Their highest speed.
        servo_speed: AngularVelocity in "rpm" = "10000 rpm",
        /// The drive shaft at the sprockets.
        shaft_diameter: Length in "mm" = "22 mm",
        /// From a sprocket to its bearing.
        sprocket_offset: Length in "mm" = "100 mm",
        /// The shaft's yield strength.
        shaft_yield: Pressure in "MPa" = "352 MPa",
        /// Its endurance strength, as machined.
        shaft_endurance: Pressure in "MPa" = "220 MPa",
        /// The width of a sprocket's square key.
        key_width: Length in "mm" = "6 mm",
        /// Its length.
        key_length: Length in "mm" = "15 mm",
        /// Its yield strength.
        key_yield: Pressure in "MPa" = "220 MPa",
        /// A shaft bearing's dynamic rating.
        bearing_dynamic_rating: Force in "kN" = "12.7 kN",
        /// Its static rating.
        bearing_static_rating: Force in "kN" = "6.55 kN",
        /// The life wanted of it.
        bearing_life: Duration in "h" = "20 years",
        /// The most air pressure that the lift's booster takes.
        max_air_pressure: Pressure in "bar" = "10 bar",
        /// Oil pressure over air pressure.
        booster_ratio: f64 = "2",
        /// The oil that the booster displaces.
        booster_volume: Volume in "cm³" = "25 cm³",
        /// The bore of the lift's master cylinder.
        lift_bore: Length in "mm" = "25.4 mm",
        /// The stroke that brings a part to the tool.
        lift_stroke: Length in "mm" = "49 mm",
        /// The lift's return spring.
        lift_spring: Force in "N" = "10 kgf",
        /// The budget for raising the lift, and for lowering it.
        lift_time: Duration in "s" = "1.2 s",
        /// The budget for the tool to reach its torque.
        tool_time: Duration in "s" = "2 s",
        /// The budget for the diverter to turn.
        diverter_time: Duration in "s" = "0.6 s",
        /// The time that the ejector is given to get back, before the chain moves.
        ejector_time: Duration in "s" = "0.3 s",
        /// The budget for a part to get from the fixture to a rack.
        chute_time: Duration in "s" = "1.5 s",
        /// The longest that the welder takes to place a part, once it has begun.
        placing_time: Duration in "s" = "1 s",
        /// With no new part for so long, those on the chain are run out.
        run_out_delay: Duration in "s" = "30 s",
        /// Whether a flap ahead of the OK rack opens only for an OK part.
        ok_flap: bool = "false",
        /// How far the tool's angle may be from the true one. The angle limit is narrowed by it.
        angle_uncertainty: Angle in "°" = "0.5 °",
        /// Whether masters must prove the tool at each start, batch and interval.
        master_check: bool = "true",
        /// The time between master-part checks.
        master_interval: Duration in "h" = "8 h",
        /// The most parts between two master checks; 0 for any number.
        master_parts: u32 = "0",
        /// The share of the customer's minimum at which the limit master gives way; 0 if unknown.
        limit_master: f64 in "%" = "0 %",
        /// How far the limit master's peak torque may be from that, as a share of it.
        master_tolerance: f64 in "%" = "2.5 %",
        /// Whether a good master is tested too.
        good_master: bool = "false",
        /// The least angle that the good master shows.
        good_master_angle: Angle in "°" = "0.5 °",
        /// The indexes between two pulses of the oiler.
        oil_every: u32 = "500",
        /// The length of that pulse.
        oil_pulse: Duration in "s" = "1 s",
        /// How often a part is tested again if a coarse tool gives it the readings of the run before.
        retests: u32 = "2",
    }
}

impl Machine {
    /// How long the ejector is out for one part.
    pub fn eject_time(&self) -> Duration {
        self.chute_time + MARGIN
    }
}

takt_core::choice! {
    /// How far the master-part check has come.
    pub enum MasterCheck {
        /// Production may go on.
        Passed = 1,
        /// A master is wanted.
        Due = 2,
        /// It is on the fixture at load.
        AtLoad = 3,
        /// It is on the fixture at test.
        AtTest = 4,
    }
}

takt_core::values! {
    /// What survives a restart.
    pub struct Retained {
        /// The OK rack may hold a bad part.
        ok_rack_suspect @1: bool = "false",
        /// The NOK parts in a row.
        nok_streak @2: u32 = "0",
        /// The indexes since the chain was oiled.
        indexes_since_oil @3: u32 = "0",
        /// The master-part check.
        master @4: MasterCheck = "due",
        /// The fixture at discharge, or on its way there, holds a part, tracked or not.
        part_at_discharge @5: bool [locates_part] = "false",
        /// A NOK part is on its way to its rack.
        nok_part_falling @6: bool [locates_part] = "false",
        /// The master that is wanted, or on the chain, is the good one.
        master_is_good @7: bool = "false",
    }
}

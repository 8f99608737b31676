//! What the customer asks, and what the mechanics can bear.

use std::time::Duration;

use takt_calc_drives::{OutOfRange, bearing, chain, conveyor, motion, sprocket};
use takt_calc_fluid::{booster, cylinder};
use takt_calc_strength::{beam, fatigue, key, pin, shaft};
use takt_core::{Checks, Scalar};
use uom::si::angle::degree;
use uom::si::f64::{Acceleration, Angle, Mass, Time};

use crate::data::{Machine, Nut, Recipe};
use crate::interlocks::LOW_AIR;

const FIXTURES: f64 = 4.0;
const DESIGN_FACTOR: f64 = 2.0;
const SERVICE_FACTOR: f64 = 1.3;
const CHAIN_SAFETY_FACTOR: f64 = 5.0;
/// At a sharp shoulder, the worst notch on the drive shaft.
const STRESS_CONCENTRATION: f64 = 2.5;

pub fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    test(machine, recipe, checks);
    fixture(machine, recipe, checks);
    drive(machine, recipe, checks);
    lift(machine, recipe, checks);
    checks.paced_by("index_speed");
}

pub fn index_acceleration(recipe: &Recipe) -> Result<Acceleration, OutOfRange> {
    motion::ramp_acceleration(recipe.index_speed, Time::from_si(recipe.index_ramp.to_si()))
}

fn test(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let (proof, target) = (recipe.proof_torque, recipe.target_torque());
    checks.refuse("customer-minimum", "proof_torque", "is under the customer's table").at_least(
        "proof torque",
        proof,
        recipe.table_torque(),
        "N·m",
    );
    checks.refuse("tool-range-low", "proof_torque", "is under the nutrunner's range").at_least(
        "target torque",
        target,
        machine.tool_min_torque,
        "N·m",
    );
    checks.refuse("tool-range-high", "proof_torque", "is over the nutrunner's range").at_most(
        "target torque",
        target,
        machine.tool_max_torque,
        "N·m",
    );

    checks.refuse("tool-program-low", "tool_program", "is no program of a nutrunner").at_least(
        "number",
        f64::from(recipe.tool_program),
        1.0,
        "",
    );
    checks.refuse("tool-program-high", "tool_program", "is no program of a nutrunner").at_most(
        "number",
        f64::from(recipe.tool_program),
        999.0,
        "",
    );

    let holder = beam::Section {
        second_moment: machine.holder_second_moment,
        outer_fibre: machine.holder_fibre,
    };
    let stress = beam::reaction_moment(proof, machine.holder_lever_ratio)
        .and_then(|moment| beam::bending_stress(moment, holder));
    checks.refuse("tool-holder", "proof_torque", "overloads the tool holder").at_most(
        "bending stress",
        stress,
        machine.holder_allowed_stress,
        "MPa",
    );

    checks
        .refuse("torque-window-low", "damage_factor", "leaves the tool no room for its scatter")
        .at_least("factor", recipe.damage_factor, 1.04, "");
    checks
        .refuse("torque-window-high", "damage_factor", "lets the tool damage good parts")
        .at_most("factor", recipe.damage_factor, 1.25, "");
    checks.refuse("angle-limit-low", "angle_limit", "would reject every part").at_least(
        "angle",
        recipe.angle_limit,
        Angle::new::<degree>(1.0),
        "°",
    );
    checks.refuse("angle-limit-high", "angle_limit", "would pass a nut that turns").at_most(
        "angle",
        recipe.angle_limit,
        Angle::new::<degree>(20.0),
        "°",
    );
    checks.refuse("dwell", "dwell", "is too short to prove the weld").at_least(
        "dwell",
        recipe.dwell,
        Duration::from_millis(100),
        "s",
    );
    checks.refuse("nok-streak", "nok_streak_limit", "must count at least one part").at_least(
        "limit",
        recipe.nok_streak_limit,
        1,
        "",
    );
}

fn fixture(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    checks.refuse("sheet-thin", "sheet_thickness", "is too thin for the fixture").at_least(
        "sheet",
        recipe.sheet_thickness,
        machine.min_sheet,
        "mm",
    );
    checks.refuse("sheet-thick", "sheet_thickness", "is too thick for the fixture").at_most(
        "sheet",
        recipe.sheet_thickness,
        machine.max_sheet,
        "mm",
    );
    checks.refuse("part-size", "part_size", "is too large for the fixture").at_most(
        "longest side",
        recipe.part_size,
        machine.max_part_size,
        "mm",
    );
    checks.refuse("part-reaches-pin", "part_size", "does not reach the stop pin").at_least(
        "longest side",
        recipe.part_size,
        recipe.stop_pin_distance,
        "mm",
    );
    checks.refuse("part-mass", "part_mass", "is too small for a part").at_least(
        "mass",
        recipe.part_mass,
        Mass::from_si(0.001),
        "kg",
    );

    let distance = recipe.stop_pin_distance;
    let nearest = match recipe.nut {
        Nut::M10 => machine.nearest_hole_m10,
        Nut::M12 => machine.nearest_hole_m12,
        _ => machine.nearest_hole,
    };
    checks
        .refuse("stop-pin-near", "stop_pin_distance", "is too near for this nut")
        .at_least("distance", distance, nearest, "mm");
    checks.refuse("stop-pin-far", "stop_pin_distance", "is past the last hole").at_most(
        "distance",
        distance,
        machine.farthest_hole,
        "mm",
    );
    let needed = pin::stop_force(recipe.proof_torque, distance)
        .and_then(|force| pin::diameter_in_shear(force, machine.stop_pin_yield, DESIGN_FACTOR));
    checks
        .refuse(
            "stop-pin-shear",
            "stop_pin_distance",
            "is too short for the stop pin at this torque",
        )
        .at_least("pin diameter", machine.stop_pin_diameter, needed, "mm");
}

/// One sprocket, its key and its bearing are each taken to carry the whole pull.
fn drive(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let speed = recipe.index_speed;
    let load = conveyor::Load {
        mass: FIXTURES * (machine.fixture_mass + recipe.part_mass),
        friction: machine.friction,
        service_factor: SERVICE_FACTOR,
    };
    let pull = index_acceleration(recipe).and_then(|rate| conveyor::pull(load, rate));
    let diameter = sprocket::pitch_diameter(machine.chain_pitch, machine.sprocket_teeth);
    let torque = diameter.and_then(|diameter| sprocket::torque(pull?, diameter));
    let shaft_speed = diameter.and_then(|diameter| sprocket::speed(speed, diameter));
    checks.refuse("servo-torque", "index_speed", "overloads the servo on this ramp").at_most(
        "torque",
        torque,
        machine.servo_torque,
        "N·m",
    );
    checks.refuse("servo-speed", "index_speed", "is too fast for the servo").at_most(
        "speed",
        shaft_speed,
        machine.servo_speed,
        "rpm",
    );

    let tension = pull.and_then(|pull| chain::tension(pull, machine.chain_mass, speed));
    let allowed = chain::allowed_tension(machine.chain_breaking_load, CHAIN_SAFETY_FACTOR);
    checks.refuse("chain-strength", "index_speed", "overloads the chain").at_least(
        "allowed tension",
        allowed,
        tension,
        "N",
    );
    let fastest = chain::speed_limit(machine.chain_pitch, machine.sprocket_teeth);
    checks.refuse("chain-speed", "index_speed", "is too fast for the chain").at_least(
        "rated speed",
        fastest,
        speed,
        "m/s",
    );

    let needed = pull.and_then(|pull| {
        let endurance_strength = fatigue::endurance_strength(fatigue::Endurance {
            strength: machine.shaft_endurance,
            material_factor: 1.0,
            stress_type_factor: 1.0,
            reliability: fatigue::Reliability::Percent99,
            diameter: machine.shaft_diameter,
        })?;
        let section = shaft::Section {
            bending_moment: beam::overhung_moment(pull, machine.sprocket_offset)?,
            torque: torque?,
            stress_concentration: STRESS_CONCENTRATION,
            endurance_strength,
            yield_strength: machine.shaft_yield,
        };
        shaft::fatigue_diameter(section, DESIGN_FACTOR)
    });
    checks
        .refuse("shaft-fatigue", "index_speed", "would fatigue the drive shaft on this ramp")
        .at_least("shaft diameter", machine.shaft_diameter, needed, "mm");

    // A square key crushes and shears at the same length.
    let square_key = key::Key {
        shaft_diameter: machine.shaft_diameter,
        width: machine.key_width,
        height: machine.key_width,
        yield_strength: machine.key_yield,
    };
    let needed = torque.and_then(|torque| key::length_in_shear(square_key, torque, DESIGN_FACTOR));
    checks
        .refuse("key-length", "index_speed", "would shear the sprocket's key on this ramp")
        .at_least("key length", machine.key_length, needed, "mm");

    let ball = bearing::Bearing {
        kind: bearing::Kind::Ball,
        dynamic_rating: machine.bearing_dynamic_rating,
        static_rating: machine.bearing_static_rating,
    };
    let life = pull.and_then(|pull| bearing::life(ball, pull, shaft_speed?));
    checks.refuse("bearing-life", "index_speed", "wears the shaft bearings out too soon").at_least(
        "life",
        life,
        Time::from_si(machine.bearing_life.to_si()),
        "h",
    );
    let safety = pull.and_then(|pull| bearing::static_safety(ball, pull));
    checks
        .refuse("bearing-static", "index_speed", "would dent the shaft bearings on this ramp")
        .at_least("safety factor", safety, DESIGN_FACTOR, "");
}

fn lift(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let piston = cylinder::piston_area(machine.lift_bore);
    // The lift must work down to the pressure at which the machine holds.
    let force = booster::oil_pressure(recipe.air_pressure * LOW_AIR, machine.booster_ratio)
        .and_then(|oil| cylinder::force(oil, piston?));
    let load = cylinder::lift_load(machine.fixture_mass + recipe.part_mass, machine.lift_spring);
    checks.refuse("lift-force", "air_pressure", "cannot raise the fixture").at_least(
        "force at the low-air limit",
        force,
        load,
        "N",
    );
    checks.refuse("air-rating", "air_pressure", "is too high for the booster").at_most(
        "pressure",
        recipe.air_pressure,
        machine.max_air_pressure,
        "bar",
    );
    let reach = piston.and_then(|piston| booster::stroke(machine.booster_volume, piston));
    checks.refuse("lift-stroke", "lift_stroke", "needs more oil than the booster has").at_least(
        "stroke",
        reach,
        machine.lift_stroke,
        "mm",
    );
}

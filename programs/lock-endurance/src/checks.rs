//! What the drives can do, and what the mechanics can bear.

mod parts;

use std::time::Duration;

use takt_calc_drives::bearing;
use takt_calc_fluid::{air, cylinder, vane};
use takt_calc_process::throughput;
use takt_calc_strength::{beam, weld};
use takt_calc_validity::{OutOfRange, positive};
use takt_core::{Checks, Scalar};
use uom::si::f64::{Area, Force, Time, Volume};

use crate::Step;
use crate::data::{Machine, Recipe};
use crate::sequence::Cycle;

/// A drive must have so many times the force or torque that is asked of it.
const DRIVE_MARGIN: f64 = 1.5;
/// The share of its yield moment that the column may carry.
const COLUMN_RESISTANCE: f64 = 0.9;
const SHORTEST_DWELL: Duration = Duration::from_millis(10);

pub fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    drives(machine, recipe, checks);
    pace(machine, recipe, checks);
    parts::check(machine, recipe, checks);
    frame(machine, recipe, checks);
}

fn vane_rating(machine: &Machine) -> vane::Rating {
    vane::Rating { torque: machine.vane_torque, pressure: machine.vane_pressure }
}

fn rod_side(machine: &Machine) -> Result<Area, OutOfRange> {
    let piston = cylinder::Piston { bore: machine.cylinder_bore, rod: machine.cylinder_rod };
    cylinder::annulus_area(piston)
}

/// What the cylinder pushes with when the door does not move.
fn stall_force(machine: &Machine, recipe: &Recipe) -> Result<Force, OutOfRange> {
    cylinder::force(recipe.air_pressure, cylinder::piston_area(machine.cylinder_bore)?)
}

fn drives(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let air = recipe.air_pressure;
    let rule = checks.refuse("air-minimum", "air_pressure", "is too low to shift the valves");
    rule.at_least("pressure", air, machine.min_pressure, "bar");
    let rule = checks.refuse("air-rating", "air_pressure", "is over the drives' rating");
    rule.at_most("pressure", air, machine.max_pressure, "bar");

    for (id, setpoint, swing) in [
        ("knob-swing", "knob_swing", recipe.knob_swing),
        ("button-swing", "button_swing", recipe.button_swing),
    ] {
        let rule = checks.refuse(id, setpoint, "is more than the drive can turn");
        rule.at_most("swing", positive(setpoint, swing), machine.vane_swing, "°");
    }
    for (id, setpoint, torque) in [
        ("knob-torque", "knob_torque", recipe.knob_torque),
        ("key-torque", "key_torque", recipe.key_torque),
        ("button-torque", "button_torque", recipe.button_torque),
    ] {
        let needed = positive(setpoint, torque).map(|torque| torque * DRIVE_MARGIN);
        let rule = checks.refuse(id, setpoint, "leaves the drive too little reserve");
        rule.at_least("drive torque", vane::torque(vane_rating(machine), air), needed, "N·m");
    }
    let pull = rod_side(machine).and_then(|area| cylinder::force(air, area));
    let needed = positive("door_force", recipe.door_force).map(|force| force * DRIVE_MARGIN);
    let rule = checks.refuse("door-force", "air_pressure", "is too low to shut the door");
    rule.at_least("cylinder pull", pull, needed, "N");
}

fn pace(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let stroke = machine.shortest_stroke;
    for (id, setpoint, time, least) in [
        ("lock-time", "lock_time", recipe.lock_time, stroke),
        ("release-button-time", "release_button_time", recipe.release_button_time, stroke),
        ("unlock-time", "unlock_time", recipe.unlock_time, stroke),
        ("open-time", "open_time", recipe.open_time, stroke),
        ("release-knob-time", "release_knob_time", recipe.release_knob_time, stroke),
        ("shut-time", "shut_time", recipe.shut_time, stroke),
        ("dwell", "dwell", recipe.dwell, SHORTEST_DWELL),
    ] {
        checks.refuse(id, setpoint, "is too short").at_least("step time", time, least, "s");
    }
    for (id, setpoint, out, back) in [
        ("button-swing-rate", "lock_time", recipe.lock_time, recipe.release_button_time),
        ("knob-swing-rate", "unlock_time", recipe.unlock_time, recipe.release_knob_time),
    ] {
        let swing = Time::from_si(out.to_si() + back.to_si());
        let rule = checks.refuse(id, setpoint, "swings the drive too fast");
        rule.at_least("time out and back", swing, throughput::period(machine.vane_rate), "s");
    }

    let steps = Step::budgets(Cycle::STEPS, machine, recipe);
    let cycle = Time::from_si(steps.iter().map(|(_, time)| time.to_si()).sum());
    let demand = filled_per_cycle(machine, recipe)
        .and_then(|volume| air::consumption(volume, recipe.air_pressure, cycle))
        .map(|flow| flow * (1.0 + machine.leak_allowance));
    let rule = checks.refuse("air-consumption", "dwell", "is too short for the air supply");
    rule.at_most("free air", demand, machine.site_air.min(machine.valve_flow), "L/min");

    let longest = Time::from_si(machine.longest_test.to_si());
    let rule = checks.refuse("test-duration", "cycles", "would take too long");
    rule.at_most("duration", throughput::run_time(recipe.cycles, cycle), longest, "h");
}

/// Both sides of every drive, and the tubes.
fn filled_per_cycle(machine: &Machine, recipe: &Recipe) -> Result<Volume, OutOfRange> {
    let both_sides = cylinder::piston_area(machine.cylinder_bore)? + rod_side(machine)?;
    let vane = |swing| vane::swept_volume(vane_rating(machine), swing);
    Ok(cylinder::swept_volume(both_sides, machine.cylinder_stroke)?
        + 2.0 * (vane(recipe.knob_swing)? + vane(recipe.button_swing)?)
        + cylinder::swept_volume(cylinder::piston_area(machine.tube_bore)?, machine.tube_length)?)
}

fn frame(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let stall = || stall_force(machine, recipe);
    let moment = || beam::overhung_moment(stall()?, machine.column_lever);
    let side = machine.column_side;

    let on_throat = |load| weld::throat_stress(load, machine.weld_leg);
    let load = weld::all_round(side, side)
        .and_then(|outline| on_throat(weld::line_load(outline, moment()?, stall()?)?));
    let capacity = weld::capacity(machine.weld_leg, machine.weld_allowed).and_then(on_throat);
    let rule = checks.refuse("column-weld", "air_pressure", "overloads the column's weld in a jam");
    rule.at_least("allowed throat stress", capacity, load, "MPa");

    let tube =
        beam::Section { second_moment: machine.column_second_moment, outer_fibre: side / 2.0 };
    let strength = beam::modulus(tube)
        .and_then(|modulus| beam::yield_moment(machine.column_yield, modulus))
        .map(|at_yield| at_yield * COLUMN_RESISTANCE);
    let rule = checks.refuse("column-bending", "air_pressure", "bends the door column in a jam");
    rule.at_least("bending strength", strength, moment(), "N·m");

    let hinge = bearing::Bearing {
        kind: bearing::Kind::Ball,
        dynamic_rating: machine.bearing_dynamic_rating,
        static_rating: machine.bearing_static_rating,
    };
    let rule = checks.refuse("bearing-thrust", "bearing_thrust", "overloads the hinge bearings");
    rule.at_least(
        "thrust rating",
        bearing::insert_thrust_limit(hinge),
        machine.bearing_thrust,
        "N",
    );
    let rule = checks.refuse("bearing-static", "air_pressure", "dents the hinge bearings in a jam");
    rule.at_most("radial load", stall(), hinge.static_rating, "N");
    // A swing of the door counts as a whole turn.
    let life = bearing::life_in_revolutions(hinge, recipe.door_force);
    let rule = checks.refuse("bearing-life", "door_force", "wears the hinge bearings out");
    rule.at_least("life in cycles", life, f64::from(recipe.cycles), "");
}

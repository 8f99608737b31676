//! What the trailer, its drives and the road can bear.

mod drive;
mod hydraulics;
mod spike;
mod trailer;

use std::time::Duration;

use takt_core::Checks;
use uom::si::f64::Pressure;

use crate::data::{Machine, Recipe};
use crate::moves::{Move, WEIGH_TIME};
use crate::sizing::Figure;

pub fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    bales(machine, recipe, checks);
    trailer::check(machine, recipe, checks);
    spike::check(machine, recipe, checks);
    drive::check(machine, recipe, checks);
    hydraulics::check(machine, recipe, checks);
    plan(machine, recipe, checks);
    checks.paced_by("pusher_speed");
}

/// A stress that lighter bales would relieve.
fn bears(checks: &mut Checks, id: &str, part: &str, stress: Figure<Pressure>, allowed: Pressure) {
    let failure = format!("overloads {part}");
    checks.refuse(id, "bale_mass", &failure).at_most("stress", stress, allowed, "MPa");
}

fn bales(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let (mass, length, diameter) = (recipe.bale_mass, recipe.bale_length, recipe.bale_diameter);
    let rule = checks.refuse("bale-count", "bales", "must be at least one");
    rule.at_least("bales", recipe.bales, 1, "");
    let rule = checks.refuse("bed-length", "bales", "do not fit on the rails");
    rule.at_most("row", recipe.row_length(), machine.rail_length, "m");
    let rule = checks.refuse("bale-light", "bale_mass", "is too small to weigh");
    rule.at_least("mass", mass, 2.0 * machine.lightest_bale, "kg");
    let rule = checks.refuse("bale-short", "bale_length", "does not push a bale past its sensor");
    rule.at_least("length", length, machine.place_sensor + 2.0 * machine.pulse_length(), "m");
    let rule = checks.refuse("bale-thin", "bale_diameter", "is too small for the rails");
    rule.at_least("diameter", diameter, machine.min_diameter, "m");
    let rule = checks.refuse("bale-thick", "bale_diameter", "is too large for the rails");
    rule.at_most("diameter", diameter, machine.max_diameter, "m");
}

/// The planned times set the reducer's duty, so the machine must be able to keep them.
fn plan(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    use Move::*;
    let time = |moves: &[Move]| {
        let times = moves.iter().map(|each| each.nominal(machine, recipe));
        times.fold(Duration::ZERO, Duration::saturating_add)
    };
    let one_bale = time(&[SpikeDown, SpikeUp, OneBaleOn, OneBaleBack]).saturating_add(WEIGH_TIME);
    let rule = checks.refuse("bale-time", "bale_time", "is shorter than the motions for one bale");
    rule.at_least("time", recipe.bale_time, one_bale, "s");
    let rule = checks.refuse("trip-time", "trip_time", "is shorter than unloading");
    rule.at_least("time", recipe.trip_time, time(&[BedUp, ToTheTail, FromTheTail, BedDown]), "s");
    let rule = checks.refuse("day-short", "daily_hours", "is shorter than one load");
    rule.at_least("time", recipe.daily_hours, recipe.round_time(), "h");
    let rule = checks.refuse("day-long", "daily_hours", "is longer than a day");
    rule.at_most("time", recipe.daily_hours, Duration::from_secs(24 * 3600), "h");
}

//! The bars, the welding window, and what the sequence can control and judge.

use std::time::Duration;

use takt_calc_process::friction_weld;
use takt_calc_strength::{column, stress};
use takt_core::{Checks, Scalar};
use uom::si::f64::{Force, Length, Pressure, Velocity};

use super::{Calculated, Loads, time};
use crate::machine::Machine;
use crate::recipe::{EndOn, Material, Recipe};
use crate::verdict::upset_band;

const BUCKLING_SAFETY: f64 = 2.0;
/// Cold AISI 1018, in pascals.
const STEEL_YIELD: f64 = 370e6;
const STEEL_MODULUS: f64 = 205e9;
/// A ramp up is in its band after this, and a ramp down from the forge after twice this.
const RAMP_TIME: Duration = Duration::from_secs(1);

pub fn check(machine: &Machine, recipe: &Recipe, loads: &Loads, checks: &mut Checks) {
    bars(machine, recipe, checks);
    travel(machine, recipe, checks);
    phases(machine, recipe, loads, checks);
    window(recipe, loads, checks);
}

fn bars(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let joined: u32 = if recipe.material == Material::SoftAluminium { 0 } else { 2 };
    checks.refuse("material", "material", "does not weld on this machine").at_least(
        "trial welds that joined",
        joined,
        1,
        "",
    );
    checks.refuse("bar-diameter", "diameter", "is over the machine's capacity").at_most(
        "diameter",
        recipe.diameter,
        machine.max_diameter,
        "mm",
    );

    // The other metals are less stiff, so what buckles in steel buckles in them too.
    let safety = column::slenderness(recipe.stick_out, recipe.diameter, column::CANTILEVER)
        .and_then(|it| {
            column::critical_stress(
                it,
                Pressure::from_si(STEEL_YIELD),
                Pressure::from_si(STEEL_MODULUS),
            )
        })
        .and_then(|critical| stress::safety(critical, recipe.forge_pressure));
    checks.refuse("bar-buckling", "stick_out", "lets the bars buckle in the forge").at_least(
        "safety factor",
        safety,
        BUCKLING_SAFETY,
        "",
    );
    let known: u32 = if recipe.material == Material::Aisi1018 { 2 } else { 0 };
    checks
        .warn("bar-buckling-data", "material", "was checked for buckling as if it were steel")
        .at_least("known of its yield strength and modulus", known, 2, "");
}

fn travel(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    checks.refuse("stroke", "gap", "and the upset run the cylinder out").at_most(
        "travel",
        recipe.gap + recipe.upset + upset_band(),
        machine.stroke,
        "mm",
    );
    checks.refuse("jaw-clearance", "stick_out", "lets the jaws meet").at_least(
        "clearance",
        2.0 * recipe.stick_out - recipe.upset,
        machine.jaw_clearance,
        "mm",
    );
    checks.refuse("back-off", "gap", "leaves no room to back off").at_least(
        "gap",
        recipe.gap,
        2.0 * machine.back_off,
        "mm",
    );
    checks.refuse("touch-time", "gap", "takes too long to close").at_most(
        "travel time",
        machine.travel_time(recipe.gap),
        machine.touch_timeout,
        "s",
    );
    checks.refuse("least-upset", "upset", "would pass a weld in which nothing flowed").at_least(
        "upset",
        recipe.upset,
        1.5 * upset_band(),
        "mm",
    );
    checks.refuse("forge-upset", "forge_upset", "is negative").at_least(
        "upset",
        recipe.forge_upset,
        Length::default(),
        "mm",
    );
    if recipe.end_on == EndOn::Upset {
        checks.refuse("burn-off", "forge_upset", "leaves no upset to end the heating on").at_most(
            "upset",
            recipe.forge_upset,
            recipe.upset - upset_band() / 2.0,
            "mm",
        );
    }
}

fn phases(machine: &Machine, recipe: &Recipe, loads: &Loads, checks: &mut Checks) {
    checks.refuse("heating-force", "heating_pressure", "is too low to control").at_least(
        "force",
        loads.heating,
        machine.touch_force,
        "N",
    );
    checks
        .refuse("forge-over-heating", "forge_pressure", "is under the heating pressure")
        .at_least("pressure", recipe.forge_pressure, recipe.heating_pressure, "MPa");
    let preheats = !recipe.preheat_time.is_zero();
    let least = if preheats { machine.touch_force } else { Force::default() };
    checks.refuse("preheat-force", "preheat_pressure", "is too low to control").at_least(
        "force",
        recipe.preheat_force(),
        least,
        "N",
    );
    if preheats {
        checks
            .refuse("preheat-under-heating", "preheat_pressure", "is over the heating pressure")
            .at_most("pressure", recipe.preheat_pressure, recipe.heating_pressure, "MPa");
    }

    checks.refuse("heating-timer", "heating_time", "is over the timer's range").at_most(
        "time",
        recipe.heating_time,
        machine.max_heating_time,
        "s",
    );
    for (id, blames, time, least) in [
        ("heating-ramp", "heating_time", recipe.heating_time, RAMP_TIME),
        ("forge-ramp", "forge_time", recipe.forge_time, RAMP_TIME),
        ("cooling-ramp", "cooling_time", recipe.cooling_time, 2 * RAMP_TIME),
    ] {
        checks
            .refuse(id, blames, "ends before the pressure has followed")
            .at_least("time", time, least, "s");
    }
}

/// Only mild steel has a known window; the heat input spans that of the trial welds.
fn window(recipe: &Recipe, loads: &Loads, checks: &mut Checks) {
    let heat = friction_weld::heat_input(loads.rubbing, time(recipe.heating_time));
    let heat = heat.map(|it| it.value / 1e6);
    usual("heat-input", "heating_time", "joules per mm²", heat, [40.0, 190.0], "", checks);
    if recipe.material != Material::Aisi1018 {
        return;
    }
    let rim = friction_weld::rim_speed(recipe.diameter, recipe.spindle_speed);
    usual(
        "rim-speed",
        "spindle_speed",
        "rim speed",
        rim,
        [1.27, 1.78].map(Velocity::from_si),
        "m/s",
        checks,
    );
    for (id, blames, pressure, range) in [
        ("heating-pressure", "heating_pressure", recipe.heating_pressure, [31e6, 60.2e6]),
        ("forge-pressure", "forge_pressure", recipe.forge_pressure, [76e6, 152.1e6]),
    ] {
        usual(id, blames, "pressure", Ok(pressure), range.map(Pressure::from_si), "MPa", checks);
    }
    usual(
        "heating-time",
        "heating_time",
        "time",
        Ok(recipe.heating_time),
        [10, 14].map(Duration::from_secs),
        "s",
        checks,
    );
}

fn usual<T: Scalar>(
    id: &str,
    blames: &str,
    what: &str,
    value: Calculated<T>,
    [low, high]: [T; 2],
    unit: &str,
    checks: &mut Checks,
) {
    checks
        .warn(&format!("{id}-low"), blames, "is under the usual window")
        .at_least(what, value, low, unit);
    checks
        .warn(&format!("{id}-high"), blames, "is over the usual window")
        .at_most(what, value, high, unit);
}

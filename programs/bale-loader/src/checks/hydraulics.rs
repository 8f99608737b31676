//! The oil supply, the motor and the two cylinders.

use takt_calc_fluid::cylinder;
use takt_calc_strength::pin;
use takt_core::{Checks, Scalar};
use uom::si::f64::Time;

use crate::data::{Machine, Recipe};
use crate::moves::WEIGH_TIME;
use crate::pusher::STALL_TIME;
use crate::sizing;

const HOSE_FACTOR: f64 = 4.0;
const PIN_FACTOR: f64 = 2.0;
/// The most of its swing that the spike may make while a bale is weighed.
const WEIGHING_SHARE: f64 = 1.0 / 3.0;

pub fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    supply(machine, recipe, checks);
    motor(machine, recipe, checks);
    cylinders(machine, recipe, checks);
}

fn supply(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let supply = recipe.supply_pressure;
    let needs = [
        ("supply-low", "is too low for the trailer", Ok(machine.min_supply)),
        ("spike-force", "cannot raise the heaviest bale", sizing::spike_pressure(machine, recipe)),
        ("tilt-force", "cannot tilt the bed", sizing::tilt_pressure(machine, recipe)),
    ];
    for (id, failure, needed) in needs {
        checks.refuse(id, "supply_pressure", failure).at_least("pressure", supply, needed, "bar");
    }
    let limits = [
        ("supply-high", "is too high for the trailer", machine.max_supply),
        ("hoses", "is too high for the hoses", machine.hose_burst / HOSE_FACTOR),
    ];
    for (id, failure, allowed) in limits {
        checks.refuse(id, "supply_pressure", failure).at_most("pressure", supply, allowed, "bar");
    }
}

fn motor(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let (relief, speed) = (recipe.relief_pressure, recipe.pusher_speed);
    let rule = checks.refuse("pusher-force", "relief_pressure", "cannot push a full load");
    rule.at_least("pressure", relief, sizing::push_pressure(machine, recipe), "bar");
    let rule = checks.refuse("relief-setting", "relief_pressure", "is above the supply");
    rule.at_most("pressure", relief, recipe.supply_pressure, "bar");
    let rule = checks.refuse("motor-speed", "pusher_speed", "is too fast for the motor");
    rule.at_most("speed", sizing::motor_speed(machine, recipe), machine.motor_speed, "rpm");
    let rule = checks.refuse("motor-flow", "pusher_speed", "needs more oil than the tractor gives");
    rule.at_most("flow", sizing::pusher_flow(machine, recipe), recipe.oil_flow, "L/min");
    let two_pulses = 2.0 * machine.pulse_length() / Time::from_si(STALL_TIME.to_si());
    let rule = checks.refuse("jam-detection", "pusher_speed", "is too slow to tell from a jam");
    rule.at_least("speed", speed, two_pulses, "m/s");
}

fn cylinders(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
    let pins = [
        (
            "spike-pins",
            "would shear the spike cylinder's pins",
            machine.spike_bore,
            machine.spike_pin,
        ),
        ("tilt-pins", "would shear the tilt cylinder's pins", machine.tilt_bore, machine.tilt_pin),
    ];
    for (id, failure, bore, diameter) in pins {
        let shear = cylinder::piston_area(bore)
            .and_then(|piston| cylinder::force(recipe.supply_pressure, piston))
            .and_then(|force| pin::shear_stress(force, diameter, 2));
        let rule = checks.refuse(id, "supply_pressure", failure);
        rule.at_most("stress", shear, machine.pin_stress / PIN_FACTOR, "MPa");
    }
    let (spike, tilt) =
        (sizing::spike_stroke(machine, recipe), sizing::tilt_stroke(machine, recipe));
    // A travel or a flow that gives no stroke time is refused with the travel.
    let travels = [
        (
            "spike-travel",
            "spike_travel",
            spike.map(|_| recipe.spike_travel),
            machine.max_spike_travel,
        ),
        ("tilt-travel", "tilt_travel", tilt.map(|_| recipe.tilt_travel), machine.max_tilt_travel),
    ];
    for (id, setpoint, travel, allowed) in travels {
        let rule = checks.refuse(id, setpoint, "is more than the linkage takes");
        rule.at_most("travel", travel, allowed, "mm");
    }
    for (id, setpoint, flow) in [
        ("spike-flow", "spike_flow", recipe.spike_flow),
        ("tilt-flow", "tilt_flow", recipe.tilt_flow),
    ] {
        let rule = checks.refuse(id, setpoint, "is more than the tractor gives");
        rule.at_most("flow", flow, recipe.oil_flow, "L/min");
    }
    let shortest = Time::from_si(WEIGH_TIME.to_si() / WEIGHING_SHARE);
    let rule = checks.refuse("weighing-height", "spike_flow", "lifts a bale too high to weigh it");
    rule.at_least("time to raise", spike.map(|it| it.out), shortest, "s");
}

//! The machine's physics, for `test`, `soak` and `run --sim`.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_core::stock::{Abuse, Chutes, Stroke};
use takt_core::{Plant, World};

use crate::program::Gauge;

takt_core::values! {
    pub struct Conditions {
        defect_rate: f64 in "%" = "10 %",
        guard_open: bool = "false",
    }
}

struct Part {
    good: bool,
    probed: bool,
}

pub struct GaugePlant {
    chance: Pcg64Mcg,
    belt: Stroke,
    nest: Option<Part>,
    rod: Stroke,
    chutes: Chutes<Part>,
    abuse: Abuse,
}

impl Plant for GaugePlant {
    type Program = Gauge;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            belt: Stroke::default(),
            nest: None,
            rod: Stroke::default(),
            chutes: Chutes::default(),
            abuse: Abuse::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World<Self>) {
        let (seconds, outputs, inputs) = (elapsed.as_secs_f64(), world.outputs, &mut world.inputs);
        self.belt.travel(outputs.feed && self.nest.is_none(), seconds / 0.5);
        if self.belt.is_extended() && self.nest.is_none() {
            let good = self.chance.random::<f64>() >= world.conditions.defect_rate;
            self.nest = Some(Part { good, probed: false });
        }
        self.rod.travel(outputs.probe, seconds / 0.3);
        if let Some(part) = &mut self.nest {
            part.probed |= self.rod.is_extended();
        }
        self.chutes.diverter.travel(outputs.gate_to_ok, seconds / 0.2);
        let ejected = self.nest.take_if(|_| outputs.eject);
        let overtaken = ejected.and_then(|part| self.chutes.release(part, false));
        let landed = self.chutes.step(seconds, &mut inputs.ok_chute, &mut inputs.nok_chute);
        match overtaken.or(landed) {
            Some((part, true)) => world.tally.sorted_ok(part.good, part.probed),
            Some((part, false)) => world.tally.sorted_nok(part.good),
            None => {}
        }
        let dragged = outputs.eject && !self.rod.is_retracted();
        self.abuse.watch(&[(dragged, "a part was ejected under the probe")], &mut world.tally);

        let error = if self.nest.as_ref().is_some_and(|part| !part.good) { 3.0 } else { 0.2 };
        inputs.gauge.set(world.recipe.nominal_height + world.recipe.tolerance * error);
        inputs.guard_closed.set(!world.conditions.guard_open);
        inputs.part_present.set(self.nest.is_some());
        self.rod.sense(&mut inputs.probe_down, &mut inputs.probe_up);
        self.chutes.diverter.sense(&mut inputs.gate_at_ok, &mut inputs.gate_at_nok);
    }
}

//! The machine's physics, for `test`, `soak` and `run --sim`.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, Chutes, Stroke};
use takt_core::uom::si::{f64::Length, length::millimeter};
use takt_core::{Hazard, Identity, Plant, World};

use crate::program::Gauge;
use crate::signals::Station;

/// A soak excuses it only if `probe_up` lied as `eject` came on.
const DRAGGED: Hazard = Hazard::new("a part was ejected under the probe", &[("eject", "probe_up")]);

takt_core::values! {
    pub struct Conditions {
        defect_rate: f64 in "%" = "10 %",
        guard_open: bool = "false",
    }
}

struct Part {
    identity: Identity,
    height: Length,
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
            let error = self.chance.random_range(if good { -0.5..0.5 } else { 2.5..3.5 });
            let height = world.recipe.nominal_height + world.recipe.tolerance * error;
            let identity = world.truth.new_part(None);
            world.truth.reading(identity, "height", height, Length::new::<millimeter>(0.002));
            self.nest = Some(Part { identity, height, good, probed: false });
        }
        self.rod.travel(outputs.probe, seconds / 0.3);
        if let Some(part) = &mut self.nest {
            part.probed |= self.rod.is_extended();
        }
        self.chutes.diverter.travel(outputs.gate_to_ok, seconds / 0.2);
        let ejected = self.nest.take_if(|_| outputs.eject);
        ejected.iter().for_each(|part| world.truth.released(part.identity));
        let overtaken = ejected.and_then(|part| self.chutes.release(part, false));
        let landed = self.chutes.step(seconds, &mut inputs.ok_chute, &mut inputs.nok_chute);
        match overtaken.or(landed) {
            Some((part, true)) => world.truth.sorted_ok(part.identity, part.good, part.probed),
            Some((part, false)) => world.truth.sorted_nok(part.identity, part.good),
            None => {}
        }
        let dragged = outputs.eject && !self.rod.is_retracted();
        self.abuse.watch_hazards(&[(dragged, &DRAGGED)], &mut world.truth);
        world.truth.locate(Station::Nest, self.nest.as_ref().map(|part| part.identity));

        let noise = Length::new::<millimeter>(self.chance.random_range(-0.001..0.001));
        inputs.gauge.set(self.nest.as_ref().map_or(Length::default(), |part| part.height) + noise);
        inputs.guard_closed.set(!world.conditions.guard_open);
        inputs.part_present.set(self.nest.is_some());
        self.rod.sense(&mut inputs.probe_down, &mut inputs.probe_up);
        self.chutes.diverter.sense(&mut inputs.gate_at_ok, &mut inputs.gate_at_nok);
    }
}

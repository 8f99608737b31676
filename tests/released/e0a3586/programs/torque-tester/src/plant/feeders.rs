//! Who puts parts on the chain: the welder, and the operator with the master part.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::Scalar;
use takt_core::stock::Partner;

use super::{Part, Weld, World};

const PLACING_TIME: f64 = 0.6;
/// The finished parts that the welder can keep before it has to wait.
const WELDER_BUFFER: f64 = 2.0;
const FETCHING_TIME: f64 = 2.0;

fn part(share_of_minimum: f64, world: &World) -> Part {
    let minimum = world.recipe.table_torque().to_si();
    let strength = minimum * share_of_minimum;
    Part {
        strength,
        minimum,
        creeps: false,
        is_master: false,
        doubled: false,
        proven: false,
        broken: false,
    }
}

pub struct Welder {
    /// Finished parts, and the share done of the next.
    made: f64,
    handover: Partner,
    count: u32,
}

impl Default for Welder {
    fn default() -> Self {
        Self { made: 1.0, handover: Partner::default(), count: 0 }
    }
}

impl Welder {
    pub fn step(
        &mut self,
        seconds: f64,
        fixture: &mut Option<Part>,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let (ready, running) = (world.outputs.ready_for_part, !world.conditions.welder_stopped);
        self.made =
            (self.made + seconds / world.conditions.welder_period.to_si()).min(WELDER_BUFFER);
        if ready && running && self.made >= 1.0 && self.handover.begin(PLACING_TIME) {
            self.made -= 1.0;
        }
        if self.handover.step(ready, seconds) {
            self.count = self.count.wrapping_add(1);
            let doubled = std::mem::take(&mut world.conditions.next_part_doubled);
            if fixture.replace(Part { doubled, ..weld(chance, world) }).is_some() {
                world.tally.damaged("a part was placed on top of another");
            }
        }

        let stuck = world.conditions.welder_signal_stuck && world.inputs.part_placed.is_on();
        world.inputs.part_placed.set(self.handover.answers() || stuck);
        world.inputs.part_id.set(self.count);
    }

    pub fn is_placing(&self) -> bool {
        self.handover.is_working()
    }
}

fn weld(chance: &mut Pcg64Mcg, world: &mut World) -> Part {
    let next = std::mem::replace(&mut world.conditions.next_weld, Weld::Random);
    let mut kind = if next == Weld::Random { world.conditions.welds } else { next };
    if kind == Weld::Random && chance.random::<f64>() < world.conditions.defect_rate {
        kind = [Weld::Weak, Weld::Weak, Weld::Soft, Weld::NoNut][chance.random_range(0..4)];
    }
    match kind {
        Weld::Random | Weld::Good => part(chance.random_range(1.5..2.5), world),
        Weld::Weak => part(chance.random_range(0.3..0.999), world),
        Weld::Soft => Part { creeps: true, ..part(1.5, world) },
        Weld::NoNut => part(0.0, world),
    }
}

#[derive(Default)]
pub struct Operator {
    asked_for: f64,
}

impl Operator {
    pub fn step(&mut self, seconds: f64, fixture: &mut Option<Part>, world: &mut World) {
        let asked = world.outputs.master_wanted && !world.conditions.operator_away;
        self.asked_for = if asked { self.asked_for + seconds } else { 0.0 };
        let there = self.asked_for >= FETCHING_TIME;
        if there && fixture.is_none() {
            *fixture = Some(Part { is_master: true, ..part(0.6, world) });
        }
        world.inputs.master_placed.set(there && fixture.is_some_and(|part| part.is_master));
    }
}

//! Who puts parts on the chain: the welder, and the operator with the masters.

use rand_pcg::Pcg64Mcg;
use takt_core::equipment::Partner;
use takt_core::{Hazard, PartId, Scalar};

use super::World;
use super::part::{Part, Role};

const PLACING_TIME: f64 = 0.6;
/// The finished parts that the welder can keep before it has to wait.
const WELDER_BUFFER: f64 = 2.0;
const FETCHING_TIME: f64 = 2.0;

const STACKED: Hazard =
    Hazard::new("a part was placed on top of another", &[("ready_for_part", "part_at_load")]);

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
            if let Some(under) = fixture.replace(Part::welded(self.count, chance, world)) {
                world.truth.damaged(STACKED);
                world.truth.removed(under.identity, under.grade());
            }
        }

        let stuck = world.conditions.welder_signal_stuck && world.inputs.part_placed.is_on();
        world.inputs.part_placed.set(self.handover.answers() || stuck);
        world.inputs.part_id.set(PartId(self.count.into()));
    }

    pub fn is_placing(&self) -> bool {
        self.handover.is_working()
    }
}

/// Brings the master that the lamps ask for, and confirms it only if it is the one on the fixture.
#[derive(Default)]
pub struct Operator {
    asked_for: f64,
}

impl Operator {
    pub fn step(
        &mut self,
        seconds: f64,
        fixture: &mut Option<Part>,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let asked = world.outputs.master_wanted && !world.conditions.operator_away;
        let wanted =
            if world.outputs.good_master_wanted { Role::GoodMaster } else { Role::LimitMaster };
        self.asked_for = if asked { self.asked_for + seconds } else { 0.0 };
        let there = self.asked_for >= FETCHING_TIME;
        if there && fixture.is_none() {
            *fixture = Some(Part::master(wanted, chance, world));
        }
        let is_right = |part: Part| part.role == wanted && part.is_of_the_recipe(world);
        world.inputs.master_placed.set(there && fixture.is_some_and(is_right));
    }
}

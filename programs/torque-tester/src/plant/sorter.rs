//! The ejector, the diverter, the two chutes and their racks.

use super::{Part, World, travel};

const EJECTOR_TIME: f64 = 0.2;
const DIVERTER_TIME: f64 = 0.25;
/// Seconds after leaving the fixture: at the diverter, at the chute sensor, in the rack.
const AT_DIVERTER: f64 = 0.15;
const AT_SENSOR: f64 = 0.35;
const IN_RACK: f64 = 0.55;
const RACK_CHANGE_TIME: f64 = 5.0;

struct Falling {
    part: Part,
    time: f64,
    bounces: bool,
    to_ok: bool,
}

#[derive(Default)]
struct Rack {
    parts: u32,
    full_for: f64,
}

impl Rack {
    fn is_full(&mut self, seconds: f64, world: &World) -> bool {
        let full = self.parts >= world.conditions.rack_capacity;
        if full && !world.conditions.operator_away {
            self.full_for += seconds;
        }
        if self.full_for >= RACK_CHANGE_TIME {
            *self = Self::default();
        }
        full
    }
}

#[derive(Default)]
pub struct Sorter {
    ejector: f64,
    /// 0 at NOK, 1 at OK.
    diverter: f64,
    falling: Option<Falling>,
    ok_rack: Rack,
    nok_rack: Rack,
}

impl Sorter {
    pub fn step(&mut self, seconds: f64, fixture: &mut Option<Part>, world: &mut World) {
        travel(&mut self.ejector, world.outputs.eject, seconds / EJECTOR_TIME);
        if !world.conditions.diverter_stuck {
            travel(&mut self.diverter, world.outputs.divert_ok, seconds / DIVERTER_TIME);
        }
        if self.ejector >= 1.0 {
            self.drop_part(fixture.take(), world);
        }
        let mut passing = None;
        if let Some(falling) = &mut self.falling {
            if falling.time < AT_DIVERTER {
                falling.to_ok = (self.diverter > 0.5) != falling.bounces;
            }
            falling.time += seconds;
            passing = (falling.time >= AT_SENSOR).then_some(falling.to_ok);
        }
        if let Some(landed) = self.falling.take_if(|falling| falling.time >= IN_RACK) {
            self.land(&landed, world);
        }
        let (ok_full, nok_full) =
            (self.ok_rack.is_full(seconds, world), self.nok_rack.is_full(seconds, world));
        let inputs = &mut world.inputs;
        inputs.diverter_at_ok.set(self.diverter >= 1.0);
        inputs.diverter_at_nok.set(self.diverter <= 0.0);
        inputs.ok_chute.set(passing == Some(true));
        inputs.nok_chute.set(passing == Some(false));
        inputs.ok_rack_full.set(ok_full);
        inputs.nok_rack_full.set(nok_full);
    }

    pub fn drop_part(&mut self, part: Option<Part>, world: &mut World) {
        let Some(part) = part else { return };
        if std::mem::take(&mut world.conditions.next_part_hangs) {
            return;
        }
        let bounces = std::mem::take(&mut world.conditions.next_part_bounces);
        if let Some(earlier) =
            self.falling.replace(Falling { part, time: 0.0, bounces, to_ok: false })
        {
            self.land(&earlier, world);
        }
    }

    fn land(&mut self, &Falling { part, to_ok, .. }: &Falling, world: &mut World) {
        if to_ok {
            self.ok_rack.parts += 1;
            world.tally.sorted_ok(part.is_good() && !part.broken, part.proven);
        } else if !part.is_master {
            self.nok_rack.parts += 1;
            world.tally.sorted_nok(part.is_good());
        }
    }
}

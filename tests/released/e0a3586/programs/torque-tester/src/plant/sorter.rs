//! The ejector, the diverter, the two chutes and their racks.

use takt_core::stock::{Chutes, Stroke};

use super::{Part, World};

const EJECTOR_TIME: f64 = 0.2;
const DIVERTER_TIME: f64 = 0.25;
const RACK_CHANGE_TIME: f64 = 5.0;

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
    ejector: Stroke,
    chutes: Chutes<Part>,
    ok_rack: Rack,
    nok_rack: Rack,
}

impl Sorter {
    pub fn step(&mut self, seconds: f64, fixture: &mut Option<Part>, world: &mut World) {
        self.ejector.travel(world.outputs.eject, seconds / EJECTOR_TIME);
        if !world.conditions.diverter_stuck {
            self.chutes.diverter.travel(world.outputs.divert_ok, seconds / DIVERTER_TIME);
        }
        if self.ejector.is_extended() {
            self.drop_part(fixture.take(), world);
        }
        let landed =
            self.chutes.step(seconds, &mut world.inputs.ok_chute, &mut world.inputs.nok_chute);
        self.land(landed, world);
        let (ok_full, nok_full) =
            (self.ok_rack.is_full(seconds, world), self.nok_rack.is_full(seconds, world));
        let inputs = &mut world.inputs;
        self.chutes.diverter.sense(&mut inputs.diverter_at_ok, &mut inputs.diverter_at_nok);
        inputs.ok_rack_full.set(ok_full);
        inputs.nok_rack_full.set(nok_full);
    }

    pub fn drop_part(&mut self, part: Option<Part>, world: &mut World) {
        let Some(part) = part else { return };
        if !std::mem::take(&mut world.conditions.next_part_hangs) {
            let bounces = std::mem::take(&mut world.conditions.next_part_bounces);
            let earlier = self.chutes.release(part, bounces);
            self.land(earlier, world);
        }
    }

    fn land(&mut self, landed: Option<(Part, bool)>, world: &mut World) {
        match landed {
            Some((part, true)) => {
                self.ok_rack.parts += 1;
                world.tally.sorted_ok(part.is_good() && !part.broken, part.proven);
            }
            Some((part, false)) if !part.is_master => {
                self.nok_rack.parts += 1;
                world.tally.sorted_nok(part.is_good());
            }
            _ => {}
        }
    }
}

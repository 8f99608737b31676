//! The ejector, the diverter, the flap if there is one, the two chutes and their racks.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::Grade;
use takt_core::equipment::{Chutes, Stroke};

use super::World;
use super::part::{Part, Role};

const EJECTOR_TIME: f64 = 0.2;
const DIVERTER_TIME: f64 = 0.25;
const FLAP_TIME: f64 = 0.15;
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
    flap: Stroke,
    chutes: Chutes<Part>,
    /// A part that is caught above the diverter, with the seconds until it comes loose.
    hanging: Option<(Part, f64)>,
    ok_rack: Rack,
    nok_rack: Rack,
}

impl Sorter {
    pub fn step(
        &mut self,
        seconds: f64,
        fixture: &mut Option<Part>,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        self.ejector.travel(world.outputs.eject, seconds / EJECTOR_TIME);
        if !world.conditions.diverter_stuck {
            self.chutes.diverter.travel(world.outputs.divert_ok, seconds / DIVERTER_TIME);
        }
        if world.machine.ok_flap {
            let share = if world.conditions.flap_stuck { 0.0 } else { seconds / FLAP_TIME };
            self.flap.travel(world.outputs.open_flap, share);
            self.flap.sense(&mut world.inputs.flap_open, &mut world.inputs.flap_closed);
            self.chutes.flap = Some(self.flap);
        } else {
            // Terminals with no switch on them read off.
            world.inputs.flap_open.set(false);
            world.inputs.flap_closed.set(false);
        }
        if self.is_ejector_out() {
            self.drop_part(fixture.take(), chance, world);
        }
        self.loosen(seconds, world);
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

    pub fn is_ejector_out(&self) -> bool {
        self.ejector.is_extended()
    }

    pub fn drop_part(&mut self, part: Option<Part>, chance: &mut Pcg64Mcg, world: &mut World) {
        let Some(part) = part else { return };
        world.truth.released(part.identity);
        if self.hanging.is_none() && std::mem::take(&mut world.conditions.next_part_hangs) {
            let time = match world.conditions.hang_time.as_secs_f64() {
                0.0 => f64::INFINITY,
                longest => longest * chance.random::<f64>(),
            };
            self.hanging = Some((part, time));
        } else {
            self.fall(part, world);
        }
    }

    fn loosen(&mut self, seconds: f64, world: &mut World) {
        let is_cleared = std::mem::take(&mut world.conditions.chute_cleared);
        let Some((part, left)) = self.hanging.take() else { return };
        if is_cleared {
            world.truth.removed(part.identity, part.grade());
        } else if left <= 0.0 && self.chutes.is_clear() {
            self.fall(part, world);
        } else {
            self.hanging = Some((part, left - seconds));
        }
    }

    fn fall(&mut self, part: Part, world: &mut World) {
        let earlier =
            self.chutes.release(part, std::mem::take(&mut world.conditions.next_part_bounces));
        self.land(earlier, world);
    }

    fn land(&mut self, landed: Option<(Part, bool)>, world: &mut World) {
        let Some((part, is_in_ok_rack)) = landed else { return };
        let is_product = part.role == Role::Product;
        if is_in_ok_rack {
            self.ok_rack.parts += 1;
            let grade = if part.broken && is_product { Grade::Bad } else { part.grade() };
            world.truth.sorted_ok(part.identity, grade, part.proven);
        } else {
            self.nok_rack.parts += u32::from(is_product);
            world.truth.sorted_nok(part.identity, part.grade());
        }
    }
}

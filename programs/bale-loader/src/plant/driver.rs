//! The tractor's driver, who follows the lamps from the field to the store and back.

use rand_pcg::Pcg64Mcg;
use takt_core::Scalar;
use uom::ConstZero;
use uom::si::f64::Velocity;

use super::World;
use super::field::Bale;
use super::spike::Spike;

/// The seconds that it takes to reverse out of a bale.
const BACK_OFF_TIME: f64 = 3.0;
/// The share of each speed limit that the driver uses.
const CARE: f64 = 0.8;

takt_core::choice! {
    /// Where the driver holds the selector.
    pub enum Selector {
        /// Load until the bed is full, transport, unload until it is empty, and transport again.
        ByTheLamps = 1,
        /// At load.
        Load = 2,
        /// At transport, parked.
        Transport = 3,
        /// At unload.
        Unload = 4,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    Field,
    ToStore,
    Store,
    ToField,
}

#[derive(Default)]
pub struct Driver {
    pub speed: Velocity,
    place: Place,
    /// The seconds driven on this leg.
    driven: f64,
}

impl Driver {
    pub fn step(
        &mut self,
        seconds: f64,
        spike: &mut Spike,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let selector = match (world.conditions.selector, self.place) {
            (Selector::ByTheLamps, Place::Field) => Selector::Load,
            (Selector::ByTheLamps, Place::Store) => Selector::Unload,
            (held, _) => held,
        };
        let wants_lock = selector != Selector::Load || world.conditions.lock_forgotten;
        spike.locked = wants_lock && spike.is_up();
        self.speed = Velocity::ZERO;
        if spike.is_down() {
            self.work_field(seconds, spike, chance, world);
        }
        if world.outputs.creep {
            self.speed = world.recipe.pusher_speed;
        }
        if world.conditions.selector == Selector::ByTheLamps {
            self.make_round(seconds, world);
        }
        self.speed = self.speed.max(world.conditions.hurry);
        world.inputs.load_selected.set(selector == Selector::Load);
        world.inputs.unload_selected.set(selector == Selector::Unload);
        world.inputs.ground_speed.set(self.speed);
    }

    fn work_field(
        &mut self,
        seconds: f64,
        spike: &mut Spike,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let (lamps, pace) = (world.outputs, world.machine.working_speed * CARE);
        let approach = world.conditions.approach_time.to_si();
        match spike.bale {
            None if lamps.ready_for_bale && self.drive(pace, approach, seconds) => {
                spike.bale = Some(Bale::next(chance, world));
            }
            Some(bale) if lamps.back_off && self.drive(pace, BACK_OFF_TIME, seconds) => {
                spike.bale = None;
                world.truth.sorted_nok(bale.identity, bale.grade);
            }
            _ => {}
        }
    }

    fn make_round(&mut self, seconds: f64, world: &World) {
        let (lamps, pace) = (&world.outputs, world.recipe.road_speed * CARE);
        let road = world.conditions.road_time.to_si();
        let place = self.place;
        self.place = match place {
            Place::Field if lamps.bed_full => Place::ToStore,
            Place::ToStore if lamps.stowed && self.drive(pace, road, seconds) => Place::Store,
            Place::Store if lamps.bed_empty && lamps.stowed => Place::ToField,
            Place::ToField if lamps.stowed && self.drive(pace, road, seconds) => Place::Field,
            _ => place,
        };
    }

    /// Drives for `duration` in all, and tells whether that is done.
    fn drive(&mut self, pace: Velocity, duration: f64, seconds: f64) -> bool {
        self.driven += seconds;
        let arrived = self.driven >= duration;
        if arrived {
            self.driven = 0.0;
        } else {
            self.speed = pace;
        }
        arrived
    }
}

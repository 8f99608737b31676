//! The magnet robot, and the containers that it empties.

use std::f64::consts::PI;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::Scalar;
use takt_core::equipment::Partner;

use super::{Casting, Deck, Part, World, aimed_at};

/// The seconds that it takes to roll the next container in.
const CONTAINER_CHANGE: f64 = 8.0;
/// In metres: how far parts scatter from the drop radius, and how far apart they lie.
const SCATTER: f64 = 0.05;
const SPACING: f64 = 0.09;

#[derive(Default)]
pub struct Magnet {
    dropping: Partner,
    removing: Partner,
    target: Option<usize>,
    /// The right-hand and left-hand parts in the container; `None` before the first.
    container: Option<[u32; 2]>,
    /// The seconds spent on changing the container, and on fetching from it.
    changing: f64,
    fetching: f64,
}

impl Magnet {
    pub fn step(
        &mut self,
        seconds: f64,
        deck: &mut Deck,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let seconds = if world.conditions.magnet_stalled { 0.0 } else { seconds };
        let full = [world.conditions.container_pairs; 2];
        let empty = *self.container.get_or_insert(full) == [0; 2];
        if !empty && !self.dropping.is_working() {
            self.fetching += seconds;
        } else if empty && !world.conditions.operator_away {
            self.changing += seconds;
        }
        if self.changing >= CONTAINER_CHANGE {
            (self.container, self.changing) = (Some(full), 0.0);
        }

        let (outputs, recipe) = (world.outputs, world.recipe);
        let ready = self.fetching >= recipe.fetch_time.to_si();
        if outputs.drop_request && ready && self.dropping.begin(recipe.drop_time.to_si()) {
            self.fetching = 0.0;
        }
        if self.dropping.step(outputs.drop_request, seconds) {
            self.let_go(deck, chance, world);
        }
        if outputs.remove_request && self.removing.begin(recipe.pick_time.to_si()) {
            self.target = aimed_at(deck, world);
        }
        if self.removing.step(outputs.remove_request, seconds)
            && let Some(part) = self.target.and_then(|place| deck[place].take())
        {
            world.truth.sorted_nok(part.identity, part.grade());
        }

        let inputs = &mut world.inputs;
        inputs.container_present.set(self.changing == 0.0);
        inputs.container_empty.set(empty);
        inputs.batch_ready.set(ready);
        inputs.drop_done.set(self.dropping.answers());
        inputs.remove_done.set(self.removing.answers());
        inputs.magnet_clear.set(!self.is_over_flipper() && !world.conditions.magnet_intrudes);
    }

    pub fn is_over_flipper(&self) -> bool {
        self.dropping.is_working() || self.removing.is_working()
    }

    fn let_go(&mut self, deck: &mut Deck, chance: &mut Pcg64Mcg, world: &mut World) {
        let Some(container) = &mut self.container else { return };
        let extra = std::mem::take(&mut world.conditions.extra_parts);
        let count = world.recipe.batch.saturating_add(extra) as usize;
        let free = deck.iter_mut().enumerate().filter(|(_, place)| place.is_none());
        for (index, place) in free.take(count) {
            let [right, left] = container.map(f64::from);
            if right + left == 0.0 {
                return;
            }
            let is_left = chance.random_bool(left / (right + left));
            container[usize::from(is_left)] -= 1;
            let casting = cast(chance, world);
            let clarity = match casting {
                Casting::Dirty => 0.5..0.8,
                Casting::Smudged => 0.87..0.93,
                _ => 0.94..0.99,
            };
            *place = Some(Part {
                identity: world.truth.new_part(None),
                clarity: chance.random_range(clarity),
                casting,
                is_left: is_left || world.conditions.left_only,
                face_up: casting != Casting::FaceDown,
                pose: [
                    world.recipe.load_radius.to_si() + chance.random_range(-SCATTER..SCATTER),
                    SPACING * index as f64,
                    chance.random_range(-PI..PI),
                ],
                seen: false,
            });
        }
    }
}

fn cast(chance: &mut Pcg64Mcg, world: &World) -> Casting {
    let kinds: &[Casting] = match world.conditions.castings {
        Casting::Random if chance.random::<f64>() < world.conditions.defect_rate => {
            &[Casting::Wedged, Casting::Dirty, Casting::Slippery]
        }
        Casting::Random => &[Casting::FaceUp, Casting::FaceDown],
        chosen => return chosen,
    };
    kinds[chance.random_range(0..kinds.len())]
}

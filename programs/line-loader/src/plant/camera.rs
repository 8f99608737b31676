//! The camera: it counts the parts on the leaf, and describes the easiest to load.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::Partner;
use takt_core::{Identity, Scalar};

use super::{Casting, Deck, World};
use crate::names::Hand;

/// How far a result is off at most: the pose in metres, metres and radians, and the score.
pub const POSE_NOISE: [f64; 3] = [0.0005, 0.0005, 0.005];
pub const SCORE_NOISE: f64 = 0.005;

#[derive(Default)]
pub struct Camera {
    exposure: Partner,
    offered: Option<Identity>,
    count: usize,
    grippable: bool,
    hand: Option<Hand>,
    score: f64,
    pose: [f64; 3],
}

impl Camera {
    pub fn step(
        &mut self,
        seconds: f64,
        deck: &mut Deck,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        let trigger = world.outputs.scan_trigger && !world.conditions.camera_stalled;
        if trigger {
            self.exposure.begin(world.recipe.scan_time.to_si());
        }
        if self.exposure.step(trigger, seconds) {
            self.evaluate(deck, chance);
        }
        let inputs = &mut world.inputs;
        inputs.scan_done.set(self.exposure.answers() || world.conditions.scan_done_stuck);
        inputs.parts_seen.set(self.count as u32);
        inputs.part_grippable.set(self.grippable);
        inputs.part_hand.set(self.hand.unwrap_or(Hand::Unknown));
        inputs.hand_score.set(self.score);
        inputs.part_x.set(Scalar::from_si(self.pose[0]));
        inputs.part_y.set(Scalar::from_si(self.pose[1]));
        inputs.part_angle.set(Scalar::from_si(self.pose[2]));
    }

    /// Whether its latest result describes this part.
    pub fn offers(&self, part: Identity) -> bool {
        self.offered == Some(part)
    }

    fn evaluate(&mut self, deck: &mut Deck, chance: &mut Pcg64Mcg) {
        let count = deck.iter().flatten().count();
        *self = Self { exposure: self.exposure, count, ..Self::default() };
        let parts = deck.iter_mut().flatten();
        let Some(part) = parts.min_by_key(|it| (!it.is_grippable(), it.casting == Casting::Dirty))
        else {
            return;
        };
        part.seen = true;
        (self.offered, self.grippable) = (Some(part.identity), part.is_grippable());
        let mut noisy = |value: f64, noise: f64| value + chance.random_range(-noise..noise);
        self.pose = [0, 1, 2].map(|axis| noisy(part.pose[axis], POSE_NOISE[axis]));
        if self.grippable {
            self.score = noisy(part.clarity, SCORE_NOISE);
            let is_left =
                if part.casting == Casting::Dirty { chance.random() } else { part.is_left };
            self.hand = Some(if is_left { Hand::Left } else { Hand::Right });
        }
    }
}

//! The pick robot: it grips a part on the leaf, then sets it in a nest or the return bin.

use takt_core::equipment::Partner;
use takt_core::{Grade, Identity, Scalar, Truth};

use super::camera::{POSE_NOISE, SCORE_NOISE};
use super::table::Table;
use super::{Casting, Deck, Part, World, aimed_at, hazards};
use crate::names::Nest;

/// The seconds that it needs to lift clear of the flipper.
const RETREAT: f64 = 0.4;
/// The share of its time for a part that it needs to grip.
const REACHING: f64 = 0.45;
/// For the last so many seconds of setting down, the part rests in its place and cannot fall.
const SEATED: f64 = 0.3;

#[derive(Default)]
pub struct Picker {
    gripping: Partner,
    placing: Partner,
    target: Option<usize>,
    held: Option<Part>,
    /// The nest that it is heading for: whether a left-hand one. `None` for the bin.
    to_left: Option<bool>,
    /// The table had a nest for the part when it set off.
    had_room: bool,
    retreating: f64,
    /// The seconds until it lets the part go.
    to_go: f64,
}

impl Picker {
    pub fn step(&mut self, seconds: f64, deck: &mut Deck, table: &mut Table, world: &mut World) {
        let seconds = if world.conditions.picker_stalled { 0.0 } else { seconds };
        let (outputs, pick_time) = (world.outputs, world.recipe.pick_time.to_si());
        let (reaching, carrying) = (pick_time * REACHING, pick_time * (1.0 - REACHING));
        self.retreating -= seconds;
        self.to_go -= seconds;
        if outputs.pick_request && self.gripping.begin(reaching) {
            self.target = aimed_at(deck, world);
        }
        if self.gripping.step(outputs.pick_request, seconds) {
            self.retreating = RETREAT;
            self.grip(deck, world);
        }
        if outputs.place_request && self.placing.begin(carrying) {
            self.to_go = carrying;
            self.held.iter().for_each(|part| world.truth.released(part.identity));
            self.to_left = (outputs.nest != Nest::Bin).then_some(outputs.nest == Nest::Left);
            self.had_room = self.held.is_some_and(|part| table.has_room(part.is_left, world));
        }
        if self.placing.step(outputs.place_request, seconds) {
            self.set_down(table, world);
        }
        let is_seated = self.placing.is_working() && self.to_go < SEATED;
        if let Some(part) = self.held.take_if(|_| world.conditions.part_falls && !is_seated) {
            world.conditions.part_falls = false;
            world.truth.removed(part.identity, part.grade());
        }

        let (inputs, faults) = (&mut world.inputs, &world.conditions);
        inputs.pick_done.set(self.gripping.answers());
        inputs.place_done.set(self.placing.answers());
        inputs
            .grip_ok
            .set((self.held.is_some() && !faults.grip_switch_dead) || faults.grip_switch_stuck);
        inputs.picker_clear.set(!self.is_over_flipper());
        inputs.table_clear.set(!self.is_over_table());
    }

    pub fn held(&self) -> Option<Identity> {
        self.held.map(|part| part.identity)
    }

    pub fn is_over_flipper(&self) -> bool {
        self.gripping.is_working() || self.retreating > 0.0
    }

    pub fn is_over_table(&self) -> bool {
        self.placing.is_working() && self.to_left.is_some()
    }

    fn grip(&mut self, deck: &mut Deck, world: &mut World) {
        if self.held.is_some() {
            world.truth.damaged(hazards::GRIPPED_TWO);
        } else if world.conditions.missed_grips > 0 {
            world.conditions.missed_grips -= 1;
        } else if let Some(place) = self.target {
            self.held =
                deck[place].take_if(|it| it.is_grippable() && it.casting != Casting::Slippery);
        }
    }

    fn set_down(&mut self, table: &mut Table, world: &mut World) {
        let Some(part) = self.held.take() else { return };
        let Some(to_left) = self.to_left else {
            // A part with no nest cannot be loaded, so returning it is no false reject.
            let is_spare = part.grade() == Grade::Good && !self.had_room;
            let grade = if is_spare { Grade::Marginal } else { part.grade() };
            return world.truth.sorted_nok(part.identity, grade);
        };
        if !table.has_room(to_left, world) {
            world.truth.damaged(hazards::SET_ON_ANOTHER);
        }
        table.load(to_left);
        tell_readings(part, &mut world.truth);
        let grade = if part.is_left == to_left { part.grade() } else { Grade::Bad };
        world.truth.sorted_ok(part.identity, grade, part.seen);
    }
}

fn tell_readings(part: Part, truth: &mut Truth) {
    // Twice the noise leaves room for the steps of the camera's registers.
    for (axis, name) in ["x", "y", "angle"].into_iter().enumerate() {
        truth.reading(part.identity, name, part.pose[axis], 2.0 * POSE_NOISE[axis]);
    }
    truth.reading(part.identity, "hand_score", part.clarity, 2.0 * SCORE_NOISE);
    truth.reading(part.identity, "hand", if part.is_left { 1.0 } else { 2.0 }, 0.0);
}

//! What the camera's result says about the next part.

use serde::{Deserialize, Serialize};
use takt_core::Measurement;
use uom::si::f64::{Angle, Length};

use crate::Scan;
use crate::names::{Alarm, Hand, Nest, Station};
use crate::signals::{Inputs, Outputs};

takt_core::choice! {
    /// Why a part was not loaded. It is not scrap: it goes to the return bin.
    pub enum Reason {
        /// It cannot be gripped even after the flip.
        NotGrippable = 1,
        /// The camera is not sure of its hand.
        HandUncertain = 2,
        /// Two grips failed.
        GripFailed = 3,
        /// Its hand has no free nest, while the other hand has.
        NoNest = 4,
        /// The leaf carried more parts than a batch, too many to flip.
        Surplus = 5,
        /// It was dropped under another part mass or load radius.
        OtherRecipe = 6,
        /// It fell from the gripper.
        Dropped = 7,
        /// The cell stopped while a robot had it in hand.
        Interrupted = 8,
    }
}

takt_core::measurements! {
    /// What a part's record holds.
    pub struct Measurements {
        /// 1 for left, 2 for right, 0 for unknown.
        hand: u32,
        /// How sure the camera was of the hand.
        hand_score: f64 in "%",
        /// Its distance from the axle.
        x: Length in "mm",
        /// Its place along the axle.
        y: Length in "mm",
        /// Its turn on the leaf.
        angle: Angle in "°",
        /// 1 if it was turned over.
        flips: u32,
    }
}

/// One result of the camera: how many parts there are, and the easiest of them.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sighting {
    count: u32,
    grippable: bool,
    hand: Hand,
    score: f64,
    x: Length,
    y: Length,
    angle: Angle,
}

/// What a sighting calls for.
#[derive(Serialize, Deserialize)]
pub enum Action {
    EndBatch,
    Load(Nest),
    TurnOver,
    Return(Reason),
}

impl Sighting {
    /// `None` unless every signal of the result is good.
    pub fn read(inputs: &Inputs) -> Option<Self> {
        Some(Self {
            count: inputs.parts_seen.get()?,
            grippable: inputs.part_grippable.get()?,
            hand: inputs.part_hand.get()?,
            score: inputs.hand_score.get()?,
            x: inputs.part_x.get()?,
            y: inputs.part_y.get()?,
            angle: inputs.part_angle.get()?,
        })
    }

    pub fn judge(&self, scan: &Scan) -> Action {
        let sure = self.score >= scan.recipe().min_hand_score;
        match (self.grippable, self.hand) {
            _ if self.count == 0 => Action::EndBatch,
            _ if !scan.retained.was_dropped_under(scan.recipe()) => {
                Action::Return(Reason::OtherRecipe)
            }
            (true, Hand::Left) if sure => Action::Load(Nest::Left),
            (true, Hand::Right) if sure => Action::Load(Nest::Right),
            (true, _) => Action::Return(Reason::HandUncertain),
            _ if scan.retained.is_turned_over() => Action::Return(Reason::NotGrippable),
            _ if self.count > scan.recipe().batch => Action::Return(Reason::Surplus),
            _ => Action::TurnOver,
        }
    }

    pub fn measurements(&self, scan: &Scan) -> Measurements {
        Measurements {
            hand: Some(Measurement::new(self.hand as u32)),
            hand_score: Some(Measurement::new(self.score).at_least(scan.recipe().min_hand_score)),
            x: Some(Measurement::new(self.x)),
            y: Some(Measurement::new(self.y)),
            angle: Some(Measurement::new(self.angle)),
            flips: Some(Measurement::new(scan.retained.is_turned_over().into())),
        }
    }

    pub fn give_pose(&self, outputs: &mut Outputs) {
        (outputs.pose_x, outputs.pose_y, outputs.pose_angle) = (self.x, self.y, self.angle);
    }
}

/// Judges a part NOK, and warns of too many in a row.
pub fn reject(station: Station, reason: Reason, scan: &mut Scan) {
    scan.reject(station, reason);
    scan.retained.nok_streak = scan.retained.nok_streak.saturating_add(1);
    scan.raise_if(Alarm::NokStreak, scan.retained.nok_streak >= scan.recipe().nok_streak_limit);
}

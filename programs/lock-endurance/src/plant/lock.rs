//! A knob lock, as it really is. Positions are shares of a drive's travel.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::{Grade, Identity, Scalar, Truth};

use super::{Conditions, World};

/// A rotary drive turns this far before it takes the button or the key along.
pub const FREE_PLAY: f64 = 0.2;
const BUTTON_LOCKS: f64 = 0.7;
const KEY_UNLOCKS: f64 = 0.35;
/// The knob draws the latch in between these.
const KNOB_DRAWS: [f64; 2] = [0.5, 0.8];
/// Under this the latch faces the strike's hole; from there to `OFF_STRIKE` it rides on the plate.
pub const IN_FRAME: f64 = 0.02;
const OFF_STRIKE: f64 = 0.25;
/// The seconds that the spring takes to throw the latch.
const SPRING_TIME: f64 = 0.02;
/// A new lock's torque, as a share of a worn one's.
const WHEN_NEW: f64 = 0.3;
/// A life within so many cycles of the target is near it: cycles that are broken off wear too.
const NEAR_TARGET: u32 = 2;

takt_core::choice! {
    /// What gives way in a lock.
    pub enum Failure {
        /// Nothing.
        None = 1,
        /// The button seizes.
        SeizedButton = 2,
        /// The key cylinder seizes.
        SeizedKey = 3,
        /// The knob seizes.
        SeizedKnob = 4,
        /// The button turns, and moves nothing.
        StrippedButton = 5,
        /// The button springs back.
        WornDetent = 6,
        /// The key snaps, and the sleeve slips on the locked knob.
        SnappedKey = 7,
        /// The knob turns, and moves nothing.
        BrokenSpindle = 8,
        /// The spring no longer throws the latch.
        WeakSpring = 9,
        /// The latch sticks when the strike has pressed it in.
        BurredLatch = 10,
    }
}

pub struct Lock {
    pub identity: Identity,
    weakness: Failure,
    /// The cycles that it completes before its weakness shows.
    life: u32,
    failure: Failure,
    cycles: u32,
    /// What was asked of it when it was last worked.
    target: u32,
    /// Another number of cycles was asked of it in the middle of its test.
    is_retargeted: bool,
    locked: bool,
    /// From 0, in, to 1, out.
    latch: f64,
    door_has_opened: bool,
}

impl Lock {
    pub fn draw(chance: &mut Pcg64Mcg, world: &mut World) -> Self {
        let target = world.recipe.cycles;
        let weak = chance.random::<f64>() < world.conditions.defect_rate;
        let any = Failure::SeizedButton as u32..=Failure::BurredLatch as u32;
        let weakness = Failure::from_si(chance.random_range(any).into());
        let near_limit_rate = world.conditions.near_limit_rate;
        let near = near_limit_rate > 0.0 && chance.random::<f64>() < near_limit_rate;
        let lives = match near {
            true => target.saturating_sub(NEAR_TARGET)..target.saturating_add(NEAR_TARGET),
            false => 0..target.max(1),
        };
        Self {
            identity: world.truth.new_part(None),
            weakness: if weak || near { weakness } else { Failure::None },
            life: chance.random_range(lives),
            failure: Failure::None,
            cycles: 0,
            target,
            is_retargeted: false,
            locked: false,
            latch: 1.0,
            door_has_opened: false,
        }
    }

    pub fn take_injected_failure(&mut self, conditions: &mut Conditions) {
        let failure = std::mem::replace(&mut conditions.failure, Failure::None);
        if failure != Failure::None {
            (self.weakness, self.life) = (failure, conditions.life);
        }
    }

    pub fn follow(&mut self, seconds: f64, button: f64, knob: f64, door: f64, target: u32) {
        if button > 0.0 {
            self.is_retargeted |= self.cycles > 0 && self.target != target;
            self.target = target;
            if self.cycles >= self.life {
                self.failure = self.weakness;
            }
        }
        self.locked |= button > BUTTON_LOCKS && self.failure != Failure::StrippedButton;
        self.locked &= !(button < FREE_PLAY && self.failure == Failure::WornDetent);
        self.locked &= knob < KEY_UNLOCKS || self.failure == Failure::SnappedKey;

        let draws = !self.locked && self.failure != Failure::BrokenSpindle;
        let drawn = (knob - KNOB_DRAWS[0]) / (KNOB_DRAWS[1] - KNOB_DRAWS[0]);
        let on_strike = (IN_FRAME..OFF_STRIKE).contains(&door);
        let room = match (on_strike, draws) {
            (true, _) => 0.0,
            (false, true) => 1.0 - drawn.clamp(0.0, 1.0),
            (false, false) => 1.0,
        };
        let sticks = self.failure == Failure::WeakSpring
            || (self.failure == Failure::BurredLatch && door < IN_FRAME);
        self.latch = (self.latch + if sticks { 0.0 } else { seconds / SPRING_TIME }).min(room);

        self.door_has_opened |= door >= 1.0;
        if door < IN_FRAME && std::mem::take(&mut self.door_has_opened) {
            self.cycles = self.cycles.saturating_add(1);
        }
    }

    /// Its torque as a share of the recipe's, which wear approaches over a test.
    pub fn stiffness(&self, target: u32) -> f64 {
        let wear = (f64::from(self.cycles) / f64::from(target.max(1))).min(1.0);
        WHEN_NEW + (1.0 - WHEN_NEW) * wear
    }

    pub fn blocks_button_at(&self) -> Option<f64> {
        (self.failure == Failure::SeizedButton).then_some(FREE_PLAY)
    }

    pub fn blocks_knob_at(&self) -> Option<f64> {
        match self.failure {
            Failure::SeizedKey => Some(FREE_PLAY),
            Failure::SeizedKnob => Some(KNOB_DRAWS[0]),
            _ => None,
        }
    }

    pub fn holds_door(&self, door: f64) -> bool {
        door < IN_FRAME && self.latch > 0.3
    }

    pub fn latch_is_out(&self) -> bool {
        self.latch > 0.9
    }

    pub fn is_locked(&self) -> bool {
        self.locked
    }

    pub fn grade(&self) -> Grade {
        match self.life.checked_sub(self.target) {
            _ if self.weakness == Failure::None => Grade::Good,
            None => Grade::Bad,
            Some(..NEAR_TARGET) => Grade::Marginal,
            Some(_) => Grade::Good,
        }
    }

    /// Cycles beyond the target were jogged, forced or broken off, and no record counts them.
    pub fn ship(&self, truth: &mut Truth) {
        if !self.is_retargeted {
            truth.reading(self.identity, "cycles", self.cycles.min(self.target), 0);
        }
        truth.sorted_ok(self.identity, self.grade(), self.cycles >= self.target);
    }
}

//! Whoever sorts a lock by the lamps, fits the next one, and resets the counter. A lock
//! under the check lamp is set aside with the failed ones.

use super::World;
use super::lock::Lock;

/// The button is held for so many seconds, and tried again as long after.
const PRESS: f64 = 0.5;
/// After so many seconds of that, the guard is opened and closed again.
const PATIENCE: f64 = 10.0;

#[derive(Default)]
pub enum Operator {
    #[default]
    Watching,
    /// With the seconds of work left.
    Changing(f64),
    /// With the seconds since the guard was closed. The lamp is still the last lock's.
    Resetting(f64),
}

impl Operator {
    pub fn has_guard_open(&self) -> bool {
        matches!(self, Self::Changing(_))
    }

    /// Tells whether a new lock has just been fitted.
    pub fn step(&mut self, seconds: f64, lock: &Lock, exhausted: bool, world: &mut World) -> bool {
        let (outputs, conditions) = (world.outputs, world.conditions);
        let lamp = outputs.ok_lamp || outputs.nok_lamp || outputs.check_lamp;
        let (mut fitted, mut pressing) = (false, false);
        match self {
            Self::Watching if lamp && exhausted && !conditions.operator_away => {
                if outputs.ok_lamp {
                    lock.ship(&mut world.truth);
                } else {
                    world.truth.sorted_nok(lock.identity, lock.grade());
                }
                *self = Self::Changing(conditions.change_time.as_secs_f64());
            }
            Self::Watching => {}
            Self::Changing(left) if *left > 0.0 => *left -= seconds,
            Self::Changing(_) => (*self, fitted) = (Self::Resetting(0.0), true),
            Self::Resetting(_) if outputs.main_air && !lamp => *self = Self::Watching,
            Self::Resetting(time) if lamp && *time > PATIENCE => *self = Self::Changing(PRESS),
            Self::Resetting(time) => {
                *time += seconds;
                pressing = lamp && *time % (2.0 * PRESS) > PRESS;
            }
        }
        world.inputs.counter_reset.set(pressing || conditions.reset_pressed);
        fitted
    }
}

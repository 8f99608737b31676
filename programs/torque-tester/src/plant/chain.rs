//! The servo and its chain. Each `index` command runs to the next position and stops there.

use takt_core::Scalar;

use super::World;

/// The position switch sees a fixture for this distance, in metres.
const SWITCH_WINDOW: f64 = 0.001;

#[derive(Default)]
pub struct Chain {
    /// Metres past the last position.
    travelled: f64,
    speed: f64,
    arrived: bool,
    /// The metres that it still runs on after a position where it should have stopped.
    overrun: f64,
}

impl Chain {
    /// Tells whether the fixtures have just reached their next stations.
    pub fn step(&mut self, seconds: f64, world: &mut World) -> bool {
        self.arrived &= world.outputs.index;
        let remaining = world.machine.fixture_pitch.to_si() - self.travelled;
        let conditions = &world.conditions;
        if conditions.chain_jammed || conditions.estop_pressed || conditions.guard_open {
            self.overrun = 0.0;
        }
        if !self.is_overrunning() {
            self.speed = self.driven_speed(seconds, remaining, world);
        }
        let distance = self.speed * seconds;
        self.travelled += distance;
        self.overrun = (self.overrun - distance).max(0.0);
        let arrives = distance >= remaining;
        if arrives {
            self.overrun += std::mem::take(&mut world.conditions.next_index_overruns).to_si();
            self.speed = if self.is_overrunning() { self.speed } else { 0.0 };
            (self.travelled, self.arrived) = (0.0, true);
        }
        arrives
    }

    fn driven_speed(&self, seconds: f64, remaining: f64, world: &World) -> f64 {
        let outputs = &world.outputs;
        let top_speed = outputs.index_speed.to_si();
        // With its setpoints gone to zero, the drive brakes as hard as it can.
        let acceleration = match top_speed / outputs.index_ramp.to_si() {
            ramped if ramped > 0.0 => ramped.min(100.0),
            _ => 100.0,
        };
        if world.conditions.chain_jammed {
            0.0
        } else if outputs.index && !self.arrived {
            let to_stop = remaining + world.conditions.next_index_overruns.to_si();
            let can_still_stop = (2.0 * acceleration * to_stop).sqrt();
            (self.speed + acceleration * seconds).min(top_speed).min(can_still_stop)
        } else {
            (self.speed - acceleration * seconds).max(0.0)
        }
    }

    pub fn is_at_stations(&self) -> bool {
        self.travelled < SWITCH_WINDOW
    }

    pub fn is_moving(&self) -> bool {
        self.speed > 0.0
    }

    pub fn is_overrunning(&self) -> bool {
        self.overrun > 0.0
    }
}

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
}

impl Chain {
    /// Tells whether the fixtures have just reached their next stations.
    pub fn step(&mut self, seconds: f64, world: &World) -> bool {
        let outputs = &world.outputs;
        self.arrived &= outputs.index;
        let top_speed = outputs.index_speed.to_si();
        // With its setpoints gone to zero, the drive brakes as hard as it can.
        let acceleration = match top_speed / outputs.index_ramp.to_si() {
            ramped if ramped > 0.0 => ramped.min(100.0),
            _ => 100.0,
        };
        let remaining = world.machine.fixture_pitch.to_si() - self.travelled;
        self.speed = if world.conditions.chain_jammed {
            0.0
        } else if outputs.index && !self.arrived {
            let can_still_stop = (2.0 * acceleration * remaining).sqrt();
            (self.speed + acceleration * seconds).min(top_speed).min(can_still_stop)
        } else {
            (self.speed - acceleration * seconds).max(0.0)
        };
        self.travelled += self.speed * seconds;
        let arrives = self.speed * seconds >= remaining;
        if arrives {
            *self = Self { travelled: 0.0, speed: 0.0, arrived: true };
        }
        arrives
    }

    pub fn is_at_stations(&self) -> bool {
        self.travelled < SWITCH_WINDOW
    }

    pub fn is_moving(&self) -> bool {
        self.speed > 0.0
    }
}

//! A pneumatic drive with its valve, restrictors and end switches.

use std::time::Duration;

use takt_core::equipment::Stroke;
use takt_core::{Input, Scalar};

use super::{Axis, Conditions, World};

/// The valve's switching times, in seconds.
const VALVE_ON: f64 = 0.009;
const VALVE_OFF: f64 = 0.029;
/// The restrictors are set so that a fully loaded drive arrives at this share of its step.
const ARRIVAL: f64 = 0.8;

/// What a drive is asked to do, and what is in its way.
pub struct Duty {
    pub energised: bool,
    /// The step times out and back.
    pub times: [Duration; 2],
    /// The pressure that the recipe's load takes, in Pa.
    pub full_load: f64,
    pub load_share: f64,
    /// The position past which the lock does not let it go.
    pub blocked_at: Option<f64>,
}

pub struct Drive {
    axis: Axis,
    stroke: Stroke,
    shifted: bool,
    /// The seconds for which the coil has asked for the spool's other position.
    shifting: f64,
}

impl Drive {
    pub fn new(axis: Axis) -> Self {
        Self { axis, stroke: Stroke::default(), shifted: false, shifting: 0.0 }
    }

    pub fn position(&self) -> f64 {
        self.stroke.position()
    }

    pub fn is_pushing(&self) -> bool {
        self.shifted
    }

    pub fn step(&mut self, seconds: f64, air: f64, duty: Duty, world: &World) {
        let wanted = duty.energised != self.shifted && world.conditions.stuck_valve != self.axis;
        self.shifting = if wanted { self.shifting + seconds } else { 0.0 };
        if self.shifting >= if duty.energised { VALVE_ON } else { VALVE_OFF } {
            (self.shifted, self.shifting) = (duty.energised, 0.0);
        }

        let (time, delay) =
            if self.shifted { (duty.times[0], VALVE_ON) } else { (duty.times[1], VALVE_OFF) };
        // The flow through a restrictor goes with the root of the pressure across it.
        let surplus = (air - duty.full_load * duty.load_share).max(0.0);
        let pace = (surplus / (world.recipe.air_pressure.to_si() - duty.full_load)).sqrt();
        let share = pace * seconds / (ARRIVAL * time.as_secs_f64() - delay);
        let room = duty.blocked_at.filter(|_| self.shifted).map(|at| at - self.position());
        self.stroke.travel(self.shifted, room.map_or(share, |room| share.min(room.max(0.0))));
    }

    pub fn sense(&self, far: &mut Input<bool>, home: &mut Input<bool>, faults: &Conditions) {
        far.set(self.stroke.is_extended() && faults.dead_switch != self.axis);
        home.set(self.stroke.is_retracted() || faults.stuck_switch == self.axis);
    }
}

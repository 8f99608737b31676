//! Moves the two cranks along one profile, and watches their skew and torque.
//!
//! Each inverter gets the profile's speed, trimmed by its own following error and by how far it
//! is out of step with the other. Angles are in radians; arrays hold drive A, then drive B.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_calc_drives::motion::{CubicMove, cubic_at};
use takt_core::Scalar;
use takt_core::blocks::OnDelay;
use uom::si::f64::{Angle, AngularVelocity, Mass, Torque};

use crate::flipper::Flipper;
use crate::interlocks::permit_leaves;
use crate::names::{Alarm, Side};
use crate::{Scan, mechanism};

/// The gains, per second, are low enough for a bus that takes a quarter of a second.
const POSITION_GAIN: f64 = 2.5;
const SYNCHRONISING_GAIN: f64 = 2.5;
const CREEP_GAIN: f64 = 15.0;
/// The most that following error adds to a crank's speed, per second.
const MOST_TRIM: f64 = 5_f64.to_radians();
/// The speed is sent this early, in seconds, for the scan's and the inverter's delay.
const SPEED_LEAD: f64 = 0.03;
const BRAKE_RELEASE_TIME: Duration = Duration::from_millis(80);
const ARRIVED: f64 = 0.1_f64.to_radians();
const SHORTEST_MOVE: f64 = 0.5;
const JAM_DELAY: Duration = Duration::from_millis(100);
/// No jam limit is under this share of the motor's torque, however light the move.
const LEAST_JAM_LIMIT: f64 = 0.25;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Goal {
    /// One leaf flat, the other upright.
    #[default]
    Open,
    /// The upper leaf on the one that carries the parts, wherever that stands.
    Close,
    /// Both leaves, in step, flat on this side.
    Flip(Side),
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Move {
    goal: Goal,
    slow: bool,
    plan: Option<Plan>,
    overload: OnDelay,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Plan {
    moves: [CubicMove; 2],
    to: [f64; 2],
    driven: [bool; 2],
    start: Duration,
    time: Duration,
    jam_limit: Torque,
}

impl Move {
    pub fn at_speed(goal: Goal) -> Self {
        Self { goal, ..Self::default() }
    }

    pub fn slowly(goal: Goal) -> Self {
        Self { goal, slow: true, ..Self::default() }
    }

    /// Drives for one scan, and tells whether the leaves have arrived.
    pub fn drive(&mut self, scan: &mut Scan) -> bool {
        // A position loop cannot run on an angle that is only carried.
        let flipper = Flipper::read(scan).filter(|_| !scan.inputs_are_late());
        let Some(flipper) = flipper.filter(|_| permit_leaves(true, scan)) else {
            // The drives ramp down. What is left of the move is planned anew.
            let intruder = scan.inputs.magnet_clear.is_off() || scan.inputs.picker_clear.is_off();
            scan.raise_if(Alarm::RobotInZone, intruder);
            *self = Self::slowly(self.goal);
            return false;
        };
        let plan = self.plan.unwrap_or_else(|| self.plan(flipper, scan));
        self.plan = Some(plan);
        let elapsed = scan.now().saturating_sub(plan.start);
        let there = [0, 1].map(|axis| (plan.to[axis] - flipper.cranks[axis]).abs() <= ARRIVED);
        if plan.driven == [false; 2] || (elapsed >= plan.time && there == [true; 2]) {
            return true;
        }
        plan.follow(flipper, scan);

        let strained = [scan.inputs.motor_torque_a, scan.inputs.motor_torque_b]
            .iter()
            .any(|torque| !torque.is(|torque| torque.abs() <= plan.jam_limit));
        let jammed = self.overload.update(strained, JAM_DELAY, scan.now());
        let skewed = flipper.gap().abs() > scan.machine().skew_limit.to_si();
        scan.raise_if(Alarm::Jam, jammed);
        scan.raise_if(Alarm::Skew, skewed && matches!(self.goal, Goal::Flip(_)));
        scan.raise_if(Alarm::MoveTimeout, elapsed > scan.machine().timeout(plan.time));
        false
    }

    fn plan(&self, flipper: Flipper, scan: &Scan) -> Plan {
        let (machine, recipe) = (scan.machine(), scan.recipe());
        let from @ [a, b] = flipper.cranks;
        let to = match (self.goal, scan.retained.side) {
            (Goal::Open, Side::Zero) => [-FRAC_PI_4, 0.0],
            (Goal::Open, Side::One) => [0.0, FRAC_PI_4],
            (Goal::Close, _) => [if a + b < 0.0 { a } else { b }; 2],
            (Goal::Flip(Side::Zero), _) => [-FRAC_PI_4; 2],
            (Goal::Flip(Side::One), _) => [FRAC_PI_4; 2],
        };
        let strokes = [to[0] - a, to[1] - b];
        let (full_speed_time, payload) = match self.goal {
            Goal::Flip(_) => (recipe.flip_time, recipe.payload()),
            _ => (recipe.swing_time, Mass::default()),
        };
        // A shorter stroke keeps the slow flip's acceleration.
        let share = strokes[0].abs().max(strokes[1].abs()) / FRAC_PI_2;
        let slow_time = (recipe.slow_flip_time(machine).to_si() * share.sqrt()).max(SHORTEST_MOVE);
        let time = if self.slow { Duration::from_si(slow_time) } else { full_speed_time };

        let moves = [0, 1].map(|axis| mechanism::stroke(from[axis], to[axis], time));
        let (drive, gear) =
            (mechanism::loaded(machine, payload, recipe.load_radius), mechanism::gear(machine));
        let peak = |axis: usize| {
            mechanism::peak_motor_torque(drive, gear, moves[axis]).unwrap_or_default()
        };
        let jam_limit =
            (peak(0).max(peak(1)) * machine.jam_factor).max(machine.motor_torque * LEAST_JAM_LIMIT);
        let driven = strokes.map(|stroke| stroke.abs() > ARRIVED);
        Plan { moves, to, driven, start: scan.now() + BRAKE_RELEASE_TIME, time, jam_limit }
    }
}

impl Plan {
    fn follow(&self, flipper: Flipper, scan: &mut Scan) {
        let (seconds, time) = (scan.now().to_si() - self.start.to_si(), self.time.to_si());
        let at = |axis: usize, seconds: f64| {
            cubic_at(self.moves[axis], (seconds / time).clamp(0.0, 1.0)).ok()
        };
        let errors = [0, 1].map(|axis| {
            at(axis, seconds).map_or(0.0, |due| due.angle.to_si() - flipper.cranks[axis])
        });
        let lag_of_a = if self.driven == [true; 2] { (errors[0] - errors[1]) / 2.0 } else { 0.0 };
        let speed = |axis: usize, lag: f64| {
            // Past the profile's end a late crank creeps in, and its inverter stops it.
            let gain = if seconds < time { POSITION_GAIN } else { CREEP_GAIN };
            let trim = (gain * errors[axis]).clamp(-MOST_TRIM, MOST_TRIM);
            let profile = at(axis, seconds + SPEED_LEAD).map_or(0.0, |due| due.speed.to_si());
            AngularVelocity::from_si(profile + trim + SYNCHRONISING_GAIN * lag)
        };

        let outputs = &mut scan.outputs;
        if self.driven[0] {
            (outputs.enable_a, outputs.speed_a) = (true, speed(0, lag_of_a));
        }
        if self.driven[1] {
            (outputs.enable_b, outputs.speed_b) = (true, speed(1, -lag_of_a));
        }
        [outputs.stop_angle_a, outputs.stop_angle_b] = self.to.map(Angle::from_si);
    }
}

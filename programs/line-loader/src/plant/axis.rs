//! One leaf with its crank, worm gear, motor, inverter and brake. All in SI units.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use takt_core::Scalar;
use takt_core::equipment::{Lag, Stroke};

use crate::data::Machine;

const GRAVITY: f64 = 9.81;
const SPEED_LOOP_TIME: f64 = 0.02;
/// The inverter's steepest ramp, and the one on which it halts at its stop angle, at the crank.
const STEEPEST_RAMP: f64 = 6.0;
const STOPPING_RAMP: f64 = 4.0;
/// The ramp on which it stops without its enable.
const QUICK_STOP: f64 = 10.0;
/// The share of its speed that the motor loses at full torque.
const DROOP: f64 = 0.01;
const BRAKE_TIME: f64 = 0.04;
const WORN_BRAKE_CREEP: f64 = 0.02;
const TORQUE_FILTER_TIME: f64 = 0.03;
/// A gearbox's heat capacity in J/K, and what it sheds in W/K.
const HEAT_CAPACITY: f64 = 20_000.0;
const HEAT_LOSS: f64 = 12.0;

/// The crank's radius, and how far its axis is under the axle: level with the pin at 45°.
fn linkage(machine: &Machine) -> (f64, f64) {
    let radius = machine.crank_radius.to_si();
    (radius, radius * FRAC_PI_4.cos())
}

/// What acts on an axis.
pub struct Demand {
    pub enabled: bool,
    pub brake_released: bool,
    pub brake_worn: bool,
    pub speed: f64,
    pub stop_angle: f64,
    /// Something is in the leaf's way.
    pub blocked: bool,
    /// The parts' first and second moments about the axle.
    pub payload: (f64, f64),
    pub cooling: f64,
}

#[derive(Default)]
pub struct Axis {
    pub crank: f64,
    pub speed: f64,
    pub torque: Lag,
    /// The oil's kelvins above the hall.
    pub oil_rise: f64,
    /// Extended when released.
    brake: Stroke,
}

impl Axis {
    pub fn at(crank: f64) -> Self {
        Self { crank, ..Self::default() }
    }

    pub fn leaf(&self, machine: &Machine) -> f64 {
        let (radius, drop) = linkage(machine);
        FRAC_PI_2 + (radius * self.crank.sin()).atan2(radius * self.crank.cos() - drop)
    }

    pub fn step(&mut self, seconds: f64, demand: &Demand, machine: &Machine) {
        self.brake.travel(demand.brake_released, seconds / BRAKE_TIME);
        let released = self.brake.is_extended();
        let before = self.speed;
        let (mut motor_torque, mut heat) = (0.0, 0.0);
        if demand.enabled && released && seconds > 0.0 {
            (motor_torque, heat) = self.run(seconds, demand, machine);
        } else {
            self.speed = (self.speed.abs() - QUICK_STOP * seconds).max(0.0).copysign(self.speed);
        }
        self.crank += (before + self.speed) / 2.0 * seconds;
        if demand.brake_worn && !released {
            self.crank += WORN_BRAKE_CREEP.copysign(self.crank) * seconds;
        }
        self.torque.follow(motor_torque, TORQUE_FILTER_TIME, seconds);
        let shed = HEAT_LOSS * demand.cooling * self.oil_rise;
        self.oil_rise += (heat - shed) * seconds / HEAT_CAPACITY;
    }

    /// Lets the inverter work, and gives the motor's torque and the heat made in the mesh.
    fn run(&mut self, seconds: f64, demand: &Demand, machine: &Machine) -> (f64, f64) {
        let (ratio, most) = (f64::from(machine.wheel_teeth), machine.motor_torque.to_si());
        let to_go = demand.stop_angle - self.crank;
        let approach = (2.0 * STOPPING_RAMP * to_go.abs()).sqrt().min(to_go.abs() * 15.0);
        let wanted = (demand.speed * to_go.signum()).clamp(0.0, approach) * to_go.signum();
        if demand.blocked {
            self.speed = 0.0;
            return (most * wanted.signum(), 0.0);
        }
        let wanted = wanted * (1.0 - DROOP * self.torque.value().abs() / most);
        let change = (wanted - self.speed) * (1.0 - (-seconds / SPEED_LOOP_TIME).exp());
        let acceleration = (change / seconds).clamp(-STEEPEST_RAMP, STEEPEST_RAMP);

        let (inertia, load) = self.inertia_and_load(demand.payload, machine);
        let wheel_torque = inertia * acceleration + load;
        let efficiency = self.efficiency(machine);
        // A load that drives the worm is mostly held by the mesh's friction.
        let motor_drives = wheel_torque * (self.speed + change) >= 0.0;
        let gearing =
            if motor_drives { 1.0 / efficiency } else { (2.0 - 1.0 / efficiency).max(0.05) };
        let motor_torque = (wheel_torque * gearing / ratio).clamp(-most, most);
        self.speed += (motor_torque * ratio / gearing - load) / inertia * seconds;
        (motor_torque, (wheel_torque * self.speed * (gearing - 1.0)).abs())
    }

    /// At the wheel: the inertia, and the torque of weight and of the changing lever ratio.
    fn inertia_and_load(&self, payload: (f64, f64), machine: &Machine) -> (f64, f64) {
        let (radius, drop) = linkage(machine);
        let (sin, cos) = self.crank.sin_cos();
        let slot_squared = radius.powi(2) + drop.powi(2) - 2.0 * radius * drop * cos;
        let lever = radius * (radius - drop * cos) / slot_squared;
        let lever_slope =
            -radius * drop * (radius.powi(2) - drop.powi(2)) * sin / slot_squared.powi(2);

        let (leaf_arm, crank_arm) = (machine.leaf_centre.to_si(), machine.crank_centre.to_si());
        let leaf_moment = machine.leaf_mass.to_si() * leaf_arm;
        let crank_moment = machine.crank_mass.to_si() * crank_arm;
        let leaf_inertia = machine.leaf_inertia.to_si() + leaf_moment * leaf_arm + payload.1;
        let crank_inertia = machine.crank_inertia.to_si() + crank_moment * crank_arm;
        let on_leaf = (leaf_moment + payload.0) * GRAVITY * self.leaf(machine).cos()
            + leaf_inertia * lever_slope * self.speed.powi(2);
        (
            leaf_inertia * lever.powi(2) + crank_inertia,
            lever * on_leaf - crank_moment * GRAVITY * sin,
        )
    }

    /// The oil film builds up with sliding speed, from a friction of 0.15 at rest.
    fn efficiency(&self, machine: &Machine) -> f64 {
        let worm_speed = self.speed.abs() * f64::from(machine.wheel_teeth);
        let sliding = worm_speed * machine.worm_diameter.to_si() / 2.0;
        let friction = 0.032 + 0.118 / (1.0 + sliding / 0.09);
        let lead = machine.lead_angle.to_si();
        lead.tan() / (lead + (friction / machine.pressure_angle.to_si().cos()).atan()).tan()
    }
}

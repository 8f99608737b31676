//! The two axes together, with the parts between them and their sensors. Leaf angles are in degrees.

use std::f64::consts::FRAC_PI_4;

use takt_core::Scalar;

use super::axis::{Axis, Demand};
use super::{Deck, World};
use crate::names::Side;

const SWITCH_WINDOW: f64 = 2.0;
const OVERTRAVEL_SWITCH: f64 = 2.5;
const BUFFER: f64 = 5.0;
/// Stacked parts keep the leaves so far apart.
const STACK_GAP: f64 = 10.0;
/// The seconds for which a part bears a stalled motor.
const CRUSH_TIME: f64 = 0.5;
/// Parts slide from a leaf that tilts so far, through a gap so wide.
const SLIDING_TILT: f64 = 25.0;
const SPILL_GAP: f64 = 5.0;
/// The leaves' frames give by so much.
const FRAME_PLAY: f64 = 3.0;
/// Leaves of which one loses this share of its speed in mid-flip need more than that play to stop.
const GROSS_SLIP: f64 = 0.25;
/// The seconds in which both have stopped after that.
const RUN_OUT: f64 = 0.25;

pub struct Leaves {
    axes: [Axis; 2],
    angles: [f64; 2],
    /// The leaf that the parts rest on.
    carrier: usize,
    squeezed_for: f64,
    /// The seconds that are left of the run-out after a gross slip.
    running_out: f64,
}

impl Default for Leaves {
    fn default() -> Self {
        let axes = [Axis::at(-FRAC_PI_4), Axis::at(0.0)];
        Self { axes, angles: [0.0, 90.0], carrier: 0, squeezed_for: 0.0, running_out: 0.0 }
    }
}

impl Leaves {
    pub fn step(&mut self, seconds: f64, deck: &mut Deck, world: &mut World) {
        let (outputs, conditions) = (&world.outputs, &world.conditions);
        // The inverters' ready relays are in series, so that both ramp down together.
        let live = conditions.is_powered() && !conditions.drive_tripped && !conditions.drive_off;
        let speeds = [
            outputs.speed_a.to_si() * (1.0 - conditions.slip_a),
            outputs.speed_b.to_si() * (1.0 - conditions.slip_b),
        ];
        let stops = [outputs.stop_angle_a, outputs.stop_angle_b - conditions.encoder_error];
        let enabled = [outputs.enable_a && live, outputs.enable_b && live];
        let slips = enabled == [true; 2] && conditions.slip_a.max(conditions.slip_b) > GROSS_SLIP;
        self.running_out = if slips { RUN_OUT } else { self.running_out - seconds };
        let closing = (enabled[0] && speeds[0] > 0.0) || (enabled[1] && speeds[1] < 0.0);
        let squeezing = conditions.parts_stacked && closing && self.gap() < STACK_GAP;
        self.squeezed_for = if squeezing { self.squeezed_for + seconds } else { 0.0 };

        let mass = world.recipe.part_mass.to_si();
        let payload = deck.iter().flatten().fold((0.0, 0.0), |(first, second), part| {
            (first + mass * part.pose[0], second + mass * part.pose[0].powi(2))
        });
        for (index, axis) in self.axes.iter_mut().enumerate() {
            let demand = Demand {
                enabled: enabled[index],
                brake_released: live && [outputs.brake_release_a, outputs.brake_release_b][index],
                brake_worn: conditions.brake_worn && index == 0,
                speed: speeds[index],
                stop_angle: stops[index].to_si(),
                blocked: squeezing,
                payload: if index == self.carrier { payload } else { (0.0, 0.0) },
                cooling: conditions.cooling,
            };
            let before = axis.crank;
            axis.step(seconds, &demand, &world.machine);
            if axis.crank != before {
                self.angles[index] = axis.leaf(&world.machine).to_degrees();
            }
        }

        let carrier = usize::from(self.angles[0] + self.angles[1] > 180.0);
        if std::mem::replace(&mut self.carrier, carrier) != carrier {
            for part in deck.iter_mut().flatten() {
                (part.face_up, part.seen, part.pose[2]) = (!part.face_up, false, -part.pose[2]);
            }
        }
        self.sense(world);
    }

    fn sense(&self, world: &mut World) {
        let (inputs, conditions) = (&mut world.inputs, &world.conditions);
        let [a, b] = &self.axes;
        let switches = [
            [&mut inputs.leaf_a_at_0, &mut inputs.leaf_a_at_90, &mut inputs.leaf_a_at_180],
            [&mut inputs.leaf_b_at_0, &mut inputs.leaf_b_at_90, &mut inputs.leaf_b_at_180],
        ];
        for (leaf, switches) in switches.into_iter().enumerate() {
            for (place, switch) in [0.0, 90.0, 180.0].into_iter().zip(switches) {
                switch.set(self.is_at(leaf, place));
            }
        }
        inputs.overtravel_a.set(self.overtravel(0) > OVERTRAVEL_SWITCH);
        inputs.overtravel_b.set(self.overtravel(1) > OVERTRAVEL_SWITCH);
        inputs.crank_angle_a.set(Scalar::from_si(a.crank));
        inputs.crank_angle_b.set(Scalar::from_si(b.crank + conditions.encoder_error.to_si()));
        inputs.motor_torque_a.set(Scalar::from_si(a.torque.value()));
        inputs.motor_torque_b.set(Scalar::from_si(b.torque.value()));
        inputs.ambient_temp.set(conditions.ambient);
        inputs.oil_temp_a.set(Scalar::from_si(conditions.ambient.to_si() + a.oil_rise));
        inputs.oil_temp_b.set(Scalar::from_si(conditions.ambient.to_si() + b.oil_rise));
        inputs.drive_ready_a.set(conditions.is_powered() && !conditions.drive_tripped);
        inputs.drive_ready_b.set(conditions.is_powered() && !conditions.drive_off);
        inputs.drive_fault_a.set(conditions.drive_tripped);
        inputs.drive_fault_b.set(false);
    }

    /// The side on which a robot has room, with both leaves at rest.
    pub fn open_side(&self) -> Option<Side> {
        if self.axes.iter().any(|axis| axis.speed != 0.0) {
            None
        } else if self.is_at(0, 0.0) && self.is_at(1, 90.0) {
            Some(Side::Zero)
        } else {
            (self.is_at(0, 90.0) && self.is_at(1, 180.0)).then_some(Side::One)
        }
    }

    /// Whether the controller has cut both drives after a gross slip, and can do no more.
    pub fn run_out_after_slip(&self, world: &World) -> bool {
        self.running_out > 0.0 && !world.outputs.enable_a && !world.outputs.enable_b
    }

    pub fn have_collided(&self) -> bool {
        self.gap() < -FRAME_PLAY
    }

    pub fn are_at_buffer(&self) -> bool {
        self.overtravel(0).max(self.overtravel(1)) > BUFFER
    }

    pub fn are_crushing(&self) -> bool {
        self.squeezed_for > CRUSH_TIME
    }

    pub fn would_spill(&self) -> bool {
        -self.overtravel(self.carrier) > SLIDING_TILT && self.gap() > SPILL_GAP
    }

    pub fn flip_at_speed(&self) -> bool {
        self.axes.iter().all(|axis| axis.speed.abs() > 0.6)
    }

    fn gap(&self) -> f64 {
        self.angles[1] - self.angles[0]
    }

    fn is_at(&self, leaf: usize, place: f64) -> bool {
        (self.angles[leaf] - place).abs() < SWITCH_WINDOW
    }

    /// How far a leaf is below flat; negative inside its stroke.
    fn overtravel(&self, leaf: usize) -> f64 {
        (self.angles[leaf] - 90.0).abs() - 90.0
    }
}

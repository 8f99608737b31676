//! The tilting bed, the row of bales on its rails, and the pusher with its drive.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use takt_core::Scalar;
use takt_core::equipment::Lag;

use super::field::Bale;
use super::{GRAVITY, HOSE_LAG, OVERTRAVEL, Ram, World, circle, oil, supply};

const TILT_ANGLE: f64 = 5.0 * PI / 180.0;
/// What the motor needs to move the empty pusher, in Pa.
const IDLE_PRESSURE: f64 = 4e5;
/// How far hay gives when a bale is set down against the row, in metres.
const GIVE: f64 = 0.1;
/// The seconds for which a dropping bale covers the tail sensor.
const DROP_TIME: f64 = 0.6;
/// The seconds for which the drive bears a tenth more than its relief pressure.
const OVERLOAD_TIME: f64 = 0.5;

#[derive(Default)]
pub struct Bed {
    tilt: Ram,
    /// From the tail to the front, each bale with the position of its front face.
    row: ArrayVec<(f64, Bale), 32>,
    pusher: f64,
    shaft_turns: f64,
    pressure: Lag,
    overtravel: f64,
    overload: f64,
    dropping: f64,
}

impl Bed {
    pub fn is_home_and_level(&self) -> bool {
        self.pusher <= 0.0 && self.tilt.stroke.is_retracted()
    }

    pub fn is_tilt_strained(&self) -> bool {
        self.tilt.overtravel > OVERTRAVEL
    }

    pub fn is_pusher_strained(&self) -> bool {
        self.overtravel > OVERTRAVEL
    }

    pub fn is_overloaded(&self) -> bool {
        self.overload > OVERLOAD_TIME
    }

    /// Tells whether there was room for the bale.
    pub fn catch(&mut self, bale: Bale) -> bool {
        let place_is_taken = self.row.last().is_some_and(|(front, _)| front + GIVE < bale.length);
        !place_is_taken && self.pusher <= GIVE && self.row.try_push((0.0, bale)).is_ok()
    }

    /// Tells whether a bale has dropped off the bed while that was not tilted.
    pub fn step(&mut self, seconds: f64, world: &mut World) -> bool {
        self.move_tilt(seconds, world);
        self.move_pusher(seconds, world);
        let has_dropped = self.move_row(seconds, world);

        let (inputs, machine, conditions) = (&mut world.inputs, &world.machine, &world.conditions);
        let pulses = (self.shaft_turns * machine.encoder_pulses.to_si()).round() as i64;
        let in_place =
            self.row.last().is_some_and(|(front, _)| *front < machine.place_sensor.to_si());
        self.tilt.stroke.sense(&mut inputs.bed_tilted, &mut inputs.bed_level);
        inputs.pusher_home.set(self.pusher <= 0.0 || conditions.home_switch_stuck);
        inputs
            .pusher_end
            .set(self.pusher >= machine.rail_length.to_si() || conditions.end_switch_stuck);
        inputs.pusher_count.set(pulses as u32);
        inputs.pusher_pressure.set(Scalar::from_si(self.pressure.value()));
        inputs
            .bale_in_place
            .set((in_place && !conditions.place_sensor_blind) || conditions.place_sensor_stuck);
        inputs.bale_at_tail.set(
            (self.dropping > 0.0 && !conditions.tail_sensor_blind)
                || conditions.tail_sensor_covered,
        );
        has_dropped && !self.tilt.stroke.is_extended()
    }

    fn move_tilt(&mut self, seconds: f64, world: &World) {
        let (machine, recipe) = (&world.machine, &world.recipe);
        let swept = oil(recipe.tilt_flow, seconds, world)
            / (circle(machine.tilt_bore) * recipe.tilt_travel.to_si());
        let is_free = !world.conditions.bed_stuck;
        let valves = (world.outputs.tilt_bed && is_free, world.outputs.level_bed && is_free);
        self.tilt.drive(valves, swept, (machine.tilt_rod / machine.tilt_bore).to_si(), seconds);
    }

    fn move_pusher(&mut self, seconds: f64, world: &World) {
        let (machine, conditions, valves) = (&world.machine, &world.conditions, &world.outputs);
        let direction = valves.pusher_forward.to_si() - valves.pusher_back.to_si();
        let coupled = !(conditions.coupling_sheared || conditions.chain_broken);
        let needed = match direction {
            0.0 => 0.0,
            1.0 if coupled && conditions.pusher_jammed => f64::INFINITY,
            1.0 if coupled => self.pressure_to_push(world).max(IDLE_PRESSURE),
            _ => IDLE_PRESSURE,
        };
        let relief = world.recipe.relief_pressure.to_si();
        let most = if conditions.relief_seized { supply(world) } else { supply(world).min(relief) };
        let pressure = self.pressure.follow(needed.min(most), HOSE_LAG, seconds);
        self.overload = if pressure > 1.1 * relief { self.overload + seconds } else { 0.0 };
        if direction == 0.0 || needed > most || conditions.coupling_sheared {
            self.overtravel = 0.0;
            return;
        }
        let turns = direction * oil(valves.pusher_flow, seconds, world)
            / (machine.motor_displacement.to_si() * machine.reducer_ratio);
        if conditions.chain_broken {
            self.shaft_turns += turns;
            return;
        }
        let lead = machine.sprocket_teeth.to_si() * machine.chain_pitch.to_si();
        let reached = (self.pusher + turns * lead).clamp(0.0, machine.rail_length.to_si());
        self.overtravel = if reached == self.pusher { self.overtravel + seconds } else { 0.0 };
        self.shaft_turns += (reached - self.pusher) / lead;
        self.pusher = reached;
    }

    /// For the bales that touch the pusher or each other, in Pa.
    fn pressure_to_push(&self, world: &World) -> f64 {
        let machine = &world.machine;
        let (mut face, mut mass) = (self.pusher, 0.0);
        for (front, bale) in self.row.iter().rev() {
            if *front <= face + 1e-9 {
                (face, mass) = (front + bale.length, mass + bale.mass);
            }
        }
        let grade = world.conditions.pitch.to_si() - TILT_ANGLE * self.tilt.stroke.position();
        let friction = world.recipe.friction * world.conditions.friction_share;
        let force = mass * GRAVITY * (friction * grade.cos() + grade.sin());
        let radius =
            machine.chain_pitch.to_si() / (2.0 * (PI / machine.sprocket_teeth.to_si()).sin());
        let gain = machine.reducer_ratio * machine.reducer_efficiency * machine.motor_efficiency;
        force * radius / gain * TAU / machine.motor_displacement.to_si()
    }

    /// A bale drops when its centre passes the tail. Tells whether one has.
    fn move_row(&mut self, seconds: f64, world: &World) -> bool {
        let mut face = self.pusher;
        for (front, bale) in self.row.iter_mut().rev() {
            *front = front.max(face);
            face = *front + bale.length;
        }
        self.dropping -= seconds;
        let tail = world.machine.rail_length.to_si();
        let drops = self.row.first().is_some_and(|(front, bale)| front + bale.length / 2.0 > tail);
        if drops {
            self.row.remove(0);
            self.dropping = DROP_TIME;
        }
        drops
    }
}

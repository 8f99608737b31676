//! The tester's physics. It knows each lock's true life, and shares no logic with the program.

mod drive;
mod hazards;
mod lock;
mod operator;

use std::f64::consts::FRAC_PI_4;
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, Lag, WeldedContact};
use takt_core::{Plant, Scalar};
use uom::si::f64::Pressure;

use crate::LockEndurance;
use crate::names::Station;
use drive::{Drive, Duty};
use lock::{Failure, Lock};

type World = takt_core::World<LockEndurancePlant>;

/// The time constant of filling and exhausting the drives, in seconds.
const FILLING: f64 = 0.08;
/// Under this pressure, in Pa, the drives have no force to speak of.
const EXHAUSTED: f64 = 0.5e5;

takt_core::choice! {
    /// One of the three drives.
    pub enum Axis {
        /// None of them.
        None = 1,
        /// The button drive.
        Button = 2,
        /// The key and knob drive.
        Knob = 3,
        /// The door cylinder.
        Door = 4,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The share of locks that fail before their target.
        defect_rate: f64 in "%" = "4 %",
        /// How the lock that is on the door now will fail.
        failure: Failure = "none",
        /// The cycles that it completes before that.
        life: u32 = "0",
        /// The air supply ahead of the regulator.
        air_supply: Pressure in "bar" = "10 bar",
        /// How far the regulator is set above the recipe's pressure.
        regulator_error: Pressure in "bar" = "0 bar",
        /// An emergency stop is pressed.
        estop_pressed: bool = "false",
        /// The guard is open.
        guard_open: bool = "false",
        /// The counter-reset button is held.
        reset_pressed: bool = "false",
        /// The drive whose valve stays where it is.
        stuck_valve: Axis = "none",
        /// The drive whose home switch stays on.
        stuck_switch: Axis = "none",
        /// The drive whose far switch stays off.
        dead_switch: Axis = "none",
        /// The latch switch stays off.
        dead_latch_switch: bool = "false",
        /// How long the switches on the latch and the lock's button take to show a change.
        lock_switch_delay: Duration in "s" = "0 s",
        /// The time that changing a lock takes.
        change_time: Duration in "s" = "10 s",
        /// Nobody changes the lock.
        operator_away: bool = "false",
        /// The share of locks whose life ends within two cycles of their target.
        near_limit_rate: f64 in "%" = "0 %",
        /// The relay of the main air stays on, once it is on.
        main_air_welded: bool = "false",
    }
}

#[derive(Default)]
struct SlowSwitch {
    shown: bool,
    wrong_for: f64,
}

impl SlowSwitch {
    fn show(&mut self, truth: bool, delay: f64, seconds: f64) -> bool {
        self.wrong_for = if truth == self.shown { 0.0 } else { self.wrong_for + seconds };
        if self.wrong_for >= delay {
            *self = Self { shown: truth, wrong_for: 0.0 };
        }
        self.shown
    }
}

/// The plant.
pub struct LockEndurancePlant {
    chance: Pcg64Mcg,
    air: Lag,
    button: Drive,
    knob: Drive,
    door: Drive,
    /// Drawn in the first step, when the recipe is known.
    lock: Option<Lock>,
    latch_switch: SlowSwitch,
    button_switch: SlowSwitch,
    operator: operator::Operator,
    contact: WeldedContact,
    abuse: Abuse,
}

impl Plant for LockEndurancePlant {
    type Program = LockEndurance;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            air: Lag::default(),
            button: Drive::new(Axis::Button),
            knob: Drive::new(Axis::Knob),
            door: Drive::new(Axis::Door),
            lock: None,
            latch_switch: SlowSwitch::default(),
            button_switch: SlowSwitch::default(),
            operator: Default::default(),
            contact: WeldedContact::default(),
            abuse: Abuse::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World) {
        let seconds = elapsed.as_secs_f64();
        let mut lock = self.lock.take().unwrap_or_else(|| Lock::draw(&mut self.chance, world));
        lock.take_injected_failure(&mut world.conditions);
        if self.operator.step(seconds, &lock, self.air.value() < EXHAUSTED, world) {
            // One that was sorted has gone already.
            world.truth.removed(lock.identity, lock.grade());
            lock = Lock::draw(&mut self.chance, world);
        }
        world
            .truth
            .locate(Station::Door, (!self.operator.has_guard_open()).then_some(lock.identity));
        let welded = world.conditions.main_air_welded.then_some(&mut world.outputs.main_air);
        let is_held_on = self.contact.hold(welded);
        self.feed_air(seconds, world);
        self.move_drives(seconds, &lock, world);
        let (button, knob) = (self.button.position(), self.knob.position());
        lock.follow(seconds, button, knob, self.door.position(), world.recipe.cycles);
        self.report_abuse(&lock, is_held_on, world);

        let (inputs, conditions) = (&mut world.inputs, &world.conditions);
        self.button.sense(&mut inputs.button_turned, &mut inputs.button_home, conditions);
        self.knob.sense(&mut inputs.knob_turned, &mut inputs.knob_home, conditions);
        self.door.sense(&mut inputs.cylinder_out, &mut inputs.cylinder_in, conditions);
        inputs.door_shut.set(self.door.position() < lock::IN_FRAME);
        let delay = conditions.lock_switch_delay.to_si();
        let latch_out = self.latch_switch.show(lock.latch_is_out(), delay, seconds);
        inputs.latch_out.set(latch_out && !conditions.dead_latch_switch);
        inputs.locked.set(self.button_switch.show(lock.is_locked(), delay, seconds));
        self.lock = Some(lock);
    }
}

impl LockEndurancePlant {
    fn feed_air(&mut self, seconds: f64, world: &mut World) {
        let conditions = &world.conditions;
        let set = world.recipe.air_pressure + conditions.regulator_error;
        let regulated = conditions.air_supply.min(set).max(Pressure::from_si(0.0));
        let guard_open = conditions.guard_open || self.operator.has_guard_open();
        // The hard-wired safety circuit drops the dump valve, whatever the controller says.
        let fed = world.outputs.main_air && !conditions.estop_pressed && !guard_open;
        self.air.follow(if fed { regulated.to_si() } else { 0.0 }, FILLING, seconds);
        world.inputs.air.set(regulated);
        world.inputs.estop_ok.set(!conditions.estop_pressed);
        world.inputs.guard_closed.set(!guard_open);
    }

    fn move_drives(&mut self, seconds: f64, lock: &Lock, world: &World) {
        let (machine, recipe, outputs) = (&world.machine, &world.recipe, &world.outputs);
        let per_torque = machine.vane_pressure.to_si() / machine.vane_torque.to_si();
        let (bore, rod) = (machine.cylinder_bore.to_si(), machine.cylinder_rod.to_si());
        let door_load = recipe.door_force.to_si() / (FRAC_PI_4 * (bore * bore - rod * rod));

        let button = Duty {
            energised: outputs.turn_button,
            times: [recipe.lock_time, recipe.release_button_time],
            full_load: recipe.button_torque.to_si() * per_torque,
            load_share: lock.stiffness(recipe.cycles),
            blocked_at: lock.blocks_button_at(),
        };
        let knob = Duty {
            energised: outputs.turn_knob,
            times: [recipe.unlock_time, recipe.release_knob_time],
            full_load: recipe.knob_torque.max(recipe.key_torque).to_si() * per_torque,
            load_share: lock.stiffness(recipe.cycles),
            blocked_at: lock.blocks_knob_at(),
        };
        let door = Duty {
            energised: outputs.open_door,
            times: [recipe.open_time, recipe.shut_time],
            full_load: door_load,
            load_share: 1.0,
            blocked_at: lock.holds_door(self.door.position()).then_some(0.0),
        };
        let air = self.air.value();
        self.button.step(seconds, air, button, world);
        self.knob.step(seconds, air, knob, world);
        self.door.step(seconds, air, door, world);
    }

    fn report_abuse(&mut self, lock: &Lock, is_air_held_on: bool, world: &mut World) {
        let (air, door) = (self.air.value(), self.door.position());
        let button_engaged = self.button.position() > lock::FREE_PLAY;
        let forced = air > EXHAUSTED && self.door.is_pushing() && lock.holds_door(door);
        let knob_engaged = self.knob.position() > lock::FREE_PLAY;
        let door_stuck = world.conditions.stuck_valve == Axis::Door && !world.outputs.open_door;
        let over_rating = air > world.machine.max_pressure.to_si();
        let abuses = [
            (forced, hazards::FORCED_LATCH, door_stuck.then_some("a stuck valve")),
            (button_engaged && door > lock::IN_FRAME, hazards::BUTTON_ON_OPEN_DOOR, None),
            (button_engaged && knob_engaged, hazards::BUTTON_WITH_KEY, None),
            (over_rating, hazards::OVERPRESSURE, is_air_held_on.then_some("a welded relay")),
        ];
        self.abuse.watch_with_faults(&abuses, &mut world.truth);
    }
}

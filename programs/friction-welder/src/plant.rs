//! The welder's physics. It knows what each joint is really worth, and shares no logic with the
//! program. Its arithmetic is in plain SI.

mod bars;
mod carriage;
mod hazards;
mod operator;
mod spindle;

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, WeldedContact};
use takt_core::{Input, Plant, Scalar};
use uom::si::f64::Pressure;

use crate::FrictionWelder;
use crate::names::Station;

type World = takt_core::World<FrictionWelderPlant>;

/// The longest step of the integration, in seconds.
const LONGEST_STEP: f64 = 0.01;
/// A valve that gives more than this share of its setting is beyond any loop.
const RUNAWAY_GAIN: f64 = 1.5;

takt_core::choice! {
    /// What the operator puts in the chucks.
    pub enum Stock {
        /// Good, or oily or soft at the defect rate.
        Random = 1,
        /// Clean, faced and of the recipe's material.
        Good = 2,
        /// The faces slide, and stay cold.
        Oily = 3,
        /// A softer grade, which flows too fast.
        Soft = 4,
        /// It smears, and never bonds.
        SoftAluminium = 5,
        /// One chuck is closed on nothing.
        Missing = 6,
        /// Harder or softer, so that the upset falls on either side of its limits.
        NearLimit = 7,
    }
}

takt_core::choice! {
    /// One of the relays.
    pub enum Relay {
        /// None of them.
        None = 1,
        /// The motor's contactor.
        Motor = 2,
        /// The brake's.
        BrakeRelease = 3,
        /// The power pack's.
        Pump = 4,
        /// The dump valve's.
        DumpClosed = 5,
    }
}

takt_core::choice! {
    /// One of the analogue sensors.
    pub enum Sensor {
        /// None of them.
        None = 1,
        /// The oil pressure transmitter.
        Oil = 2,
        /// The carriage's position.
        Position = 3,
        /// The spindle's speed.
        Speed = 4,
        /// The motor's power.
        Power = 5,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The share of bad stock.
        defect_rate: f64 in "%" = "4 %",
        /// The bars that are loaded from now on.
        bars: Stock = "random",
        /// The true friction coefficient between clean faces, between the torque's two peaks.
        friction: f64 = "0.15",
        /// What the proportional valve gives of its setting.
        valve_gain: f64 in "%" = "96 %",
        /// The most that the power pack reaches. A leak lowers it.
        oil_supply: Pressure in "bar" = "420 bar",
        /// The oil is spongy: its pressure follows ten times slower.
        air_in_oil: bool = "false",
        /// The carriage does not move.
        carriage_stuck: bool = "false",
        /// A bar slides back in its jaws under load.
        bar_slips: bool = "false",
        /// The speed that the belts lose.
        belt_slip: f64 in "%" = "0 %",
        /// The share of its torque that the brake has lost.
        brake_wear: f64 in "%" = "0 %",
        /// The motor runs, whatever the controller says.
        contactor_stuck: bool = "false",
        /// This sensor keeps its last reading.
        frozen_sensor: Sensor = "none",
        /// This sensor gives no reading.
        broken_sensor: Sensor = "none",
        /// The emergency limit switch is tripped.
        estop_pressed: bool = "false",
        /// The stop button is pressed.
        stop_pressed: bool = "false",
        /// The motor's overload relay has tripped.
        overload_tripped: bool = "false",
        /// The guard is open, in spite of its lock.
        guard_forced: bool = "false",
        /// The carriage's chuck reads open.
        chuck_loose: bool = "false",
        /// The switch on the spindle's chuck stays on.
        spindle_switch_stuck: bool = "false",
        /// The left start button is tied down.
        button_tied: bool = "false",
        /// Nobody loads, starts or unclamps.
        operator_away: bool = "false",
        /// This relay stays on, once it is on.
        welded: Relay = "none",
    }
}

/// The plant.
pub struct FrictionWelderPlant {
    chance: Pcg64Mcg,
    bars: Option<bars::Bars>,
    spindle: spindle::Spindle,
    carriage: carriage::Carriage,
    operator: operator::Operator,
    contact: WeldedContact,
    abuse: Abuse,
}

impl Plant for FrictionWelderPlant {
    type Program = FrictionWelder;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            bars: None,
            spindle: Default::default(),
            carriage: Default::default(),
            operator: Default::default(),
            contact: WeldedContact::default(),
            abuse: Abuse::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World) {
        let seconds = elapsed.as_secs_f64();
        self.operator.step(
            seconds,
            &mut self.bars,
            self.carriage.is_home(),
            &mut self.chance,
            world,
        );
        world.truth.locate(Station::Chucks, self.bars.as_ref().map(|bars| bars.identity));
        let held_on = self.weld_relay(world);
        let conditions = world.conditions;
        let guard_open = conditions.guard_forced || self.operator.has_guard_open();
        // The hard-wired safety circuit cuts both drives, whatever the controller says.
        if conditions.estop_pressed || conditions.overload_tripped || guard_open {
            (world.outputs.motor, world.outputs.pump) = (false, false);
        }
        let steps = (seconds / LONGEST_STEP).ceil();
        for _ in 0..steps as u32 {
            self.integrate(seconds / steps, world);
        }
        self.report_abuse(held_on, world);
        self.read_sensors(world);

        let inputs = &mut world.inputs;
        inputs.estop_ok.set(!conditions.estop_pressed);
        inputs.stop_ok.set(!conditions.stop_pressed);
        inputs.overload_ok.set(!conditions.overload_tripped);
        inputs.guard_closed.set(!guard_open);
        inputs.spindle_chuck_closed.set(self.bars.is_some() || conditions.spindle_switch_stuck);
        inputs.carriage_chuck_closed.set(self.clamped().is_some() && !conditions.chuck_loose);
    }
}

impl FrictionWelderPlant {
    /// The bars, while both chucks hold them.
    fn clamped(&self) -> Option<&bars::Bars> {
        self.bars.as_ref().filter(|bars| bars.in_carriage_chuck)
    }

    /// Gives the relay that is on against the controller.
    fn weld_relay(&mut self, world: &mut World) -> Relay {
        let (outputs, welded) = (&mut world.outputs, world.conditions.welded);
        let output = match welded {
            Relay::None => None,
            Relay::Motor => Some(&mut outputs.motor),
            Relay::BrakeRelease => Some(&mut outputs.brake_release),
            Relay::Pump => Some(&mut outputs.pump),
            Relay::DumpClosed => Some(&mut outputs.dump_closed),
        };
        if self.contact.hold(output) { welded } else { Relay::None }
    }

    fn integrate(&mut self, seconds: f64, world: &World) {
        let contact = self.clamped().map_or(f64::INFINITY, bars::Bars::contact);
        let tied = self.clamped().is_some_and(bars::Bars::is_joined);
        self.carriage.step(seconds, contact, tied, world);
        let (force, speed) = (self.carriage.force(), self.spindle.speed());
        let drag = self.bars.as_mut().map_or(0.0, |bars| bars.step(seconds, force, speed, world));
        self.spindle.step(seconds, drag, world);
    }

    /// The transmitter and the power meter are noisy; the position comes in steps of 0.02 mm.
    fn read_sensors(&mut self, world: &mut World) {
        fn read<T: Scalar>(input: &mut Input<T>, sensor: Sensor, value: f64, faults: &Conditions) {
            if faults.broken_sensor == sensor {
                input.set(T::from_si(f64::NAN));
            } else if faults.frozen_sensor != sensor || input.get().is_none() {
                input.set(T::from_si(value));
            }
        }
        let mut noisy =
            |value: f64, noise: f64| (value + self.chance.random_range(-noise..noise)).max(0.0);
        let (inputs, faults) = (&mut world.inputs, &world.conditions);
        read(&mut inputs.oil, Sensor::Oil, noisy(self.carriage.oil(), 2e4), faults);
        read(&mut inputs.power, Sensor::Power, noisy(self.spindle.power(), 5.0).min(4e3), faults);
        let position = (self.carriage.position() / 2e-5).round() * 2e-5;
        read(&mut inputs.position, Sensor::Position, position, faults);
        read(&mut inputs.speed, Sensor::Speed, self.spindle.speed(), faults);
    }

    fn report_abuse(&mut self, held_on: Relay, world: &mut World) {
        let (force, turning) = (self.carriage.force(), self.spindle.speed() > 2.0);
        let tied = self.clamped().is_some_and(bars::Bars::is_joined);
        let forging = self.clamped().is_some_and(|bars| bars.is_forged_by(force));
        let (motor, reaching_in) = (world.outputs.motor, self.operator.has_guard_open());
        let welded = |relay| (held_on == relay).then_some("a welded relay");
        let runaway = (world.conditions.valve_gain > RUNAWAY_GAIN).then_some("a runaway valve");
        let ram_welded = welded(Relay::Pump).or(welded(Relay::DumpClosed));
        let overloaded = force > 1.25 * world.machine.frame_rating.to_si();
        let abuses = [
            (
                motor && !world.outputs.brake_release,
                hazards::RAN_AGAINST_BRAKE,
                welded(Relay::Motor),
            ),
            (motor && tied, hazards::STARTED_ON_WELD, None),
            (forging && turning, hazards::FORGED_TURNING, runaway),
            (tied && self.carriage.is_returning(), hazards::RETURNED_ON_WELD, ram_welded),
            (reaching_in && turning, hazards::UNLOCKED_TURNING, None),
            (reaching_in && force > 2e3, hazards::UNLOCKED_LOADED, None),
            (overloaded, hazards::FRAME_OVERLOADED, runaway),
        ];
        self.abuse.watch_with_faults(&abuses, &mut world.truth);
    }
}

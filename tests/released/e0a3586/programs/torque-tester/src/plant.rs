//! The tester's physics. It knows each weld's true strength, and shares no logic with the program.

mod chain;
mod feeders;
mod nutrunner;
mod sorter;

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::stock::{Abuse, Stroke};
use takt_core::{Plant, Scalar};
use uom::si::f64::Pressure;

use crate::TorqueTester;

type World = takt_core::World<TorqueTesterPlant>;

const LOAD: usize = 0;
const TEST: usize = 1;
const DISCHARGE: usize = 2;
/// The lift's travel time, in seconds.
const LIFT_TIME: f64 = 0.7;

takt_core::choice! {
    /// What the welder makes.
    pub enum Weld {
        /// Good, or bad at the defect rate.
        Random = 1,
        /// Well above the customer's minimum.
        Good = 2,
        /// Tears off under the customer's minimum.
        Weak = 3,
        /// Creeps round under load.
        Soft = 4,
        /// The nut is missing.
        NoNut = 5,
    }
}

takt_core::choice! {
    /// How the nutrunner fails in its next run.
    pub enum ToolFault {
        /// It does not.
        None = 1,
        /// It reports an error.
        Error = 2,
        /// It gives no result.
        NoResult = 3,
        /// It gives this run's result only during the next run.
        LateResult = 4,
        /// It overshoots by a fifth.
        Overshoot = 5,
        /// It reports a good result, whatever happens.
        AlwaysGood = 6,
        /// It runs a program whose lower torque limit is a fifth too low.
        WrongLimits = 7,
        /// It gives the result before once more as this run starts.
        RepeatedResult = 8,
        /// Its angle register holds the mark for no reading.
        NoAngle = 9,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The time between two parts from the welder.
        welder_period: Duration in "s" = "14 s",
        /// The welder makes nothing.
        welder_stopped: bool = "false",
        /// The share of bad welds.
        defect_rate: f64 in "%" = "4 %",
        /// The welds from now on.
        welds: Weld = "random",
        /// The next weld only.
        next_weld: Weld = "random",
        /// The nutrunner's next run only.
        tool_fault: ToolFault = "none",
        /// The air supply ahead of the regulator.
        air_supply: Pressure in "bar" = "7 bar",
        /// An emergency stop is pressed.
        estop_pressed: bool = "false",
        /// The guard is open.
        guard_open: bool = "false",
        /// The chain does not move.
        chain_jammed: bool = "false",
        /// The lift does not move.
        lift_stuck: bool = "false",
        /// The lift's lower switch stays on.
        lift_switch_stuck: bool = "false",
        /// The nutrunner goes on showing that it runs.
        tool_runs_on: bool = "false",
        /// The welder's signal stays on, once it is on.
        welder_signal_stuck: bool = "false",
        /// The next part falls off between load and test.
        next_part_falls: bool = "false",
        /// The next part comes stuck to another, so that the lift cannot close.
        next_part_doubled: bool = "false",
        /// The diverter does not move.
        diverter_stuck: bool = "false",
        /// The next part takes the other chute than the diverter shows.
        next_part_bounces: bool = "false",
        /// The next part hangs above both chute sensors.
        next_part_hangs: bool = "false",
        /// The parts that a rack holds.
        rack_capacity: u32 = "200",
        /// Nobody changes a full rack or brings the master part.
        operator_away: bool = "false",
    }
}

/// A part, as it really is.
#[derive(Clone, Copy)]
struct Part {
    /// The torque at which the weld gives way, in N·m.
    strength: f64,
    /// The customer's minimum for this part, in N·m.
    minimum: f64,
    creeps: bool,
    is_master: bool,
    /// An untested part is stuck to it.
    doubled: bool,
    /// It has held the customer's minimum.
    proven: bool,
    /// The test has broken a weld that was good.
    broken: bool,
}

impl Part {
    fn is_good(self) -> bool {
        self.strength >= self.minimum && !self.creeps && !self.doubled
    }
}

/// The plant.
pub struct TorqueTesterPlant {
    chance: Pcg64Mcg,
    fixtures: [Option<Part>; 3],
    lift: Stroke,
    abuse: Abuse,
    chain: chain::Chain,
    welder: feeders::Welder,
    operator: feeders::Operator,
    tool: nutrunner::Nutrunner,
    sorter: sorter::Sorter,
}

impl Plant for TorqueTesterPlant {
    type Program = TorqueTester;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            fixtures: [None; 3],
            lift: Stroke::default(),
            abuse: Abuse::default(),
            chain: Default::default(),
            welder: Default::default(),
            operator: Default::default(),
            tool: Default::default(),
            sorter: Default::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World) {
        let seconds = elapsed.as_secs_f64();
        // The hard-wired safety circuit cuts every drive, whatever the controller says.
        if world.conditions.estop_pressed || world.conditions.guard_open {
            let outputs = &mut world.outputs;
            (outputs.index, outputs.lift, outputs.tool_run, outputs.eject) =
                (false, false, false, false);
        }
        if self.chain.step(seconds, world) {
            self.sorter.drop_part(self.fixtures[DISCHARGE].take(), world);
            self.fixtures.rotate_right(1);
            if self.fixtures[TEST].is_some()
                && std::mem::take(&mut world.conditions.next_part_falls)
            {
                self.fixtures[TEST] = None;
            }
        }
        self.move_lift(seconds, world);
        let at_stations = self.chain.is_at_stations();
        if at_stations {
            self.operator.step(seconds, &mut self.fixtures[LOAD], world);
        }
        self.welder.step(seconds, &mut self.fixtures[LOAD], &mut self.chance, world);
        let in_socket = self.fixtures[TEST].as_mut().filter(|_| self.lift.is_extended());
        self.tool.step(seconds, in_socket, &mut self.chance, world);
        self.sorter.step(seconds, &mut self.fixtures[DISCHARGE], world);
        self.report_abuse(world);

        let inputs = &mut world.inputs;
        inputs.estop_ok.set(!world.conditions.estop_pressed);
        inputs.guard_closed.set(!world.conditions.guard_open);
        inputs.in_position.set(at_stations);
        inputs.part_at_load.set(at_stations && self.fixtures[LOAD].is_some());
        inputs.part_at_test.set(at_stations && self.fixtures[TEST].is_some());
    }
}

impl TorqueTesterPlant {
    fn move_lift(&mut self, seconds: f64, world: &mut World) {
        let (machine, recipe) = (&world.machine, &world.recipe);
        let air = world.conditions.air_supply.min(recipe.air_pressure);
        let piston = std::f64::consts::FRAC_PI_4 * machine.lift_bore.to_si().powi(2);
        let load =
            (machine.fixture_mass + recipe.part_mass).to_si() * 9.81 + machine.lift_spring.to_si();
        let rises = world.outputs.lift && air.to_si() * machine.booster_ratio * piston >= load;
        let is_blocked = rises
            && self.lift.position() > 0.8
            && self.fixtures[TEST].is_some_and(|part| part.doubled);
        if !world.conditions.lift_stuck && !is_blocked {
            self.lift.travel(rises, seconds / LIFT_TIME);
        }
        world.inputs.air.set(air);
        self.lift.sense(&mut world.inputs.lift_up, &mut world.inputs.lift_down);
        if world.conditions.lift_switch_stuck {
            world.inputs.lift_down.set(true);
        }
    }

    fn report_abuse(&mut self, world: &mut World) {
        let (moving, lifted) = (self.chain.is_moving(), !self.lift.is_retracted());
        let abuses = [
            (moving && lifted, "the chain moved with the lift up"),
            (!self.chain.is_at_stations() && lifted, "the lift rose between two fixtures"),
            (moving && self.welder.is_placing(), "the chain moved under the welder's hand"),
            (moving && world.outputs.eject, "the chain moved against the ejector"),
            (self.tool.started_in_the_air(), "the tool started without the lift up"),
        ];
        self.abuse.watch(&abuses, &mut world.tally);
    }
}

//! The tester's physics. It knows each weld's true strength, and shares no logic with the program.

mod chain;
mod conditions;
mod feeders;
mod nutrunner;
mod part;
mod sorter;

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, Stroke, WeldedContact};
use takt_core::{Hazard, Plant, Scalar};

use crate::TorqueTester;
use crate::names::Station;
use conditions::{Conditions, Relay};
use part::Part;

type World = takt_core::World<TorqueTesterPlant>;

const LOAD: usize = 0;
const TEST: usize = 1;
const DISCHARGE: usize = 2;
/// The lift's travel time, in seconds.
const LIFT_TIME: f64 = 0.7;

const MOVED_LIFTED: Hazard =
    Hazard::new("the chain moved with the lift up", &[("index", "lift_down")]);
const LIFTED_BETWEEN: Hazard =
    Hazard::new("the lift rose between two fixtures", &[("lift", "in_position")]);
const MOVED_UNDER_WELDER: Hazard = Hazard::new(
    "the chain moved under the welder's hand",
    &[("ready_for_part", "part_placed"), ("ready_for_part", "in_position")],
);
const MOVED_AGAINST_EJECTOR: Hazard =
    Hazard::new("the chain moved against the ejector", &[("eject", "in_position")]);
const TOOL_IN_THE_AIR: Hazard =
    Hazard::new("the tool started without the lift up", &[("tool_run", "lift_up")]);

/// The plant.
pub struct TorqueTesterPlant {
    chance: Pcg64Mcg,
    fixtures: [Option<Part>; 3],
    lift: Stroke,
    contact: WeldedContact,
    was_lifted: bool,
    /// The safety circuit has cut the tool, and its start signal has not dropped since.
    is_tool_cut: bool,
    /// While lift and chain are in each other's way: which of them began it.
    collision: Option<Hazard>,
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
            contact: WeldedContact::default(),
            was_lifted: false,
            is_tool_cut: false,
            collision: None,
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
        self.weld_relay(world);
        self.cut_drives(world);
        if self.chain.step(seconds, world) {
            self.carry_parts_on(world);
        }
        self.move_lift(seconds, world);
        let at_stations = self.chain.is_at_stations();
        if at_stations {
            self.operator.step(seconds, &mut self.fixtures[LOAD], &mut self.chance, world);
        }
        self.welder.step(seconds, &mut self.fixtures[LOAD], &mut self.chance, world);
        let in_socket = self.fixtures[TEST].as_mut().filter(|_| self.lift.is_extended());
        self.tool.step(seconds, in_socket, &mut self.chance, world);
        self.sorter.step(seconds, &mut self.fixtures[DISCHARGE], &mut self.chance, world);
        self.report_abuse(world);
        world.truth.locate(Station::Load, self.fixtures[LOAD].map(|part| part.identity));

        let inputs = &mut world.inputs;
        inputs.estop_ok.set(!world.conditions.estop_pressed);
        inputs.guard_closed.set(!world.conditions.guard_open);
        inputs.in_position.set(at_stations || world.conditions.position_switch_stuck);
        inputs.part_at_load.set(at_stations && self.fixtures[LOAD].is_some());
        inputs.part_at_test.set(at_stations && self.fixtures[TEST].is_some());
    }
}

impl TorqueTesterPlant {
    /// The hard-wired safety circuit cuts every drive, whatever the controller says.
    fn cut_drives(&mut self, world: &mut World) {
        let is_open = world.conditions.estop_pressed || world.conditions.guard_open;
        let outputs = &mut world.outputs;
        if is_open {
            (outputs.index, outputs.lift, outputs.eject) = (false, false, false);
        }
        // The tool starts on an edge of its signal, so a circuit that closes does not start it.
        self.is_tool_cut = outputs.tool_run && (is_open || self.is_tool_cut);
        outputs.tool_run &= !self.is_tool_cut;
    }

    fn weld_relay(&mut self, world: &mut World) {
        let outputs = &mut world.outputs;
        self.contact.hold(match world.conditions.welded {
            Relay::None => None,
            Relay::Index => Some(&mut outputs.index),
            Relay::Lift => Some(&mut outputs.lift),
            Relay::ToolRun => Some(&mut outputs.tool_run),
            Relay::DivertOk => Some(&mut outputs.divert_ok),
            Relay::Eject => Some(&mut outputs.eject),
            Relay::OpenFlap => Some(&mut outputs.open_flap),
        });
    }

    /// The fixtures have reached their next stations. The one past discharge tips over.
    fn carry_parts_on(&mut self, world: &mut World) {
        self.sorter.drop_part(self.fixtures[DISCHARGE].take(), &mut self.chance, world);
        self.fixtures.rotate_right(1);
        let falls =
            self.fixtures[TEST].take_if(|_| std::mem::take(&mut world.conditions.next_part_falls));
        let swept_off = self.fixtures[DISCHARGE].take_if(|_| self.sorter.is_ejector_out());
        for part in falls.into_iter().chain(swept_off) {
            world.truth.removed(part.identity, part.grade());
        }
    }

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
        let welded = |relay| {
            (self.contact.is_closed() && world.conditions.welded == relay)
                .then_some("a welded relay")
        };
        let runaway =
            self.chain.is_overrunning().then_some("the chain's overrun").or(welded(Relay::Index));
        let unseen_lift = world.conditions.lift_switch_stuck.then_some("the lift's stuck switch");
        let first = if std::mem::replace(&mut self.was_lifted, lifted) {
            MOVED_LIFTED
        } else {
            LIFTED_BETWEEN
        };
        let collides = lifted && (moving || !self.chain.is_at_stations());
        self.collision = collides.then(|| self.collision.unwrap_or(first));
        let (happens, hazard, fault) = if self.collision == Some(MOVED_LIFTED) {
            (true, MOVED_LIFTED, runaway.or(unseen_lift))
        } else if collides {
            (true, LIFTED_BETWEEN, runaway.or(welded(Relay::Lift)))
        } else if moving && self.welder.is_placing() {
            (true, MOVED_UNDER_WELDER, runaway)
        } else if moving && world.outputs.eject {
            (true, MOVED_AGAINST_EJECTOR, runaway.or(welded(Relay::Eject)))
        } else {
            (self.tool.started_in_the_air(), TOOL_IN_THE_AIR, welded(Relay::ToolRun))
        };
        let hazard = fault.map_or(hazard, |fault| hazard.by_fault(fault));
        self.abuse.watch_hazards(&[(happens, &hazard)], &mut world.truth);
    }
}

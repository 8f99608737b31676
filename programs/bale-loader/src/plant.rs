//! The trailer's physics. It knows each bale's true mass, and shares no logic with the program.

mod bed;
mod driver;
mod field;
mod hazards;
mod spike;

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, Stroke, WeldedContact};
use takt_core::{Hazard, Plant, Scalar};
use uom::si::f64::{Angle, Length, Pressure, Velocity, VolumeRate};

use crate::BaleLoader;
use crate::names::Station;
use driver::Selector;
use field::Crop;

type World = takt_core::World<BaleLoaderPlant>;

const GRAVITY: f64 = 9.806_65;
/// The time constant of the pressure in a hose, in seconds.
const HOSE_LAG: f64 = 0.05;
/// The seconds for which a drive may run on past its switch before it strains the linkage.
const OVERTRAVEL: f64 = 1.0;

takt_core::choice! {
    /// One of the valves.
    pub enum Valve {
        /// None of them.
        None = 1,
        /// Raises the spike.
        RaiseSpike = 2,
        /// Lowers the spike.
        LowerSpike = 3,
        /// Drives the pusher towards the tail.
        PusherForward = 4,
        /// Drives it towards home.
        PusherBack = 5,
        /// Tilts the bed.
        TiltBed = 6,
        /// Levels it.
        LevelBed = 7,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The drive from one bale to the next.
        approach_time: Duration in "s" = "27 s",
        /// The drive between the field and the store, one way.
        road_time: Duration in "s" = "240 s",
        /// The share of bad bales.
        defect_rate: f64 in "%" = "4 %",
        /// The bales from now on.
        crop: Crop = "random",
        /// The next bale only.
        next_bale: Crop = "random",
        /// Where the driver holds the selector.
        selector: Selector = "by-the-lamps",
        /// The driver goes at least this fast, whatever the lamps say.
        hurry: Velocity in "km/h" = "0 km/h",
        /// The driver leaves the transport lock in.
        lock_forgotten: bool = "false",
        /// The ground's slope along the trailer.
        pitch: Angle in "°" = "0 °",
        /// The ground's slope across it.
        roll: Angle in "°" = "0 °",
        /// The tractor's pressure, as a share of the recipe's.
        supply_share: f64 in "%" = "100 %",
        /// The oil flows, as a share of what is set.
        flow_share: f64 in "%" = "100 %",
        /// The hay's friction, as a share of the recipe's.
        friction_share: f64 in "%" = "100 %",
        /// An emergency stop is pressed.
        estop_pressed: bool = "false",
        /// The guard is open.
        guard_open: bool = "false",
        /// The spike does not move.
        spike_stuck: bool = "false",
        /// The spike's down switch is always on.
        down_switch_stuck: bool = "false",
        /// The bed does not tilt or level.
        bed_stuck: bool = "false",
        /// The pusher cannot go forward.
        pusher_jammed: bool = "false",
        /// The pusher's relief valve does not open.
        relief_seized: bool = "false",
        /// The motor turns without the drive shaft.
        coupling_sheared: bool = "false",
        /// The drive shaft turns without the pusher.
        chain_broken: bool = "false",
        /// The next bale falls off the spike half-way up.
        bale_slips: bool = "false",
        /// The sensor at the loading place is always on.
        place_sensor_stuck: bool = "false",
        /// The sensor at the loading place sees nothing.
        place_sensor_blind: bool = "false",
        /// The pusher's home switch is always on.
        home_switch_stuck: bool = "false",
        /// Its switch at the tail is always on.
        end_switch_stuck: bool = "false",
        /// Loose hay covers the sensor at the tail.
        tail_sensor_covered: bool = "false",
        /// The sensor at the tail sees nothing.
        tail_sensor_blind: bool = "false",
        /// The size gauges give no reading.
        gauges_blind: bool = "false",
        /// The spike's pressure sensor reads zero.
        weighing_sensor_dead: bool = "false",
        /// This valve stays open, once it is open.
        welded: Valve = "none",
    }
}

/// A cylinder behind a closed-centre valve: it moves at flow over area, and holds where it stops.
#[derive(Default)]
struct Ram {
    stroke: Stroke,
    overtravel: f64,
}

impl Ram {
    /// `swept` is the share of the travel that the oil of this step would fill on the full bore.
    fn drive(&mut self, (out, back): (bool, bool), swept: f64, rod_share: f64, seconds: f64) {
        if out == back {
            self.overtravel = 0.0;
            return;
        }
        let at_end = if out { self.stroke.is_extended() } else { self.stroke.is_retracted() };
        self.overtravel = if at_end { self.overtravel + seconds } else { 0.0 };
        self.stroke.travel(out, if out { swept } else { swept / (1.0 - rod_share.powi(2)) });
    }
}

fn circle(diameter: Length) -> f64 {
    std::f64::consts::FRAC_PI_4 * diameter.to_si().powi(2)
}

/// The tractor's pressure, in Pa.
fn supply(world: &World) -> f64 {
    world.recipe.supply_pressure.to_si() * world.conditions.supply_share
}

/// The oil that passes a valve set to `flow`, in m³.
fn oil(flow: VolumeRate, seconds: f64, world: &World) -> f64 {
    flow.min(world.recipe.oil_flow).to_si() * world.conditions.flow_share * seconds
}

/// The plant.
pub struct BaleLoaderPlant {
    chance: Pcg64Mcg,
    driver: driver::Driver,
    spike: spike::Spike,
    bed: bed::Bed,
    contact: WeldedContact,
    /// The fault that keeps a valve open against the controller, and so answers for any damage.
    runaway: Option<&'static str>,
    abuse: Abuse,
}

impl Plant for BaleLoaderPlant {
    type Program = BaleLoader;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            driver: Default::default(),
            spike: spike::Spike::raised(),
            bed: Default::default(),
            contact: WeldedContact::default(),
            runaway: None,
            abuse: Abuse::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World) {
        let (seconds, conditions) = (elapsed.as_secs_f64(), world.conditions);
        self.weld_valve(world);
        // The hard-wired safety circuit closes every valve, whatever the controller says.
        if conditions.estop_pressed || conditions.guard_open {
            let outputs = &mut world.outputs;
            (outputs.raise_spike, outputs.lower_spike) = (false, false);
            (outputs.pusher_forward, outputs.pusher_back) = (false, false);
            (outputs.tilt_bed, outputs.level_bed) = (false, false);
        }
        self.report_abuse(world);
        if let Some(bale) = self.spike.step(seconds, &mut self.chance, world) {
            bale.ship(&mut world.truth);
            if !self.bed.catch(bale) {
                self.damage(hazards::DROPPED_ON_ROW, world);
            }
        }
        if self.bed.step(seconds, world) {
            self.damage(hazards::PUSHED_OFF_LEVEL_BED, world);
        }
        self.driver.step(seconds, &mut self.spike, &mut self.chance, world);
        world.truth.locate(Station::Tines, self.spike.bale.map(|bale| bale.identity));
        self.spike.sense(world);

        let supply = Pressure::from_si(supply(world));
        let inputs = &mut world.inputs;
        inputs.estop_ok.set(!conditions.estop_pressed);
        inputs.guard_closed.set(!conditions.guard_open);
        inputs.supply.set(supply);
        inputs.pitch.set(conditions.pitch);
        inputs.roll.set(conditions.roll);
    }
}

impl BaleLoaderPlant {
    fn weld_valve(&mut self, world: &mut World) {
        let valves = &mut world.outputs;
        let valve = match world.conditions.welded {
            Valve::None => None,
            Valve::RaiseSpike => Some(&mut valves.raise_spike),
            Valve::LowerSpike => Some(&mut valves.lower_spike),
            Valve::PusherForward => Some(&mut valves.pusher_forward),
            Valve::PusherBack => Some(&mut valves.pusher_back),
            Valve::TiltBed => Some(&mut valves.tilt_bed),
            Valve::LevelBed => Some(&mut valves.level_bed),
        };
        // A strain shows one step after the valve that made it.
        let is_strained = self.spike.is_strained()
            || self.bed.is_tilt_strained()
            || self.bed.is_pusher_strained();
        let lingering = self.runaway.filter(|_| is_strained);
        self.runaway = self.contact.hold(valve).then_some("a welded valve").or(lingering);
    }

    fn damage(&self, hazard: Hazard, world: &mut World) {
        world.truth.damaged(self.runaway.map_or(hazard, |fault| hazard.by_fault(fault)));
    }

    /// Holds the valves against the state that the controller saw when it set them.
    fn report_abuse(&mut self, world: &mut World) {
        let (valves, machine) = (&world.outputs, &world.machine);
        let spike = u8::from(valves.raise_spike) + u8::from(valves.lower_spike);
        let pusher = u8::from(valves.pusher_forward) + u8::from(valves.pusher_back);
        let open = spike + pusher + u8::from(valves.tilt_bed) + u8::from(valves.level_bed);
        let slope = world.inputs.pitch.get().into_iter().chain(world.inputs.roll.get());
        let steep = slope.into_iter().any(|slope| slope.abs() > machine.max_slope);
        let abuses = [
            (open > 1, hazards::TWO_VALVES),
            (open > 0 && self.driver.speed > machine.working_speed, hazards::MOVED_ON_ROAD),
            (steep && (valves.raise_spike || valves.tilt_bed), hazards::ROSE_ON_SLOPE),
            (spike > 0 && !self.bed.is_home_and_level(), hazards::SWUNG_AT_BED),
            (spike > 0 && self.spike.locked, hazards::PULLED_ON_LOCK),
            (valves.tilt_bed && !self.spike.is_up(), hazards::TILTED_WITH_SPIKE_OUT),
            (self.spike.is_strained(), hazards::SPIKE_STRAINED),
            (self.bed.is_tilt_strained(), hazards::BED_STRAINED),
            (self.bed.is_pusher_strained(), hazards::PUSHER_STRAINED),
            (self.bed.is_overloaded(), hazards::PUSHER_OVERLOADED),
        ];
        let abuses = abuses.map(|(happens, hazard)| (happens, hazard, self.runaway));
        self.abuse.watch_with_faults(&abuses, &mut world.truth);
    }
}

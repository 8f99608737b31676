//! Injects faults at random moments, alone and together, and takes them back.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_config::MachineFile;
use takt_config::faults::{CommonFault, Distortion, FaultModel};
use takt_core::Kind;
use takt_core::runtime::{AlarmBits, Table};

use super::meddling::{self, up_to};
use crate::sensor::FaultySensor;
use crate::simulated_machine::SimulatedMachine;

/// The share of faults that another follows within a few seconds.
const TOGETHER: f64 = 0.25;

/// Of 100 faults, how many are of each kind. `None` stands for the plant's own.
const MIX: [(Option<CommonFault>, usize); 13] = [
    (None, 30),
    (Some(CommonFault::StuckSensor), 10),
    (Some(CommonFault::BouncingSensor), 10),
    (Some(CommonFault::LateSensor), 10),
    (Some(CommonFault::LostLink), 4),
    (Some(CommonFault::ScanStall), 4),
    (Some(CommonFault::SlowDisk), 4),
    (Some(CommonFault::FullDisk), 4),
    (Some(CommonFault::Restart), 4),
    (Some(CommonFault::Operator), 16),
    (Some(CommonFault::Force), 2),
    (Some(CommonFault::Reload), 1),
    (Some(CommonFault::RecipeChange), 1),
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Target {
    Plant(usize),
    Sensor(usize),
    Link,
    Disk,
}

#[derive(Clone)]
struct ActiveFault {
    target: Target,
    words: String,
    from: Duration,
    to: Duration,
}

pub(super) struct Saboteur<'a> {
    machine: &'a MachineFile,
    model: &'a FaultModel,
    /// The plant's conditions with no fault.
    conditions: &'a Table,
    chance: Pcg64Mcg,
    switches: Vec<usize>,
    /// When the next fault of the mix begins.
    next: Duration,
    next_calm: Duration,
    /// For each of the plant's faults, when it begins at its own rate.
    next_own: Vec<Duration>,
    lasting: Vec<ActiveFault>,
    ended: Vec<ActiveFault>,
    pub(super) injected: BTreeMap<String, u64>,
}

/// The time to an event that comes at random, `every` so often.
fn wait_for(every: Option<Duration>, chance: &mut Pcg64Mcg) -> Duration {
    every.map_or(Duration::MAX, |mean| mean.mul_f64(-(1.0 - chance.random::<f64>()).ln()))
}

impl<'a> Saboteur<'a> {
    pub(super) fn new(
        machine: &'a MachineFile,
        model: &'a FaultModel,
        conditions: &'a Table,
        seed: u64,
    ) -> Self {
        let mut chance = Pcg64Mcg::seed_from_u64(!seed);
        let is_switch = |input: &usize| {
            machine.blueprint.inputs[*input].kind == Kind::Bool
                && machine.wiring.lost_after[*input].is_some()
                && !model.trusted.contains(input)
        };
        Self {
            machine,
            model,
            conditions,
            switches: (0..machine.blueprint.inputs.len()).filter(is_switch).collect(),
            next: model.every,
            next_calm: wait_for(model.calm.map(|calm| calm.every), &mut chance),
            next_own: model.plant.iter().map(|fault| wait_for(fault.every, &mut chance)).collect(),
            chance,
            lasting: Vec::new(),
            ended: Vec::new(),
            injected: BTreeMap::new(),
        }
    }

    /// When it next has something to do.
    pub(super) fn due(&self) -> Duration {
        let ends = self.lasting.iter().map(|fault| fault.to);
        ends.chain(self.next_own.iter().copied()).fold(self.next.min(self.next_calm), Duration::min)
    }

    /// It begins no more faults.
    pub(super) fn retire(&mut self) {
        (self.next, self.next_calm) = (Duration::MAX, Duration::MAX);
        self.next_own.fill(Duration::MAX);
    }

    pub(super) fn act(&mut self, sim: &mut SimulatedMachine) {
        let now = sim.now();
        self.end(|fault| fault.to <= now, sim);
        if let Some(calm) = self.model.calm.filter(|_| now >= self.next_calm) {
            sim.note(|| format!("calm for {:.0?}", calm.lasts));
            self.next = now + calm.lasts;
            self.next_calm = self.next + wait_for(Some(calm.every), &mut self.chance);
            *self.injected.entry("calm".into()).or_default() += 1;
        }
        for index in 0..self.next_own.len() {
            if now >= self.next_own[index] {
                self.next_own[index] =
                    now + wait_for(self.model.plant[index].every, &mut self.chance);
                self.in_plant(index, sim);
            }
        }
        if now >= self.next {
            self.next = now
                + match self.chance.random_bool(TOGETHER) {
                    true => up_to(Duration::from_secs(10), &mut self.chance),
                    false => self.model.every.mul_f64(self.chance.random_range(0.0..2.0)),
                };
            self.inject_any(sim);
        }
    }

    /// Whether one of these alarms leads the operator to a fault that stands.
    pub(super) fn is_found_by(&self, alarms: AlarmBits) -> bool {
        self.lasting.iter().any(|fault| is_found(fault, self.model, alarms))
    }

    pub(super) fn mend(&mut self, alarms: AlarmBits, sim: &mut SimulatedMachine) {
        let model = self.model;
        self.end(|fault| is_found(fault, model, alarms), sim);
    }

    pub(super) fn faults_at(&self, time: Duration) -> Vec<String> {
        let all = self.ended.iter().chain(&self.lasting);
        let standing = all.filter(|fault| (fault.from..=fault.to).contains(&time));
        standing
            .map(|fault| format!("{} since {:.2} s", fault.words, fault.from.as_secs_f64()))
            .collect()
    }

    fn inject_any(&mut self, sim: &mut SimulatedMachine) {
        let mut hundred =
            MIX.into_iter().flat_map(|(fault, share)| std::iter::repeat_n(fault, share));
        match hundred.nth(self.chance.random_range(0..100)).flatten() {
            Some(fault) if self.model.skip.contains(&fault) => {}
            Some(fault) => {
                if self.inject_common(fault, sim) {
                    self.count(fault.name(), sim);
                }
            }
            None => {
                let faults = &self.model.plant;
                let shared: Vec<_> =
                    (0..faults.len()).filter(|&index| faults[index].every.is_none()).collect();
                if let Some(&index) = shared.choose(&mut self.chance) {
                    self.in_plant(index, sim);
                }
            }
        }
    }

    /// Tells whether it could be done.
    fn inject_common(&mut self, fault: CommonFault, sim: &mut SimulatedMachine) -> bool {
        let (chance, watchdog) = (&mut self.chance, self.machine.scan.watchdog);
        let lasts = up_to(Duration::from_secs(20), chance);
        match fault {
            CommonFault::StuckSensor => {
                let value = f64::from(u8::from(chance.random::<bool>())).into();
                return self.in_switch(Distortion::Sticks(value), sim);
            }
            CommonFault::BouncingSensor => return self.in_switch(Distortion::Bounces, sim),
            CommonFault::LateSensor => {
                let delay = Duration::from_millis(chance.random_range(20..500));
                return self.in_switch(Distortion::Hesitates(delay), sim);
            }
            CommonFault::LostLink => {
                (sim.link_up, sim.devices_hold_outputs) = (false, true);
                return self.begin(Target::Link, "lost link".into(), Some(lasts / 4), sim);
            }
            CommonFault::SlowDisk | CommonFault::FullDisk => {
                (sim.journal_running, sim.journal_failing) =
                    (false, fault == CommonFault::FullDisk);
                return self.begin(Target::Disk, fault.name(), Some(lasts), sim);
            }
            CommonFault::ScanStall => {
                let stall = up_to(2 * watchdog, chance);
                sim.note(|| format!("FAULT the scan stalls for {stall:.2?}"));
                sim.stall(stall, watchdog);
            }
            CommonFault::Restart => {
                sim.note(|| "FAULT the controller is killed".into());
                // Its outputs stand until the service manager has made them safe.
                sim.stall(Duration::from_secs(2), up_to(Duration::from_millis(200), chance));
                sim.restart();
            }
            CommonFault::Operator => meddling::operate(sim, chance),
            CommonFault::Force => return meddling::force(sim, &self.switches, chance),
            CommonFault::Reload => return meddling::reload(sim),
            CommonFault::RecipeChange => {
                return meddling::change_recipe(sim, self.machine, chance);
            }
        }
        true
    }

    fn in_switch(&mut self, distortion: Distortion, sim: &mut SimulatedMachine) -> bool {
        let Some(&input) = self.switches.choose(&mut self.chance) else { return false };
        let name = &self.machine.blueprint.inputs[input].name;
        let words = match distortion {
            Distortion::Sticks(value) => format!("{name}: Sticks({:?})", value.number()),
            other => format!("{name}: {other:?}"),
        };
        let lasts = up_to(Duration::from_secs(60), &mut self.chance);
        let is_new =
            !is_distorted(input, sim) && self.begin(Target::Sensor(input), words, Some(lasts), sim);
        sim.faulty_sensors.extend(is_new.then_some(FaultySensor::new(
            input,
            distortion,
            sim.now(),
        )));
        is_new
    }

    fn in_plant(&mut self, index: usize, sim: &mut SimulatedMachine) {
        let fault = &self.model.plant[index];
        // Two faults must not set the same condition: ending one would end the other.
        let sets = |other: &ActiveFault, condition: usize| match other.target {
            Target::Plant(other) => {
                self.model.plant[other].inject.iter().any(|&(set, _)| set == condition)
            }
            _ => false,
        };
        let clashes = fault.sensors.iter().any(|&(input, _)| is_distorted(input, sim))
            || fault
                .inject
                .iter()
                .any(|&(condition, _)| self.lasting.iter().any(|other| sets(other, condition)));
        let lasts = fault.lasts.map(|longest| up_to(longest, &mut self.chance));
        if !clashes && self.begin(Target::Plant(index), fault.name.clone(), lasts, sim) {
            fault
                .inject
                .iter()
                .for_each(|&(condition, value)| sim.plant.inject(condition, value.get()));
            for &(input, distortion) in &fault.sensors {
                sim.faulty_sensors.push(FaultySensor::new(input, distortion, sim.now()));
            }
            self.count(fault.name.clone(), sim);
        }
    }

    fn count(&mut self, kind: String, sim: &mut SimulatedMachine) {
        sim.judge.iter_mut().for_each(|judge| judge.last_fault.clone_from(&kind));
        *self.injected.entry(kind).or_default() += 1;
    }

    /// Tells whether it was not under way already.
    fn begin(
        &mut self,
        target: Target,
        words: String,
        lasts: Option<Duration>,
        sim: &mut SimulatedMachine,
    ) -> bool {
        let is_new = self.lasting.iter().all(|fault| fault.target != target);
        if is_new {
            let length =
                lasts.map_or("until it is mended".into(), |time| format!("for {time:.2?}"));
            sim.note(|| format!("FAULT {words}, {length}"));
            let (from, to) = (sim.now(), lasts.map_or(Duration::MAX, |time| sim.now() + time));
            self.lasting.push(ActiveFault { target, words, from, to });
        }
        is_new
    }

    fn end(&mut self, is_over: impl Fn(&ActiveFault) -> bool, sim: &mut SimulatedMachine) {
        for fault in self.lasting.extract_if(.., |fault| is_over(fault)) {
            match fault.target {
                Target::Plant(index) => {
                    let own = &self.model.plant[index];
                    for &(condition, _) in &own.inject {
                        sim.plant.inject(condition, self.conditions.get(condition));
                    }
                    let is_own = |sensor: &FaultySensor| {
                        own.sensors.iter().any(|&(input, _)| input == sensor.input)
                    };
                    sim.faulty_sensors.retain(|sensor| !is_own(sensor));
                }
                Target::Sensor(input) => sim.faulty_sensors.retain(|sensor| sensor.input != input),
                Target::Link => sim.link_up = true,
                Target::Disk => (sim.journal_running, sim.journal_failing) = (true, false),
            }
            if fault.to > sim.now() {
                sim.note(|| format!("operator: has {} mended", fault.words));
            }
            self.ended.push(ActiveFault { to: sim.now(), ..fault });
        }
    }
}

fn is_distorted(input: usize, sim: &SimulatedMachine) -> bool {
    sim.faulty_sensors.iter().any(|sensor| sensor.input == input)
}

fn is_found(fault: &ActiveFault, model: &FaultModel, alarms: AlarmBits) -> bool {
    let Target::Plant(index) = fault.target else { return false };
    model.plant[index].until.iter().any(|&alarm| alarms.contains(alarm))
}

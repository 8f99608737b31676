//! A chart's plant as a simulation drives it.

use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::Abuse;
use takt_core::runtime::{InputTable, Simulation, Table};
use takt_core::{Setup, Tally, Truth, Value};

use crate::chart::{Chart, PlantModel};
use crate::equipment::Equipment;
use crate::values::{UNKNOWN, Values};

pub(crate) struct RunningPlant {
    chart: Arc<Chart>,
    values: Values,
    conditions: Table,
    equipment: Vec<Equipment>,
    abuses: Vec<Abuse>,
    chance: Pcg64Mcg,
    truth: Truth,
    /// The damage whose cause is not known.
    tally: Tally,
}

impl RunningPlant {
    pub(crate) fn new(
        chart: Arc<Chart>,
        mut values: Values,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Self> {
        let model = chart.plant.as_ref()?;
        chart.fix(setup.draft(), &mut values);
        values.take_rows(model.conditions.clone(), conditions);
        Some(Self {
            values,
            conditions: conditions.clone(),
            equipment: model.equipment.iter().map(|(device, _)| device.initial.clone()).collect(),
            abuses: vec![Abuse::default(); model.damage.len()],
            chance: Pcg64Mcg::seed_from_u64(seed),
            truth: Truth::default(),
            tally: Tally::default(),
            chart,
        })
    }

    fn move_equipment(&mut self, model: &PlantModel, seconds: f64) {
        let (values, truth) = (&mut self.values, &mut self.truth);
        for (index, (device, feeder)) in model.equipment.iter().enumerate() {
            let pins = device.read_pins(values);
            if let Some(feeder) = feeder.filter(|_| self.equipment[index].has_room(pins))
                && let (source, _) = &model.equipment[feeder]
                && let Some(mut part) = self.equipment[feeder].give(source.read_pins(values))
            {
                part.tested |= !model.tests_parts;
                for reading in model.readings.iter().filter(|reading| reading.at == feeder) {
                    let [value, tolerance] =
                        [&reading.value, &reading.tolerance].map(|it| values.calculate(it));
                    truth.reading(part.identity, reading.measurement, value, tolerance);
                }
                self.equipment[index].take(part, pins, truth);
            }
            let show = |results: &[f64]| device.show(results, values);
            self.equipment[index].step(pins, seconds, show, &mut self.chance, truth);
        }
        for &(station, holder) in &model.stations {
            truth.locate(station, self.equipment[holder].foremost().map(|part| part.identity));
        }
    }

    fn watch_damage(&mut self, model: &PlantModel) {
        let (values, truth) = (&mut self.values, &mut self.truth);
        for (damage, abuse) in model.damage.iter().zip(&mut self.abuses) {
            let (happens, hazard) = (values.holds(&damage.when), damage.hazard);
            if !damage.has_cause {
                abuse.watch(&[(happens, hazard.how)], &mut self.tally);
            } else if happens && damage.by_fault.as_ref().is_some_and(|fault| values.holds(fault)) {
                abuse.watch_hazards(&[(happens, &hazard.by_fault("a fault of the plant"))], truth);
            } else {
                abuse.watch_hazards(&[(happens, &hazard)], truth);
            }
        }
    }
}

impl Simulation for RunningPlant {
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable) {
        let chart = self.chart.clone();
        let Some(model) = &chart.plant else { return };
        self.truth.advance(elapsed);
        self.values.now = now.as_nanos() as i64;
        self.values.set_number(model.step_time, elapsed.as_secs_f64());
        self.values.take_rows(chart.layout.outputs.clone(), outputs);
        self.move_equipment(model, elapsed.as_secs_f64());
        self.watch_damage(model);
        let count = inputs.stamps.len();
        for (input, reading) in model.sensors.iter().filter(|(input, _)| *input < count) {
            inputs.take(*input, self.values.evaluate(reading).unwrap_or(Value::Real(UNKNOWN)), now);
        }
    }

    fn change_over(&mut self, setup: &Setup) {
        self.chart.fix(setup.draft(), &mut self.values);
    }

    fn inject(&mut self, condition: usize, value: Value<'_>) {
        if let Some(model) = &self.chart.plant
            && condition < self.conditions.len()
            && self.conditions.set_nearest(condition, value).is_ok()
        {
            self.values.take_rows(model.conditions.clone(), &self.conditions);
        }
    }

    fn conditions(&self) -> Table {
        self.conditions.clone()
    }

    fn tally(&self) -> Tally {
        let mut tally = self.tally;
        tally += self.truth.tally();
        tally
    }

    fn truth(&mut self) -> Option<&mut Truth> {
        Some(&mut self.truth)
    }
}

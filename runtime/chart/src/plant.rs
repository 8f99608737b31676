//! A chart's plant: stock parts, the sensors that read them, and what counts as damage.

mod stock;

use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::runtime::{InputTable, Simulation, Table};
use takt_core::stock::Abuse;
use takt_core::{Hazard, Setup, Tally, Truth, Value};

use crate::chart::Chart;
use crate::expression::Expression;
use crate::load::device::{Device, pin_values};
pub(crate) use stock::{Stock, models};

#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) slots: usize,
    pub(crate) first_condition: usize,
    /// Each with the one that it takes its parts from.
    pub(crate) stock: Vec<(Device<Stock>, Option<usize>)>,
    pub(crate) sensors: Vec<(usize, Expression)>,
    /// The numbers of the program's stations, each with the stock part that it is.
    pub(crate) stations: Vec<(u16, usize)>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) damage: Vec<Damage>,
    /// A part that no nest has tested is an escape on the OK side.
    pub(crate) tests_parts: bool,
}

/// What a sound instrument reads on a workpiece, taken as that leaves a stock part.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) measurement: &'static str,
    pub(crate) at: usize,
    pub(crate) value: Expression,
    pub(crate) tolerance: Expression,
}

#[derive(Debug)]
pub(crate) struct Damage {
    pub(crate) when: Expression,
    pub(crate) hazard: Hazard,
    /// Without guards or a fault, its cause is not known.
    pub(crate) has_cause: bool,
    /// While this holds, a fault of the plant does it.
    pub(crate) by_fault: Option<Expression>,
}

pub(crate) struct Running {
    chart: Arc<Chart>,
    slots: Vec<f64>,
    conditions: Table,
    stock: Vec<Stock>,
    abuses: Vec<Abuse>,
    chance: Pcg64Mcg,
    truth: Truth,
    /// The damage whose cause is not known.
    tally: Tally,
}

impl Running {
    pub(crate) fn new(
        chart: Arc<Chart>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Self> {
        let model = chart.plant.as_ref()?;
        let mut running = Self {
            slots: vec![0.0; model.slots],
            conditions: conditions.clone(),
            stock: model.stock.iter().map(|it| it.0.initial.clone()).collect(),
            abuses: vec![Abuse::default(); model.damage.len()],
            chance: Pcg64Mcg::seed_from_u64(seed),
            truth: Truth::default(),
            tally: Tally::default(),
            chart,
        };
        running.change_over(setup);
        conditions.iter().enumerate().for_each(|(index, value)| running.inject(index, value));
        Some(running)
    }
}

impl Simulation for Running {
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable) {
        let Some(model) = &self.chart.plant else { return };
        let (slots, truth) = (&mut self.slots, &mut self.truth);
        truth.advance(elapsed);
        slots[self.chart.layout.outputs.clone()]
            .iter_mut()
            .zip(outputs.iter())
            .for_each(|(slot, value)| *slot = value.number());
        for (index, (device, feeder)) in model.stock.iter().enumerate() {
            let pins = pin_values(&device.pins, slots);
            if let Some(feeder) = feeder.filter(|_| self.stock[index].has_room(pins))
                && let Some(mut part) =
                    self.stock[feeder].give(pin_values(&model.stock[feeder].0.pins, slots))
            {
                part.tested |= !model.tests_parts;
                for reading in model.readings.iter().filter(|reading| reading.at == feeder) {
                    let (value, tolerance) =
                        (reading.value.value(slots), reading.tolerance.value(slots));
                    truth.reading(part.identity, reading.measurement, value, tolerance);
                }
                self.stock[index].take(part, pins, truth);
            }
            let (seconds, results) = (elapsed.as_secs_f64(), &mut slots[device.slot..]);
            self.stock[index].step(pins, seconds, results, &mut self.chance, truth);
        }
        for &(station, holder) in &model.stations {
            truth.locate(station, self.stock[holder].foremost().map(|part| part.identity));
        }
        for (damage, abuse) in model.damage.iter().zip(&mut self.abuses) {
            let (happens, hazard) = (damage.when.holds(slots), damage.hazard);
            if !damage.has_cause {
                abuse.watch(&[(happens, hazard.how)], &mut self.tally);
            } else if happens && damage.by_fault.as_ref().is_some_and(|fault| fault.holds(slots)) {
                abuse.watch_hazards(&[(happens, &hazard.by_fault("a fault of the plant"))], truth);
            } else {
                abuse.watch_hazards(&[(happens, &hazard)], truth);
            }
        }
        for (input, reading) in &model.sensors {
            if *input < inputs.stamps.len() {
                inputs.take(*input, reading.value(slots).into(), now);
            }
        }
    }

    fn change_over(&mut self, setup: &Setup) {
        self.chart.fix(setup.draft(), &mut self.slots);
    }

    fn inject(&mut self, condition: usize, value: Value<'_>) {
        if let Some(model) = &self.chart.plant
            && condition < self.conditions.len()
            && self.conditions.set_nearest(condition, value).is_ok()
        {
            self.slots[model.first_condition + condition] = value.number();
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

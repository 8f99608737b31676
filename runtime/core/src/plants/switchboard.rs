//! The inputs that no plant drives. In simulation each is a switch or a dial that is set by hand.

use std::time::Duration;

use super::plant::Simulation;
use super::tally::Tally;
use super::truth::Truth;
use crate::checks::Setup;
use crate::values::{InputTable, Table, Value};

/// A plant, or none, and beside it the last inputs, which follow the last conditions.
pub(crate) struct Switchboard {
    pub(crate) plant: Option<Box<dyn Simulation>>,
    pub(crate) conditions: Table,
    pub(crate) first_condition: usize,
    pub(crate) first_input: usize,
}

impl Simulation for Switchboard {
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable) {
        if let Some(plant) = &mut self.plant {
            plant.step(now, elapsed, outputs, inputs);
        }
        for (input, value) in
            (self.first_input..).zip(self.conditions.iter().skip(self.first_condition))
        {
            inputs.take(input, value, now);
        }
    }

    fn change_over(&mut self, setup: &Setup) {
        self.plant.iter_mut().for_each(|plant| plant.change_over(setup));
    }

    fn inject(&mut self, condition: usize, value: Value<'_>) {
        match &mut self.plant {
            Some(plant) if condition < self.first_condition => plant.inject(condition, value),
            _ => _ = self.conditions.set_nearest(condition, value),
        }
    }

    fn conditions(&self) -> Table {
        let mut all = self.conditions.clone();
        if let Some(own) = self.plant.as_ref().map(|plant| plant.conditions()) {
            (0..self.first_condition).for_each(|index| all.copy_row(index, &own, index));
        }
        all
    }

    fn tally(&self) -> Tally {
        self.plant.as_ref().map(|plant| plant.tally()).unwrap_or_default()
    }

    fn truth(&mut self) -> Option<&mut Truth> {
        self.plant.as_mut()?.truth()
    }
}

//! Machine data and setpoints before they are checked.

use std::sync::Arc;
use std::time::Duration;

use crate::declarations::Blueprint;
use crate::values::{Table, Value, stand_in};

/// What a machine is asked to run, before it is checked. Values are SI, in declaration order.
///
/// A number may be anything here, for the checks to refuse. Text and integers beyond 2^53 are to
/// be had only through the methods.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Draft {
    /// The program.
    pub blueprint: Arc<Blueprint>,
    /// The machine data.
    pub machine: Vec<f64>,
    /// The time that the line allows per cycle.
    pub takt: Option<Duration>,
    /// The shortest time in which the machine can make a part, for OEE.
    pub ideal_cycle: Option<Duration>,
    /// The recipe's name.
    pub recipe: String,
    /// The recipe's values.
    pub setpoints: Vec<f64>,
    /// The batch that parts are recorded under.
    pub batch: String,
    /// A row of these holds for as long as its number above stands for it.
    exact_machine: Table,
    exact_setpoints: Table,
}

fn get<'a>(numbers: &[f64], exact: &'a Table, index: usize) -> Value<'a> {
    let number = numbers.get(index).copied().unwrap_or(f64::NAN);
    let row = exact.get(index);
    if stand_in(row).to_bits() == number.to_bits() { row } else { number.into() }
}

fn set(numbers: &mut [f64], exact: &mut Table, index: usize, value: Value<'_>) {
    numbers[index] = stand_in(value);
    if exact.set(index, value).is_err() {
        exact.clear(index);
        // Neither the cleared row nor a rounded number may pass for it.
        if !value.is_real() || value.number() == 0.0 {
            numbers[index] = f64::NAN;
        }
    }
}

/// What does not fit its row is zero.
fn table(numbers: &[f64], exact: &Table) -> Table {
    let mut table = exact.clone();
    table.clear_all();
    (0..exact.len()).for_each(|index| _ = table.set_nearest(index, get(numbers, exact, index)));
    table
}

impl Draft {
    /// A draft with no takt and no batch. Text has its default.
    pub fn new(
        blueprint: Arc<Blueprint>,
        machine: Vec<f64>,
        recipe: &str,
        setpoints: Vec<f64>,
    ) -> Self {
        Self {
            exact_machine: Table::of_defaults(&blueprint.machine),
            exact_setpoints: Table::of_defaults(&blueprint.setpoints),
            blueprint,
            machine,
            takt: None,
            ideal_cycle: None,
            recipe: recipe.into(),
            setpoints,
            batch: String::new(),
        }
    }

    /// One with every value at its default. The checks refuse one that has none, until it is set.
    pub fn of_defaults(blueprint: Arc<Blueprint>, recipe: &str) -> Self {
        let [machine, setpoints] = [&blueprint.machine, &blueprint.setpoints]
            .map(|fields| fields.iter().map(|field| field.default.unwrap_or(f64::NAN)).collect());
        Self::new(blueprint, machine, recipe, setpoints)
    }

    /// The machine datum with this index.
    pub fn machine_datum(&self, index: usize) -> Value<'_> {
        get(&self.machine, &self.exact_machine, index)
    }

    /// The setpoint with this index.
    pub fn setpoint(&self, index: usize) -> Value<'_> {
        get(&self.setpoints, &self.exact_setpoints, index)
    }

    /// Changes a machine datum of any kind.
    pub fn set_machine_datum(&mut self, index: usize, value: Value<'_>) {
        set(&mut self.machine, &mut self.exact_machine, index, value);
    }

    /// Changes a setpoint of any kind.
    pub fn set_setpoint(&mut self, index: usize, value: Value<'_>) {
        set(&mut self.setpoints, &mut self.exact_setpoints, index, value);
    }

    /// Takes every setpoint of another draft for the same program.
    pub fn take_setpoints_of(&mut self, other: &Self) {
        self.setpoints.clone_from(&other.setpoints);
        self.exact_setpoints.clone_from(&other.exact_setpoints);
    }

    /// Whether another draft for the same program has the same setpoints.
    pub fn has_setpoints_of(&self, other: &Self) -> bool {
        self.setpoints == other.setpoints
            && (0..self.exact_setpoints.len())
                .all(|at| self.setpoint(at).equals(other.setpoint(at)))
    }

    /// The machine data, for the program's checks. What does not fit its row is zero.
    pub fn machine_table(&self) -> Table {
        table(&self.machine, &self.exact_machine)
    }

    /// The setpoints, likewise.
    pub fn setpoint_table(&self) -> Table {
        table(&self.setpoints, &self.exact_setpoints)
    }
}

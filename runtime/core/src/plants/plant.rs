//! A machine's physical model, for its twin.

use std::time::Duration;

use super::tally::Tally;
use super::truth::Truth;
use crate::checks::Setup;
use crate::declarations::{InputSet, ValueSet};
use crate::program::Program;
use crate::values::{InputTable, Table, Value};

/// What a plant reads and writes in one step.
#[non_exhaustive]
pub struct World<T: Plant> {
    /// What was built.
    pub machine: <T::Program as Program>::Machine,
    /// The recipe, which tells what parts arrive.
    pub recipe: <T::Program as Program>::Recipe,
    /// What the controller commands.
    pub outputs: <T::Program as Program>::Outputs,
    /// What the sensors show.
    pub inputs: <T::Program as Program>::Inputs,
    /// The plant's settings and faults. The plant resets a fault that happens only once.
    pub conditions: T::Conditions,
    /// The truth about each part and each damage.
    pub truth: Truth,
    /// The truth in counts alone, for what `truth` is not told.
    pub tally: Tally,
}

/// The physics of one kind of machine. It shares signals with the program, but no logic.
pub trait Plant: Sized + Send + 'static {
    /// The program whose signals it has.
    type Program: Program;
    /// Its settings and injectable faults, from [`values!`](crate::values!), each with a default.
    type Conditions: ValueSet;

    /// An empty machine at rest. All chance must come from `seed`.
    fn new(seed: u64) -> Self;

    /// Lets `elapsed` pass.
    fn step(&mut self, elapsed: Duration, world: &mut World<Self>);
}

/// A running plant, as a twin drives it without knowing its types.
pub trait Simulation: Send {
    /// Lets `elapsed` pass under `outputs`, and fills `inputs` with readings taken at `now`.
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable);
    /// Changes the parts that arrive to those of `setup`.
    fn change_over(&mut self, setup: &Setup);
    /// Sets the condition with this index to a value that its field admits.
    fn inject(&mut self, condition: usize, value: Value<'_>);
    /// The conditions as they are now.
    fn conditions(&self) -> Table;
    /// The truth so far, in counts.
    fn tally(&self) -> Tally;
    /// The truth part by part, if the plant keeps it.
    fn truth(&mut self) -> Option<&mut Truth> {
        None
    }
}

struct RunningPlant<T: Plant> {
    plant: T,
    world: World<T>,
    conditions: Table,
}

pub(crate) fn start_plant<T: Plant>(
    setup: &Setup,
    conditions: &Table,
    seed: u64,
) -> Box<dyn Simulation> {
    let world = World::<T> {
        machine: ValueSet::from_table(setup.machine()),
        recipe: ValueSet::from_table(setup.setpoints()),
        outputs: ValueSet::load(&[]),
        inputs: InputSet::load(&[], Duration::ZERO),
        conditions: ValueSet::from_table(conditions),
        truth: Truth::default(),
        tally: Tally::default(),
    };
    Box::new(RunningPlant { plant: T::new(seed), world, conditions: conditions.clone() })
}

impl<T: Plant> Simulation for RunningPlant<T> {
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable) {
        self.world.outputs = ValueSet::from_table(outputs);
        self.world.truth.advance(elapsed);
        self.plant.step(elapsed, &mut self.world);
        self.world.inputs.to_table(inputs, now);
    }

    fn change_over(&mut self, setup: &Setup) {
        self.world.recipe = ValueSet::from_table(setup.setpoints());
    }

    fn inject(&mut self, condition: usize, value: Value<'_>) {
        self.world.conditions.to_table(&mut self.conditions);
        if condition < self.conditions.len() {
            let _ = self.conditions.set_nearest(condition, value);
        }
        self.world.conditions = ValueSet::from_table(&self.conditions);
    }

    fn conditions(&self) -> Table {
        let mut conditions = self.conditions.clone();
        self.world.conditions.to_table(&mut conditions);
        conditions
    }

    fn tally(&self) -> Tally {
        let mut tally = self.world.tally;
        tally += self.world.truth.tally();
        tally
    }

    fn truth(&mut self) -> Option<&mut Truth> {
        Some(&mut self.world.truth)
    }
}

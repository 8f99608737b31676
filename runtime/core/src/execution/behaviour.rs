//! How a program is checked and started, whether it is compiled in or loaded.

use std::sync::Arc;
use std::time::Duration;

use super::logic::Logic;
use crate::checks::{Checks, Draft, Setup};
use crate::context::Memory;
use crate::declarations::{Blueprint, BudgetedStep, DeclarationError};
use crate::events::ProgramFault;
use crate::plants::{Simulation, Switchboard};
use crate::values::Table;

/// The code behind a [`Blueprint`].
pub trait Behaviour: Send + Sync {
    /// Runs its checks. Gives its steps' budgets, and what the whole cycle may take.
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration);
    /// Starts it.
    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic>;
    /// Whether it has a plant.
    fn has_plant(&self) -> bool;
    /// Starts its plant, if it has one.
    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Box<dyn Simulation>>;
    /// The file and line of a [fault's site](ProgramFault::site).
    fn place_of(&self, _site: u32) -> Option<String> {
        None
    }
}

impl Blueprint {
    /// Checks the program's numbers, and adds its behaviour and the runtime's alarms and reasons.
    pub fn complete(self, behaviour: Arc<dyn Behaviour>) -> Result<Self, DeclarationError> {
        Ok(Self { behaviour: Some(Arc::new(behaviour)), ..self.with_runtime_labels()? })
    }

    /// With the plant that `other` starts, in place of any of its own.
    pub fn with_plant_of(self, other: Arc<dyn Behaviour>) -> Self {
        Self { plant: Some(Arc::new(other)), ..self }
    }

    /// Whether a plant simulates the machine.
    pub fn has_plant(&self) -> bool {
        self.plant_behaviour().is_some_and(|behaviour| behaviour.has_plant())
    }

    fn plant_behaviour(&self) -> Option<&Arc<dyn Behaviour>> {
        self.plant.as_ref().or(self.behaviour.as_ref())?.downcast_ref()
    }

    /// `pumps.st:12: division by zero`.
    pub fn describe(&self, fault: &ProgramFault) -> String {
        match self.behaviour().and_then(|program| program.place_of(fault.site)) {
            Some(place) => format!("{place}: {}", fault.cause),
            None => fault.cause.to_string(),
        }
    }

    /// `None` until it is [complete](Self::complete).
    pub(super) fn behaviour(&self) -> Option<&Arc<dyn Behaviour>> {
        self.behaviour.as_ref()?.downcast_ref()
    }
}

impl Setup {
    /// Starts the program on this setup, with what it remembers.
    pub fn start_program(self: &Arc<Self>, memory: &Memory) -> Box<dyn Logic> {
        self.behaviour().start(self.clone(), memory)
    }

    /// As [`start_simulation`](Self::start_simulation), under conditions that are all numbers, in SI units.
    #[deprecated = "use `start_simulation`, whose conditions can be of any type"]
    pub fn start_plant(&self, conditions: &[f64], seed: u64) -> Option<Box<dyn Simulation>> {
        let mut table = Table::of_defaults(&self.blueprint().conditions);
        for (index, &number) in conditions.iter().enumerate().take(table.len()) {
            table.set_number(index, number).ok()?;
        }
        self.start_simulation(&table, seed)
    }

    /// Starts what simulates the machine under `conditions`: its plant, and its hand-set inputs.
    pub fn start_simulation(&self, conditions: &Table, seed: u64) -> Option<Box<dyn Simulation>> {
        let blueprint = self.blueprint();
        let first_condition = conditions.len().saturating_sub(blueprint.hand_set_inputs);
        let own = conditions.select(&Vec::from_iter(0..first_condition));
        let plant =
            blueprint.plant_behaviour().and_then(|it| it.clone().start_plant(self, &own, seed));
        if blueprint.hand_set_inputs == 0 && plant.is_some() {
            return plant;
        }
        let first_input = blueprint.inputs.len() - blueprint.hand_set_inputs;
        let is_whole = plant.is_some() || first_input == 0;
        let conditions = conditions.clone();
        is_whole
            .then(|| Box::new(Switchboard { plant, conditions, first_condition, first_input }) as _)
    }

    fn behaviour(&self) -> Arc<dyn Behaviour> {
        self.blueprint().behaviour().expect("only a complete blueprint is accepted").clone()
    }
}

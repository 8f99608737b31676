//! A step of a sequence, with its number, text and budget.

use std::time::Duration;

use super::declare::Choice;
use crate::values::Label;

/// A step of a program with this machine data and these setpoints. [`sequence`](crate::sequence)
/// declares one for each `#[step]`.
pub struct Step<Machine, Recipe> {
    number: u16,
    name: &'static str,
    doc: &'static str,
    budget: Option<fn(&Machine, &Recipe) -> Duration>,
}

impl<Machine, Recipe> Step<Machine, Recipe> {
    /// A step with no budget: it waits for something outside the machine. `doc` tells an operator what.
    pub const fn new(number: u16, name: &'static str, doc: &'static str) -> Self {
        Self { number, name, doc, budget: None }
    }

    /// The same with the time that it may take.
    pub const fn with_budget(self, budget: fn(&Machine, &Recipe) -> Duration) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// Those of `steps` that have a budget, with it: a branch of a [`CycleBudget`](crate::CycleBudget).
    pub fn budgets(steps: &[Self], machine: &Machine, recipe: &Recipe) -> Vec<(Self, Duration)> {
        steps.iter().filter_map(|&step| Some((step, (step.budget?)(machine, recipe)))).collect()
    }

    pub(crate) fn label(&self) -> Label {
        Label::new(self.number, self.name, self.doc)
    }
}

impl<Machine, Recipe> Clone for Step<Machine, Recipe> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Machine, Recipe> Copy for Step<Machine, Recipe> {}

/// Its labels come from [`Program::STEPS`](crate::Program::STEPS).
impl<Machine: 'static, Recipe: 'static> Choice for Step<Machine, Recipe> {
    fn labels() -> Vec<Label> {
        Vec::new()
    }

    fn number(self) -> u16 {
        self.number
    }
}

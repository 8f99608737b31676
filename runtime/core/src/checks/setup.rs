//! Setpoints that have passed their checks. A program can be given no others.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::declarations::{Blueprint, BudgetedStep};

/// What a machine is asked to run, before it is checked. Values are SI, in declaration order.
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
}

impl Draft {
    /// A draft with no takt and no batch.
    pub fn new(
        blueprint: Arc<Blueprint>,
        machine: Vec<f64>,
        recipe: &str,
        setpoints: Vec<f64>,
    ) -> Self {
        Self {
            blueprint,
            machine,
            takt: None,
            ideal_cycle: None,
            recipe: recipe.into(),
            setpoints,
            batch: String::new(),
        }
    }
}

/// The same text for the same value, whatever unit it was written in.
fn canonical(value: f64) -> String {
    format!("{:.8e}", value + 0.0)
}

fn digest(text: &str) -> u64 {
    Sha256::digest(text).iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// A recipe, its setpoints and a batch that passed every check. Only [`Draft::accept`] makes one.
#[derive(Debug)]
pub struct Setup {
    draft: Draft,
    hash: String,
    batch_key: u64,
    step_budgets: Vec<BudgetedStep>,
    budget_of: BTreeMap<u16, Duration>,
}

impl Setup {
    /// Of a draft that no check has refused.
    pub(crate) fn accepted(draft: Draft, step_budgets: Vec<BudgetedStep>) -> Self {
        // A value left at its default is left out, so that an upgrade which adds one keeps the hash.
        let mut values: Vec<_> = (draft.blueprint.setpoints.iter().zip(&draft.setpoints))
            .filter(|&(field, &value)| field.default.map(canonical) != Some(canonical(value)))
            .map(|(field, &value)| format!("{}={}\n", field.name, canonical(value)))
            .collect();
        values.sort();
        let hash = format!("{:016x}", digest(&values.concat()));
        let batch_key = digest(&format!("{}\0{}", draft.recipe, draft.batch));
        let budget_of = step_budgets.iter().rev().map(|step| (step.number, step.budget)).collect();
        Self { draft, hash, batch_key, step_budgets, budget_of }
    }

    /// The values. Clone it to draft a change.
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    /// The program.
    pub fn blueprint(&self) -> &Arc<Blueprint> {
        &self.draft.blueprint
    }

    /// Sixteen hex digits that change when a setpoint does.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// What the step with this number may take.
    pub fn step_budget(&self, step: u16) -> Option<Duration> {
        self.budget_of.get(&step).copied()
    }

    /// The steps that have a budget, in the order of the cycle.
    pub fn cycle(&self) -> &[BudgetedStep] {
        &self.step_budgets
    }

    /// The line's takt, if the file gives one.
    pub fn takt(&self) -> Option<Duration> {
        self.draft.takt
    }

    pub(crate) fn batch_key(&self) -> u64 {
        self.batch_key
    }
}

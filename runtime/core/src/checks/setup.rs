//! Setpoints that have passed their checks. A program can be given no others.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::draft::Draft;
use crate::declarations::{Blueprint, BudgetedStep};
use crate::values::{Field, Kind, Table, Value};

/// The same text for the same value, whatever unit it was written in.
fn canonical(field: &Field, value: Value<'_>) -> String {
    match field.kind {
        Kind::Integer(_) | Kind::Text(_) => format!("{:?}", value.to_string()),
        _ => format!("{:.8e}", value.number() + 0.0),
    }
}

fn digest(text: &str) -> u64 {
    Sha256::digest(text).iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// A recipe, its setpoints and a batch that passed every check. Only [`Draft::accept`] makes one.
#[derive(Debug)]
pub struct Setup {
    draft: Draft,
    machine: Table,
    setpoints: Table,
    hash: String,
    batch_key: u64,
    step_budgets: Vec<BudgetedStep>,
    budget_of: BTreeMap<u16, Duration>,
}

impl Setup {
    /// Of a draft that no check has refused.
    pub(crate) fn accepted(draft: Draft, step_budgets: Vec<BudgetedStep>) -> Self {
        // A value left at its default is left out, so that an upgrade which adds one keeps the hash.
        let (machine, setpoints) = (draft.machine_table(), draft.setpoint_table());
        let changed =
            draft.blueprint.setpoints.iter().zip(setpoints.iter()).filter_map(|(field, value)| {
                let default = field.default_value().map(|default| canonical(field, default.get()));
                let value = Some(canonical(field, value))
                    .filter(|value| Some(value) != default.as_ref())?;
                Some(format!("{}={value}\n", field.name))
            });
        let mut values: Vec<_> = changed.collect();
        values.sort();
        let hash = format!("{:016x}", digest(&values.concat()));
        let batch_key = digest(&format!("{}\0{}", draft.recipe, draft.batch));
        let budget_of = step_budgets.iter().rev().map(|step| (step.number, step.budget)).collect();
        Self { draft, machine, setpoints, hash, batch_key, step_budgets, budget_of }
    }

    /// The values. Clone it to draft a change.
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    /// The machine data.
    pub fn machine(&self) -> &Table {
        &self.machine
    }

    /// The recipe's values.
    pub fn setpoints(&self) -> &Table {
        &self.setpoints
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

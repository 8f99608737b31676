//! Setpoints that have passed their checks. A program can be given no others.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::blueprint::{Behaviour, Blueprint};
use crate::bound;
use crate::check::{Check, CheckStatus, Checks};
use crate::field::{Field, Kind};
use crate::step::BudgetedStep;
use crate::units::Dimension;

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

/// Every check of one draft.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// In the program's order.
    pub checks: Vec<Check>,
}

impl Report {
    /// Whether no check refuses.
    pub fn accepted(&self) -> bool {
        self.refusals().next().is_none()
    }

    /// The checks that refuse.
    pub fn refusals(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.status == CheckStatus::Refuse)
    }
}

/// Each refusal in a sentence, with its figures and what would pass.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sentences = self.refusals().map(|check| {
            let help = check.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            format!("{}: {}{help}.", check.failure, check.detail)
        });
        f.write_str(&sentences.collect::<Vec<_>>().join(" "))
    }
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

    /// Runs every check, and finds for each failure what would pass.
    pub fn check(&self) -> Report {
        let mut checks = Checks::default();
        self.evaluate(&mut checks);
        let mut checks = checks.results;
        for check in checks.iter_mut().filter(|check| check.status != CheckStatus::Pass) {
            check.help = bound::help(self, check);
        }
        Report { checks }
    }

    /// Turns the draft into a setup, if no check refuses it.
    pub fn accept(self) -> Result<Arc<Setup>, Report> {
        let mut checks = Checks::default();
        let step_budgets = self.evaluate(&mut checks);
        let accepted = Report { checks: checks.results }.accepted();
        let Some(behaviour) = self.blueprint.behaviour.clone().filter(|_| accepted) else {
            return Err(self.check());
        };
        // A value left at its default is left out, so that an upgrade which adds one keeps the hash.
        let mut values: Vec<_> = (self.blueprint.setpoints.iter().zip(&self.setpoints))
            .filter(|&(field, &value)| field.default.map(canonical) != Some(canonical(value)))
            .map(|(field, &value)| format!("{}={}\n", field.name, canonical(value)))
            .collect();
        values.sort();
        let hash = format!("{:016x}", digest(&values.concat()));
        let batch_key = digest(&format!("{}\0{}", self.recipe, self.batch));
        let budget_of = step_budgets.iter().rev().map(|it| (it.number, it.budget)).collect();
        Ok(Arc::new(Setup { draft: self, hash, batch_key, step_budgets, budget_of, behaviour }))
    }

    /// Runs the checks, and gives the steps' budgets.
    pub(crate) fn evaluate(&self, checks: &mut Checks) -> Vec<BudgetedStep> {
        check_kinds(&self.blueprint.machine, &self.machine, checks);
        check_kinds(&self.blueprint.setpoints, &self.setpoints, checks);
        let behaviour = self.blueprint.behaviour.as_ref();
        let (steps, cycle) = behaviour.map(|it| it.evaluate(self, checks)).unwrap_or_default();
        checks.cycle(cycle, self.takt);
        steps
    }
}

/// Refuses what the program's types would silently bend: NaN, half a count, a negative time.
fn check_kinds(fields: &[Field], values: &[f64], checks: &mut Checks) {
    for (index, field) in fields.iter().enumerate() {
        let value = values.get(index).copied().unwrap_or(f64::NAN);
        if !field.admits(value) {
            let cause = format!("{} is {value}; expected {}", field.name, field.expected());
            checks.refuse(&field.name, &field.name, "").at_most("", Err::<f64, _>(cause), 0.0, "");
        } else if field.kind == Kind::Quantity(Dimension::Time) && value < 0.0 {
            checks
                .refuse(&field.name, &field.name, "is negative")
                .at_least("seconds", value, 0.0, "");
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
    pub(crate) behaviour: Arc<dyn Behaviour>,
}

impl Setup {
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

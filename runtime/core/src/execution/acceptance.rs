//! Runs a program's checks on a draft: the only way to a [`Setup`].

use std::sync::Arc;

use crate::checks::{CheckStatus, Checks, Draft, Report, Setup, what_would_pass};
use crate::declarations::BudgetedStep;
use crate::values::units::Dimension;
use crate::values::{Field, Kind, Value};

impl Draft {
    /// Runs every check, and finds for each failure what would pass.
    pub fn check(&self) -> Report {
        let mut checks = Checks::default();
        self.evaluate(&mut checks);
        let mut checks = checks.results;
        for check in checks.iter_mut().filter(|check| check.status != CheckStatus::Pass) {
            check.help = what_would_pass(self, check, |trial, checks| drop(trial.evaluate(checks)));
        }
        Report { checks }
    }

    /// Turns the draft into a setup, if no check refuses it.
    pub fn accept(self) -> Result<Arc<Setup>, Report> {
        let mut checks = Checks::default();
        let step_budgets = self.evaluate(&mut checks);
        let report = Report { checks: checks.results };
        if report.accepted() && self.blueprint.behaviour().is_some() {
            Ok(Arc::new(Setup::accepted(self, step_budgets)))
        } else {
            Err(self.check())
        }
    }

    /// Runs the checks, and gives the steps' budgets.
    fn evaluate(&self, checks: &mut Checks) -> Vec<BudgetedStep> {
        check_kinds(&self.blueprint.machine, |index| self.machine_datum(index), checks);
        check_kinds(&self.blueprint.setpoints, |index| self.setpoint(index), checks);
        let evaluated = self.blueprint.behaviour().map(|program| program.evaluate(self, checks));
        let (steps, cycle) = evaluated.unwrap_or_default();
        checks.cycle(cycle, self.takt);
        steps
    }
}

/// Refuses what the program's types would silently bend: NaN, half a count, a negative time.
fn check_kinds<'a>(fields: &[Field], value_of: impl Fn(usize) -> Value<'a>, checks: &mut Checks) {
    for (index, field) in fields.iter().enumerate() {
        let value = value_of(index);
        if !field.admits_value(value) {
            let cause = format!("{} is {value}; expected {}", field.name, field.expected());
            checks.refuse(&field.name, &field.name, "").at_most("", Err::<f64, _>(cause), 0.0, "");
        } else if field.kind == Kind::Quantity(Dimension::Time) && value.number() < 0.0 {
            checks.refuse(&field.name, &field.name, "is negative").at_least(
                "seconds",
                value.number(),
                0.0,
                "",
            );
        }
    }
}

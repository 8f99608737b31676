//! A chart with its code, as the engine checks and starts it.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Behaviour, Logic, Memory, Simulation, Table};
use takt_core::units::decimal;
use takt_core::{BudgetedStep, Checks, Draft, Scalar, Setup};
use takt_vm::ir::Position;

use crate::chart::Chart;
use crate::plant::RunningPlant;
use crate::scan::RunningChart;
use crate::values::{Code, Expression, UNKNOWN, Values};

pub(crate) struct LoadedChart {
    pub(crate) chart: Arc<Chart>,
    pub(crate) code: Arc<Code>,
}

impl Behaviour for LoadedChart {
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        let (chart, mut values) = (&self.chart, Values::new(self.code.clone()));
        chart.fix(draft, &mut values);
        let mut refuse = |id: &str, cause| {
            checks.refuse(id, id, "").at_most("", Err::<f64, String>(cause), 0.0, "")
        };
        for (name, _, expression) in &chart.constants {
            values.figure(expression).err().into_iter().for_each(|cause| refuse(name, cause));
        }
        let budgets = chart.steps.iter().zip(&draft.blueprint.steps).map(|(step, label)| {
            let seconds = values.calculate(step.budget.as_ref()?);
            if seconds.is_nan() || seconds < 0.0 {
                refuse(&format!("{}-budget", label.name), "it is negative, or not finite".into());
            }
            Some(Duration::from_si(seconds))
        });
        let cycle = chart.graph().schedule(&draft.blueprint.steps, &budgets.collect::<Vec<_>>());
        chart.unfixed_slots().for_each(|slot| values.mark(slot, false));
        for (measured, field) in chart.measurements.iter().zip(&draft.blueprint.measurements) {
            let limit =
                |it: &Option<Expression>| it.as_ref().map_or(UNKNOWN, |it| values.calculate(it));
            let [min, max] = [&measured.min, &measured.max].map(limit);
            if decimal::compare(min, max).is_some_and(|order| order.is_gt()) {
                let id = format!("{}-limits", field.name.replace('_', "-"));
                let rule = checks.refuse(&id, &field.name, "has limits that no part can meet");
                rule.at_most_in("its `min` is", Ok(min), Ok(max), Ok(field.unit.clone()));
            }
        }
        for check in &chart.checks {
            let rule = match check.warns {
                true => checks.warn(&check.id, &check.blames, &check.failure),
                false => checks.refuse(&check.id, &check.blames, &check.failure),
            };
            let (value, limit, unit) =
                (values.figure(&check.value), values.figure(&check.limit), Ok(check.unit.clone()));
            match check.is_minimum {
                true => rule.at_least_in(&check.what, value, limit, unit),
                false => rule.at_most_in(&check.what, value, limit, unit),
            }
        }
        cycle
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        let values = Values::new(self.code.clone());
        Box::new(RunningChart::new(self.chart.clone(), values, setup, memory))
    }

    fn has_plant(&self) -> bool {
        self.chart.plant.is_some()
    }

    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Box<dyn Simulation>> {
        let values = Values::new(self.code.clone());
        Some(Box::new(RunningPlant::new(self.chart.clone(), values, setup, conditions, seed)?))
    }

    fn place_of(&self, site: u32) -> Option<String> {
        self.code.place_of(Position(site))
    }
}

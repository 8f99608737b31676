//! A chart's masters: when they are due, and the windows of their readings.

use std::time::Duration;

use takt_core::runtime::{Context, Readings};
use takt_core::{Master, MasterPlan, Measurement, Scalar};

use crate::expression::Expression;

/// A reading of a master, with its window.
#[derive(Debug)]
pub(crate) struct Window {
    pub(crate) measurement: usize,
    /// `None` for the measurement's own `value`.
    pub(crate) value: Option<Expression>,
    pub(crate) min: Option<Expression>,
    pub(crate) max: Option<Expression>,
}

#[derive(Debug)]
pub(crate) struct DeclaredMaster {
    pub(crate) master: Master,
    /// Whether the machine has it, by its setup.
    pub(crate) when: Option<Expression>,
    pub(crate) windows: Vec<Window>,
}

#[derive(Debug, Default)]
pub(crate) struct Masters {
    pub(crate) declared: Vec<DeclaredMaster>,
    pub(crate) every: Option<Expression>,
    pub(crate) every_parts: Option<Expression>,
    /// What no setup changes.
    pub(crate) plan: MasterPlan,
}

impl Masters {
    /// For the setup that is in `slots`.
    pub(crate) fn plan(&self, slots: &[f64]) -> MasterPlan {
        let mut plan = self.declared.iter().fold(self.plan, |plan, declared| {
            plan.with(declared.master, declared.when.as_ref().is_none_or(|it| it.holds(slots)))
        });
        if let Some(interval) = &self.every {
            plan = plan.every(Duration::from_si(interval.value(slots)));
        }
        let parts = self.every_parts.as_ref().map(|parts| u32::from_si(parts.value(slots)));
        plan.every_parts(parts.unwrap_or_default())
    }

    pub(crate) fn windows(&self, master: Master) -> impl Iterator<Item = &Window> {
        let declared = self.declared.iter().filter(move |declared| declared.master == master);
        declared.flat_map(|declared| &declared.windows)
    }

    /// Takes a master's readings now. `own_value` gives a measurement's own value.
    pub(crate) fn check(
        &self,
        master: Master,
        own_value: impl Fn(usize) -> f64,
        slots: &[f64],
        context: &mut Context,
    ) {
        let value = |expression: &Option<Expression>| expression.as_ref().map(|it| it.value(slots));
        let mut readings = Readings::default();
        for window in self.windows(master) {
            let mut reading = Measurement::new(
                value(&window.value).unwrap_or_else(|| own_value(window.measurement)),
            );
            (reading.min, reading.max) = (value(&window.min), value(&window.max));
            let _ = readings.set(window.measurement, reading.exact());
        }
        context.check_master(master, readings);
    }
}

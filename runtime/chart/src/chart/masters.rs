//! A chart's masters: when they are due, and the windows of their readings.

use std::time::Duration;

use takt_core::{Master, MasterPlan, Scalar};

use crate::values::{Expression, Values};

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
    /// For the setup that is in `values`.
    pub(crate) fn plan(&self, values: &mut Values) -> MasterPlan {
        let mut plan = self.declared.iter().fold(self.plan, |plan, declared| {
            plan.with(declared.master, declared.when.as_ref().is_none_or(|when| values.holds(when)))
        });
        if let Some(interval) = &self.every {
            plan = plan.every(Duration::from_si(values.calculate(interval)));
        }
        let parts = self.every_parts.as_ref().map(|parts| u32::from_si(values.calculate(parts)));
        plan.every_parts(parts.unwrap_or_default())
    }

    pub(crate) fn windows(&self, master: Master) -> impl Iterator<Item = &Window> {
        let declared = self.declared.iter().filter(move |declared| declared.master == master);
        declared.flat_map(|declared| &declared.windows)
    }
}

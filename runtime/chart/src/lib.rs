//! Programs written as YAML charts, in the terms of GRAFCET and IEC 61131-3 SFC.
//!
//! Loading resolves every name to a slot in one array of values, and every expression to code for
//! a fixed stack. A scan then evaluates only what belongs to its active steps.

mod action;
mod analysis;
mod block;
mod chart;
mod cycle;
mod dataflow;
mod expression;
mod freshness;
mod gate;
mod keys;
mod load;
mod masters;
mod pace;
mod plant;
mod running;
mod sequence;
mod synthetic;
mod unknowns;
mod verdict;

use std::sync::Arc;

use takt_config::reader::Document;
use takt_config::{Diagnostics, ProgramSource};
use takt_core::{Blueprint, Formula};

#[cfg(fuzzing)]
pub use expression::properties;
pub use keys::CHART_KEYS;
pub use synthetic::write_synthetic_machine;

/// The compiled programs of a daemon, and the formulas that its charts can call.
#[derive(Debug, Clone, Default)]
pub struct Library {
    compiled: Vec<Arc<Blueprint>>,
    formulas: Vec<Formula>,
}

impl Library {
    /// A library that also loads any chart.
    pub fn new(compiled: Vec<Arc<Blueprint>>, formulas: Vec<Formula>) -> Self {
        Self { compiled, formulas }
    }

    /// The formulas.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }
}

impl ProgramSource for Library {
    fn compiled(&self) -> &[Arc<Blueprint>] {
        &self.compiled
    }

    fn chart(&self, chart: Document) -> Result<Blueprint, Diagnostics> {
        let blueprint = load::blueprint(&chart, self);
        chart.finish(blueprint)
    }
}

//! Programs written as YAML charts, in the terms of GRAFCET and IEC 61131-3 SFC.
//!
//! Loading gives every name a place in the VM's memory, and compiles every expression to a routine.
//! A scan then runs only those that belong to its active steps.

mod analysis;
mod block;
mod chart;
mod dataflow;
mod device;
mod equipment;
mod expression;
mod keys;
mod load;
mod loaded;
mod plant;
mod scan;
mod synthetic;
mod values;

use std::sync::Arc;

use takt_config::reader::Document;
use takt_config::{Diagnostics, ProgramSource};
use takt_core::{Blueprint, Formula};

#[cfg(fuzzing)]
pub use expression::properties;
pub use keys::{CHART_KEYS, PLANT_KEYS};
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
        let blueprint = load::blueprint(&chart, &self.compiled, &self.formulas);
        chart.finish(blueprint)
    }

    fn plant(&self, file: Document, program: Blueprint) -> Result<Blueprint, Diagnostics> {
        let blueprint = load::with_plant(&file, program, &self.formulas);
        file.finish(blueprint)
    }
}

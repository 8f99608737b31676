//! How the runtime checks and starts a loaded program.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Behaviour, Logic, Memory, Simulation, Table};
use takt_core::{BudgetedStep, Checks, Draft, Setup};
use takt_vm::ir;

use super::checks::refuse;
use super::program::Program;
use super::running::RunningProgram;

impl Behaviour for Program {
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        let mut memory = self.code.memory();
        self.settings.check_types(draft, checks);
        if let Err((trap, refusal)) = self.take_on(draft, &mut memory) {
            let place = self.place_of(trap.position.0).unwrap_or_default();
            refuse(checks, "checks", refusal.unwrap_or_else(|| format!("{place}: {trap}")));
        }
        self.settings.check_limits(memory.data(), checks);
        self.steps.schedule(memory.data(), &draft.blueprint.steps, checks)
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        Box::new(RunningProgram::new(self, setup, memory))
    }

    fn has_plant(&self) -> bool {
        false
    }

    fn start_plant(self: Arc<Self>, _: &Setup, _: &Table, _: u64) -> Option<Box<dyn Simulation>> {
        None
    }

    fn place_of(&self, site: u32) -> Option<String> {
        Some(self.sources.describe_briefly(self.positions.get(ir::Position(site))?))
    }
}

//! The blueprint and the behaviour of a program that is written in Rust.

use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use super::behaviour::Behaviour;
use super::logic::Logic;
use super::running_program::start_program;
use crate::checks::{Checks, Draft, Setup};
use crate::context::Memory;
use crate::declarations::{
    Alarm, Blueprint, BudgetedStep, Choice, CycleBudget, DeclarationError, InputSet, MachineOption,
    MeasurementSet, Step, ValueSet,
};
use crate::plants::{Plant, Simulation, start_plant};
use crate::program::Program;
use crate::values::{Field, Table};

type StartPlant = fn(&Setup, &Table, u64) -> Box<dyn Simulation>;

impl Blueprint {
    /// Of a program that has no plant. In simulation its inputs are set by hand.
    pub fn of<P: Program>() -> Result<Self, DeclarationError> {
        Self::compiled::<P>(None)
    }

    /// Of a plant's program, with that plant.
    pub fn with_plant<T: Plant>() -> Result<Self, DeclarationError> {
        let conditions = T::Conditions::fields()?;
        Ok(Self { conditions, ..Self::compiled::<T::Program>(Some(start_plant::<T>))? })
    }

    fn compiled<P: Program>(start_plant: Option<StartPlant>) -> Result<Self, DeclarationError> {
        let option = |&(flag, signals): &(&str, &[&str])| MachineOption {
            flag: flag.into(),
            signals: signals.iter().map(|&name| name.into()).collect(),
        };
        let mut in_sequences: Vec<_> = P::STEPS.concat().iter().map(Step::label).collect();
        in_sequences.sort_by_key(|step| step.number);
        let behaviour = Compiled::<P> { start_plant, program: PhantomData };
        Self {
            inputs: P::Inputs::fields()?,
            outputs: P::Outputs::fields()?,
            machine: P::Machine::fields()?,
            setpoints: P::Recipe::fields()?,
            retained: P::Retained::fields()?,
            measurements: P::Measurements::fields()?,
            alarms: Alarm::declared::<P::Alarm>().collect(),
            reasons: P::Reason::labels(),
            unmeasured: P::UNMEASURED.iter().map(|reason| reason.number()).collect(),
            steps: [P::Step::labels(), in_sequences].concat(),
            stations: P::Station::labels(),
            buttons: P::Button::labels(),
            suspect: P::suspect_mark(),
            options: P::OPTIONS.iter().map(option).collect(),
            ..Self::named(P::NAME)
        }
        .complete(Arc::new(behaviour))
    }
}

/// Refuses what suits its field, but not the Rust type behind that: a `Duration` of 600 years.
fn checked<S: ValueSet>(fields: &[Field], table: &Table, checks: &mut Checks) -> S {
    let mut rows = fields.iter().zip(table.iter());
    S::check_table(table, &mut |is_held| {
        let Some((field, value)) = rows.next() else { return };
        if !is_held && field.admits_value(value) && value.number() >= 0.0 {
            let cause = format!(
                "{} is {}, which the program cannot hold",
                field.name,
                field.show_value(value)
            );
            checks.refuse(&field.name, &field.name, "").at_most("", Err::<f64, _>(cause), 0.0, "");
        }
    });
    S::from_table(table)
}

struct Compiled<P> {
    start_plant: Option<StartPlant>,
    program: PhantomData<fn() -> P>,
}

impl<P: Program> Behaviour for Compiled<P> {
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        let machine = checked(&draft.blueprint.machine, &draft.machine_table(), checks);
        let recipe = checked(&draft.blueprint.setpoints, &draft.setpoint_table(), checks);
        P::check(&machine, &recipe, checks);
        let mut cycle = CycleBudget::new();
        P::budget(&machine, &recipe, &mut cycle);
        let total = cycle.total();
        (cycle.into_steps(), total)
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        start_program::<P>(setup, memory)
    }

    fn has_plant(&self) -> bool {
        self.start_plant.is_some()
    }

    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Box<dyn Simulation>> {
        self.start_plant.map(|start| start(setup, conditions, seed))
    }
}

//! One run of production under faults.

use std::sync::Arc;
use std::time::Duration;

use takt_config::faults::{Distortion, FaultModel};
use takt_config::io_map::{Location, ToolItem};
use takt_config::{Diagnostic, MachineFile};
use takt_core::Setup;
use takt_core::runtime::Table;

use super::goal::{Goal, StandstillWatch};
use super::meddling::new_batch;
use super::operator::{Operator, ROUND};
use super::outcome::Outcome;
use super::saboteur::Saboteur;
use super::undisturbed::Undisturbed;
use crate::judge::{Failure, Judge};
use crate::simulated_machine::SimulatedMachine;

/// After its last part a run goes on for so long at most, for the journal to name what it owes.
const CLOSING: Duration = Duration::from_mins(30);

/// Runs to `goal` under `model`, beginning with the machine's default recipe. All chance comes
/// from `seed`.
pub fn soak_with_faults(
    machine: &MachineFile,
    model: &FaultModel,
    goal: impl Into<Goal>,
    seed: u64,
) -> Result<Outcome, Diagnostic> {
    let (setup, conditions) = starting_point(machine, model)?;
    let sim = SimulatedMachine::of(machine, &setup, &conditions, seed)?;
    Ok(Run::new(sim, machine, model, &conditions, seed).make(goal.into(), seed))
}

/// As [`soak_with_faults`], through the map's real drivers and a simulated wire.
pub fn soak_on_wire(
    machine: &MachineFile,
    model: &FaultModel,
    goal: impl Into<Goal>,
    seed: u64,
) -> Result<Outcome, Diagnostic> {
    let model = &without_lags_in_messages(model, machine);
    let (setup, conditions) = starting_point(machine, model)?;
    let sim = SimulatedMachine::on_wire(machine, &setup, &conditions, &model.wire, seed)?;
    let mut run = Run::new(sim, machine, model, &conditions, seed);
    if model.wire.only_bad_frames {
        run.saboteur.retire();
        run.undisturbed = Some(Undisturbed::new(&model.wire.allowed_alarms));
    }
    Ok(run.make(goal.into(), seed))
}

/// A tool on Open Protocol sends a result's id and data in one message, so none of them can lag.
fn without_lags_in_messages(model: &FaultModel, machine: &MachineFile) -> FaultModel {
    let is_in_result = |input| {
        machine.wiring.inputs().any(|(mapped, point, _)| {
            mapped == input && matches!(point.location, Location::Tool(it) if it != ToolItem::Busy)
        })
    };
    let mut model = model.clone();
    model.plant.retain_mut(|fault| {
        let before = fault.sensors.len();
        fault.sensors.retain(|&(input, ref distortion)| {
            !(matches!(distortion, Distortion::Lags(_)) && is_in_result(input))
        });
        before == 0 || !(fault.sensors.is_empty() && fault.inject.is_empty())
    });
    model
}

/// The default recipe, and the plant's conditions with no fault.
fn starting_point(
    machine: &MachineFile,
    model: &FaultModel,
) -> Result<(Arc<Setup>, Table), Diagnostic> {
    let mut conditions = machine.conditions.clone();
    model.throughout.iter().for_each(|(index, value)| _ = conditions.set(*index, value.get()));
    Ok((machine.accept().map_err(Diagnostic::new)?, conditions))
}

struct Run<'a> {
    sim: SimulatedMachine,
    model: &'a FaultModel,
    saboteur: Saboteur<'a>,
    operator: Operator,
    undisturbed: Option<Undisturbed<'a>>,
    /// When the operator looks next.
    round: Duration,
}

impl<'a> Run<'a> {
    fn new(
        mut sim: SimulatedMachine,
        machine: &'a MachineFile,
        model: &'a FaultModel,
        conditions: &'a Table,
        seed: u64,
    ) -> Self {
        sim.call_judge(Judge::new(machine, model));
        let (saboteur, operator) =
            (Saboteur::new(machine, model, conditions, seed), Operator::default());
        Self { sim, model, saboteur, operator, undisturbed: None, round: Duration::ZERO }
    }

    fn make(mut self, goal: Goal, seed: u64) -> Outcome {
        self.produce(goal);
        self.close();
        let Self { mut sim, saboteur, .. } = self;
        let outcome = Outcome::of(&mut sim, seed, |time| saboteur.faults_at(time));
        let mut injected = saboteur.injected;
        injected.extend(sim.link_faults.into_iter().map(|(kind, count)| (kind.into(), count)));
        Outcome { injected, ..outcome }
    }

    fn produce(&mut self, goal: Goal) {
        let mut watch = StandstillWatch::default();
        while !goal.is_reached(&self.sim) && !self.has_failed() {
            self.advance();
            let tally = self.sim.plant.tally();
            if let Err(standstill) = watch.look(&self.sim, goal, tally.ok_rack + tally.nok_rack) {
                self.fail(standstill.to_string(), standstill.since);
            }
        }
    }

    /// Ends the batch, as at the end of a job, so that a machine with masters checks them once more.
    fn close(&mut self) {
        self.saboteur.retire();
        let (deadline, mut is_batch_ended) = (self.sim.now() + CLOSING, false);
        while !self.has_failed()
            && let Some(judge) = self.sim.judge.as_mut().filter(|judge| judge.has_open_charges())
        {
            judge.close_by(deadline);
            is_batch_ended = is_batch_ended || new_batch(&mut self.sim).is_ok();
            self.advance();
        }
    }

    /// Runs on until the saboteur or the operator has had a turn.
    fn advance(&mut self) {
        let due = self.round.min(self.saboteur.due());
        self.sim.run_until(due.saturating_sub(self.sim.now()), |_| false);
        self.saboteur.act(&mut self.sim);
        if self.sim.now() >= self.round {
            self.round = self.sim.now() + ROUND;
            if let Some(breach) = self.undisturbed.as_mut().and_then(|it| it.breach(&self.sim)) {
                self.fail(breach, self.sim.now());
            }
            self.operator.look(&mut self.sim, self.model, &mut self.saboteur);
        }
    }

    fn fail(&mut self, headline: String, at: Duration) {
        let failure = Failure { headline, story: Vec::new(), span: at..=at };
        self.sim.judge.as_mut().map(|judge| judge.failure.get_or_insert(failure));
    }

    fn has_failed(&self) -> bool {
        self.sim.judge.as_ref().is_some_and(|judge| judge.failure.is_some())
    }
}

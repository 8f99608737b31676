//! One run of production under faults.

use std::time::Duration;

use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, MachineFile};

use super::meddling::new_batch;
use super::operator::{Operator, ROUND, is_stuck};
use super::outcome::Outcome;
use super::saboteur::Saboteur;
use crate::bench::Bench;
use crate::judge::{Failure, Judge};

/// After its last part a run goes on for so long at most, for the journal to name what it owes.
const CLOSING: Duration = Duration::from_mins(30);

/// Makes `parts` parts under `model`, beginning with the machine's default recipe. All chance comes
/// from `seed`.
pub fn soak_with_faults(
    machine: &MachineFile,
    model: &FaultModel,
    parts: u64,
    seed: u64,
) -> Result<Outcome, Diagnostic> {
    let mut conditions = machine.conditions.clone();
    model.throughout.iter().for_each(|&(index, value)| conditions[index] = value);
    let setup = machine.accept().map_err(Diagnostic::new)?;
    let mut bench = Bench::of(machine, &setup, &conditions, seed)?;
    bench.call_judge(Judge::new(machine, model));
    let saboteur = Saboteur::new(machine, model, &conditions, seed);
    let mut run =
        Run { bench, model, saboteur, operator: Operator::default(), round: Duration::ZERO };

    run.produce(parts);
    run.close();
    let Run { mut bench, saboteur, .. } = run;
    let outcome = Outcome::of(&mut bench, seed, |time| saboteur.faults_at(time));
    Ok(Outcome { injected: saboteur.injected, ..outcome })
}

struct Run<'a> {
    bench: Bench,
    model: &'a FaultModel,
    saboteur: Saboteur<'a>,
    operator: Operator,
    /// When the operator looks next.
    round: Duration,
}

impl Run<'_> {
    fn produce(&mut self, parts: u64) {
        let (mut landed, mut last_part) = (0, Duration::ZERO);
        while self.bench.memory().counts.total() < parts && !self.has_failed() {
            self.advance();
            let (tally, now) = (self.bench.plant.tally(), self.bench.now());
            if tally.ok_rack + tally.nok_rack > landed {
                (landed, last_part) = (tally.ok_rack + tally.nok_rack, now);
            } else if is_stuck(&self.bench, last_part) {
                let headline =
                    format!("the machine makes no more parts; {}", self.bench.describe());
                let failure = Failure { headline, story: Vec::new(), span: last_part..=last_part };
                self.bench.judge.as_mut().map(|judge| judge.failure.get_or_insert(failure));
            }
        }
    }

    /// Ends the batch, as at the end of a job, so that a machine with masters checks them once more.
    fn close(&mut self) {
        self.saboteur.retire();
        let (deadline, mut is_batch_ended) = (self.bench.now() + CLOSING, false);
        while !self.has_failed()
            && let Some(judge) = self.bench.judge.as_mut().filter(|judge| judge.has_open_charges())
        {
            judge.close_by(deadline);
            is_batch_ended = is_batch_ended || new_batch(&mut self.bench).is_ok();
            self.advance();
        }
    }

    /// Runs on until the saboteur or the operator has had a turn.
    fn advance(&mut self) {
        let due = self.round.min(self.saboteur.due());
        self.bench.run_until(due.saturating_sub(self.bench.now()), |_| false);
        self.saboteur.act(&mut self.bench);
        if self.bench.now() >= self.round {
            self.round = self.bench.now() + ROUND;
            self.operator.look(&mut self.bench, self.model, &mut self.saboteur);
        }
    }

    fn has_failed(&self) -> bool {
        self.bench.judge.as_ref().is_some_and(|judge| judge.failure.is_some())
    }
}

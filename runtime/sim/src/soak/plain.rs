//! Production with no fault. Here nothing may go wrong, even if the journal names it.

use std::time::Duration;

use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, MachineFile};

use super::goal::{Goal, Standstill, StandstillWatch};
use super::operator::{ROUND, keep_running};
use super::outcome::Outcome;
use crate::judge::Judge;
use crate::simulated_machine::SimulatedMachine;

impl SimulatedMachine {
    /// Produces until `goal` is reached, and its parts have left the machine. Tells `progress` how
    /// far it has come. Fails with the cause, if the machine comes to a standstill.
    pub fn soak(&mut self, goal: Goal, mut progress: impl FnMut(u64)) -> Result<(), Standstill> {
        let mut watch = StandstillWatch::default();
        while !goal.is_reached(self) {
            let count = self.memory().counts.total();
            keep_running(self);
            self.run_until(ROUND, |sim| sim.memory().counts.total() > count);
            progress(goal.progress(self));
            watch.look(self, goal, self.memory().counts.total())?;
        }
        let Goal::Parts(parts) = goal else { return Ok(()) };
        // The plant judges a part only when it has landed.
        self.run_until(Duration::from_secs(60), |sim| {
            let tally = sim.plant.tally();
            tally.ok_rack + tally.nok_rack >= parts || sim.memory().counts.total() > parts
        });
        Ok(())
    }
}

/// Runs the machine's default recipe to `goal`, telling `progress` how far it has come.
pub fn soak_without_faults(
    machine: &MachineFile,
    goal: impl Into<Goal>,
    seed: u64,
    progress: impl FnMut(u64),
) -> Result<Outcome, Diagnostic> {
    let setup = machine.accept().map_err(Diagnostic::new)?;
    let mut sim = SimulatedMachine::of(machine, &setup, &machine.conditions, seed)?;
    sim.call_judge(Judge::new(machine, &FaultModel::default()));
    let finished = sim.soak(goal.into(), progress);
    let now = sim.now();
    sim.judge.iter_mut().for_each(|judge| judge.close_by(now));
    sim.scan();

    let mut outcome = Outcome::of(&mut sim, seed, |_| Vec::new());
    let (records, tally, score) = (outcome.counts.total(), sim.plant.tally(), &outcome.score);
    let landed = tally.ok_rack + tally.nok_rack;
    // Some parts may still be on their way.
    let under_way = machine.blueprint.stations.len() as u64 + records / 100 + 2;
    let named =
        score.caught_escapes() + score.caught_records + score.needless_doubts + score.master_doubts;
    let failures = [
        tally.last_damage.map(|how| format!("the last damage: {how}")),
        finished.err().map(|standstill| standstill.to_string()),
        (records.abs_diff(landed) > under_way)
            .then(|| format!("{records} parts are on record, but {landed} have left the machine")),
        (tally.false_rejects > 0).then(|| {
            let rejects = sim.describe_rejects();
            format!("good parts were rejected, with no fault injected; the NOK records: {rejects}")
        }),
        (named > 0)
            .then(|| format!("{named} parts on the OK side are in doubt, with no fault injected")),
        sim.has_missed_takt().then(|| "a cycle took longer than the takt".into()),
        needless_halts(machine, &outcome),
    ];
    outcome.failures.extend(failures.into_iter().flatten());
    outcome.tally = tally;
    // No failure, for a bad part may rightly keep a step waiting.
    let late = sim.late_step().map(|step| format!("the step `{step}` took longer than its budget"));
    outcome.warnings.extend(late);
    Ok(outcome)
}

/// Each NOK part may explain a halt. The allowance beyond that is for such as a full rack.
fn needless_halts(machine: &MachineFile, outcome: &Outcome) -> Option<String> {
    // This soak does not need the file, so one that is faulty only allows nothing.
    let allowed = FaultModel::load(machine).map(|model| model.wire.allowed_alarms);
    let allowed = allowed.unwrap_or_default();
    let is_allowed = |name: &str| {
        let mut alarms = allowed.iter().filter_map(|&number| machine.blueprint.alarm(number));
        alarms.any(|alarm| alarm.label.name == name)
    };
    let halts: u64 =
        outcome.halts.iter().filter(|(name, _)| !is_allowed(name)).map(|(_, count)| count).sum();
    let (parts, nok) = (outcome.counts.total(), outcome.counts.nok);
    let allowance = if machine.blueprint.stations.is_empty() { 0 } else { nok + parts / 4 + 2 };
    (halts > allowance).then(|| {
        format!(
            "the machine halted {halts} times for {parts} parts, {nok} of them NOK, with no fault \
             injected; list an alarm that is meant to halt it under `wire.allowed_alarms` in faults.yaml"
        )
    })
}

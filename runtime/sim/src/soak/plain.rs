//! Production with no fault. Here nothing may go wrong, even if the journal names it.

use std::time::Duration;

use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, MachineFile};

use super::operator::{ROUND, is_stuck, keep_running};
use super::outcome::Outcome;
use crate::judge::Judge;
use crate::simulated_machine::SimulatedMachine;

impl SimulatedMachine {
    /// Produces until `parts` parts are on record and have left the machine, telling `progress`
    /// the count as it rises. Tells whether it got there.
    pub fn soak(&mut self, parts: u64, mut progress: impl FnMut(u64)) -> bool {
        let mut last_part = self.now();
        while self.memory().counts.total() < parts {
            let count = self.memory().counts.total();
            keep_running(self);
            if self.run_until(ROUND, |sim| sim.memory().counts.total() > count) {
                last_part = self.now();
                progress(self.memory().counts.total());
            } else if is_stuck(self, last_part) {
                return false;
            }
        }
        // The plant judges a part only when it has landed.
        self.run_until(Duration::from_secs(60), |sim| {
            let tally = sim.plant.tally();
            tally.ok_rack + tally.nok_rack >= parts || sim.memory().counts.total() > parts
        });
        true
    }
}

/// Makes `parts` parts of the machine's default recipe, telling `progress` the count as it rises.
pub fn soak_without_faults(
    machine: &MachineFile,
    parts: u64,
    seed: u64,
    progress: impl FnMut(u64),
) -> Result<Outcome, Diagnostic> {
    let setup = machine.accept().map_err(Diagnostic::new)?;
    let mut sim = SimulatedMachine::of(machine, &setup, &machine.conditions, seed)?;
    sim.call_judge(Judge::new(machine, &FaultModel::default()));
    let finished = sim.soak(parts, progress);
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
        (!finished).then(|| format!("the machine makes no more parts; {}", sim.describe())),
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
    (halts > nok + parts / 4 + 2).then(|| {
        format!(
            "the machine halted {halts} times for {parts} parts, {nok} of them NOK, with no fault \
             injected; list an alarm that is meant to halt it under `wire.allowed_alarms` in faults.yaml"
        )
    })
}

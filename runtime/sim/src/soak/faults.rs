//! Production under faults. The plant alone says what escaped.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, MachineFile};
use takt_core::runtime::Request;
use takt_core::{Counts, State, Tally};

use super::OPERATORS_ROUND;
use super::saboteur::Saboteur;
use crate::bench::Bench;

/// An escape is caught only if the machine has halted and marked its OK side suspect within this time.
const GRACE: Duration = Duration::from_secs(10);
/// Damage so soon after a switch has lied is put down to that.
const AFTERMATH: Duration = Duration::from_secs(30);

/// What a run under faults came to.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The records.
    pub counts: Counts,
    /// The plant's truth. Its `escapes` and `damage` leave out those counted apart below.
    pub tally: Tally,
    /// Escapes after which the machine halted and marked its OK side suspect, by the latest fault.
    pub caught: BTreeMap<String, u64>,
    /// Damage while a switch lied, or just after, by the damage and the switch that lied last.
    pub damage_by_sensors: BTreeMap<String, u64>,
    /// How often each kind of fault was injected.
    pub injected: BTreeMap<String, u64>,
    /// The virtual time.
    pub time: Duration,
    /// What went wrong, with the seed and a timeline. The run ended there.
    pub failures: Vec<String>,
}

impl Outcome {
    /// Adds another run's.
    pub fn add(&mut self, other: Self) {
        (self.counts.ok, self.counts.nok) =
            (self.counts.ok + other.counts.ok, self.counts.nok + other.counts.nok);
        let (sum, more) = (&mut self.tally, other.tally);
        (sum.ok_rack, sum.nok_rack) = (sum.ok_rack + more.ok_rack, sum.nok_rack + more.nok_rack);
        (sum.bad_parts, sum.escapes) = (sum.bad_parts + more.bad_parts, sum.escapes + more.escapes);
        (sum.false_rejects, sum.damage) =
            (sum.false_rejects + more.false_rejects, sum.damage + more.damage);
        other
            .caught
            .into_iter()
            .for_each(|(kind, count)| *self.caught.entry(kind).or_default() += count);
        other
            .injected
            .into_iter()
            .for_each(|(kind, count)| *self.injected.entry(kind).or_default() += count);
        other
            .damage_by_sensors
            .into_iter()
            .for_each(|(kind, count)| *self.damage_by_sensors.entry(kind).or_default() += count);
        self.time += other.time;
        self.failures.extend(other.failures);
    }
}

/// Holds the plant's tally against what the controller admitted.
#[derive(Default)]
struct Judge<'a> {
    seen: Tally,
    /// Escapes that wait for the controller to notice: how many, since when, and the OK side's count then.
    open: Option<(u64, Duration, u64)>,
    last_fault: &'a str,
    /// When, and which input.
    last_lie: Option<(Duration, usize)>,
}

impl Judge<'_> {
    fn look(
        &mut self,
        bench: &mut Bench,
        model: &FaultModel,
        outcome: &mut Outcome,
    ) -> Result<(), String> {
        let (tally, now) = (bench.plant.tally(), bench.now());
        let before = std::mem::replace(&mut self.seen, tally);
        self.last_lie = bench.faulty_sensors.last().map(|it| (now, it.input)).or(self.last_lie);
        if tally.damage > before.damage {
            let how = tally.last_damage.unwrap_or_default();
            bench.note(|| format!("DAMAGE {how}"));
            let (_, input) = self
                .last_lie
                .filter(|it| now - it.0 <= AFTERMATH)
                .ok_or(format!("damage: {how}"))?;
            let switch = &bench.controller.context().setup.blueprint().inputs[input].name;
            *outcome.damage_by_sensors.entry(format!("{how}, after {switch} lied")).or_default() +=
                tally.damage - before.damage;
        }
        if tally.escapes > before.escapes {
            bench.note(|| "ESCAPE a bad or untested part is on the OK side".into());
            self.open.get_or_insert((0, now, tally.ok_rack)).0 += tally.escapes - before.escapes;
        }
        let Some((count, since, ok_side)) = self.open else { return Ok(()) };
        let context = bench.controller.context();
        if context.state != State::Execute
            && model.suspect.iter().any(|&it| context.alarms.active().contains(it))
        {
            *outcome.caught.entry(self.last_fault.into()).or_default() += count;
            self.open = None;
        } else if now - since > GRACE || tally.ok_rack > ok_side {
            return Err("a silent escape".into());
        }
        Ok(())
    }
}

/// Makes `parts` parts of the machine's default recipe under `model`. All chance comes from `seed`.
pub fn soak_with_faults(
    machine: &MachineFile,
    model: &FaultModel,
    parts: u64,
    seed: u64,
) -> Result<Outcome, Diagnostic> {
    let mut conditions = machine.conditions.clone();
    model.throughout.iter().for_each(|&(index, value)| conditions[index] = value);
    let mut bench =
        Bench::of(machine, &machine.accept().map_err(Diagnostic::new)?, &conditions, seed)?;
    bench.timeline = Some(Default::default());
    let mut saboteur = Saboteur::new(model, &conditions, machine.scan.watchdog, &bench);
    let (mut chance, mut outcome, mut judge) =
        (Pcg64Mcg::seed_from_u64(!seed), Outcome::default(), Judge::default());
    let (mut round, mut progress) = (Duration::ZERO, (0, Duration::ZERO));
    let mut verdict = Ok(());
    while verdict.is_ok() && (bench.memory().counts.total() < parts || judge.open.is_some()) {
        bench.run_until(round.min(saboteur.due()).saturating_sub(bench.now()), |it| {
            it.plant.tally().escapes > judge.seen.escapes
        });
        verdict = judge.look(&mut bench, model, &mut outcome);
        if let Some(kind) = saboteur.act(&mut bench, &mut chance) {
            *outcome.injected.entry(kind.into()).or_default() += 1;
            judge.last_fault = kind;
        }
        if bench.now() >= round {
            round = bench.now() + OPERATORS_ROUND;
            verdict = verdict.and_then(|()| judge.look(&mut bench, model, &mut outcome));
            recover(&mut bench, model);
        }
        if judge.seen.ok_rack + judge.seen.nok_rack > progress.0 {
            progress = (judge.seen.ok_rack + judge.seen.nok_rack, bench.now());
        } else if bench.is_stuck_since(progress.1) {
            verdict = Err(format!("the machine makes no more parts; {}", bench.describe()));
        }
    }
    (outcome.counts, outcome.tally, outcome.time) =
        (bench.memory().counts, judge.seen, bench.now());
    outcome.tally.escapes -= outcome.caught.values().sum::<u64>();
    outcome.tally.damage -= outcome.damage_by_sensors.values().sum::<u64>();
    if let Err(cause) = verdict {
        let lines = bench
            .timeline
            .iter()
            .flatten()
            .map(|(time, text)| format!("\n  {:10.2} s  {text}", time.as_secs_f64()));
        outcome.failures.push(format!("{cause}, with --seed {seed}:{}", lines.collect::<String>()));
    }
    Ok(outcome)
}

/// One look at the panel, by an operator who has only its commands and buttons.
fn recover(bench: &mut Bench, model: &FaultModel) {
    let context = bench.controller.context();
    let is_at_rest = context.state.when_done().is_none();
    match model
        .buttons
        .iter()
        .find(|(alarm, _)| is_at_rest && context.alarms.active().contains(*alarm))
    {
        Some(&(_, button)) => _ = bench.request(Request::Press(button)),
        None => bench.keep_running(),
    }
}

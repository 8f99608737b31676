//! `takt soak`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::ProgressBar;
use serde_json::json;
use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, MachineFile, Site};
use takt_sim::{Bench, soak_with_faults};

use crate::arguments::Soak;
use crate::{Failure, Outcome, complain, passed, print};

/// A fault soak is cut into runs of so many parts, each with its own seed, so that its result does
/// not depend on the number of cores.
const RUN: u64 = 250;
const MOST_FAILURES: usize = 5;

pub(crate) fn run(site: Site, options: &Soak) -> Outcome {
    let machine = &mut site.into_machine(options.machine.as_deref())?;
    machine.keep_recipe(options.plant.recipe.as_deref())?;
    let bar = ProgressBar::new(options.parts);
    let outcome = if options.faults {
        with_faults(machine, options, &bar)?
    } else {
        plain(machine, options, &bar)?
    };
    bar.finish_and_clear();
    report(&outcome, options)?;
    outcome
        .failures
        .iter()
        .take(MOST_FAILURES)
        .for_each(|failure| complain(format!("error: {failure}")));
    passed(outcome.failures.is_empty() && outcome.tally.escapes == 0)
}

fn plain(
    machine: &MachineFile,
    options: &Soak,
    bar: &ProgressBar,
) -> Result<takt_sim::Outcome, Failure> {
    let mut bench =
        Bench::of(machine, &machine.accept()?, &machine.conditions, options.plant.seed)?;
    let finished = bench.soak(options.parts, |count| bar.set_position(count));
    let mut outcome = takt_sim::Outcome::default();
    (outcome.counts, outcome.tally, outcome.time) =
        (bench.memory().counts, bench.plant.tally(), bench.now());
    outcome.failures.extend(outcome.tally.last_damage.map(|how| format!("the last damage: {how}")));
    outcome.failures.extend(
        (!finished).then(|| format!("the machine makes no more parts; {}", bench.describe())),
    );
    let (records, tally) = (outcome.counts.total(), outcome.tally);
    // Some parts may still be on their way.
    if records.abs_diff(tally.ok_rack + tally.nok_rack)
        > machine.blueprint.stations.len() as u64 + records / 100 + 2
    {
        outcome.failures.push(format!(
            "{records} parts are on record, but {} have left the machine",
            tally.ok_rack + tally.nok_rack
        ));
    }
    outcome.failures.extend((tally.false_rejects > 0).then(|| {
        format!(
            "good parts were rejected, with no fault injected; the NOK records: {}",
            bench.describe_rejects()
        )
    }));
    outcome
        .failures
        .extend(bench.has_missed_takt().then(|| "a cycle took longer than the takt".into()));
    // No failure, for a bad part may rightly keep a step waiting.
    if let Some(step) = bench.late_step() {
        bar.suspend(|| complain(format!("warning: the step `{step}` took longer than its budget")));
    }
    Ok(outcome)
}

fn with_faults(
    machine: &MachineFile,
    options: &Soak,
    bar: &ProgressBar,
) -> Result<takt_sim::Outcome, Failure> {
    machine.accept()?;
    let model = FaultModel::load(machine)?;
    let (next, sum) = (AtomicU64::new(0), Mutex::new(Ok(takt_sim::Outcome::default())));
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && index < options.parts.div_ceil(RUN)
        {
            let parts = RUN.min(options.parts - index * RUN);
            let run =
                soak_with_faults(machine, &model, parts, options.plant.seed.wrapping_add(index));
            bar.inc(parts);
            match (sum.lock().as_deref_mut(), run) {
                (Ok(Ok(sum)), Ok(run)) if sum.failures.len() < MOST_FAILURES => sum.add(run),
                (Ok(sum), Err(fault)) => return *sum = Err(fault),
                _ => return,
            }
        }
    };
    std::thread::scope(|scope| {
        (0..std::thread::available_parallelism().map_or(1, usize::from))
            .for_each(|_| _ = scope.spawn(work))
    });
    Ok(sum.into_inner().map_err(Diagnostic::new)??)
}

fn report(outcome: &takt_sim::Outcome, options: &Soak) -> std::io::Result<()> {
    let (counts, tally, seconds) = (outcome.counts, outcome.tally, outcome.time.as_secs_f64());
    let caught: u64 = outcome.caught.values().sum();
    let damaged: u64 = outcome.damage_by_sensors.values().sum();
    if options.json {
        return print(json!({
            "parts": counts.total(), "ok": counts.ok, "nok": counts.nok, "bad_parts": tally.bad_parts,
            "escapes": tally.escapes, "false_rejects": tally.false_rejects, "damage": tally.damage, "simulated_s": seconds,
            "caught_escapes": caught, "caught_after": outcome.caught, "damage_by_sensors": damaged, "damage_after": outcome.damage_by_sensors, "faults": outcome.injected,
        }));
    }
    let rate = counts.total() as f64 * 3600.0 / seconds;
    print(format!(
        "{} parts in {seconds:.0} simulated seconds ({rate:.1} an hour): {} OK, {} NOK",
        counts.total(),
        counts.ok,
        counts.nok
    ))?;
    print(format!(
        "the plant saw {} bad parts, {} escapes, {} false rejects, {} cases of damage",
        tally.bad_parts, tally.escapes, tally.false_rejects, tally.damage
    ))?;
    if !options.faults {
        return Ok(());
    }
    print(format!(
        "apart from those: {caught} escapes that the machine caught and marked, {damaged} cases of damage while a switch lied"
    ))?;
    outcome
        .damage_by_sensors
        .iter()
        .try_for_each(|(what, count)| print(format!("{count:8}  {what}")))?;
    let row = |(kind, &count): (&String, &u64)| {
        let rate = 1000.0 * count as f64 / counts.total().max(1) as f64;
        vec![
            kind.replace(char::is_control, " "),
            count.to_string(),
            format!("{rate:.1}"),
            outcome.caught.get(kind).unwrap_or(&0).to_string(),
        ]
    };
    let header = ["fault", "injected", "per 1000 parts", "caught escapes after it"]
        .map(String::from)
        .to_vec();
    print(crate::table::aligned(
        &std::iter::once(header).chain(outcome.injected.iter().map(row)).collect::<Vec<_>>(),
    ))
}

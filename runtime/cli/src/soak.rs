//! `takt soak`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use indicatif::ProgressBar;
use serde_json::json;
use takt_config::faults::FaultModel;
use takt_config::{Diagnostic, Site};
use takt_sim::{Goal, LeftOut, soak_in_runs, soak_on_wire, soak_with_faults, soak_without_faults};

use crate::arguments::Soak;
use crate::outcome::{Outcome, passed};
use crate::output::{complain, print};

pub(crate) fn run(site: Site, options: &Soak) -> Outcome {
    let machine = &mut site.into_machine(options.machine.as_deref())?;
    if let Some(map) = &options.io_map {
        machine.use_io_map(map)?;
    }
    let (recipe, seed) = (options.plant.recipe.as_deref(), options.plant.seed);
    // The saboteur changes between the recipes that are left.
    if !options.faults || recipe.is_some() || machine.accept().is_err() {
        machine.keep_recipe(recipe)?;
    }
    machine.accept()?;
    let goal = match (options.parts, options.time) {
        (Some(_), _) if machine.blueprint.stations.is_empty() => {
            let cause = Diagnostic::new(format!("{} makes no parts", machine.name));
            return Err(cause.help("soak it by time, such as with --time 24h").into());
        }
        (Some(parts), _) => Goal::Parts(parts),
        (None, time) => Goal::Time(time.unwrap_or_default().max(Duration::from_secs(1))),
    };
    let bar = ProgressBar::new(goal.size());
    let (outcome, left_out) = if options.faults || options.wire {
        let mut model = FaultModel::load(machine)?;
        model.wire.only_bad_frames |= !options.faults;
        let soak = if options.wire { soak_on_wire } else { soak_with_faults };
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let mut outcome = soak_in_runs(&model, goal, seed, threads, |share, seed| {
            soak(machine, &model, share, seed).inspect(|_| bar.inc(share.size()))
        })?;
        let left_out = match options.wire && model.wire.only_bad_frames {
            true => LeftOut::default(),
            false => LeftOut::of(machine, &model, &outcome),
        };
        outcome.warnings.extend(inconclusive(&outcome, &left_out));
        (outcome, Some(left_out))
    } else {
        (soak_without_faults(machine, goal, seed, |count| bar.set_position(count))?, None)
    };
    bar.finish_and_clear();
    if options.json {
        print(as_json(&outcome, &left_out.unwrap_or_default()))?;
    } else {
        print(summary(&outcome, !machine.blueprint.stations.is_empty()))?;
        left_out.iter().try_for_each(|left_out| print(price(&outcome, left_out)))?;
    }
    outcome.warnings.iter().for_each(|warning| complain(format!("warning: {warning}")));
    outcome.failures.iter().for_each(|failure| complain(format!("error: {failure}")));
    passed(outcome.failures.is_empty() && outcome.tally.escapes == 0)
}

fn inconclusive(outcome: &takt_sim::Outcome, left_out: &LeftOut) -> Option<String> {
    let (kinds, injected) = (left_out.by_chance.len(), total(&outcome.injected));
    (kinds > 0 && outcome.failures.is_empty()).then(|| {
        format!(
            "this soak is inconclusive: {injected} faults came, and none of {kinds} kinds ({}); \
             make it longer, or set a shorter `every` in faults.yaml",
            left_out.by_chance.join(", ").replace(char::is_control, " ")
        )
    })
}

fn total(counts: &BTreeMap<String, u64>) -> u64 {
    counts.values().sum()
}

fn as_json(outcome: &takt_sim::Outcome, left_out: &LeftOut) -> serde_json::Value {
    let (counts, tally, score) = (outcome.counts, outcome.tally, &outcome.score);
    json!({
        "parts": counts.total(),
        "ok": counts.ok,
        "nok": counts.nok,
        "simulated_s": outcome.time.as_secs_f64(),
        "by_identity": outcome.is_by_identity(),
        "ok_side": tally.ok_rack,
        "good_parts": outcome.good_parts(),
        "bad_parts": tally.bad_parts,
        "escapes": tally.escapes,
        "caught_escapes": score.caught_escapes(),
        "caught_by_masters": score.caught_by_masters,
        "caught_after": score.caught,
        "caught_records": score.caught_records,
        "nok_on_ok_side": score.nok_on_ok_side,
        "misplaced_by_sensors": score.misplaced_by_sensors,
        "false_rejects": tally.false_rejects,
        "marginal_rejects": score.marginal_rejects,
        "needless_doubts": score.needless_doubts,
        "master_doubts": score.master_doubts,
        "false_alarms": score.false_alarms,
        "damage": tally.damage,
        "damage_by_sensors": total(&score.damage_by_sensors),
        "damage_after": score.damage_by_sensors,
        "damage_by_faults": score.damage_by_faults,
        "halts": outcome.halts,
        "faults": outcome.injected,
        "left_out": {
            "conditions": left_out.conditions,
            "faults": left_out.faults,
            "inputs": left_out.inputs,
        },
    })
}

fn summary(outcome: &takt_sim::Outcome, makes_parts: bool) -> String {
    let (counts, tally, seconds) = (outcome.counts, outcome.tally, outcome.time.as_secs_f64());
    let (parts, rate) = (counts.total(), counts.total() as f64 * 3600.0 / seconds);
    let method = match outcome.is_by_identity() {
        true => "each part on the OK side was held against its own record",
        false => "the plant does not say which part is which, so no record was checked",
    };
    let causes: Vec<_> =
        outcome.halts.iter().map(|(alarm, count)| format!("{alarm} {count}")).collect();
    let halts = match total(&outcome.halts) {
        0 => "0 halts".to_owned(),
        halts => format!("{halts} halts, by first-out alarm: {}", causes.join(", ")),
    };
    if !makes_parts {
        return format!(
            "{seconds:.0} simulated seconds, {} cases of damage\n{halts}",
            tally.damage
        );
    }
    format!(
        "{parts} parts in {seconds:.0} simulated seconds ({rate:.1} an hour): {} OK, {} NOK\n\
         the plant saw {} bad parts, {} escapes, {} false rejects, {} cases of damage\n\
         {method}\n{halts}",
        counts.ok, counts.nok, tally.bad_parts, tally.escapes, tally.false_rejects, tally.damage
    )
}

/// What a soak under faults has cost, what it injected, and what it left out.
fn price(outcome: &takt_sim::Outcome, left_out: &LeftOut) -> String {
    let score = &outcome.score;
    let costs = [
        (score.caught_escapes() - score.caught_by_masters, "escapes that the journal names"),
        (score.caught_by_masters, "escapes that a failed master check names"),
        (score.caught_records, "other parts with a wrong record, which the journal names"),
        (score.nok_on_ok_side, "parts on the OK side that were judged NOK"),
        (score.misplaced_by_sensors, "parts on record on the wrong side, after a sensor lied"),
        (score.marginal_rejects, "good parts near a limit that were rejected"),
        (score.needless_doubts, "sound OK parts that were put in doubt"),
        (score.master_doubts, "sound OK parts that a failed master check put in doubt"),
        (score.false_alarms, "doubts about a part that was not on the OK side, or had no serial"),
    ];
    let damage = score.damage_by_sensors.iter().chain(&score.damage_by_faults);
    let costs = costs.into_iter().chain(damage.map(|(what, &count)| (count, what.as_str())));
    let mut lines = vec!["apart from those:".to_owned()];
    lines.extend(costs.map(|(count, what)| format!("{count:8}  {what}")));

    let row = |(kind, &count): (&String, &u64)| {
        let rate = 1000.0 * count as f64 / outcome.counts.total().max(1) as f64;
        let caught = score.caught.get(kind).unwrap_or(&0);
        vec![
            kind.replace(char::is_control, " "),
            count.to_string(),
            format!("{rate:.1}"),
            caught.to_string(),
        ]
    };
    let header =
        ["fault", "injected", "per 1000 parts", "caught escapes after it"].map(String::from);
    let rows = std::iter::once(header.to_vec()).chain(outcome.injected.iter().map(row));
    lines.push(crate::table::aligned(&rows.collect::<Vec<_>>()));

    let untried = [
        ("faults that never came", &left_out.faults),
        ("conditions of the plant that no fault uses", &left_out.conditions),
        ("inputs that no fault distorts", &left_out.inputs),
    ];
    let untried = untried.into_iter().filter(|(_, names)| !names.is_empty());
    lines.extend(untried.map(|(what, names)| format!("{what}: {}", names.join(", "))));
    lines.join("\n")
}

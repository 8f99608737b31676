//! `takt test` and `takt soak`.

use indicatif::ProgressBar;
use serde_json::json;
use takt_config::scenario::Scenario;
use takt_config::{Diagnostic, Site};
use takt_engine::{Bench, run_scenario};

use crate::arguments::Soak;
use crate::{Outcome, passed, print};

pub(crate) fn test(site: &Site) -> Outcome {
    let (mut good, mut failed) = (0, 0);
    for machine in &site.machines {
        machine.accept()?;
        for path in Scenario::paths(machine)? {
            let ran = Scenario::load(&path, machine)
                .and_then(|it| Ok(run_scenario(&it, machine).map(|()| it.name)?));
            *if ran.is_ok() { &mut good } else { &mut failed } += 1;
            match ran {
                Ok(name) => print(format!("pass  {}", name.replace(char::is_control, " ")))?,
                Err(faults) => print(format!("FAIL  {}\n{faults}", path.display()))?,
            }
        }
    }
    print(format!("{good} passed, {failed} failed"))?;
    passed(failed == 0 && good > 0)
}

pub(crate) fn soak(mut site: Site, options: &Soak) -> Outcome {
    let [machine] = site.machines.as_mut_slice() else {
        return Err(Diagnostic::new("a soak runs one machine: give its machine file").into());
    };
    machine.keep_recipe(options.plant.recipe.as_deref())?;
    let mut bench =
        Bench::of(machine, &machine.accept()?, &machine.conditions, options.plant.seed)?;
    let bar = ProgressBar::new(options.parts);
    let finished = bench.soak(options.parts, |count| bar.set_position(count));
    bar.finish_and_clear();

    let (counts, tally, seconds) =
        (bench.memory().counts, bench.plant.tally(), bench.now().as_secs_f64());
    if options.json {
        print(json!({
            "parts": counts.total(), "ok": counts.ok, "nok": counts.nok, "bad_parts": tally.bad_parts,
            "escapes": tally.escapes, "false_rejects": tally.false_rejects, "damage": tally.damage, "simulated_s": seconds,
        }))?;
    } else {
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
    }
    if let Some(how) = tally.last_damage {
        eprintln!("the last damage: {how}");
    }
    if !finished {
        return Err(Diagnostic::new(format!(
            "the machine makes no more parts; {}",
            bench.describe()
        ))
        .into());
    }
    passed(tally.escapes == 0 && tally.damage == 0)
}

//! `takt check`.

use serde_json::json;
use takt_config::{Diagnostics, MachineFile, Site};
use takt_core::units::round_to_digits;
use takt_core::{Formula, Report};

use crate::arguments::Check;
use crate::outcome::{Outcome, passed};
use crate::output::{complain, print};
use crate::table::aligned;

/// One recipe's report, with the names of its machine and itself.
type Listing = (String, String, Report);

pub(crate) fn run(site: Result<Site, Diagnostics>, options: &Check) -> Outcome {
    let mut faults = Diagnostics::default();
    let machines = site.iter().flat_map(|site| &site.machines);
    let mut notes: Vec<_> = machines.filter_map(note_on_devices).collect();
    notes.extend(site.iter().flat_map(|site| takt_io::describe_serial_lines(&site.machines)));
    let listings = site.and_then(|site| check(site, options, &mut faults));
    let listings = faults.collect(listings).unwrap_or_default();
    let accepted = faults.0.iter().all(|fault| fault.is_warning);
    if options.json {
        let checks = listings.iter().flat_map(|(machine, recipe, report)| {
            report.checks.iter().map(move |check| json!({
                "id": check.id, "status": check.status.name(), "demand": check.demand, "limit": check.limit,
                "unit": check.unit, "utilisation": check.utilisation(), "setpoint": check.blames,
                "help": check.help, "machine": machine, "recipe": recipe,
            }))
        });
        print(
            json!({ "accepted": accepted, "checks": checks.collect::<Vec<_>>(), "diagnostics": faults.messages(), "notes": notes }),
        )?;
    } else {
        listings.iter().try_for_each(|listing| print(table(listing)))?;
        notes.iter().try_for_each(|note| print(format!("note: {note}\n")))?;
        print(if accepted { "accepted" } else { "refused" })?;
    }
    if !faults.0.is_empty() {
        complain(faults);
    }
    passed(accepted)
}

/// A chart shows which signal announces which reading. A compiled program does not.
fn note_on_devices(machine: &MachineFile) -> Option<String> {
    let MachineFile { name, blueprint, wiring, .. } = machine;
    let prompt =
        wiring.devices.iter().filter(|device| device.inputs.iter().any(|input| !input.is_slow));
    let devices: Vec<_> = prompt.map(|device| device.name.as_str()).collect();
    let is_known = blueprint.inputs.iter().any(|input| !input.announcers.is_empty());
    (devices.len() > 1 && !blueprint.stations.is_empty() && !is_known).then(|| {
        format!(
            "{name} reads {} separately. A reading may be older than a signal on another of these \
             devices, unless its point names that signal in `announced_by`",
            devices.join(", ")
        )
    })
}

pub(crate) fn list(formulas: &[Formula], as_json: bool) -> Outcome {
    if as_json {
        let formulas = formulas.iter().map(|formula| {
            let inputs: Vec<_> = formula.inputs.iter().map(|(name, unit)| json!({ "name": name, "unit": unit })).collect();
            json!({ "name": formula.name, "description": formula.doc, "inputs": inputs, "unit": formula.unit })
        });
        return Ok(print(json!({ "formulas": formulas.collect::<Vec<_>>() }))?);
    }
    let with_unit = |name: &str, unit: &str| {
        if unit.is_empty() { name.into() } else { format!("{name} [{unit}]") }
    };
    for formula in formulas {
        let inputs: Vec<_> =
            formula.inputs.iter().map(|(name, unit)| with_unit(name, unit)).collect();
        print(format!(
            "{}({})\n    {}",
            formula.name,
            inputs.join(", "),
            with_unit(formula.doc, formula.unit)
        ))?;
    }
    Ok(())
}

/// Lists each machine's first recipe, and any other that is refused.
fn check(
    site: Site,
    options: &Check,
    faults: &mut Diagnostics,
) -> Result<Vec<Listing>, Diagnostics> {
    faults.collect(site.refuse_shared_outputs());
    faults.collect(site.refuse_unmatched_signals());
    faults.0.extend(takt_io::check_serial_lines(&site.machines));
    faults.collect(takt_daemon::check_credentials(&site));
    let mut listings = Vec::new();
    let of_one_recipe = options.recipe.is_some() || !options.set.is_empty();
    let machines = match of_one_recipe || options.machine.is_some() {
        true => vec![site.into_machine(options.machine.as_deref())?],
        false => site.machines,
    };
    for mut machine in machines {
        if of_one_recipe {
            machine.keep_recipe(options.recipe.as_deref())?;
        }
        Diagnostics(
            options.set.iter().filter_map(|(name, text)| machine.set(name, text).err()).collect(),
        )
        .or(())?;
        let (reports, failures) = machine.check();
        faults.0.extend(failures.0);
        let listed = machine
            .recipes()
            .zip(reports)
            .enumerate()
            .filter(|(index, (_, report))| *index == 0 || !report.accepted());
        listings.extend(
            listed.map(|(_, (draft, report))| (machine.name.clone(), draft.recipe.clone(), report)),
        );
    }
    Ok(listings)
}

fn table((machine, recipe, report): &Listing) -> String {
    let figure = |value: f64| match round_to_digits(value, 4) {
        value if !value.is_finite() => "-".into(),
        value if value.abs() >= 1e7 => format!("{value:e}"),
        value => value.to_string(),
    };
    let rows = report.checks.iter().map(|check| {
        let used = figure((100.0 * check.utilisation()).round()) + " %";
        vec![
            check.id.clone(),
            check.status.name().into(),
            figure(check.demand),
            figure(check.limit),
            check.unit.clone(),
            used,
        ]
    });
    let header =
        ["check", "status", "demand", "limit", "unit", "utilisation"].map(String::from).into();
    format!(
        "{machine}, recipe {}\n{}\n",
        recipe.escape_debug(),
        aligned(&std::iter::once(header).chain(rows).collect::<Vec<_>>())
    )
}

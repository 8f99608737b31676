//! `takt twin`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use takt_config::{Diagnostic, Site};
use takt_core::runtime::Finding;
use takt_daemon::start_twin;
use takt_engine::Clock;
use takt_sim::Twin;

use crate::arguments::PlantOptions;
use crate::executor::runtime;
use crate::outcome::Outcome;
use crate::termination::Termination;

const TRUTH_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) fn run(mut site: Site, options: &PlantOptions, truth: Option<&Path>) -> Outcome {
    runtime()?.block_on(async {
        let mut termination = Termination::listen()?;
        let (mut twins, mut truth) = (Vec::new(), truth.map(TruthFile::open).transpose()?);
        for (index, machine) in (0..).zip(&mut site.machines) {
            machine.keep_recipe(options.recipe.as_deref())?;
            let setup = machine.accept()?;
            let seed = options.seed.wrapping_add(index);
            twins.push(start_twin(machine, &setup, seed, Clock::real(), false).await?);
            for device in &machine.wiring.devices {
                tracing::info!(
                    machine = machine.name,
                    device = device.name,
                    at = device.whereabouts(),
                    "serving"
                );
            }
        }
        match &mut truth {
            Some(truth) => loop {
                let has_ended = tokio::time::timeout(TRUTH_INTERVAL, termination.arrives()).await;
                for (machine, twin) in site.machines.iter().zip(&twins) {
                    truth.append(&machine.name, twin)?;
                }
                if has_ended.is_ok() {
                    break;
                }
            },
            None => termination.arrives().await,
        }
        for (machine, tally) in site.machines.iter().zip(twins.iter().map(Twin::tally)) {
            tracing::info!(
                machine = machine.name,
                tally.ok_rack,
                tally.nok_rack,
                tally.escapes,
                tally.damage,
                tally.last_damage,
                "twin stopped"
            );
        }
        Ok(())
    })
}

/// What the plants know of each part and each damage, as JSON Lines.
struct TruthFile<'a> {
    path: &'a Path,
    file: File,
}

impl<'a> TruthFile<'a> {
    fn open(path: &'a Path) -> Result<Self, Diagnostic> {
        let file = File::options().create(true).append(true).open(path);
        Ok(Self { path, file: file.map_err(|cause| cannot_write(path, &cause))? })
    }

    fn append(&mut self, machine: &str, twin: &Twin) -> Result<(), Diagnostic> {
        while let Some(finding) = twin.next_finding() {
            if let Some(line) = truth_line(machine, &finding) {
                let written = self.file.write_all(format!("{line}\n").as_bytes());
                written.map_err(|cause| cannot_write(self.path, &cause))?;
            }
        }
        Ok(())
    }
}

fn cannot_write(path: &Path, cause: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write {}: {cause}", path.display()))
}

fn truth_line(machine: &str, finding: &Finding) -> Option<Value> {
    let time = format!("{:.3}", jiff::Timestamp::now());
    Some(match finding {
        Finding::Part(part) => json!({
            "machine": machine, "time": time, "identity": part.identity, "part_id": part.part_id,
            "grade": part.grade, "tested": part.tested, "side": part.destination, "readings": part.readings,
        }),
        Finding::Damage(hazard) => {
            json!({ "machine": machine, "time": time, "damage": hazard.how })
        }
        _ => return None,
    })
}

//! `takt test`: a machine's scenarios, and the recordings beside them.

use std::path::{Path, PathBuf};

use serde_json::json;
use takt_config::scenario::Scenario;
use takt_config::{Diagnostic, Diagnostics, MachineFile, Site};
use takt_sim::run_scenario;

use crate::outcome::{Outcome, passed};
use crate::output::print;

pub(crate) fn run(site: &Site, as_json: bool) -> Outcome {
    let (mut good, mut failed, mut results) = (0, 0, Vec::new());
    for machine in &site.machines {
        machine.accept()?;
        let scenarios =
            Scenario::paths(machine)?.into_iter().map(|path| (scenario(&path, machine), path));
        for (ran, path) in scenarios
            .chain(recordings(machine)?.into_iter().map(|path| (replay(&path, machine), path)))
        {
            *if ran.is_ok() { &mut good } else { &mut failed } += 1;
            match ran {
                _ if as_json => results.push(json!({
                    "file": path.to_string_lossy(), "passed": ran.is_ok(),
                    "diagnostics": ran.err().unwrap_or_default().messages(),
                })),
                Ok(name) => print(format!("pass  {}", name.replace(char::is_control, " ")))?,
                Err(faults) => print(format!("FAIL  {}\n{faults}", path.display()))?,
            }
        }
    }
    match as_json {
        true => print(json!({ "passed": good, "failed": failed, "scenarios": results }))?,
        false => print(format!("{good} passed, {failed} failed"))?,
    }
    passed(failed == 0 && good > 0)
}

fn scenario(path: &Path, machine: &MachineFile) -> Result<String, Diagnostics> {
    let scenario = Scenario::load(path, machine)?;
    Ok(run_scenario(&scenario, machine).map(|()| scenario.name)?)
}

fn recordings(machine: &MachineFile) -> std::io::Result<Vec<PathBuf>> {
    takt_hmi::recording_files::files_in(&machine.path.with_file_name("scenarios"))
}

fn replay(path: &Path, machine: &MachineFile) -> Result<String, Diagnostics> {
    match crate::replay::open_recording(path)
        .and_then(|it| it.replay(&machine.blueprint))
        .map_err(Diagnostic::new)?
    {
        None => Ok(format!(
            "{} replays as it was recorded",
            path.file_name().unwrap_or_default().display()
        )),
        Some(difference) => Err(Diagnostic::new(difference).into()),
    }
}

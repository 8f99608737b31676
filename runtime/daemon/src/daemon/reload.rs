//! Online change. All files are checked first, and a refusal changes nothing. New recipes then take
//! effect between parts; any other change of a machine once that machine has stopped.

use std::time::Duration;

use serde_json::json;
use takt_config::values::without_secret;
use takt_config::{Diagnostic, Diagnostics, MachineFile, Site};
use takt_core::runtime::{Origin, Request};
use takt_core::{Draft, Mode, RuntimeAlarm, State};
use takt_engine::{Machine, realtime_refusals};
use takt_hmi::control::ReloadFailure;
use takt_hmi::{Denial, Panel};
use tokio::task::block_in_place;

use super::{Daemon, accept, in_state_folder};
use crate::hashes::{Hashes, hashes};
use crate::running_machine::RunningMachine;
use crate::safe_maps;

#[derive(Debug, thiserror::Error)]
enum RecipesNotTaken {
    #[error("{0}")]
    Checks(Box<takt_core::Report>),
    #[error("it has no panel")]
    NoPanel,
    #[error("the latest change is not on disk yet")]
    NotStored,
    #[error(transparent)]
    Journal(#[from] takt_journal::Error),
    #[error(transparent)]
    Scan(#[from] Denial),
}

/// Whether a running scan can take on the one file in place of the other: only recipes differ.
fn is_same_build(new: (&MachineFile, &Hashes), old: (&MachineFile, &Hashes)) -> bool {
    let [new, old] = [new, old].map(|(file, hashes)| {
        let others: Vec<_> = hashes.iter().filter(|(path, _)| **path != file.path).collect();
        (others, &file.blueprint.name, &file.build)
    });
    new == old
}

/// Waits until the scan has served what it was asked. Tells whether it did in good time.
async fn settles(machine: &Machine) -> bool {
    let served = async {
        while !machine.is_settled() && !machine.is_stuck() {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(5), served).await.is_ok()
}

impl RunningMachine {
    /// Has a stopped machine take no more requests but halts, so that a new scan undoes none.
    /// Tells whether it did; it does not if a request got in first and set the machine going.
    async fn close_if_stopped(&self) -> bool {
        if !self.is_stopped() {
            return false;
        }
        self.machine.set_closed(true);
        let is_stopped = settles(&self.machine).await && self.is_stopped();
        self.machine.set_closed(is_stopped);
        is_stopped
    }

    fn is_stopped(&self) -> bool {
        let status = self.machine.status();
        // What a new scan starts from must be on disk.
        let is_stored = !status.active_alarms.contains(RuntimeAlarm::Journal as u16);
        let is_at_rest = status.state == State::Aborted
            || (status.state == State::Stopped && status.mode != Mode::Manual);
        is_stored && is_at_rest && status.forces.is_empty()
    }
}

impl Daemon {
    /// Gives a line for each machine, or the reasons for a refusal.
    pub async fn reload(
        &mut self,
        load: &dyn Fn() -> Result<Site, Diagnostics>,
        origin: Origin,
    ) -> Result<Vec<String>, ReloadFailure> {
        let (notices, mut lines) = (self.journal.notices(), Vec::new());
        let site = block_in_place(|| load().and_then(|site| self.admit(site))).map_err(|faults| {
            let reasons = faults.to_string().lines().map(without_secret).collect::<Vec<_>>().join("\n");
            for running in &self.machines {
                notices.post(&running.file.name, "reload-refused", json!({ "origin": origin.as_str(), "files": hashes(&running.file), "reasons": reasons }));
            }
            ReloadFailure::Refused(reasons)
        })?;
        block_in_place(|| self.file_audit.record(&site, origin.as_str()));
        let mut failed = false;
        for (index, file) in site.machines.into_iter().enumerate() {
            let (name, files, running) =
                (file.name.clone(), hashes(&file), &mut self.machines[index]);
            running.waiting = None;
            let effect = if files == running.hashes {
                "nothing has changed".into()
            } else if !is_same_build((&file, &files), (&running.file, &running.hashes)) {
                running.waiting = Some((file, files.clone()));
                if running.is_stopped() {
                    "it starts anew on its files"
                } else {
                    "its files take effect when it is stopped"
                }
                .into()
            } else {
                let changed = self.change_recipes(index, file, files.clone(), origin).await;
                failed |= changed.is_err();
                changed.map_or_else(
                    |cause| format!("its recipes are not in effect: {cause}"),
                    |dropped| {
                        format!(
                            "its recipes take effect between parts{}",
                            if dropped {
                                "; the file overrules changes from an HMI, which the log lists"
                            } else {
                                ""
                            }
                        )
                    },
                )
            };
            notices.post(
                &name,
                "reload-accepted",
                json!({ "origin": origin.as_str(), "files": files, "effect": effect }),
            );
            lines.push(format!("{name}: {effect}"));
        }
        if failed { Err(ReloadFailure::NotInEffect(lines)) } else { Ok(lines) }
    }

    /// Claims the new devices beside the old, and keeps both until the next reload.
    fn admit(&mut self, site: Site) -> Result<Site, Diagnostics> {
        let is_simulated = self.builder.simulation.is_some();
        accept(&site, is_simulated)?;
        if !site.has_settings_of(&self.started_on) {
            let cause =
                "the list of machines, or a section such as `modbus` or `journal`, has changed";
            return Err(Diagnostic::new(cause).help("that takes a restart").into());
        }
        for (running, new) in self.machines.iter().zip(&site.machines) {
            let status = running.machine.status();
            let in_use = &status.pending_setup.as_ref().unwrap_or(&status.setup).draft().recipe;
            if !running.is_stopped() && new.recipes().all(|it| it.recipe != *in_use) {
                let cause = format!(
                    "{} is running the recipe `{in_use}`, which its file no longer has",
                    new.name
                );
                return Err(Diagnostic::new(cause)
                    .help("stop the machine, or change over first")
                    .into());
            }
            if new.scan.require_realtime
                && let [refused, ..] = &realtime_refusals(new.scan.priority, new.scan.cpu)[..]
            {
                return Err(Diagnostic::new(format!(
                    "{} requires real time, but the system refuses {refused}",
                    new.name
                ))
                .into());
            }
        }
        for (index, new) in site.machines.iter().enumerate().filter(|_| !is_simulated) {
            // Each machine changes over when it stops, so its new wiring must not clash with the
            // others' old.
            let mut meanwhile = site.clone();
            meanwhile.machines = self.machines.iter().map(|it| it.file.clone()).collect();
            meanwhile.machines[index] = new.clone();
            meanwhile.refuse_shared_outputs()?;
        }
        let files =
            self.machines.iter().map(|it| &it.file).chain(&site.machines).filter(|_| !is_simulated);
        self.claim = self
            .claim
            .moved_to(files.flat_map(|it| &it.wiring.devices))
            .map_err(Diagnostic::new)?;
        Ok(site)
    }

    /// Tells whether stored changes were dropped.
    async fn change_recipes(
        &mut self,
        index: usize,
        file: MachineFile,
        hashes: Hashes,
        origin: Origin,
    ) -> Result<bool, RecipesNotTaken> {
        let running = &mut self.machines[index];
        // A chart that is read again is another blueprint to the scan, however alike.
        let on_running_program = |mut draft: Draft| {
            draft.blueprint = running.file.blueprint.clone();
            draft
        };
        let recipes: Vec<_> = file.recipes().cloned().map(on_running_program).collect();
        let default =
            recipes[0].clone().accept().map_err(|report| RecipesNotTaken::Checks(report.into()))?;
        // The journal says what operators have changed, so none may change more until that is in effect.
        let old_panel = self.panels.get(index).ok_or(RecipesNotTaken::NoPanel)?;
        let _lock = old_panel.lock_changes().await.ok_or(RecipesNotTaken::NotStored)?;
        let restored =
            block_in_place(|| self.journal.changeovers().recipes(index, default, recipes))?;
        let panel = Panel::new(
            &running.file,
            running.machine.clone(),
            restored.recipes,
            running.twin.clone(),
        );
        panel.change_over(restored.setup, origin).await?;
        self.panels.replace(index, panel);
        running.hashes = hashes;
        Ok(restored.dropped_changes)
    }

    pub(crate) async fn replace_stopped_machines(&mut self) -> Result<(), Diagnostics> {
        for index in 0..self.machines.len() {
            let running = &self.machines[index];
            let is_due = running.waiting.is_some() && running.close_if_stopped().await;
            let Some((file, hashes)) = self.machines[index].waiting.take_if(|_| is_due) else {
                continue;
            };
            let (state, journal) = (self.builder.state.clone(), self.journal.changeovers());
            let (old, default) = (self.machines.remove(index), file.accept()?);
            let old_machine = old.machine.clone();
            let ended = old
                .shut_down()
                .await
                .inspect_err(|cause| tracing::warn!(machine = file.name, "{}", cause.message));
            // Read after the shutdown, since an Abort may have arrived during it.
            let (was_aborted, mode) =
                old_machine.with_status(|it| (it.state.is_aborted(), it.mode));
            let restored = block_in_place(|| {
                journal.restore(index, default, file.recipes().cloned().collect())
            });
            let mut restored = restored.map_err(|error| in_state_folder(&state, error))?;
            (restored.memory.aborted, restored.memory.crashed) = (was_aborted, ended.is_err());
            restored.memory.handed_over = old_machine.handed_over();
            if self.builder.simulation.is_none() {
                block_in_place(|| {
                    safe_maps::store(&state, self.machines.iter().map(|it| &it.file).chain([&file]))
                })?;
            }
            let (name, files) = (file.name.clone(), json!({ "files": hashes }));
            let (built, scanned) = self.builder.build(file, hashes, restored).await?;
            block_in_place(|| journal.follow(index, scanned))
                .map_err(|error| in_state_folder(&state, error))?;
            let (panel, machine) = (built.panel.clone(), built.panel.machine().clone());
            self.machines.insert(index, self.builder.connect(built, self.journal.notices()));
            // Allowed in both states that a scan starts in. No halt can reach it yet, to cancel it.
            let _ = machine.request(Request::Mode(mode), Origin::new("reload"));
            settles(&machine).await;
            old_machine.hand_over_to(&machine);
            self.panels.replace(index, panel);
            self.journal.notices().post(&name, "reload-applied", files);
        }
        Ok(())
    }
}

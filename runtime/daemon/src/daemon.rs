//! A site at work, from its start to its shutdown.

mod reload;

use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use takt_config::{Diagnostic, Diagnostics, Site};
use takt_hmi::control::{self, DaemonRequest};
use takt_hmi::{Panels, web};
use takt_io::Drivers;
use takt_io::commissioning::Claim;
use takt_journal::{Journal, Record, Writer};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;

use crate::file_audit::FileAudit;
use crate::hashes::hashes;
use crate::running_machine::{MachineBuilder, RunningMachine};
use crate::{listeners, safe_maps, service};

/// How often a machine with changed files is asked whether it has stopped.
const ROUND: Duration = Duration::from_millis(50);

/// A site at work.
pub struct Daemon {
    /// Where the HMI is served.
    pub modbus: SocketAddr,
    /// The address of the web page.
    pub page: String,
    web: web::Server,
    builder: MachineBuilder,
    /// Only a restart changes its settings.
    started_on: Site,
    machines: Vec<RunningMachine>,
    panels: Panels,
    requests: mpsc::Receiver<DaemonRequest>,
    operators: JoinSet<()>,
    journal: Writer,
    file_audit: FileAudit,
    claim: Claim,
}

/// Reads the passwords, certificates and keys that a site names, as a start does.
pub fn check_credentials(site: &Site) -> Result<(), Diagnostics> {
    let mqtt = site.journal.mqtt.as_ref().map(takt_journal::check_mqtt_files);
    let mqtt = mqtt.and_then(Result::err).map(|cause| Diagnostic::new(format!("MQTT: {cause}")));
    Diagnostics(mqtt.into_iter().chain(web::check_tls_files(&site.http).err()).collect()).or(())
}

/// All that refuses a site's files, at a start as at a reload.
fn accept(site: &Site, is_simulated: bool) -> Result<(), Diagnostics> {
    let mut faults = Diagnostics::default();
    for machine in &site.machines {
        faults.collect(machine.accept());
        if !is_simulated {
            faults.collect(machine.must_be_wired().map_err(Into::into));
            faults.collect(
                Drivers::check(&machine.wiring).map_err(|cause| Diagnostic::new(cause).into()),
            );
        }
    }
    faults.collect(site.refuse_unmatched_signals());
    if !is_simulated {
        faults.collect(site.refuse_shared_outputs());
    }
    faults.or(())
}

impl Daemon {
    /// With a `simulation` speed, each machine gets a twin in place of its devices.
    pub async fn start(
        site: Site,
        state: &Path,
        simulation: Option<f64>,
        on_part: impl FnMut(&Record) + Send + 'static,
    ) -> Result<Self, Diagnostics> {
        accept(&site, simulation.is_some())?;
        check_credentials(&site)?;
        let journal_failed = |error| in_state_folder(state, error);
        let journal = Journal::open(state, simulation.is_some()).map_err(journal_failed)?;
        journal.keep_calendar(&site.calendar).map_err(journal_failed)?;
        let socket = control::listen(state).map_err(|cause| journal_failed(cause.into()))?;
        let (listener, web) =
            (listeners::listen_for_modbus(&site.modbus)?, web::Listener::bind(&site.http)?);
        let driven = || site.machines.iter().filter(|_| simulation.is_none());
        let claim = Claim::on(driven().flat_map(|it| &it.wiring.devices))?;
        safe_maps::store(state, driven()).map_err(|cause| journal_failed(cause.into()))?;

        let (mut builder, mut built, mut scanned) =
            (MachineBuilder::new(&site, state, simulation)?, Vec::new(), Vec::new());
        for file in &site.machines {
            let restored =
                journal.restore(&file.name, &file.accept()?, file.recipes().cloned().collect());
            let (running, scan) = builder
                .build(file.clone(), hashes(file), restored.map_err(journal_failed)?)
                .await?;
            built.push(running);
            scanned.push(scan);
        }
        builder.is_booting = false;
        let journal = journal.start(scanned, &site.journal, on_part).map_err(journal_failed)?;
        let mut file_audit =
            FileAudit::recall(&site, state, journal.notices()).map_err(journal_failed)?;
        file_audit.record(&site, "start");
        let panels = Panels::new(built.iter().map(|it| it.panel.clone())).with_journal(&journal);
        let (modbus, http, page) = (listener.local_addr()?, web.address(), web.url());
        let web = web.serve(panels.clone(), state)?;
        let machines = built.into_iter().map(|it| builder.connect(it, journal.notices())).collect();

        let (mut operators, (request, requests)) = (JoinSet::new(), mpsc::channel(8));
        operators.spawn(takt_hmi::serve_modbus(listener, panels.clone(), site.modbus.clone()));
        let (tell_outage, outage) = watch::channel(None);
        operators.spawn(takt_hmi::serve_modbus_rtu(
            panels.clone(),
            site.modbus.clone(),
            tell_outage,
        ));
        operators.spawn(listeners::watch_listeners([modbus, http], outage, panels.clone()));
        operators.spawn(control::serve(socket, panels.clone(), request));
        tracing::info!(%modbus, %page, state = %state.display(), "running");
        Ok(Self {
            modbus,
            page,
            web,
            builder,
            started_on: site,
            machines,
            panels,
            requests,
            operators,
            journal,
            file_audit,
            claim,
        })
    }

    /// Keeps systemd told of the machines, and feeds its watchdog.
    pub fn attend_service_manager(&mut self) {
        let panels = self.panels.clone();
        let machines = move || panels.all().iter().map(|it| it.machine().clone()).collect();
        self.operators.spawn(service::attend(machines));
    }

    /// Resets and starts each machine, once its devices answer.
    pub fn start_production(&mut self) {
        for (panel, machine) in self.panels.all().into_iter().zip(&self.machines) {
            if machine.starts_by_itself {
                continue;
            }
            self.operators.spawn(async move {
                if let Err(refusal) = panel.start_production().await {
                    tracing::error!(
                        machine = panel.machine().name(),
                        "cannot start production: {refusal}"
                    );
                }
            });
        }
    }

    /// `None` is the round of the machines whose changed files wait.
    pub async fn next_request(&mut self) -> Option<DaemonRequest> {
        let any_waits = self.machines.iter().any(|it| it.waiting.is_some());
        tokio::select! {
            Some(request) = self.requests.recv() => Some(request),
            () = tokio::time::sleep(if any_waits { ROUND } else { 1000 * ROUND }) => None,
        }
    }

    /// Fails only if a machine has been taken down and cannot be put up again.
    pub async fn serve(
        &mut self,
        request: Option<DaemonRequest>,
        load: &dyn Fn() -> Result<Site, Diagnostics>,
    ) -> Result<(), Diagnostics> {
        match request {
            Some(DaemonRequest::Reload { origin, reply }) => {
                let outcome = self.reload(load, origin).await;
                self.replace_stopped_machines().await?;
                let _ = reply.send(outcome);
            }
            Some(DaemonRequest::Record { machine, reply }) => {
                let recordings = self.machines[machine].recordings.clone();
                tokio::task::spawn_blocking(move || {
                    reply.send(recordings.write("request", "a request"))
                });
            }
            None => self.replace_stopped_machines().await?,
        }
        Ok(())
    }

    /// Makes the outputs safe, then closes the journal. The stop is clean only if every scan ended
    /// and every device took its safe values; otherwise the machines come up Aborted.
    pub async fn shut_down(mut self) -> Result<(), Diagnostics> {
        service::stopping();
        drop(self.web);
        self.operators.shutdown().await;
        self.panels.close_audit();
        let endings: JoinSet<_> =
            self.machines.into_iter().map(RunningMachine::shut_down).collect();
        let outcome = endings.join_all().await.into_iter().collect::<Result<(), _>>();
        self.journal
            .close(outcome.is_ok())
            .map_err(|error| in_state_folder(&self.builder.state, error))?;
        Ok(outcome?)
    }
}

/// A journal's error, with the folder if it names no file itself.
pub fn in_state_folder(folder: &Path, error: takt_journal::Error) -> Diagnostics {
    match error {
        cause @ (takt_journal::Error::File { .. } | takt_journal::Error::Selection(_)) => {
            Diagnostic::new(cause).into()
        }
        cause => Diagnostic::new(format!("state folder {}: {cause}", folder.display())).into(),
    }
}

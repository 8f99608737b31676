//! One running machine: its scan, its drivers, its recorder and, under `--sim`, its twin.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use takt_config::{Diagnostic, Diagnostics, MachineFile, RecorderSettings, Site};
use takt_core::{RuntimeAlarm, Setup};
use takt_engine::recorder::Recorder;
use takt_engine::{Clock, Controller, Image, Machine};
use takt_hmi::{Panel, recording_files};
use takt_io::{Drivers, Links, RunningDrivers};
use takt_journal::{JournalledMachine, Notices, Restored};
use takt_sim::Twin;
use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;
use tokio::task::JoinSet;

use crate::hashes::Hashes;
use crate::recordings::Recordings;

/// What a daemon's machines are built with.
pub(crate) struct MachineBuilder {
    pub(crate) state: PathBuf,
    pub(crate) simulation: Option<f64>,
    /// It builds the first machines of this daemon, and not a reload's.
    pub(crate) is_booting: bool,
    recorder: RecorderSettings,
    links: Links,
    field: Handle,
    /// Of each machine's scan, by its name.
    priorities: BTreeMap<String, u8>,
    /// The field thread ends with this.
    _running: oneshot::Sender<()>,
}

/// A machine that scans, but has not touched a device yet.
pub(crate) struct UnconnectedMachine {
    pub(crate) panel: Arc<Panel>,
    file: MachineFile,
    hashes: Hashes,
    drivers: Drivers,
    recorder: Recorder,
    twin: Option<Arc<Twin>>,
    starts_by_itself: bool,
    crashed: bool,
}

pub(crate) struct RunningMachine {
    pub(crate) file: MachineFile,
    pub(crate) hashes: Hashes,
    /// Files that take effect once it has stopped.
    pub(crate) waiting: Option<(MachineFile, Hashes)>,
    pub(crate) machine: Machine,
    pub(crate) twin: Option<Arc<Twin>>,
    pub(crate) recordings: Arc<Recordings>,
    pub(crate) starts_by_itself: bool,
    drivers: RunningDrivers,
    crashed: bool,
    _followers: JoinSet<()>,
}

impl MachineBuilder {
    /// The drivers get a thread of their own: neither a busy host nor an HMI client may keep an
    /// input from its scan, or a safe value from its device.
    pub(crate) fn new(site: &Site, state: &Path, simulation: Option<f64>) -> std::io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let (field, (running, ended)) = (runtime.handle().clone(), oneshot::channel());
        std::thread::Builder::new()
            .name("takt-field".into())
            .spawn(move || runtime.block_on(ended))?;
        Ok(Self {
            state: state.into(),
            simulation,
            is_booting: true,
            recorder: site.recorder,
            links: Links::default(),
            field,
            priorities: BTreeMap::new(),
            _running: running,
        })
    }

    /// Keeps the field thread just under the lowest real-time scan, now that `file`'s begins.
    fn set_field_priority(&mut self, file: &MachineFile) {
        self.priorities.insert(file.name.clone(), file.scan.priority);
        let lowest = self.priorities.values().filter(|&&priority| priority > 1).min();
        let priority = lowest.map_or(0, |priority| priority - 1);
        // If the system refuses this priority it refuses the scans' too, and they report that.
        self.field.spawn(async move { takt_engine::raise_priority(priority) });
    }

    pub(crate) async fn build(
        &mut self,
        mut file: MachineFile,
        hashes: Hashes,
        mut restored: Restored,
    ) -> Result<(UnconnectedMachine, JournalledMachine), Diagnostics> {
        let clock =
            self.simulation.filter(|&speed| speed > 1.0).map_or_else(Clock::real, Clock::sped_up);
        let (seed, mut twin) = (restored.memory.last_serial + 1, None);
        if self.simulation.is_some() {
            let of_parts = file.blueprint.retained.iter().filter(|it| it.locates_part);
            restored
                .memory
                .retained
                .retain(|(name, _)| of_parts.clone().all(|it| it.name != *name));
            twin = Some(Arc::new(
                start_twin(&mut file, &restored.setup, seed, clock.clone(), true).await?,
            ));
        } else {
            self.set_field_priority(&file);
        }
        let (mut supervision, mut image) =
            (file.supervision(), Image::new(file.wiring.safe.clone()));
        let _field = self.field.enter();
        let drivers = Drivers::new(
            &file.wiring,
            &mut self.links,
            &mut image,
            &mut supervision,
            &clock,
            file.scan.period,
        )?;
        let mut controller = Controller::new(&restored.setup, &restored.memory, supervision);
        if restored.dropped_changes {
            controller.warn(RuntimeAlarm::SetpointsDropped);
        }
        if file.starts_at_boot {
            controller.allow_start_at_boot(&restored.memory);
        }
        let starts_by_itself = self.is_booting && controller.boot();
        controller.keep_time_by(&clock);
        let (recorder, tap) = Recorder::new(&file.name, &controller, self.recorder.length);
        let state = controller.context().state;
        let started = Machine::start(
            &file.name,
            controller,
            image,
            clock.clone(),
            file.scan.schedule(),
            Some(tap),
        );
        let (machine, events) =
            started.map_err(|cause| Diagnostic::new(format!("{}: {cause}", file.name)))?;
        let got = machine.realtime();
        tracing::info!(machine = file.name, period = ?file.scan.period, fifo_priority = got.priority, memory_locked = got.memory_locked, cpu = got.cpu, "scanning");
        for refusal in &got.refused {
            tracing::warn!(machine = file.name, "running without {refusal}");
        }
        let scanned = JournalledMachine {
            machine: file.name.clone(),
            file_recipes: file.recipes().cloned().collect(),
            events,
            clock,
            period: file.scan.period,
            state,
        };
        let panel = Panel::new(&file, machine, restored.recipes, twin.clone());
        Ok((
            UnconnectedMachine {
                panel,
                file,
                hashes,
                drivers,
                recorder,
                twin,
                starts_by_itself,
                crashed: restored.memory.crashed,
            },
            scanned,
        ))
    }

    pub(crate) fn connect(&self, built: UnconnectedMachine, notices: Notices) -> RunningMachine {
        let UnconnectedMachine {
            panel,
            file,
            hashes,
            drivers,
            recorder,
            twin,
            starts_by_itself,
            crashed,
        } = built;
        let (machine, mut followers) = (panel.machine().clone(), JoinSet::new());
        let recordings = Recordings::new(
            recorder,
            machine.clone(),
            recording_files::folder_of(&self.state, &file.name),
            &file.path,
            self.recorder,
            notices,
        );
        followers.spawn(recordings.clone().follow());
        if let Some(twin) = twin.clone() {
            followers.spawn(follow_changeovers(twin, machine.clone()));
        }
        let _field = self.field.enter();
        RunningMachine {
            drivers: drivers.start(&machine),
            file,
            hashes,
            waiting: None,
            machine,
            twin,
            recordings,
            starts_by_itself,
            crashed,
            _followers: followers,
        }
    }
}

impl RunningMachine {
    /// The outputs go safe at once; the future tells whether the devices took them and the scan ended.
    pub(crate) fn shut_down(self) -> impl Future<Output = Result<(), Diagnostic>> {
        // Until its devices have answered, a machine has switched nothing on; but a crashed run may have.
        let may_be_on = self.crashed || self.machine.status().connected;
        self.machine.shut_down(Duration::ZERO);
        async move {
            // Captures all of `self`, so that the twin lives until the outputs are safe.
            let running = self;
            let (is_safe, machine) =
                (running.drivers.shut_down().await || !may_be_on, running.machine);
            match tokio::task::spawn_blocking(move || machine.shut_down(Duration::from_secs(3)))
                .await
            {
                _ if !is_safe => Err(Diagnostic::new("a device did not take its safe values")),
                Ok(true) => Ok(()),
                _ => Err(Diagnostic::new("a scan still hangs; its outputs are safe")),
            }
        }
    }
}

/// Has the twin's line deliver the parts of the recipe in effect.
async fn follow_changeovers(twin: Arc<Twin>, machine: Machine) {
    loop {
        twin.change_over(&machine.with_status(|it| it.setup.clone()));
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
}

/// Starts a machine's twin, and points its wiring at it.
pub async fn start_twin(
    machine: &mut MachineFile,
    setup: &Setup,
    seed: u64,
    clock: Clock,
    free_ports: bool,
) -> Result<Twin, Diagnostics> {
    let plant = setup.start_simulation(&machine.conditions, seed);
    let plant = plant.ok_or_else(|| {
        Diagnostic::new(format!("the program {} has no plant", machine.blueprint.name))
    })?;
    Ok(Twin::serve(plant, &mut machine.wiring, clock, free_ports).await?)
}

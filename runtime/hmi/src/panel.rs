//! What an operator can do to one machine, from whichever interface.
//!
//! Setpoints are checked as a set, off the scan thread. A refusal changes nothing.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use takt_config::io_map::Device;
use takt_config::{MachineFile, ScanSettings};
use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Blueprint, Command, Draft, Setup, State};
use takt_engine::{Machine, Status};
use takt_sim::Twin;

use crate::tags::{Tag, tags};

/// A batch must fit the HMI's registers.
pub(crate) const BATCH_BYTES: usize = 32;
const POLL: Duration = Duration::from_millis(1);
const PATIENCE: Duration = Duration::from_secs(5);
const JOURNAL_PATIENCE: Duration = Duration::from_secs(1);

/// Why something was not done: the number that an HMI reads, and the words.
#[derive(Debug, Clone)]
pub(crate) struct Denial {
    pub(crate) number: u16,
    pub(crate) text: String,
}

impl Denial {
    pub(crate) const BUSY: u16 = 5;
    pub(crate) const CHECKS: u16 = 6;
    pub(crate) const INVALID: u16 = 7;

    pub(crate) fn invalid(text: impl ToString) -> Self {
        Self { number: Self::INVALID, text: text.to_string() }
    }
}

pub(crate) enum Change {
    Recipe(usize),
    Batch(String),
    /// Changes over to `recipe` with them, if it is given and not in effect.
    Setpoints {
        recipe: Option<usize>,
        values: BTreeMap<usize, f64>,
    },
}

/// What the Modbus view keeps between requests.
#[derive(Default)]
pub(crate) struct Desk {
    /// Setpoints written but not applied, by index.
    pub(crate) staged: BTreeMap<usize, f64>,
    /// Why a staged setpoint cannot be what its writer meant, by index.
    pub(crate) garbled: BTreeMap<usize, Denial>,
    pub(crate) last_denial: Option<Denial>,
    pub(crate) results: u16,
}

/// One machine, as operators reach it.
pub struct Panel {
    pub(crate) machine: Machine,
    pub(crate) blueprint: Arc<Blueprint>,
    /// No other panel of this process has the same.
    pub(crate) revision: u64,
    pub(crate) scan: ScanSettings,
    pub(crate) devices: Vec<Device>,
    pub(crate) twin: Option<Arc<Twin>>,
    pub(crate) tags: Vec<Tag>,
    pub(crate) recipe_names: Vec<String>,
    /// Held through a whole change, so that two cannot overtake each other.
    recipes: tokio::sync::Mutex<Vec<Draft>>,
    desk: Mutex<Desk>,
    /// Counts the commands that halt the machine.
    halts: AtomicU64,
}

/// The setup that the machine is on, or about to be.
pub(crate) fn latest_setup(status: &Status) -> &Arc<Setup> {
    status.pending_setup.as_ref().unwrap_or(&status.setup)
}

fn starting_point(
    recipes: &[Draft],
    recipe: Option<usize>,
    latest: &Draft,
) -> Result<Draft, Denial> {
    let Some(index) = recipe else { return Ok(latest.clone()) };
    let mut draft =
        recipes.get(index).ok_or_else(|| Denial::invalid("there is no such recipe"))?.clone();
    draft.batch.clone_from(&latest.batch);
    Ok(draft)
}

impl Panel {
    /// For `machine`, which was started from `file` and can run these recipes; under `--sim`, against
    /// `twin`.
    pub fn new(
        file: &MachineFile,
        machine: Machine,
        recipes: Vec<Draft>,
        twin: Option<Arc<Twin>>,
    ) -> Arc<Self> {
        static REVISIONS: AtomicU64 = AtomicU64::new(1);
        Arc::new(Self {
            blueprint: file.blueprint.clone(),
            revision: REVISIONS.fetch_add(1, Ordering::Relaxed),
            scan: file.scan.clone(),
            devices: file.wiring.devices.clone(),
            twin,
            tags: tags(&file.blueprint),
            recipe_names: recipes.iter().map(|draft| draft.recipe.clone()).collect(),
            recipes: recipes.into(),
            desk: Mutex::default(),
            halts: AtomicU64::new(0),
            machine,
        })
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Has the machine take on `setup` between parts, unless it is on the same values.
    pub async fn change_over(&self, setup: Arc<Setup>, origin: Origin) -> Result<(), String> {
        let values =
            |it: &Draft| (it.recipe.clone(), it.batch.clone(), it.setpoints.clone(), it.takt);
        if values(setup.draft()) == values(latest_setup(&self.machine.status()).draft()) {
            return Ok(());
        }
        self.request(Request::Setup(setup), origin).await.map_err(|it| it.text)
    }

    /// Waits for the devices, then clears, resets and starts the machine, once.
    pub async fn start_production(&self) -> Result<(), String> {
        while !self.machine.status().connected {
            tokio::time::sleep(POLL).await;
        }
        for (from, command) in [
            (State::Aborted, Command::Clear),
            (State::Stopped, Command::Reset),
            (State::Idle, Command::Start),
        ] {
            self.acting_state_ended().await;
            if command != Command::Clear || self.machine.status().state == from {
                self.request(Request::Command(command), Origin::new("--start"))
                    .await
                    .map_err(|it| it.text)?;
            }
        }
        Ok(())
    }

    pub(crate) async fn acting_state_ended(&self) {
        while self.machine.status().state.when_done().is_some() {
            tokio::time::sleep(POLL).await;
        }
    }

    pub(crate) fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) async fn request(&self, request: Request, origin: Origin) -> Result<(), Denial> {
        let served = async {
            self.wait_for_journal(&request).await?;
            let ticket = self.machine.request(request, origin)?;
            loop {
                match self.machine.outcome(ticket) {
                    Some(outcome) => return outcome,
                    None => tokio::time::sleep(POLL).await,
                }
            }
        };
        let outcome = tokio::time::timeout(PATIENCE, served).await.unwrap_or(Err(Refusal::Busy));
        outcome.map_err(|refusal| {
            let number = match refusal {
                Refusal::State(_) => 1,
                Refusal::Mode(_) => 2,
                Refusal::Alarm(_) => 3,
                Refusal::Busy => Denial::BUSY,
                _ => 4,
            };
            Denial { number, text: refusal.explain(&self.blueprint) }
        })
    }

    /// Each request is journalled, so a client in a loop could fill the queue while the disk stalls,
    /// and so hold the machine. A halt never waits, and cancels the requests that it overtakes.
    async fn wait_for_journal(&self, request: &Request) -> Result<(), Refusal> {
        let halts = match request {
            Request::Command(Command::Stop | Command::Hold | Command::Abort) => {
                self.halts.fetch_add(1, Ordering::SeqCst);
                return Ok(());
            }
            Request::Jog { .. } => return Ok(()),
            _ => self.halts.load(Ordering::SeqCst),
        };
        let deadline = Instant::now() + JOURNAL_PATIENCE;
        while self.machine.journal_lags() && Instant::now() < deadline {
            tokio::time::sleep(POLL).await;
        }
        if self.halts.load(Ordering::SeqCst) == halts { Ok(()) } else { Err(Refusal::Busy) }
    }

    /// What a change would start from: `recipe`, or else the latest setup.
    pub(crate) async fn draft(&self, recipe: Option<usize>) -> Result<Draft, Denial> {
        let recipes = self.recipes.lock().await;
        starting_point(&recipes, recipe, latest_setup(&self.machine.status()).draft())
    }

    pub(crate) async fn change(&self, change: Change, origin: Origin) -> Result<(), Denial> {
        let mut recipes = self.recipes.lock().await;
        let before = latest_setup(&self.machine.status()).clone();
        let before = before.draft();
        let recipe = match change {
            Change::Recipe(index) => Some(index),
            Change::Setpoints { recipe, .. } => recipe,
            Change::Batch(_) => None,
        };
        let mut draft = starting_point(&recipes, recipe, before)?;
        match change {
            Change::Recipe(_) => {}
            Change::Batch(batch)
                if batch.len() > BATCH_BYTES || batch.contains(char::is_control) =>
            {
                return Err(Denial::invalid(format!(
                    "a batch is at most {BATCH_BYTES} bytes of printable text"
                )));
            }
            Change::Batch(batch) => draft.batch = batch,
            Change::Setpoints { values, .. } => {
                values.into_iter().for_each(|(index, value)| draft.setpoints[index] = value)
            }
        }
        // Panels that write cyclically repeat themselves, and must not keep the line draining.
        if (&draft.recipe, &draft.batch, &draft.setpoints)
            == (&before.recipe, &before.batch, &before.setpoints)
        {
            return Ok(());
        }
        let checked =
            tokio::task::spawn_blocking(|| draft.accept()).await.map_err(Denial::invalid)?;
        let setup = checked
            .map_err(|report| Denial { number: Denial::CHECKS, text: report.to_string() })?;
        self.request(Request::Setup(setup.clone()), origin).await?;
        if setup.draft().recipe != before.recipe {
            self.desk().staged.clear();
        }
        for recipe in recipes.iter_mut().filter(|recipe| recipe.recipe == setup.draft().recipe) {
            recipe.setpoints.clone_from(&setup.draft().setpoints);
        }
        Ok(())
    }
}

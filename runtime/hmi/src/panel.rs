//! What an operator can do to one machine, from whichever interface.
//!
//! Setpoints are checked as a set, off the scan thread. A refusal changes nothing.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use takt_config::io_map::Device;
use takt_config::{MachineFile, ScanSettings};
use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Blueprint, Draft, OwnedValue, Setup};
use takt_engine::{Machine, Status};
use takt_sim::Twin;

use crate::catalogue::Catalogue;
use crate::tags::openplc::openplc_tags;
use crate::tags::{Tag, tags};

/// How long a request may wait for the scan.
pub(crate) const PATIENCE: Duration = Duration::from_secs(5);
/// A batch must fit the HMI's registers.
pub(crate) const BATCH_BYTES: usize = 32;

/// Why something was not done: the number that an HMI reads, and the words.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{text}")]
pub struct Denial {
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
        values: BTreeMap<usize, OwnedValue>,
    },
}

/// What the Modbus view keeps between requests.
#[derive(Default)]
pub(crate) struct ModbusState {
    /// Setpoints written but not applied, by index.
    pub(crate) staged: BTreeMap<usize, OwnedValue>,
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
    pub(crate) openplc_tags: Vec<Tag>,
    pub(crate) recipe_names: Vec<String>,
    /// Made when the first variable is asked for.
    pub(crate) catalogue: OnceLock<Catalogue>,
    /// Held through a whole change, so that two cannot overtake each other.
    recipes: tokio::sync::Mutex<Vec<Draft>>,
    modbus_state: Mutex<ModbusState>,
    /// A reload has put another panel in its place, so its recipes are out of date.
    is_replaced: AtomicBool,
}

/// While it lasts, no operator's change of recipe, batch or setpoints is under way.
pub struct ChangeLock<'a> {
    _recipes: tokio::sync::MutexGuard<'a, Vec<Draft>>,
}

/// The setup that the machine is on, or about to be.
pub(crate) fn latest_setup(status: &Status) -> &Arc<Setup> {
    status.pending_setup.as_ref().unwrap_or(&status.setup)
}

fn is_same_job(one: &Draft, other: &Draft) -> bool {
    (&one.recipe, &one.batch) == (&other.recipe, &other.batch) && one.has_setpoints_of(other)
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
            openplc_tags: openplc_tags(&file.blueprint),
            recipe_names: recipes.iter().map(|draft| draft.recipe.clone()).collect(),
            catalogue: OnceLock::new(),
            recipes: recipes.into(),
            modbus_state: Mutex::default(),
            is_replaced: AtomicBool::new(false),
            machine,
        })
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Has the machine take on `setup` between parts, unless it is on the same values.
    pub async fn change_over(&self, setup: Arc<Setup>, origin: Origin) -> Result<(), Denial> {
        let latest = latest_setup(&self.machine.status()).clone();
        if is_same_job(setup.draft(), latest.draft()) && setup.takt() == latest.takt() {
            return Ok(());
        }
        // It is the files' change, not an operator's, so it outlasts a halt.
        let start = Instant::now();
        loop {
            let intent = self.machine.intend();
            let outcome = self.request_as(&intent, Request::Setup(setup.clone()), origin).await;
            let is_overtaken = self.machine.admit(&intent) == Err(Refusal::Overtaken);
            if outcome.is_ok() || !is_overtaken || start.elapsed() > PATIENCE {
                return outcome;
            }
        }
    }

    /// Waits for the changes under way, and makes later ones wait. `None` while the journal does not
    /// have them all.
    pub async fn lock_changes(&self) -> Option<ChangeLock<'_>> {
        let lock = ChangeLock { _recipes: self.recipes.lock().await };
        self.setups_are_stored().await.then_some(lock)
    }

    /// Takes `old`'s place. Setpoints that were staged there stay staged, by name.
    pub(crate) fn succeed(&self, old: &Self) {
        let (mut old_state, mut modbus_state) = (old.modbus_state(), self.modbus_state());
        old.is_replaced.store(true, Ordering::SeqCst);
        let own_index = |old_index: usize| {
            let field = &old.blueprint.setpoints[old_index];
            (self.blueprint.setpoints.iter())
                .position(|own| own.name == field.name && own.kind == field.kind)
        };
        let ModbusState { staged, garbled, last_denial, results } = std::mem::take(&mut *old_state);
        modbus_state.staged =
            staged.into_iter().filter_map(|(at, value)| Some((own_index(at)?, value))).collect();
        modbus_state.garbled =
            garbled.into_iter().filter_map(|(at, why)| Some((own_index(at)?, why))).collect();
        (modbus_state.last_denial, modbus_state.results) = (last_denial, results);
    }

    pub(crate) fn must_be_current(&self) -> Result<(), Denial> {
        let text = "the machine's files were reloaded meanwhile: ask again";
        match self.is_replaced.load(Ordering::SeqCst) {
            true => Err(Denial { number: Denial::BUSY, text: text.into() }),
            false => Ok(()),
        }
    }

    pub(crate) fn modbus_state(&self) -> MutexGuard<'_, ModbusState> {
        self.modbus_state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What a change would start from: `recipe`, or else the latest setup.
    pub(crate) async fn draft(&self, recipe: Option<usize>) -> Result<Draft, Denial> {
        let recipes = self.recipes.lock().await;
        starting_point(&recipes, recipe, latest_setup(&self.machine.status()).draft())
    }

    pub(crate) async fn change(&self, change: Change, origin: Origin) -> Result<(), Denial> {
        let intent = self.machine.intend();
        let mut recipes = self.recipes.lock().await;
        self.must_be_current()?;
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
                values.into_iter().for_each(|(index, value)| draft.set_setpoint(index, value.get()))
            }
        }
        // Panels that write cyclically repeat themselves, and must not keep the line draining.
        if is_same_job(&draft, before) {
            return Ok(());
        }
        let checked =
            tokio::task::spawn_blocking(|| draft.accept()).await.map_err(Denial::invalid)?;
        let setup = checked
            .map_err(|report| Denial { number: Denial::CHECKS, text: report.to_string() })?;
        self.request_as(&intent, Request::Setup(setup.clone()), origin).await?;
        if setup.draft().recipe != before.recipe {
            self.modbus_state().staged.clear();
        }
        for recipe in recipes.iter_mut().filter(|recipe| recipe.recipe == setup.draft().recipe) {
            recipe.take_setpoints_of(setup.draft());
        }
        // So that a power cut after the reply does not undo it. It is in effect in any case.
        self.setups_are_stored().await;
        Ok(())
    }
}

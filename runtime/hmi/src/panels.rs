//! The daemon's panels, where every server looks them up.

use std::sync::{Arc, PoisonError, RwLock};

use serde_json::{Value, json};
use takt_core::runtime::Origin;
use takt_journal::{FeedStatus, Feeds, Writer};

use crate::action::{Action, find};
use crate::audit::Audit;
use crate::panel::{Denial, Panel};

/// One panel for each machine, in the order of their Modbus unit ids. Clones share them.
#[derive(Clone)]
pub struct Panels {
    slots: Arc<[RwLock<Arc<Panel>>]>,
    pub(crate) audit: Arc<Audit>,
    feeds: Option<Feeds>,
}

impl Panels {
    /// Of these machines.
    pub fn new(panels: impl IntoIterator<Item = Arc<Panel>>) -> Self {
        let slots = panels.into_iter().map(RwLock::new).collect();
        Self { slots, audit: Arc::default(), feeds: None }
    }

    /// Has the servers journal what they refuse, and show the journal's feeds.
    pub fn with_journal(self, journal: &Writer) -> Self {
        let machines = self.all().iter().map(|panel| panel.machine.name().into()).collect();
        let audit = Arc::new(Audit::new(journal.notices(), machines));
        Self { audit, feeds: Some(journal.feeds()), ..self }
    }

    /// Journals the refusals that have only been counted so far. For when the servers have ended.
    pub fn close_audit(&self) {
        self.audit.close();
    }

    /// The panel at `index`.
    pub fn get(&self, index: usize) -> Option<Arc<Panel>> {
        Some(self.slots.get(index)?.read().unwrap_or_else(PoisonError::into_inner).clone())
    }

    /// All of them.
    pub fn all(&self) -> Vec<Arc<Panel>> {
        (0..self.slots.len()).filter_map(|index| self.get(index)).collect()
    }

    /// Has every server use `panel` from its next request on. Gives the panel that was at `index`;
    /// if there was none, nothing changes.
    pub fn replace(&self, index: usize, panel: Arc<Panel>) -> Option<Arc<Panel>> {
        let mut slot = self.slots.get(index)?.write().unwrap_or_else(PoisonError::into_inner);
        panel.succeed(&slot);
        Some(std::mem::replace(&mut slot, panel))
    }

    /// The machine with this name, and its index.
    pub(crate) fn named(&self, name: &str) -> Result<(usize, Arc<Panel>), Denial> {
        let mut all = self.all();
        let index = find("machine", name, all.iter().map(|panel| panel.machine.name()))?;
        Ok((index, all.swap_remove(index)))
    }

    /// As [`Panel::perform`], with a refused change of the setup journalled.
    pub(crate) async fn perform(
        &self,
        panel: &Panel,
        action: Action,
        origin: Origin,
    ) -> Result<(), Denial> {
        let (asked, outcome) = (action.asked(), panel.perform(action, origin).await);
        if let (Some(asked), Err(denial)) = (asked, &outcome) {
            self.audit.setup_refused(panel, origin, &asked, &denial.text);
        }
        outcome
    }

    pub(crate) fn feeds(&self, panel: &Panel) -> Vec<FeedStatus> {
        self.feeds.as_ref().map(|feeds| feeds.of(panel.machine.name())).unwrap_or_default()
    }

    /// A machine's status as every server gives it.
    pub(crate) fn status(&self, panel: &Panel) -> Value {
        self.with_feeds(panel, panel.status(&panel.machine.status()))
    }

    /// The same with its detail.
    pub(crate) fn detail(&self, panel: &Panel) -> Value {
        self.with_feeds(panel, panel.detail())
    }

    fn with_feeds(&self, panel: &Panel, mut status: Value) -> Value {
        status["feeds"] = json!(self.feeds(panel));
        status
    }
}

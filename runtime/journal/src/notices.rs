//! Events that come from other parts of the daemon than a scan.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{Error, Reader};

/// How many may wait for one machine while the store cannot be written.
const MOST_WAITING: usize = 1024;

/// An event on its way to the store.
#[derive(Debug)]
pub(crate) struct Notice {
    /// When it happened.
    pub(crate) at: Instant,
    pub(crate) details: Value,
    /// A subject of the audit trail, and its state after this event, as JSON.
    audited: Option<(&'static str, String)>,
}

impl Notice {
    pub(crate) fn new(at: Instant, details: Value) -> Self {
        Self { at, details, audited: None }
    }

    pub(crate) fn now(details: Value) -> Self {
        Self::new(Instant::now(), details)
    }

    fn of_kind(event: &str, details: &Value) -> Self {
        let mut notice = json!({ "event": event });
        let keys = details.as_object().into_iter().flatten();
        for (key, value) in keys.filter(|(key, _)| *key != "event") {
            notice[key] = value.clone();
        }
        Self::now(notice)
    }

    /// To be called in the transaction that stores the event, so that a crash can neither lose a
    /// change nor have it reported twice.
    pub(crate) fn keep_audited(&self, store: &Connection, machine: &str) -> Result<(), Error> {
        if let Some((subject, state)) = &self.audited {
            store.execute("REPLACE INTO audited VALUES (?, ?, ?)", (machine, subject, state))?;
        }
        Ok(())
    }
}

/// A handle with which any thread but a scan can journal an event of its own.
#[derive(Debug, Clone)]
pub struct Notices(Arc<[(String, Mutex<Vec<Notice>>)]>);

impl Notices {
    pub(crate) fn new(machines: impl Iterator<Item = String>) -> Self {
        Self(machines.map(|name| (name, Mutex::default())).collect())
    }

    /// Queues an event of the kind `event` for a machine, and never waits for the disk. The keys
    /// of the object `details` become the event's own. One that finds no room goes to the log.
    pub fn post(&self, machine: &str, event: &str, details: Value) {
        self.queue(machine, vec![Notice::of_kind(event, &details)]);
    }

    /// Queues the `events` that tell how `subject` has changed, each a kind with its details.
    /// `state` is stored with them, for [`Reader::audited`] at the next start. Tells whether
    /// there was room.
    pub fn post_changes(
        &self,
        machine: &str,
        events: &[(&str, Value)],
        subject: &'static str,
        state: &impl Serialize,
    ) -> bool {
        let mut notices: Vec<_> =
            events.iter().map(|(event, details)| Notice::of_kind(event, details)).collect();
        if let Some(last) = notices.last_mut() {
            last.audited = Some((subject, json!(state).to_string()));
        }
        self.queue(machine, notices)
    }

    pub(crate) fn take(&self, machine: &str) -> Vec<Notice> {
        self.waiting(machine).map(|mut waiting| std::mem::take(&mut *waiting)).unwrap_or_default()
    }

    fn queue(&self, machine: &str, notices: Vec<Notice>) -> bool {
        let Some(mut waiting) = self.waiting(machine).filter(|queue| queue.len() < MOST_WAITING)
        else {
            for Notice { details, .. } in notices {
                tracing::error!(machine, %details, "an event cannot be journalled");
            }
            return false;
        };
        waiting.extend(notices);
        true
    }

    fn waiting(&self, machine: &str) -> Option<MutexGuard<'_, Vec<Notice>>> {
        let (_, waiting) = self.0.iter().find(|(name, _)| name == machine)?;
        Some(waiting.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Reader {
    /// The state of `subject` that a machine's events last told of: see [`Notices::post_changes`].
    pub fn audited<T: DeserializeOwned>(
        &self,
        machine: &str,
        subject: &str,
    ) -> Result<Option<T>, Error> {
        let sql = "SELECT json FROM audited WHERE machine = ? AND subject = ?";
        let state: Option<String> =
            self.store.query_row(sql, (machine, subject), |row| row.get(0)).optional()?;
        Ok(state.as_deref().map(serde_json::from_str).transpose()?)
    }
}

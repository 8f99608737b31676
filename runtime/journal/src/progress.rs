//! How far each stream has come, shared by the journal's thread, the feeds and their monitor.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use rusqlite::Connection;

use crate::{Error, store};

/// One machine's parts, or its events.
pub(crate) struct Progress {
    pub(crate) machine: String,
    pub(crate) stream: &'static str,
    /// The last `seq` on disk.
    pub(crate) stored: AtomicI64,
    /// The last `seq` in the feed's file.
    pub(crate) written: AtomicI64,
    /// The `seq` up to which the broker has accepted every record.
    pub(crate) delivered: AtomicI64,
    pub(crate) file_fault: Fault,
    pub(crate) broker_fault: Fault,
}

/// Why a feed is not taking a stream, while that is so.
#[derive(Default)]
pub(crate) struct Fault(Mutex<Option<String>>);

impl Fault {
    pub(crate) fn set(&self, cause: Option<String>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = cause;
    }

    pub(crate) fn cause(&self) -> Option<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Progress {
    pub(crate) fn new(machine: &str, stream: &'static str, stored: i64, delivered: i64) -> Self {
        Self {
            machine: machine.into(),
            stream,
            stored: stored.into(),
            written: AtomicI64::default(),
            delivered: delivered.into(),
            file_fault: Fault::default(),
            broker_fault: Fault::default(),
        }
    }

    pub(crate) fn load(
        store: &Connection,
        machine: &str,
        stream: &'static str,
    ) -> Result<Self, Error> {
        let stored = store::counter(store, machine, stream)?;
        let delivered = store::counter(store, machine, &format!("{stream}_delivered"))?;
        Ok(Self::new(machine, stream, stored, delivered))
    }

    /// Stores the broker's cursor, and gives the last `seq` of the open transaction.
    pub(crate) fn keep(&self, store: &Connection) -> Result<i64, Error> {
        let sql = format!("UPDATE machines SET {}_delivered = ? WHERE name = ?", self.stream);
        store.prepare_cached(&sql)?.execute((self.delivered.load(SeqCst), &self.machine))?;
        store::counter(store, &self.machine, self.stream)
    }
}

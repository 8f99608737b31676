//! Takt's store of part records and events, and the feeds that follow it.
//!
//! SQLite is the record. Each transaction is synced before the scan is told of it, and holds a
//! part together with its count. The JSON Lines feeds are copies, and catch up from the store.

mod entry;
mod export;
mod feed;
mod record;
mod restore;
mod store;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use export::{Format, export_parts};
pub use record::{Reading, Record};
pub use restore::Restored;
pub use writer::Writer;

/// Why the journal cannot do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another daemon has the state folder.
    #[error("another Takt daemon is using it")]
    InUse,
    /// No daemon has ever run there.
    #[error("it holds no journal")]
    Missing,
    /// The store is from a later release.
    #[error("its journal has format version {0}, which only a later Takt reads")]
    Newer(u32),
    /// The store cannot be read or written. It is never replaced.
    #[error("journal: {0}")]
    Store(#[from] rusqlite::Error),
    /// A stored record cannot be read.
    #[error("journal: {0}")]
    Json(#[from] serde_json::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The journal of one state folder, which it holds locked.
pub struct Journal {
    folder: PathBuf,
    store: rusqlite::Connection,
    simulated: bool,
    boot_id: String,
    _lock: File,
}

impl Journal {
    /// Opens or makes the journal in `folder`. With `simulated`, its new records say so.
    pub fn open(folder: &Path, simulated: bool) -> Result<Self, Error> {
        std::fs::create_dir_all(folder.join(feed::FOLDER))?;
        let lock = File::create(folder.join("lock"))?;
        lock.try_lock().map_err(|error| match error {
            std::fs::TryLockError::WouldBlock => Error::InUse,
            std::fs::TryLockError::Error(cause) => cause.into(),
        })?;
        let boot_id =
            std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let store = store::open_to_write(folder)?;
        Ok(Self {
            folder: folder.into(),
            store,
            simulated,
            boot_id: boot_id.trim().into(),
            _lock: lock,
        })
    }
}

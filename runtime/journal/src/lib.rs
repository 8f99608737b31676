//! Takt's store of part records and events, and the feeds that follow it.
//!
//! SQLite is the record. Each transaction is synced before the scan is told of it, and holds a
//! part together with its count. The JSON Lines feeds are copies, and catch up from the store.
//! A [`Reader`] gives records, events, exports and [reports](report) beside a running daemon.

pub mod backup;
mod changeover;
mod describe;
mod drift;
mod entry;
mod export;
mod feed;
mod monitor;
mod mqtt;
mod notices;
mod progress;
mod query;
mod record;
mod recover;
pub mod report;
mod restore;
mod retention;
pub mod sheet;
mod source;
mod spell;
mod store;
mod wall_clock;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use changeover::Changeovers;
pub use export::Format;
pub use jiff::Timestamp;
pub use monitor::{FeedStatus, Feeds};
pub use notices::Notices;
pub use query::{Filter, Reader};
pub use record::{Reading, Record};
pub use restore::Restored;
pub use source::Scanned;
pub use wall_clock::is_synced as clock_is_synced;
pub use writer::Writer;

const LOCK: &str = "lock";

/// Why the journal cannot do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another daemon has the state folder.
    #[error("another Takt daemon is using it")]
    InUse,
    /// A simulation was started on the state of a real machine.
    #[error("it belongs to the real machine {0}. Give the simulation another --state-dir")]
    Real(String),
    /// No daemon has ever run there.
    #[error("it holds no journal")]
    Missing,
    /// The store is from a later release.
    #[error("its journal has format version {0}, which only a later Takt reads")]
    Newer(u32),
    /// The store is not what Takt left. It is never replaced.
    #[error("its journal is damaged: {0}. Move journal.sqlite* away, then use `takt restore`")]
    Damaged(String),
    /// A filter names a machine that has never run there.
    #[error("its journal has no machine `{name}`, only: {}", known.join(", "))]
    NoSuchMachine {
        /// What was asked for.
        name: String,
        /// What there is.
        known: Vec<String>,
    },
    /// The store cannot be read or written.
    #[error("journal: {0}")]
    Store(rusqlite::Error),
    /// A file that was named cannot be used.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: String,
    },
    /// A stored record cannot be read.
    #[error("journal: {0}")]
    Json(#[from] serde_json::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::DatabaseCorrupt | rusqlite::ErrorCode::NotADatabase) => {
                Self::Damaged(error.to_string())
            }
            _ => Self::Store(error),
        }
    }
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
    /// Opens or makes the journal in `folder`. With `simulated`, its new records say so, and a
    /// folder that a real machine has used is refused.
    pub fn open(folder: &Path, simulated: bool) -> Result<Self, Error> {
        let (lock, store) = (Self::lock(folder)?, store::open_to_write(folder)?);
        let real = "SELECT min(name) FROM machines WHERE NOT simulated";
        match store.query_row(real, [], |row| row.get(0))? {
            Some(machine) if simulated => Err(Error::Real(machine)),
            _ => Ok(Self::new(folder, store, simulated, lock)),
        }
    }

    fn new(folder: &Path, store: rusqlite::Connection, simulated: bool, lock: File) -> Self {
        let boot_id =
            std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        Self {
            folder: folder.into(),
            store,
            simulated,
            boot_id: boot_id.trim().into(),
            _lock: lock,
        }
    }

    fn lock(folder: &Path) -> Result<File, Error> {
        std::fs::create_dir_all(folder.join(feed::FOLDER))?;
        let lock = File::create(folder.join(LOCK))?;
        lock.try_lock().map_err(|error| match error {
            std::fs::TryLockError::WouldBlock => Error::InUse,
            std::fs::TryLockError::Error(cause) => cause.into(),
        })?;
        Ok(lock)
    }
}

#[cfg(test)]
mod tests;

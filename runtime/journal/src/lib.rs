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
mod fate;
mod feed;
mod logbook;
mod monitor;
mod mqtt;
mod notices;
pub mod pem;
mod period;
mod progress;
mod query;
mod reading;
mod record;
mod recover;
pub mod report;
mod restore;
mod retained;
mod retention;
pub mod sheet;
mod shifts;
mod source;
mod state_interval;
mod store;
mod stored_value;
mod timeline;
mod wall_clock;
mod write_ahead_log;
mod writer;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use changeover::Changeovers;
pub use export::Format;
pub use fate::PartFate;
pub use jiff::Timestamp;
pub use monitor::{FeedStatus, Feeds};
pub use mqtt::check_mqtt_files;
pub use notices::Notices;
pub use period::{Moment, NoMoment, Period, local_time};
pub use query::{Filter, Reader};
pub use reading::Reading;
pub use record::Record;
pub use restore::Restored;
pub use shifts::{Timetable, WorkedShift};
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
    /// A time or a shift that was asked for does not exist.
    #[error("{0}")]
    Selection(String),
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
    clock: wall_clock::HostClock,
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
            clock: Box::new(wall_clock::HostTime::now),
            _lock: lock,
        }
    }

    fn lock(folder: &Path) -> Result<File, Error> {
        std::fs::create_dir_all(folder.join(feed::FOLDER))?;
        let lock = File::create(folder.join(LOCK))?;
        // A reader may have it for a moment, to see whether a daemon runs.
        for _ in 0..10 {
            match lock.try_lock() {
                Ok(()) => return Ok(lock),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                Err(TryLockError::Error(cause)) => return Err(cause.into()),
            }
        }
        Err(Error::InUse)
    }

    fn is_in_use(folder: &Path) -> bool {
        let locked = File::open(folder.join(LOCK)).map(|lock| lock.try_lock_shared());
        matches!(locked, Ok(Err(TryLockError::WouldBlock)))
    }

    /// Rewrites the store in `folder` with no unused space, and with the small pages that wear a
    /// card least. Gives its size in bytes before and after.
    pub fn compact(folder: &Path) -> Result<(u64, u64), Error> {
        let file = folder.join(store::FILE);
        let before = file.metadata().map_err(|_| Error::Missing)?.len();
        let _lock = Self::lock(folder)?;
        store::compact(&store::open(&file, rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE)?)?;
        Ok((before, file.metadata()?.len()))
    }
}

#[cfg(test)]
mod tests;

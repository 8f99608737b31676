//! Opens a state folder's store for writing.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::{Error, state_folder, store, wall_clock};

/// The journal of one state folder, which it holds locked.
pub struct Journal {
    pub(crate) folder: PathBuf,
    pub(crate) store: rusqlite::Connection,
    pub(crate) simulated: bool,
    pub(crate) boot_id: String,
    pub(crate) clock: wall_clock::HostClock,
    _lock: File,
}

impl Journal {
    /// Opens or makes the journal in `folder`. With `simulated`, its new records say so, and a
    /// folder that a real machine has used is refused.
    pub fn open(folder: &Path, simulated: bool) -> Result<Self, Error> {
        let (lock, store) = (state_folder::lock(folder)?, store::open_to_write(folder)?);
        let real = "SELECT min(name) FROM machines WHERE NOT simulated";
        match store.query_row(real, [], |row| row.get(0))? {
            Some(machine) if simulated => Err(Error::Real(machine)),
            _ => Ok(Self::new(folder, store, simulated, lock)),
        }
    }

    pub(crate) fn new(
        folder: &Path,
        store: rusqlite::Connection,
        simulated: bool,
        lock: File,
    ) -> Self {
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

    /// Rewrites the store in `folder` with no unused space, and with the small pages that wear a
    /// card least. Gives its size in bytes before and after.
    pub fn compact(folder: &Path) -> Result<(u64, u64), Error> {
        let file = folder.join(store::FILE);
        let before = file.metadata().map_err(|_| Error::Missing)?.len();
        let _lock = state_folder::lock(folder)?;
        store::compact(&store::open(&file, rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE)?)?;
        Ok((before, file.metadata()?.len()))
    }
}

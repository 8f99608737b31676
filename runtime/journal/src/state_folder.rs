//! What a state folder holds beside the store: its lock, and the folder of the feeds.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::Error;

pub(crate) const LOCK: &str = "lock";
pub(crate) const FEEDS: &str = "feed";

pub(crate) fn lock(folder: &Path) -> Result<File, Error> {
    fs::create_dir_all(folder.join(FEEDS))?;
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

pub(crate) fn is_in_use(folder: &Path) -> bool {
    let locked = File::open(folder.join(LOCK)).map(|lock| lock.try_lock_shared());
    matches!(locked, Ok(Err(TryLockError::WouldBlock)))
}

/// Whether any feed in a state folder holds anything.
pub(crate) fn has_written_feeds(state: &Path) -> io::Result<bool> {
    let mut files = fs::read_dir(state.join(FEEDS))?.flatten();
    Ok(files.any(|file| file.metadata().is_ok_and(|it| it.len() > 0)))
}

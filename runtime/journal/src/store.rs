//! The SQLite file.

mod format;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::ffi::SQLITE_READONLY_ROLLBACK as READONLY_ROLLBACK;
use rusqlite::{Connection, OpenFlags};

use crate::{Error, state_folder};
use format::{PAGE_BYTES, VERSION};
pub(crate) use format::{migrate, version};

pub(crate) const FILE: &str = "journal.sqlite";
/// A store with large pages is rewritten at a start if it is no larger than this.
const QUICK_TO_COMPACT: u64 = 64 << 20;
/// The write-ahead log is folded into the store each time that it has grown so long.
const LOG_BYTES: i64 = 3_500_000;

/// The numbered sequences of a machine. Each names a table, and a column of `machines`.
pub(crate) const STREAMS: [&str; 2] = ["parts", "events"];

/// The store, its write-ahead log, and what an interrupted [`compact`] leaves.
pub(crate) fn files(folder: &Path) -> [PathBuf; 3] {
    ["", "-wal", "-journal"].map(|suffix| folder.join(format!("{FILE}{suffix}")))
}

/// Opens a store of any version that this release knows, and leaves it at that version.
pub(crate) fn open(file: &Path, flags: OpenFlags) -> Result<Connection, Error> {
    // SQLite would take an empty file for a new store, and delete its write-ahead log.
    if file.metadata()?.len() < 512 {
        return Err(Error::Damaged("it has been cut short".into()));
    }
    let store = Connection::open_with_flags(file, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    match version(&store)? {
        0 => Err(Error::Damaged("it is not a Takt journal".into())),
        1..=VERSION => Ok(store),
        newer => Err(Error::Newer(newer)),
    }
}

pub(crate) fn open_to_write(folder: &Path) -> Result<Connection, Error> {
    if !folder.join(FILE).try_exists()? {
        if files(folder).iter().any(|file| file.exists())
            || state_folder::has_written_feeds(folder)?
        {
            return Err(Error::Damaged("it is gone, though this folder has had one".into()));
        }
        install(folder, |draft| {
            let store = Connection::open(draft)?;
            store.pragma_update(None, "page_size", PAGE_BYTES)?;
            migrate(&store)
        })?;
    }
    let store = open(&folder.join(FILE), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    sync_commits(&store, true)?;
    store.pragma_update(None, "cache_size", -512)?;
    if pragma(&store, "page_size")? != PAGE_BYTES {
        let is_small = used_bytes(&store)? <= QUICK_TO_COMPACT;
        if !(is_small && compact(&store).is_ok()) {
            tracing::warn!(
                "this journal writes three times as much as it needs to. Stop Takt once, and run `takt compact`"
            );
        }
    }
    // Keeps the log's files, without which a user who may not write the folder cannot read.
    store.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    store.set_prepared_statement_cache_capacity(64);
    store.execute_batch("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 4194304;")?;
    store.pragma_update(None, "wal_autocheckpoint", LOG_BYTES / pragma(&store, "page_size")?)?;
    migrate(&store)?;
    Ok(store)
}

/// Rewrites the store with small pages and no unused space. It fails, with nothing changed, if
/// another program has the store open or the disk has no room for two more copies.
pub(crate) fn compact(store: &Connection) -> Result<(), Error> {
    // The size of a page cannot change under a write-ahead log.
    store.execute_batch("PRAGMA journal_mode = DELETE")?;
    store.pragma_update(None, "page_size", PAGE_BYTES)?;
    Ok(store.execute_batch("VACUUM; PRAGMA journal_mode = WAL;")?)
}

/// Writes a snapshot of `store`, with small pages, to the empty file `to`.
pub(crate) fn copy(store: &Connection, to: &Path) -> Result<(), Error> {
    let path = std::path::absolute(to)?;
    let not_text = || Error::File { path: to.into(), cause: "the name is not UTF-8".into() };
    store.pragma_update(None, "page_size", PAGE_BYTES)?;
    Ok(store.execute("VACUUM INTO ?", [path.to_str().ok_or_else(not_text)?]).map(drop)?)
}

/// Says whether commits wait for the disk. One that does also syncs those before it.
pub(crate) fn sync_commits(store: &Connection, sync: bool) -> Result<(), Error> {
    Ok(store.pragma_update(None, "synchronous", if sync { "FULL" } else { "NORMAL" })?)
}

/// Has `store` read its file through memory, which is four times as fast with small pages.
pub(crate) fn map(store: &Connection) -> Result<(), Error> {
    Ok(store.pragma_update(None, "mmap_size", i32::MAX)?)
}

/// Gives back the memory that a mapped store has read so far.
pub(crate) fn unmap_read_pages(store: &Connection) -> Result<(), Error> {
    let limit = pragma(store, "mmap_size")?;
    store.pragma_update(None, "mmap_size", 0)?;
    Ok(store.pragma_update(None, "mmap_size", limit)?)
}

fn pragma(store: &Connection, name: &str) -> Result<i64, Error> {
    Ok(store.pragma_query_value(None, name, |row| row.get(0))?)
}

/// The size of the store, less the space in it that is free for use again.
pub(crate) fn used_bytes(store: &Connection) -> Result<u64, Error> {
    let pages = pragma(store, "page_count")? - pragma(store, "freelist_count")?;
    Ok((pages * pragma(store, "page_size")?) as u64)
}

/// Empties the write-ahead log into the store, unless a reader is in the way.
pub(crate) fn checkpoint(store: &Connection) -> Result<(), Error> {
    let usual_patience = pragma(store, "busy_timeout")?;
    let emptied = store.execute_batch("PRAGMA busy_timeout = 50; PRAGMA wal_checkpoint(TRUNCATE);");
    store.pragma_update(None, "busy_timeout", usual_patience)?;
    Ok(emptied?)
}

/// Has `make` build a store under another name, so that a crash cannot leave half of one.
pub(crate) fn install(
    folder: &Path,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let draft = folder.join(FILE).with_added_extension("new");
    File::create(&draft)?;
    make(&draft)?;
    File::open(&draft)?.sync_all()?;
    fs::rename(draft, folder.join(FILE))?;
    Ok(File::open(folder)?.sync_all()?)
}

pub(crate) fn open_to_read(folder: &Path) -> Result<Connection, Error> {
    if !folder.join(FILE).try_exists()? {
        return Err(Error::Missing);
    }
    match open(&folder.join(FILE), OpenFlags::SQLITE_OPEN_READ_ONLY) {
        // A crash has cut `compact` short, and only a writer can undo that.
        Err(Error::Store(cause))
            if cause
                .sqlite_error()
                .is_some_and(|it| it.extended_code.get() == READONLY_ROLLBACK) =>
        {
            open(&folder.join(FILE), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
            open(&folder.join(FILE), OpenFlags::SQLITE_OPEN_READ_ONLY)
        }
        opened => opened,
    }
}

/// A number in a machine's row.
pub(crate) fn counter(store: &Connection, machine: &str, column: &str) -> Result<i64, Error> {
    let mut query =
        store.prepare_cached(&format!("SELECT {column} FROM machines WHERE name = ?"))?;
    Ok(query.query_row([machine], |row| row.get(0))?)
}

/// Up to `most` lines of a stream that follow `seq`, each with its own.
pub(crate) fn lines_after(
    store: &Connection,
    machine: &str,
    stream: &str,
    seq: i64,
    most: usize,
) -> Result<Vec<(i64, String)>, Error> {
    let mut query = store.prepare_cached(&format!(
        "SELECT seq, json FROM {stream} WHERE machine = ? AND seq > ? ORDER BY seq LIMIT ?"
    ))?;
    let rows = query.query_map((machine, seq, most as i64), |row| row.try_into())?;
    Ok(rows.collect::<Result<_, _>>()?)
}

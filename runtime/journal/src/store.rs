//! The SQLite file and its format.

use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use crate::Error;

const FILE: &str = "journal.sqlite";
const VERSION: u32 = 1;

const SCHEMA: &str = "
    BEGIN;
    CREATE TABLE machines (
        name TEXT PRIMARY KEY, ok INTEGER NOT NULL DEFAULT 0, nok INTEGER NOT NULL DEFAULT 0,
        last_serial INTEGER NOT NULL DEFAULT 0, running INTEGER NOT NULL DEFAULT 0,
        recipe TEXT, batch TEXT NOT NULL DEFAULT '');
    CREATE TABLE parts (machine TEXT, seq INTEGER, serial INTEGER NOT NULL, json TEXT NOT NULL,
        UNIQUE (machine, seq), UNIQUE (machine, serial));
    CREATE TABLE events (machine TEXT, seq INTEGER, json TEXT NOT NULL, UNIQUE (machine, seq));
    -- The record that each part gets if the controller restarts before its verdict is final.
    CREATE TABLE in_transit (machine TEXT, serial INTEGER, json TEXT NOT NULL,
        PRIMARY KEY (machine, serial)) WITHOUT ROWID;
    CREATE TABLE retained (machine TEXT, name TEXT, value REAL,
        PRIMARY KEY (machine, name)) WITHOUT ROWID;
    -- Changes from an HMI, in SI units, each with the file's value that it replaced.
    CREATE TABLE setpoints (machine TEXT, recipe TEXT, name TEXT, value REAL NOT NULL,
        file_value REAL NOT NULL, PRIMARY KEY (machine, recipe, name)) WITHOUT ROWID;
    PRAGMA user_version = 1;
    COMMIT;";

fn version(store: &Connection) -> Result<u32, Error> {
    match store.pragma_query_value(None, "user_version", |row| row.get(0))? {
        newer if newer > VERSION => Err(Error::Newer(newer)),
        version => Ok(version),
    }
}

pub(crate) fn open_to_write(folder: &Path) -> Result<Connection, Error> {
    let store = Connection::open(folder.join(FILE))?;
    let is_new = version(&store)? == 0;
    store.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
    if is_new {
        store.execute_batch(SCHEMA)?;
    }
    Ok(store)
}

pub(crate) fn open_to_read(folder: &Path) -> Result<Connection, Error> {
    if !folder.join(FILE).try_exists()? {
        return Err(Error::Missing);
    }
    let store = Connection::open_with_flags(folder.join(FILE), OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    if version(&store)? == 0 { Err(Error::Missing) } else { Ok(store) }
}

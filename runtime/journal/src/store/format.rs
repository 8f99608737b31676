//! The store's tables, version by version. A new store goes through the same steps as an old one.

use rusqlite::Connection;

use crate::Error;

const STEPS: [&str; 2] = [VERSION_1, VERSION_2];
pub(crate) const VERSION: u32 = STEPS.len() as u32;

/// A commit writes each page that it touches whole, and a part touches about twenty.
pub(crate) const PAGE_BYTES: i64 = 512;

/// Times are milliseconds since 1970. Nothing is ordered by them, since clocks jump.
const VERSION_1: &str = "
    -- `parts` and `events` are the last seq given, `..._delivered` the last that the broker has.
    -- `spell` is the row of `spells` that has not ended yet.
    CREATE TABLE machines (
        name TEXT PRIMARY KEY, ok INTEGER NOT NULL DEFAULT 0, nok INTEGER NOT NULL DEFAULT 0,
        parts INTEGER NOT NULL DEFAULT 0, parts_delivered INTEGER NOT NULL DEFAULT 0,
        events INTEGER NOT NULL DEFAULT 0, events_delivered INTEGER NOT NULL DEFAULT 0,
        last_serial INTEGER NOT NULL DEFAULT 0, running INTEGER NOT NULL DEFAULT 0,
        recipe TEXT, batch TEXT NOT NULL DEFAULT '', spell TEXT, simulated INTEGER);
    CREATE TABLE parts (machine TEXT, seq INTEGER, time INTEGER NOT NULL, serial INTEGER NOT NULL,
        part_id INTEGER, batch TEXT NOT NULL, recipe TEXT NOT NULL, ok INTEGER NOT NULL,
        json TEXT NOT NULL, UNIQUE (machine, seq), UNIQUE (machine, serial));
    CREATE INDEX parts_by_time ON parts (machine, time, seq);
    CREATE INDEX parts_by_batch ON parts (machine, batch, seq);
    CREATE INDEX parts_by_id ON parts (machine, part_id, seq) WHERE part_id NOT NULL;
    CREATE TABLE events (machine TEXT, seq INTEGER, time INTEGER NOT NULL, kind TEXT NOT NULL,
        json TEXT NOT NULL, UNIQUE (machine, seq));
    CREATE INDEX events_by_time ON events (machine, time, seq);
    -- Stretches of time in one state, mode, recipe and batch. `seconds` is monotonic time.
    CREATE TABLE spells (machine TEXT, start INTEGER, end INTEGER, seconds REAL, state TEXT,
        mode TEXT, recipe TEXT, batch TEXT);
    CREATE INDEX spells_by_time ON spells (machine, end);
    -- The record that each part gets if the controller restarts before its verdict is final.
    CREATE TABLE in_transit (machine TEXT, serial INTEGER, json TEXT NOT NULL,
        PRIMARY KEY (machine, serial)) WITHOUT ROWID;
    CREATE TABLE retained (machine TEXT, name TEXT, value REAL,
        PRIMARY KEY (machine, name)) WITHOUT ROWID;
    -- Changes from an HMI, in SI units, each with the file's value that it replaced.
    CREATE TABLE setpoints (machine TEXT, recipe TEXT, name TEXT, value REAL NOT NULL,
        file_value REAL NOT NULL, PRIMARY KEY (machine, recipe, name)) WITHOUT ROWID;";

/// Rewrites no record, so it takes no longer on a large store.
const VERSION_2: &str = "
    ALTER TABLE spells RENAME TO state_intervals;
    ALTER TABLE machines RENAME COLUMN spell TO open_interval;
    ALTER TABLE state_intervals ADD COLUMN fault TEXT;
    ALTER TABLE state_intervals ADD COLUMN fault_began INTEGER;
    ALTER TABLE state_intervals ADD COLUMN gap TEXT;
    ALTER TABLE state_intervals ADD COLUMN after_part INTEGER;
    ALTER TABLE state_intervals ADD COLUMN last_part INTEGER;
    -- Each part has an event, and this would cost each a page or two more.
    DROP INDEX events_by_time;
    CREATE INDEX steps_back ON state_intervals (machine) WHERE end < start;
    -- What the events say of the parts after the serial `fates_after`. One that has left for the
    -- side of its verdict has no row.
    ALTER TABLE machines ADD COLUMN fates_after INTEGER NOT NULL DEFAULT 0;
    UPDATE machines SET fates_after = last_serial;
    CREATE TABLE sides (machine TEXT, serial INTEGER, side TEXT NOT NULL,
        PRIMARY KEY (machine, serial)) WITHOUT ROWID;
    CREATE TABLE doubts (machine TEXT, last_serial INTEGER, first_serial INTEGER, cause TEXT,
        lifted INTEGER NOT NULL, PRIMARY KEY (machine, last_serial, first_serial, cause))
        WITHOUT ROWID;
    -- The parts that have not left yet, and the doubts that stand. This table and the next have a
    -- few long rows that change with every part: with no key, a change writes one page.
    CREATE TABLE ledgers (machine TEXT, json TEXT NOT NULL);
    CREATE TABLE entered (machine TEXT, serial INTEGER, json TEXT NOT NULL);
    INSERT INTO entered SELECT * FROM in_transit;
    DROP TABLE in_transit;
    CREATE VIEW in_transit AS SELECT * FROM entered WHERE NOT EXISTS
        (SELECT 1 FROM parts WHERE parts.machine = entered.machine AND parts.serial = entered.serial);
    -- Of the latest run: the host's boot, and how fast machine time is meant to pass.
    ALTER TABLE machines ADD COLUMN boot_id TEXT;
    ALTER TABLE machines ADD COLUMN speed REAL;
    -- The NOK reasons whose readings are no measurement of the process, as a JSON list.
    ALTER TABLE machines ADD COLUMN unmeasured TEXT;
    -- The site's shift plans, each from the time at which it took effect.
    CREATE TABLE calendars (since INTEGER NOT NULL, json TEXT NOT NULL);
    -- What the files and tokens were when they were last journalled.
    CREATE TABLE audited (machine TEXT, subject TEXT, json TEXT NOT NULL,
        PRIMARY KEY (machine, subject)) WITHOUT ROWID;";

pub(crate) fn version(store: &Connection) -> Result<u32, Error> {
    Ok(store.pragma_query_value(None, "user_version", |row| row.get(0))?)
}

/// Brings a store to the latest version in one transaction, so that a crash leaves it as it was.
pub(crate) fn migrate(store: &Connection) -> Result<(), Error> {
    let found = version(store)?;
    if found < VERSION {
        let transaction = store.unchecked_transaction()?;
        STEPS[found as usize..].iter().try_for_each(|step| store.execute_batch(step))?;
        store.pragma_update(None, "user_version", VERSION)?;
        transaction.commit()?;
    }
    Ok(())
}

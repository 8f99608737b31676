//! A backup: one SQLite file that holds a snapshot of the store and a folder of files.

mod files;

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use jiff::Timestamp;
use rusqlite::{Connection, OpenFlags};
use serde::Serialize;
use serde_json::json;
use takt_core::Fate;
use takt_core::runtime::Event;

use crate::entry::Entries;
use crate::state_interval::Timekeeper;
use crate::wall_clock::show_millis;
use crate::{Error, Filter, Journal, Reader, state_folder, store};

/// A restore skips more numbers than the old controller can have used since the backup. The skip
/// grows with time, so that two restores of one backup do not collide either.
const LEAST_SKIP: u64 = 1_000_000;
const SKIP_PER_SECOND: u64 = 10;

/// The web page's tokens, in the state folder.
pub const TOKENS: &str = "tokens.json";

const SCHEMA: &str = "
    CREATE TABLE backup (time INTEGER NOT NULL, tokens BLOB);
    CREATE TABLE backup_files (path BLOB PRIMARY KEY, mode INTEGER NOT NULL, content BLOB NOT NULL);";

/// What a backup holds.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// When it was taken.
    pub time: String,
    /// How many files were copied.
    pub files: usize,
    /// Each machine's numbers.
    pub machines: Vec<Numbers>,
}

/// Where a machine's numbers go on.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Numbers {
    /// The machine's name.
    pub machine: String,
    /// The `seq` of its next part record.
    pub next_seq: i64,
    /// Its next serial.
    pub next_serial: i64,
}

/// How to restore.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct RestoreOptions<'a> {
    /// The folder for the backup's files. With none, only the journal is restored.
    pub files: Option<&'a Path>,
    /// Replace files that differ.
    pub overwrite: bool,
    /// How many numbers to skip, in place of the estimate.
    pub skip: Option<u64>,
}

fn about(path: &Path, cause: impl ToString) -> Error {
    Error::File { path: path.into(), cause: cause.to_string() }
}

/// Writes the journal in `state`, and the folder `files`, to the new file `archive`.
pub fn back_up(state: &Path, files: Option<&Path>, archive: &Path) -> Result<Contents, Error> {
    let live = store::open_to_read(state)?;
    if archive.try_exists()? {
        return Err(about(archive, "it exists already"));
    }
    let found = files.map(|folder| files::find(folder, state)).transpose()?.unwrap_or_default();
    let tokens = match fs::read(state.join(TOKENS)) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => None,
        read => Some(read.map_err(|cause| about(&state.join(TOKENS), cause))?),
    };
    let draft = archive.with_added_extension("partial");
    // The files may hold passwords.
    let created = File::options().write(true).create(true).truncate(true).mode(0o600).open(&draft);
    let created = created.map_err(|cause| about(archive, cause))?;
    let write = || {
        let now = Timestamp::now().as_millisecond();
        store::copy(&live, &draft)?;
        let copy = Connection::open(&draft)?;
        check(&copy)?;
        copy.execute_batch(&format!("BEGIN; {SCHEMA}"))?;
        copy.execute("INSERT INTO backup VALUES (?, ?)", (now, &tokens))?;
        files::keep(&copy, &found)?;
        copy.execute_batch("COMMIT")?;
        let contents = contents(&copy, now, found.len())?;
        created.sync_all()?;
        fs::rename(&draft, archive)?;
        File::open(std::path::absolute(archive)?.with_file_name("."))?.sync_all()?;
        Ok(contents)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Puts a backup into a state folder that has no journal. Everything is checked before anything
/// is written, and the machines come up Aborted.
pub fn restore(
    archive: &Path,
    state: &Path,
    options: RestoreOptions<'_>,
) -> Result<Contents, Error> {
    let (backup, taken) = open(archive).map_err(|cause| match cause {
        Error::Io(_) | Error::Newer(_) => about(archive, cause),
        _ => about(archive, "it is not a whole Takt backup"),
    })?;
    let age_s = u64::try_from((Timestamp::now().as_millisecond() - taken) / 1000).ok();
    let skip =
        options.skip.or(age_s.map(|age| LEAST_SKIP + SKIP_PER_SECOND * age)).ok_or_else(|| {
            let time = show_millis(taken);
            about(
                archive,
                format!("it dates from {time}, ahead of this clock. Set the clock, or give --skip"),
            )
        })?;
    let lock = state_folder::lock(state)?;
    if let Some(present) = store::files(state).into_iter().find(|it| it.exists()) {
        return Err(about(
            &present,
            "a journal is never replaced. Move journal.sqlite* away first",
        ));
    }
    let put = |folder| files::put_back(&backup, folder, options.overwrite);
    let files = options.files.map(put).transpose()?.unwrap_or(0);
    let tokens: Option<Vec<u8>> =
        backup.query_row("SELECT tokens FROM backup", [], |row| row.get(0))?;
    // An existing token file is kept: it is newer, and the backup may hold a revoked token.
    if let Some(tokens) = tokens.filter(|_| !state.join(TOKENS).exists()) {
        let mut file =
            File::options().write(true).create_new(true).mode(0o640).open(state.join(TOKENS))?;
        file.write_all(&tokens)?;
        file.sync_all()?;
    }
    store::install(state, |draft| {
        store::copy(&backup, draft)?;
        let reader = Reader { store: Connection::open(draft)? };
        store::migrate(&reader.store)?;
        let machines = reader.machines(&Filter::default())?;
        let journal = Journal::new(state, reader.store, false, lock.try_clone()?);
        journal.store.execute_batch("BEGIN; DROP TABLE backup; DROP TABLE backup_files;")?;
        for machine in &machines {
            journal.skip_numbers(machine, skip.min(1 << 48) as i64, taken)?;
        }
        Ok(journal.store.execute_batch("COMMIT")?)
    })?;
    // Root restores, but the daemon's user must be able to go on.
    let owner = state.metadata()?;
    for name in [store::FILE, state_folder::LOCK, state_folder::FEEDS, TOKENS] {
        let _ = std::os::unix::fs::chown(state.join(name), Some(owner.uid()), Some(owner.gid()));
    }
    contents(&store::open_to_read(state)?, taken, files)
}

impl Journal {
    fn skip_numbers(&self, machine: &str, skip: i64, taken: i64) -> Result<(), Error> {
        self.recover_from_feeds(machine)?;
        // The old controller has most likely recorded these, under the same serials.
        let mut entries = Entries::new(self, machine);
        let ledger = entries.ledger()?;
        for (serial, part_id) in ledger.unrecorded().collect::<Vec<_>>() {
            ledger.apply(&Event::PartLeft { serial, part_id, fate: Fate::Unknown });
        }
        entries.keep_ledger()?;
        self.store.execute("DELETE FROM entered WHERE machine = ?", [machine])?;
        let last_seq = store::counter(&self.store, machine, "parts")?;
        self.store.execute(
            "UPDATE machines SET running = 1, parts = parts + ?1, events = events + ?1,
            last_serial = last_serial + ?1 WHERE name = ?2",
            (skip, machine),
        )?;
        Timekeeper::lose(&self.store, machine, last_seq, entries.millis..=entries.millis)?;
        entries.event(json!({
            "event": "restored", "backup_time": show_millis(taken), "last_seq": last_seq, "skipped": skip,
        }))
    }
}

fn open(archive: &Path) -> Result<(Connection, i64), Error> {
    let backup = store::open(archive, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    let taken = backup.query_row("SELECT time FROM backup", [], |row| row.get(0))?;
    check(&backup).map(|()| (backup, taken))
}

fn check(store: &Connection) -> Result<(), Error> {
    let finding: String = store.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    if finding == "ok" { Ok(()) } else { Err(Error::Damaged(finding)) }
}

fn contents(store: &Connection, taken: i64, files: usize) -> Result<Contents, Error> {
    let mut query =
        store.prepare("SELECT name, parts + 1, last_serial + 1 FROM machines ORDER BY name")?;
    let machines = query.query_map([], |row| {
        Ok(Numbers { machine: row.get(0)?, next_seq: row.get(1)?, next_serial: row.get(2)? })
    })?;
    Ok(Contents { time: show_millis(taken), files, machines: machines.collect::<Result<_, _>>()? })
}

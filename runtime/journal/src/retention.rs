//! Keeps the store under its limit, and warns of records that pile up.
//!
//! Only records that every feed has taken are deleted. If that is not enough, the machines are held.

use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use rusqlite::{Connection, OptionalExtension};
use serde_json::json;
use takt_config::JournalSettings;

use crate::entry::Entries;
use crate::progress::Progress;
use crate::source::Source;
use crate::store::{counter, used_bytes};
use crate::write_ahead_log::LogLength;
use crate::{Error, Journal, Notices, state_interval};

const INTERVAL: Duration = Duration::from_millis(500);
/// Records go so many at a time: few enough to keep no scan waiting, and many more than the one
/// event that says so.
const CHUNK: i64 = 128;

pub(crate) struct Retention {
    is_full: bool,
    log: LogLength,
    store_bytes: Option<u64>,
    /// With a broker, how many parts may wait for it unremarked.
    backlog: Option<u32>,
    due: Instant,
    failing: bool,
}

impl Retention {
    pub(crate) fn new(settings: &JournalSettings) -> Self {
        let (store_bytes, backlog) =
            (settings.store_bytes, settings.mqtt.as_ref().map(|it| it.backlog));
        let (log, due) = (LogLength::Normal, Instant::now());
        Self { is_full: false, log, store_bytes, backlog, due, failing: false }
    }

    pub(crate) fn holds_machines(&self) -> bool {
        self.is_full || self.log == LogLength::Full
    }

    pub(crate) fn tend(&mut self, journal: &Journal, sources: &[Source], notices: &Notices) {
        if Instant::now() < self.due {
            return;
        }
        let log = LogLength::after_emptying(journal, self.store_bytes);
        if std::mem::replace(&mut self.log, log) != log {
            sources.iter().for_each(|source| log.tell(notices, &source.scanned.machine));
        }
        let pruned = self.prune_or_warn(journal, sources);
        if let (Err(cause), false) = (&pruned, self.failing) {
            tracing::error!("cannot keep the store under its limit: {cause}");
        }
        self.failing = pruned.is_err();
        if !pruned.unwrap_or(false) {
            self.due = Instant::now() + INTERVAL;
        }
    }

    /// Tells whether it has deleted records, and may have more to delete.
    fn prune_or_warn(&mut self, journal: &Journal, sources: &[Source]) -> Result<bool, Error> {
        let (used, limit) = match self.store_bytes {
            Some(limit) => (used_bytes(&journal.store)?, limit),
            None => (0, u64::MAX),
        };
        let is_crowded = used > limit / 10 * 9;
        if is_crowded && self.prune(journal, sources)? {
            return Ok(true);
        }
        if used >= limit && !self.is_full {
            tracing::error!(
                "the store is at `store_bytes` with nothing to delete, so machines are held"
            );
        }
        self.is_full = used >= limit;
        for source in sources {
            let (parts, _) = &source.streams[0];
            let waiting =
                |most| nth_after(&journal.store, parts, parts.delivered.load(SeqCst), most);
            let piled_up = self.backlog.map(|most| waiting(most.into())).transpose()?.flatten();
            let is_blocked = self.log != LogLength::Normal;
            source.scanned.events.set_backlog(is_crowded || is_blocked || piled_up.is_some());
        }
        Ok(false)
    }

    /// Deletes the oldest chunk that has been delivered, if there is one.
    fn prune(&self, journal: &Journal, sources: &[Source]) -> Result<bool, Error> {
        let (store, mut chunks) = (&journal.store, Vec::new());
        for (progress, feed) in sources.iter().flat_map(|source| &source.streams) {
            let by_broker = self.backlog.map_or(i64::MAX, |_| progress.delivered.load(SeqCst));
            let chunk = nth_after(store, progress, 0, CHUNK - 1)?;
            let delivered = chunk.filter(|&(seq, _)| seq <= feed.written().min(by_broker));
            chunks.extend(delivered.map(|(seq, time)| (time, seq, progress, feed)));
        }
        let Some((time, through, progress, feed)) =
            chunks.into_iter().min_by_key(|(time, ..)| *time)
        else {
            return Ok(false);
        };
        feed.sync()?;
        let Progress { machine, stream, .. } = &**progress;
        delete(journal, machine, stream, through, time)?;
        for (progress, _) in sources.iter().flat_map(|source| &source.streams) {
            progress.stored.store(counter(store, &progress.machine, progress.stream)?, SeqCst);
        }
        tracing::info!(machine, stream, through, "records-pruned");
        Ok(true)
    }
}

/// Deletes a stream up to the `seq` `through`, whose time is `time`, and the state times that go with it.
pub(crate) fn delete(
    journal: &Journal,
    machine: &str,
    stream: &str,
    through: i64,
    time: i64,
) -> Result<(), Error> {
    let (store, transaction) = (&journal.store, journal.store.unchecked_transaction()?);
    let mut entries = Entries::new(journal, machine);
    // Or a part whose record goes would seem to be in transit.
    entries.forget_recorded_entries()?;
    let last_part = if stream == "parts" { through } else { 0 };
    state_interval::prune(store, machine, last_part, time)?;
    store.execute(
        "DELETE FROM sides WHERE machine = ?1
        AND serial IN (SELECT serial FROM parts WHERE machine = ?1 AND seq <= ?2)",
        (machine, last_part),
    )?;
    let delete = format!("DELETE FROM {stream} WHERE machine = ? AND seq <= ?");
    store.execute(&delete, (machine, through))?;
    let event = json!({ "event": "records-pruned", "stream": stream, "through": through });
    entries.event(event)?;
    Ok(transaction.commit()?)
}

/// The `seq` and time of the record that follows `seq` with `between` others in between.
fn nth_after(
    store: &Connection,
    Progress { machine, stream, .. }: &Progress,
    seq: i64,
    between: i64,
) -> Result<Option<(i64, i64)>, Error> {
    let mut query = store.prepare_cached(&format!(
        "SELECT seq, time FROM {stream} WHERE machine = ? AND seq > ? ORDER BY seq LIMIT 1 OFFSET ?"
    ))?;
    Ok(query.query_row((machine, seq, between), |row| row.try_into()).optional()?)
}

//! One machine's way into the store. While it cannot commit it keeps the events, and holds the machine.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use serde_json::json;
use takt_config::FeedSettings;
use takt_core::runtime::Event;
use takt_core::{Draft, State};
use takt_engine::{Clock, EventFeed};

use crate::drift::Drift;
use crate::entry::Entries;
use crate::feed::Feed;
use crate::notices::Notice;
use crate::progress::Progress;
use crate::spell::{self, Spell};
use crate::store::{self, STREAMS};
use crate::{Error, Journal, Notices, Record};

/// With so many events in hand, the rest wait in the scan's ring.
const LARGEST_BATCH: usize = 1024;
/// The longest time between commits: what a crash can lose of a spell.
const HEARTBEAT: Duration = Duration::from_secs(60);
/// So many records bring the run rule up to date at a start.
const DRIFT_MEMORY: usize = 1000;

/// A running machine, as the journal needs it.
pub struct Scanned {
    /// Its name.
    pub machine: String,
    /// The recipes as its file has them.
    pub file_recipes: Vec<Draft>,
    /// What its scans report.
    pub events: EventFeed,
    /// Its time.
    pub clock: Clock,
}

pub(crate) struct Source {
    pub(crate) scanned: Scanned,
    pub(crate) streams: Vec<(Arc<Progress>, Feed)>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) store_failing: bool,
    batch: Vec<Event>,
    spell: Spell,
    /// The last commit, in real time and in machine time.
    committed: (Instant, Duration),
    drift: Drift,
}

impl Source {
    pub(crate) fn new(
        journal: &Journal,
        scanned: Scanned,
        feeds: FeedSettings,
    ) -> Result<Self, Error> {
        let machine = scanned.machine.as_str();
        let stream = |stream| {
            let progress = Arc::new(Progress::load(&journal.store, machine, stream)?);
            Ok((progress, Feed::new(&journal.folder, machine, stream, feeds)))
        };
        let left = "SELECT running, recipe, batch FROM machines WHERE name = ?";
        let (crashed, recipe, batch): (bool, Option<String>, String) =
            journal.store.query_row(left, [machine], |row| row.try_into())?;
        let recipe = recipe.or_else(|| Some(scanned.file_recipes.first()?.recipe.clone()));
        let state = if crashed { State::Aborted } else { State::Stopped };
        Ok(Self {
            streams: STREAMS.into_iter().map(stream).collect::<Result<_, Error>>()?,
            notices: Vec::new(),
            store_failing: false,
            batch: Vec::new(),
            spell: Spell::new(state, recipe.unwrap_or_default(), batch),
            committed: (Instant::now(), scanned.clock.now()),
            drift: Drift::default(),
            scanned,
        })
    }

    /// Notes that the machine runs, or that it has stopped cleanly.
    pub(crate) fn mark(&mut self, journal: &Journal, running: bool) -> Result<(), Error> {
        let event = if running { "daemon-started" } else { "daemon-stopped" };
        let version = env!("CARGO_PKG_VERSION");
        let details = json!({ "event": event, "version": version, "boot_id": journal.boot_id });
        self.notices.push(Notice::now(details));
        self.commit(journal, Some(running)).map(drop)
    }

    pub(crate) fn recall_drift(&mut self, journal: &Journal) -> Result<(), Error> {
        let machine = &self.scanned.machine;
        let before = store::counter(&journal.store, machine, "parts")? - DRIFT_MEMORY as i64;
        for (_, line) in store::lines_after(&journal.store, machine, "parts", before, DRIFT_MEMORY)?
        {
            self.drift.add(&serde_json::from_str(&line)?);
        }
        self.scanned.events.set_drift(self.drift.is_drifting());
        Ok(())
    }

    /// Commits what has happened since the last call, and gives the new records.
    pub(crate) fn drain(&mut self, journal: &Journal, posted: &Notices) -> Vec<Record> {
        // An empty ring is the only sign that a scan's events are complete.
        if self.batch.len() < LARGEST_BATCH {
            self.batch.extend(std::iter::from_fn(|| self.scanned.events.next_event()));
        }
        if self.notices.len() < LARGEST_BATCH {
            self.notices.extend(posted.take(&self.scanned.machine));
        }
        if !self.has_unstored() && self.committed.0.elapsed() < HEARTBEAT {
            return Vec::new();
        }
        let committed = self.commit(journal, None);
        let machine = &self.scanned.machine;
        match (&committed, self.store_failing) {
            (Err(cause), false) => {
                tracing::error!(machine, "cannot store records, so the machine is held: {cause}");
            }
            (Ok(_), true) => tracing::info!(machine, "records are stored again"),
            _ => {}
        }
        self.store_failing = committed.is_err();
        let parts = committed.unwrap_or_default();
        self.notices.extend(parts.iter().flat_map(|part| self.drift.add(part)).map(Notice::now));
        self.scanned.events.set_drift(self.drift.is_drifting());
        parts
    }

    pub(crate) fn follow_scan(&mut self, scanned: Scanned) {
        self.committed.1 = scanned.clock.now();
        self.scanned = scanned;
    }

    pub(crate) fn has_unstored(&self) -> bool {
        !self.batch.is_empty() || !self.notices.is_empty()
    }

    fn commit(&mut self, journal: &Journal, running: Option<bool>) -> Result<Vec<Record>, Error> {
        let (Scanned { machine, file_recipes, events, clock }, store) =
            (&self.scanned, &journal.store);
        let transaction = store.unchecked_transaction()?;
        if let Some(running) = running {
            store.execute("UPDATE machines SET running = ? WHERE name = ?", (running, machine))?;
        }
        if running == Some(true) {
            spell::end(store, machine)?;
        }
        let mut entries = Entries::new(journal, machine);
        if let Some(any) = file_recipes.first() {
            self.batch.iter().try_for_each(|it| entries.add(it, &any.blueprint, file_recipes))?;
        }
        for notice in &self.notices {
            entries.event(notice.details.clone())?;
            notice.keep_audited(store, machine)?;
        }
        let (mut spell, now) = (self.spell.clone(), clock.now());
        spell.follow(store, machine, now.saturating_sub(self.committed.1), &self.batch)?;
        let last: Vec<_> =
            self.streams.iter().map(|it| it.0.keep(store)).collect::<Result<_, _>>()?;
        let counts = entries.counts()?;
        transaction.commit()?;

        events.stored(counts);
        self.streams.iter().zip(last).for_each(|(it, seq)| it.0.stored.store(seq, SeqCst));
        (self.spell, self.committed) = (spell, (Instant::now(), now));
        self.batch.clear();
        self.notices.clear();
        log(machine, &entries);
        Ok(entries.parts)
    }

    /// Lets the JSON Lines feeds catch up a little. Tells whether they have more to do at once.
    pub(crate) fn follow(&mut self, journal: &Journal) -> bool {
        let mut more = false;
        for (progress, feed) in &mut self.streams {
            more |= feed.follow(&journal.store, progress);
        }
        more
    }
}

fn log(machine: &str, entries: &Entries<'_>) {
    for event in &entries.events {
        match event["event"].as_str().unwrap_or_default() {
            kind @ ("alarm-raised" | "step-overrun" | "drift-began" | "feed-down") => {
                tracing::warn!(machine, details = %event, "{kind}");
            }
            kind => tracing::info!(machine, details = %event, "{kind}"),
        }
    }
    for Record { seq, serial, verdict, reason, .. } in &entries.parts {
        tracing::info!(machine, seq, serial, verdict, reason, "part");
    }
}

//! One machine's way into the store. While it cannot commit it keeps the events, and holds the machine.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use takt_config::FeedSettings;
use takt_core::{Draft, State};
use takt_engine::{Clock, EventFeed};

use crate::drift::Drift;
use crate::feed::Feed;
use crate::logbook::{Committed, Logbook, ScanStart};
use crate::notices::Notice;
use crate::progress::Progress;
use crate::store::{self, STREAMS};
use crate::{Error, Journal, Notices, Record, fate};

/// So many records bring the run rule up to date at a start.
const DRIFT_MEMORY: usize = 1000;

/// A running machine, as the journal needs it.
pub struct JournalledMachine {
    /// Its name.
    pub machine: String,
    /// The recipes as its file has them.
    pub file_recipes: Vec<Draft>,
    /// What its scans report.
    pub events: EventFeed,
    /// Its time.
    pub clock: Clock,
    /// The time from one scan to the next.
    pub period: Duration,
    /// The state that it starts in.
    pub state: State,
}

impl JournalledMachine {
    fn start(&self) -> ScanStart<'_> {
        let retained = self.file_recipes.first().map_or(&[][..], |any| &any.blueprint.retained);
        ScanStart { state: self.state, retained, period: self.period, now: self.clock.now() }
    }
}

pub(crate) struct Source {
    pub(crate) scanned: JournalledMachine,
    pub(crate) streams: Vec<(Arc<Progress>, Feed)>,
    pub(crate) store_failing: bool,
    /// The next [`drain`](Self::drain) commits, even if nothing calls for it.
    pub(crate) must_commit: bool,
    logbook: Logbook,
    drift: Drift,
}

impl Source {
    pub(crate) fn new(
        journal: &Journal,
        scanned: JournalledMachine,
        feeds: FeedSettings,
    ) -> Result<Self, Error> {
        let machine = scanned.machine.as_str();
        let stream = |stream| {
            let progress = Arc::new(Progress::load(&journal.store, machine, stream)?);
            Ok((progress, Feed::new(&journal.folder, machine, stream, feeds)))
        };
        let recipe = scanned.file_recipes.first().map_or("", |first| &first.recipe);
        let speed = scanned.clock.real_time(Duration::from_secs(1)).as_secs_f64().recip();
        Ok(Self {
            streams: STREAMS.into_iter().map(stream).collect::<Result<_, Error>>()?,
            store_failing: false,
            must_commit: false,
            logbook: Logbook::open(journal, machine, recipe, scanned.start(), speed)?,
            drift: Drift::default(),
            scanned,
        })
    }

    /// Notes that the machine has stopped cleanly.
    pub(crate) fn close(&mut self, journal: &Journal) -> Result<(), Error> {
        self.logbook.close(journal);
        self.commit(journal).map(drop)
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
        if self.logbook.has_room() {
            let JournalledMachine { machine, events, clock, .. } = &mut self.scanned;
            // An empty ring is the only sign that a scan's events are complete.
            self.logbook
                .take(journal, std::iter::from_fn(|| events.next_timed_event()), || clock.now());
            posted.take(machine).into_iter().for_each(|notice| self.logbook.note(notice));
        }
        if !(self.must_commit || self.store_failing || self.logbook.is_due(journal)) {
            return Vec::new();
        }
        let committed = self.commit(journal);
        let machine = &self.scanned.machine;
        match (&committed, self.store_failing) {
            (Err(cause), false) => {
                tracing::error!(machine, "cannot store records, so the machine is held: {cause}");
            }
            (Ok(_), true) => tracing::info!(machine, "records are stored again"),
            _ => {}
        }
        (self.store_failing, self.must_commit) = (committed.is_err(), false);
        let parts = committed.unwrap_or_default();
        for event in parts.iter().flat_map(|part| self.drift.add(part)) {
            self.logbook.note(Notice::now(event));
        }
        self.scanned.events.set_drift(self.drift.is_drifting());
        parts
    }

    pub(crate) fn follow_scan(&mut self, scanned: JournalledMachine) {
        self.logbook.change_scan(scanned.start());
        self.scanned = scanned;
    }

    pub(crate) fn has_unstored(&self) -> bool {
        self.logbook.has_unstored()
    }

    pub(crate) fn commit(&mut self, journal: &Journal) -> Result<Vec<Record>, Error> {
        let mut last_seqs = Vec::new();
        let committed = self.logbook.commit(journal, &self.scanned.file_recipes, || {
            for (progress, _) in &self.streams {
                last_seqs.push(progress.keep(&journal.store)?);
            }
            Ok(())
        })?;
        self.scanned.events.stored(committed.counts);
        for ((progress, _), seq) in self.streams.iter().zip(last_seqs) {
            progress.stored.store(seq, SeqCst);
        }
        log(&self.scanned.machine, &committed);
        Ok(committed.parts)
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

fn log(machine: &str, committed: &Committed) {
    for event in &committed.events {
        match event["event"].as_str().unwrap_or_default() {
            kind @ ("alarm-raised"
            | "step-overrun"
            | "drift-began"
            | "feed-down"
            | "reader-blocks-log"
            | fate::DOUBT_RAISED) => {
                tracing::warn!(machine, details = %event, "{kind}");
            }
            kind @ fate::PART_LEFT => tracing::debug!(machine, details = %event, "{kind}"),
            kind => tracing::info!(machine, details = %event, "{kind}"),
        }
    }
    for Record { seq, serial, verdict, reason, .. } in &committed.parts {
        tracing::info!(machine, seq, serial, verdict, reason, "part");
    }
}

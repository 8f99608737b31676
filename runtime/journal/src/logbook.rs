//! What one machine has reported and the store does not have yet, each thing with its own time.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use takt_core::runtime::{Event, Request, TimedEvent};
use takt_core::{Counts, Draft, Field, State};

use crate::entry::Entries;
use crate::notices::Notice;
use crate::retained::RetainedValues;
use crate::state_interval::{Change, HEARTBEAT, StateInterval, Timekeeper};
use crate::timeline::{ClockReading, Timeline};
use crate::wall_clock::{is_synced, show_millis};
use crate::{Error, Journal, Record, store};

/// The most entries that wait for a commit. Further events stay in the scan's ring.
const MOST_PENDING: usize = 1024;
const TIME_LEFT_UNBOOKED: Duration = Duration::from_secs(1);
/// A new part is written at once, which outlasts a kill. Its sync can wait to be shared, since a
/// power cut then is no worse than one just before the part came: it has no verdict yet.
const ENTRY_SYNCED_WITHIN: Duration = Duration::from_secs(2);

/// How a scan starts.
pub(crate) struct ScanStart<'a> {
    pub(crate) state: State,
    pub(crate) retained: &'a [Field],
    pub(crate) period: Duration,
    /// What its clock shows.
    pub(crate) now: Duration,
}

#[expect(clippy::large_enum_variant, reason = "nearly all are events")]
enum Pending {
    Event {
        at: ClockReading,
        clock_synced: bool,
        event: Event,
    },
    Notice {
        millis: i64,
        notice: Notice,
    },
    /// The clock went from what `at` says to `to`.
    ClockStep {
        at: ClockReading,
        to: i64,
    },
    NewScan {
        at: ClockReading,
        state: State,
        now: Duration,
    },
    RunBegan {
        first: StateInterval,
        crashed: bool,
        speed: f64,
    },
    RunEnded,
}

/// What the next commit goes on from.
#[derive(Clone)]
struct CommitState {
    machine_time: Duration,
    first_out: Option<String>,
}

/// What a commit has stored.
pub(crate) struct Committed {
    pub(crate) counts: Counts,
    pub(crate) parts: Vec<Record>,
    pub(crate) events: Vec<Value>,
}

pub(crate) struct Logbook {
    machine: String,
    timeline: Timeline,
    pending: Vec<Pending>,
    retained: RetainedValues,
    booked: CommitState,
    /// When a commit is due though nothing happens.
    next_commit: Instant,
}

impl Logbook {
    /// Begins a run of the daemon, whose machine time is meant to pass at `speed`.
    pub(crate) fn open(
        journal: &Journal,
        machine: &str,
        default_recipe: &str,
        scan: ScanStart<'_>,
        speed: f64,
    ) -> Result<Self, Error> {
        let left = "SELECT running, coalesce(recipe, ?), batch FROM machines WHERE name = ?";
        let (crashed, recipe, batch): (bool, String, String) =
            journal.store.query_row(left, [default_recipe, machine], |row| row.try_into())?;
        let host = (journal.clock)();
        let first = StateInterval::new(host.millis, scan.state, &recipe, &batch);
        let mut logbook = Self {
            machine: machine.into(),
            timeline: Timeline::new(scan.now, host),
            pending: vec![Pending::RunBegan { first, crashed, speed }],
            retained: RetainedValues::new(scan.retained, scan.period),
            booked: CommitState { machine_time: scan.now, first_out: None },
            next_commit: host.monotonic,
        };
        logbook.note_run(journal, "daemon-started");
        Ok(logbook)
    }

    /// Notes that the daemon ends cleanly.
    pub(crate) fn close(&mut self, journal: &Journal) {
        self.pending.push(Pending::RunEnded);
        self.note_run(journal, "daemon-stopped");
    }

    fn note_run(&mut self, journal: &Journal, event: &str) {
        let version = env!("CARGO_PKG_VERSION");
        let details = json!({ "event": event, "version": version, "boot_id": journal.boot_id });
        self.note(Notice::new((journal.clock)().monotonic, details));
    }

    /// Goes on with the scan that a reload has started. The old one's values must be stored.
    pub(crate) fn change_scan(&mut self, scan: ScanStart<'_>) {
        let at = self.timeline.latest();
        self.pending.push(Pending::NewScan { at, state: scan.state, now: scan.now });
        self.timeline.change_scan(scan.now);
        self.retained = RetainedValues::new(scan.retained, scan.period);
    }

    pub(crate) fn has_room(&self) -> bool {
        self.pending.len() < MOST_PENDING
    }

    /// Takes all the events that the scan has ready. `machine_time` reads its clock.
    pub(crate) fn take(
        &mut self,
        journal: &Journal,
        events: impl Iterator<Item = TimedEvent>,
        machine_time: impl Fn() -> Duration,
    ) {
        let read_clocks = || (machine_time(), (journal.clock)());
        let (before, events) = (read_clocks(), events.collect::<Vec<_>>());
        let (now, host) = if events.is_empty() { before } else { read_clocks() };
        if let Some(from) = self.timeline.follow_step(host) {
            let at = self.timeline.latest();
            self.pending.push(Pending::ClockStep {
                at: ClockReading { millis: from, ..at },
                to: at.millis,
            });
        }
        // After a stall, more may wait in the scan. Only a silence shows that time has passed with none.
        if events.is_empty() {
            self.timeline.advance(now, now, host.monotonic);
        }
        for TimedEvent { at, event } in events {
            let at = self.timeline.advance(at, now, host.monotonic);
            match event {
                Event::Retained { index, value } => self.retained.change(index, value, at.machine),
                event => self.pending.push(Pending::Event { at, clock_synced: is_synced(), event }),
            }
        }
    }

    /// Takes an event that did not come from the scan.
    pub(crate) fn note(&mut self, notice: Notice) {
        self.pending.push(Pending::Notice { millis: self.timeline.millis_at(notice.at), notice });
    }

    pub(crate) fn has_unstored(&self) -> bool {
        !self.pending.is_empty() || self.retained.unstored().next().is_some()
    }

    pub(crate) fn is_due(&self, journal: &Journal) -> bool {
        let now = (journal.clock)().monotonic;
        !self.pending.is_empty()
            || self.retained.are_due(self.timeline.latest().machine)
            || now >= self.next_commit
    }

    /// Whether all that calls for a commit is parts that have just entered.
    fn may_sync_later(&self, now: Instant) -> bool {
        let is_entry =
            |pending| matches!(pending, &Pending::Event { event: Event::PartEntered { .. }, .. });
        !self.pending.is_empty()
            && self.pending.iter().all(is_entry)
            && !self.retained.are_due(self.timeline.latest().machine)
            && now < self.next_commit
    }

    /// Stores all that it has taken, and the time up to then, in one transaction, which
    /// `also` may add to. If that fails, it keeps all for the next try.
    pub(crate) fn commit(
        &mut self,
        journal: &Journal,
        file_recipes: &[Draft],
        also: impl FnOnce() -> Result<(), Error>,
    ) -> Result<Committed, Error> {
        let now = (journal.clock)().monotonic;
        let syncs_later = self.may_sync_later(now);
        store::sync_commits(&journal.store, !syncs_later)?;
        let transaction = journal.store.unchecked_transaction()?;
        let mut page = OpenCommit {
            entries: Entries::new(journal, &self.machine),
            time: Timekeeper::load(&journal.store, &self.machine)?,
            booked: self.booked.clone(),
        };
        for pending in &self.pending {
            page.write(journal, &self.machine, pending, file_recipes)?;
        }
        let latest = self.timeline.latest();
        // When only a retained value has changed, soon after a commit, the state's time is left for
        // later: that saves writing a page.
        let is_booked = latest.machine < page.booked.machine_time + TIME_LEFT_UNBOOKED;
        if !(is_booked && self.pending.is_empty() && self.retained.are_due(latest.machine)) {
            page.pass(latest);
        }
        let OpenCommit { entries, time, booked } = page;
        time.map(Timekeeper::finish).transpose()?;
        self.retained.unstored().try_for_each(|(name, value)| entries.retain(name, value))?;
        entries.keep_ledger()?;
        let counts = entries.counts()?;
        also()?;
        transaction.commit()?;

        let committed = Committed { counts, parts: entries.parts, events: entries.events };
        self.pending.clear();
        self.retained.mark_stored();
        self.booked = booked;
        self.next_commit = if syncs_later {
            // A failure to turn syncing back on is reported by the next commit, which sets it
            // again.
            let _ = store::sync_commits(&journal.store, true);
            self.next_commit.min(now + ENTRY_SYNCED_WITHIN)
        } else {
            now + HEARTBEAT
        };
        Ok(committed)
    }
}

/// One transaction's worth of a logbook.
struct OpenCommit<'a> {
    entries: Entries<'a>,
    /// There is none until a machine's first run has begun.
    time: Option<Timekeeper<'a>>,
    booked: CommitState,
}

impl<'a> OpenCommit<'a> {
    fn write(
        &mut self,
        journal: &'a Journal,
        machine: &'a str,
        pending: &Pending,
        file_recipes: &[Draft],
    ) -> Result<(), Error> {
        match pending {
            Pending::Event { at, clock_synced, event } => {
                let Some(Draft { blueprint, .. }) = file_recipes.first() else { return Ok(()) };
                self.pass(*at);
                (self.entries.millis, self.entries.clock_synced) = (at.millis, *clock_synced);
                self.entries.add(event, blueprint, file_recipes)?;
                if let Event::FirstOut(number) = event {
                    let alarm = number.and_then(|number| blueprint.alarm(number));
                    self.booked.first_out = alarm.map(|alarm| alarm.label.name.clone());
                }
                self.time_event(event)
            }
            Pending::Notice { millis, notice } => {
                self.entries.millis = *millis;
                notice.keep_audited(&journal.store, machine)?;
                self.entries.event(notice.details.clone())
            }
            Pending::ClockStep { at, to } => {
                self.pass(*at);
                self.change(Change::Clock(*to))?;
                self.entries.millis = *to;
                let (from, step_s) = (show_millis(at.millis), (to - at.millis) as f64 / 1000.0);
                self.entries
                    .event(json!({ "event": "clock-stepped", "from": from, "step_s": step_s }))
            }
            Pending::NewScan { at, state, now } => {
                self.pass(*at);
                self.booked = CommitState { machine_time: *now, first_out: None };
                self.change(Change::Scan(*state))
            }
            Pending::RunBegan { first, crashed, speed } => {
                let store = &journal.store;
                self.time = Some(Timekeeper::start_run(store, machine, first.clone(), *crashed)?);
                let run = "UPDATE machines SET running = 1, boot_id = ?, speed = ? WHERE name = ?";
                Ok(store.execute(run, (&journal.boot_id, speed, machine)).map(drop)?)
            }
            Pending::RunEnded => {
                let ended = "UPDATE machines SET running = 0 WHERE name = ?";
                Ok(journal.store.execute(ended, [machine]).map(drop)?)
            }
        }
    }

    /// Ends the state interval if `event` changes what it holds.
    fn time_event(&mut self, event: &Event) -> Result<(), Error> {
        match event {
            Event::State { from, to } => {
                // An alarm that was left unacknowledged before a start has not caused its halt.
                self.booked.first_out.take_if(|_| *to == State::Starting);
                let first_out = self.booked.first_out.clone();
                self.change(Change::State { from: *from, to: *to, first_out: first_out.as_deref() })
            }
            Event::Request { request: Request::Mode(mode), outcome: Ok(()), .. } => {
                self.change(Change::Mode(*mode))
            }
            Event::SetupApplied(setup) => {
                let Draft { recipe, batch, .. } = setup.draft();
                self.change(Change::Setup { recipe, batch })
            }
            _ => Ok(()),
        }
    }

    fn pass(&mut self, to: ClockReading) {
        let from = std::mem::replace(&mut self.booked.machine_time, to.machine);
        if let Some(time) = &mut self.time {
            time.pass(to.machine.saturating_sub(from), to.millis);
        }
    }

    fn change(&mut self, change: Change<'_>) -> Result<(), Error> {
        self.time.as_mut().map_or(Ok(()), |time| time.change(change))
    }
}

//! The journal's thread.

mod changeover;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use takt_config::JournalSettings;
use takt_core::RuntimeAlarm;

use crate::monitor::{FeedMonitor, Feeds};
use crate::mqtt::Publisher;
use crate::retention::Retention;
use crate::source::{JournalledMachine, Source};
use crate::{Error, Journal, Notices, Record};
pub use changeover::Changeovers;

const POLL: Duration = Duration::from_millis(5);
const RETRY: Duration = Duration::from_millis(500);

/// The running journal.
pub struct Writer {
    notices: Notices,
    feeds: Feeds,
    orders: mpsc::Sender<Order>,
    thread: JoinHandle<Result<(), Error>>,
}

type Job = Box<dyn FnOnce(&Journal, &mut [Source]) + Send>;

enum Order {
    /// Whether the stop is clean.
    Close(bool),
    /// To be done once all that the scans have reported is stored.
    Job(Job),
}

struct Worker<F> {
    journal: Journal,
    sources: Vec<Source>,
    notices: Notices,
    retention: Retention,
    monitor: FeedMonitor,
    publisher: Option<Publisher>,
    on_part: F,
}

impl Journal {
    /// Marks the machines as running and starts storing their events. `on_part` sees each record
    /// once it is on disk.
    pub fn start(
        self,
        machines: Vec<JournalledMachine>,
        settings: &JournalSettings,
        on_part: impl FnMut(&Record) + Send + 'static,
    ) -> Result<Writer, Error> {
        let notices = Notices::new(machines.iter().map(|it| it.machine.clone()));
        let sources = machines.into_iter().map(|it| Source::new(&self, it, settings.feeds));
        let mut sources: Vec<_> = sources.collect::<Result<_, _>>()?;
        let streams: Vec<_> = sources
            .iter()
            .flat_map(|source| &source.streams)
            .map(|(progress, _)| progress.clone())
            .collect();
        let feeds = Feeds::new(&streams, settings);
        let publisher = settings
            .mqtt
            .as_ref()
            .map(|it| Publisher::start(it, &self.folder, streams))
            .transpose()?;
        sources.iter_mut().try_for_each(|source| source.commit(&self).map(drop))?;
        let retention = Retention::new(settings);
        let worker = Worker {
            journal: self,
            sources,
            notices: notices.clone(),
            retention,
            monitor: FeedMonitor::new(feeds.clone(), notices.clone()),
            publisher,
            on_part,
        };
        let (orders, ordered) = mpsc::channel();
        let thread = std::thread::Builder::new().name("takt-journal".into());
        Ok(Writer { notices, feeds, orders, thread: thread.spawn(move || worker.run(&ordered))? })
    }
}

impl Writer {
    /// For the events of other parts of the daemon.
    pub fn notices(&self) -> Notices {
        self.notices.clone()
    }

    /// For seeing whether the feeds deliver.
    pub fn feeds(&self) -> Feeds {
        self.feeds.clone()
    }

    /// For giving a machine other files while the journal runs.
    pub fn changeovers(&self) -> Changeovers {
        Changeovers(self.orders.clone())
    }

    /// Stores what is left. Unless `clean`, the machines start Aborted next time.
    pub fn close(self, clean: bool) -> Result<(), Error> {
        // If the thread has gone, joining it says so.
        let _ = self.orders.send(Order::Close(clean));
        self.thread.join().map_err(|_| std::io::Error::other("the journal's thread panicked"))?
    }
}

impl<F: FnMut(&Record)> Worker<F> {
    fn run(mut self, orders: &mpsc::Receiver<Order>) -> Result<(), Error> {
        for source in &mut self.sources {
            if let Err(cause) = source.recall_drift(&self.journal) {
                tracing::error!(machine = source.scanned.machine, "cannot read records: {cause}");
            }
        }
        loop {
            match orders.recv_timeout(self.round()) {
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Order::Job(job)) => {
                    self.commit_all();
                    job(&self.journal, &mut self.sources);
                }
                closed => return self.close(matches!(closed, Ok(Order::Close(true)))),
            }
        }
    }

    /// Gives the time until the next round.
    fn round(&mut self) -> Duration {
        let (journal, mut more) = (&self.journal, false);
        for source in &mut self.sources {
            source.drain(journal, &self.notices).iter().for_each(&mut self.on_part);
            more |= source.follow(journal);
        }
        self.retention.tend(journal, &self.sources, &self.notices);
        self.monitor.tend();
        for (source, has_outage) in self.sources.iter().zip(self.monitor.outages()) {
            source.scanned.events.set_alarm(RuntimeAlarm::FeedDown, has_outage);
            source
                .scanned
                .events
                .set_failing(source.store_failing || self.retention.holds_machines());
        }
        match (self.sources.iter().any(|source| source.store_failing), more) {
            (true, _) => RETRY,
            (false, true) => Duration::ZERO,
            (false, false) => POLL,
        }
    }

    /// A round that leaves no running value and no state's time for later.
    fn commit_all(&mut self) {
        self.sources.iter_mut().for_each(|source| source.must_commit = true);
        self.round();
    }

    fn close(mut self, clean: bool) -> Result<(), Error> {
        // Several rounds, since one may only recover from a failed commit, or queue a drift
        // warning.
        for _ in 0..3 {
            self.commit_all();
        }
        let mut outcome = Ok(());
        for source in &mut self.sources {
            if source.has_unstored() {
                outcome = Err(std::io::Error::other("the last events could not be stored").into());
            } else if clean {
                outcome = outcome.and(source.close(&self.journal));
                source.follow(&self.journal);
            }
        }
        if let Some(publisher) = self.publisher {
            publisher.close();
            let transaction = self.journal.store.unchecked_transaction()?;
            for (progress, _) in self.sources.iter().flat_map(|source| &source.streams) {
                progress.keep(&transaction)?;
            }
            transaction.commit()?;
        }
        // If the checkpoint fails on a full disk, the records are still safe in the write-ahead
        // log.
        let _ = crate::store::checkpoint(&self.journal.store);
        outcome
    }
}

//! A machine that runs in real time, and the handles that other threads have on it.
//!
//! Each machine has a scan thread and a watchdog thread. If no scan has ended within the watchdog
//! time of its deadline, the watchdog puts the outputs safe; a scan that comes back finds itself
//! aborted. After a panic the outputs stay safe and the machine stays Aborted.

mod event_feed;
mod requests;

use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use takt_core::runtime::Schedule;
use takt_core::{RuntimeAlarm, State};

use crate::clock::Clock;
use crate::controller::Controller;
use crate::image::{Image, SafeSwitch};
use crate::queue::Queue;
use crate::realtime::{self, Realtime, monotonic};
use crate::recorder::Tap;
use crate::scan::{Flags, ScanLoop};
use crate::status::Status;
use crate::timing::{Distribution, ScanTime, Timing};
use crate::watch::{self, Watched, Watcher};
pub use event_feed::EventFeed;

const LONGEST_WATCHDOG_POLL: Duration = Duration::from_millis(100);

/// Why a machine did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// Real time was required and refused.
    #[error("real time is required, but the system refused {}", .0.join("; "))]
    NoRealtime(Vec<String>),
    /// A thread could not be made.
    #[error("cannot start a thread: {0}")]
    Thread(#[from] std::io::Error),
}

struct Shared {
    name: String,
    realtime: Realtime,
    flags: Arc<Flags>,
    safe_switch: SafeSwitch,
    queue: Mutex<Queue>,
    /// The machine that a reload has put in this one's place. Set under the lock of `queue`.
    successor: OnceLock<Machine>,
    status: Mutex<triple_buffer::Output<Status>>,
    watcher: Mutex<Watcher>,
    wake_and_execution: Mutex<(Distribution, Distribution)>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.flags.shut_down.store(true, SeqCst);
    }
}

/// A running machine. The scan takes none of the locks behind this handle.
#[derive(Clone)]
pub struct Machine(Arc<Shared>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Machine {
    /// Starts scanning, with `tap` if the scans are to be recorded.
    pub fn start(
        name: &str,
        controller: Controller,
        image: Image,
        clock: Clock,
        schedule: Schedule,
        tap: Option<Tap>,
    ) -> Result<(Self, EventFeed), StartError> {
        let flags = Arc::new(Flags::default());
        let (queue, inbox) = Queue::new(controller.context().setup.clone());
        let (events, event_reader) = rtrb::RingBuffer::new(controller.context().outbox.capacity());
        let (times, time_reader) = rtrb::RingBuffer::new(4096);
        let (mut status, status_reader) = triple_buffer::triple_buffer(&Status::new(&controller));
        status.input_buffer_mut().update(&controller, 0);
        status.publish();
        let feed = EventFeed::new(event_reader, flags.clone());
        feed.stored(controller.context().stored);
        let safe_switch = image.safe_switch.clone();
        flags.next_scan_nanos.store(monotonic().as_nanos() as u64, SeqCst);
        let (watcher, watch_port) = watch::channel();
        let mut scan = ScanLoop {
            controller,
            image,
            tap,
            priority: None,
            clock,
            period: schedule.period,
            spin: schedule.spin,
            flags: flags.clone(),
            inbox,
            events,
            sent_awaited: 0,
            times,
            status,
            watch: watch_port,
            scans: 0,
        };

        let (tell, told) = mpsc::channel();
        thread::Builder::new().name("takt-scan".into()).spawn(move || {
            let got = Realtime::acquire(schedule.priority, schedule.cpu);
            let may_run = !schedule.require_realtime || got.refused.is_empty();
            scan.priority = got.priority;
            if tell.send((got, may_run, rustix::thread::gettid())).is_ok() && may_run {
                scan.run();
            }
        })?;
        let (realtime, may_run, scan_thread) = told.recv().map_err(std::io::Error::other)?;
        if !may_run {
            return Err(StartError::NoRealtime(realtime.refused));
        }
        let watchdog_priority = realtime.priority.map(|priority| (priority + 1).min(99));
        let shared = Arc::new(Shared {
            name: name.into(),
            realtime,
            flags,
            safe_switch,
            queue: Mutex::new(queue),
            successor: OnceLock::new(),
            status: Mutex::new(status_reader),
            watcher: Mutex::new(watcher),
            wake_and_execution: Mutex::new((Distribution::new(), Distribution::new())),
        });
        let watched = Arc::downgrade(&shared);
        thread::Builder::new().name("takt-watchdog".into()).spawn(move || {
            // Above the scan, so that a program in an endless loop cannot keep it from running.
            let _ = watchdog_priority.map(|priority| realtime::set_priority(None, priority));
            watch(&watched, scan_thread, schedule.watchdog, time_reader);
        })?;
        Ok((Self(shared), feed))
    }

    /// The machine's name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What its scan thread got from the system.
    pub fn realtime(&self) -> &Realtime {
        &self.0.realtime
    }

    /// When the next scan is due, in the time of [`monotonic`].
    pub fn next_scan(&self) -> Duration {
        Duration::from_nanos(self.0.flags.next_scan_nanos.load(SeqCst))
    }

    /// The latest scan's snapshot. A machine whose scan hangs shows as Aborted.
    pub fn status(&self) -> Status {
        let mut status = lock(&self.0.status).read().clone();
        if self.0.flags.watchdog_fired.load(SeqCst) {
            status.state = State::Aborted;
            status.first_out = Some(RuntimeAlarm::Watchdog as u16);
        }
        status
    }

    /// Reads [`status`](Self::status) without a copy. Other readers wait meanwhile; the scan does not.
    pub fn with_status<T>(&self, read: impl FnOnce(&Status) -> T) -> T {
        if self.is_stuck() { read(&self.status()) } else { read(lock(&self.0.status).read()) }
    }

    /// Copies these spans of the program's variables after the next scan, and blocks until then.
    /// `None` if no scan comes, or they are longer than [`MOST_WATCHED_BYTES`](crate::MOST_WATCHED_BYTES).
    pub fn watch(&self, spans: Vec<Range<usize>>) -> Option<Watched> {
        let mut watcher = lock(&self.0.watcher);
        if self.is_stuck() { None } else { watcher.read(spans) }
    }

    /// Whether its scan hangs or has ended.
    pub fn is_stuck(&self) -> bool {
        self.0.flags.ended.load(SeqCst) || self.0.flags.watchdog_fired.load(SeqCst)
    }

    /// Whether its program hangs or has panicked.
    pub fn has_failed(&self) -> bool {
        self.0.flags.panicked.load(SeqCst) || self.0.flags.watchdog_fired.load(SeqCst)
    }

    /// Makes one of the runtime's alarms active in every scan, or ends that.
    pub fn set_alarm(&self, alarm: RuntimeAlarm, active: bool) {
        self.0.flags.set_alarm(alarm, active);
    }

    /// Whether its events are piling up before the journal.
    pub fn journal_lags(&self) -> bool {
        self.0.flags.journal_lags.load(SeqCst)
    }

    /// Whether every [awaited](takt_core::runtime::Event::is_awaited) event so far is on disk.
    pub fn awaited_are_stored(&self) -> bool {
        self.0.flags.stored_awaited.load(SeqCst) >= self.0.flags.due_awaited.load(SeqCst)
    }

    /// Its timing since the start.
    pub fn timing(&self) -> Timing {
        let (wake, execution) = &*lock(&self.0.wake_and_execution);
        let overruns = self.0.flags.overruns.load(SeqCst);
        Timing { overruns, wake: wake.percentiles(), execution: execution.percentiles() }
    }

    /// What its program has left to the next; nothing until its scan has ended.
    pub fn handed_over(&self) -> Vec<u8> {
        self.0.flags.handed_over.get().cloned().unwrap_or_default()
    }

    /// Puts the outputs safe and ends the scan. Tells whether the scan ended within `patience`.
    pub fn shut_down(&self, patience: Duration) -> bool {
        self.0.flags.shut_down.store(true, SeqCst);
        self.0.safe_switch.set(true);
        let start = Instant::now();
        while !self.0.flags.ended.load(SeqCst) && start.elapsed() < patience {
            thread::sleep(Duration::from_millis(1));
        }
        self.0.flags.ended.load(SeqCst)
    }
}

fn watch(
    machine: &Weak<Shared>,
    scan_thread: rustix::process::Pid,
    patience: Duration,
    mut times: rtrb::Consumer<ScanTime>,
) {
    while let Some(machine) = machine.upgrade().filter(|it| !it.flags.ended.load(SeqCst)) {
        let now = monotonic();
        let due = Duration::from_nanos(machine.flags.next_scan_nanos.load(SeqCst));
        if now.saturating_sub(due) > patience && !machine.flags.watchdog_fired.load(SeqCst) {
            machine.safe_switch.set(true);
            // Drops the scan's priority: an endless loop would starve other machines and the
            // drivers.
            let _ = realtime::set_priority(Some(scan_thread), 0);
            machine.flags.watchdog_fired.store(true, SeqCst);
            tracing::error!(machine = machine.name, "the scan hangs; outputs are safe");
        }
        // Never waits for a reader of the histograms: the samples keep until the next round.
        if let Ok(mut histograms) = machine.wake_and_execution.try_lock() {
            while let Ok(time) = times.pop() {
                histograms.0.record(time.wake);
                histograms.1.record(time.execution);
            }
        }
        drop(machine);
        thread::sleep(LONGEST_WATCHDOG_POLL.min(patience / 10));
    }
}

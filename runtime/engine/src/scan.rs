//! The scan thread's loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use takt_core::runtime::{Refusal, TimedEvent};
use takt_core::{Counts, Quality, RuntimeAlarm, State};

use crate::clock::Clock;
use crate::controller::{Controller, RaisedAlarms, Tick};
use crate::image::Image;
use crate::queue::{Inbox, Ticket};
use crate::realtime::{self, monotonic, sleep_until};
use crate::recorder::Tap;
use crate::status::Status;
use crate::timing::ScanTime;
use crate::watch::WatchPort;

/// A sped-up clock gets at most this many periods ahead of the oldest good input.
const MOST_PERIODS_AHEAD: u32 = 3;

/// What the scan thread shares with the threads around it.
#[derive(Debug, Default)]
pub(crate) struct Flags {
    pub(crate) next_scan_nanos: AtomicU64,
    pub(crate) overruns: AtomicU64,
    pub(crate) watchdog_fired: AtomicBool,
    pub(crate) panicked: AtomicBool,
    pub(crate) ended: AtomicBool,
    pub(crate) shut_down: AtomicBool,
    pub(crate) stored_ok: AtomicU64,
    pub(crate) stored_nok: AtomicU64,
    /// What `stored_awaited` must reach for all such events to be on disk.
    pub(crate) due_awaited: AtomicU64,
    pub(crate) stored_awaited: AtomicU64,
    pub(crate) journal_failing: AtomicBool,
    pub(crate) journal_lags: AtomicBool,
    pub(crate) drift: AtomicBool,
    pub(crate) backlog: AtomicBool,
    raised: AtomicU64,
    /// Set when the scan has ended.
    pub(crate) handed_over: OnceLock<Vec<u8>>,
}

impl Flags {
    pub(crate) fn set_alarm(&self, alarm: RuntimeAlarm, active: bool) {
        let RaisedAlarms(bit) = RaisedAlarms::only(alarm);
        match active {
            true => self.raised.fetch_or(bit, SeqCst),
            false => self.raised.fetch_and(!bit, SeqCst),
        };
    }
}

pub(crate) struct ScanLoop {
    pub(crate) controller: Controller,
    pub(crate) image: Image,
    pub(crate) tap: Option<Tap>,
    pub(crate) clock: Clock,
    pub(crate) period: Duration,
    pub(crate) spin: Duration,
    pub(crate) flags: Arc<Flags>,
    pub(crate) inbox: Inbox,
    pub(crate) events: rtrb::Producer<TimedEvent>,
    /// How many of the events that it has sent are awaited.
    pub(crate) sent_awaited: u64,
    pub(crate) times: rtrb::Producer<ScanTime>,
    pub(crate) status: triple_buffer::Input<Status>,
    pub(crate) watch: WatchPort,
    pub(crate) scans: u64,
    /// The real-time priority to restore after the watchdog has dropped it.
    pub(crate) priority: Option<u8>,
}

impl ScanLoop {
    pub(crate) fn run(mut self) {
        if catch_unwind(AssertUnwindSafe(|| self.scan_until_shut_down())).is_err() {
            self.image.safe_switch.set(true);
            self.controller.abort_after_panic();
            self.publish_status();
            self.flags.panicked.store(true, SeqCst);
        }
        self.image.safe_switch.set(true);
        self.report();
        let _ = self.flags.handed_over.set(self.controller.hand_over());
        self.flags.ended.store(true, SeqCst);
    }

    fn scan_until_shut_down(&mut self) {
        let period = self.clock.real_time(self.period);
        // Machines of one period share four phases, so that their drivers' polls share wake-ups.
        let mut deadline = Duration::from_nanos(
            (monotonic().as_nanos() as u64).next_multiple_of(period.as_nanos() as u64 / 4),
        );
        // The kernel's own tick falls on whole milliseconds, and would delay a scan that met it.
        deadline += Duration::from_micros(150);
        let mut last_execution = Duration::ZERO;
        while !self.flags.shut_down.load(SeqCst) {
            self.flags.next_scan_nanos.store(deadline.as_nanos() as u64, SeqCst);
            sleep_until(deadline, self.spin.min(period / 2));
            let woke = monotonic();
            self.image.read_inputs(self.controller.inputs_mut());
            if self.clock.speed().is_none() || self.drivers_have_kept_up() {
                self.clock.advance(self.period);
                last_execution = self.scan(woke, last_execution);
                let wake = woke.saturating_sub(deadline);
                let _ = self.times.push(ScanTime { wake, execution: last_execution });
            }
            // Ticks that have passed are skipped, never made up for.
            let missed = monotonic().saturating_sub(deadline).as_nanos() / period.as_nanos();
            self.flags.overruns.fetch_add(missed as u64, SeqCst);
            deadline += period * u32::try_from(missed + 1).unwrap_or(u32::MAX);
        }
    }

    fn drivers_have_kept_up(&mut self) -> bool {
        let oldest_allowed = self.clock.now().saturating_sub(self.period * MOST_PERIODS_AHEAD);
        // As the drivers left them: under a force, `inputs` is a copy that only a scan renews.
        self.image.has_heard_all()
            && self.controller.inputs_mut().stamps.iter().all(|input| match input.quality {
                Quality::Good => input.at >= oldest_allowed,
                _ => true,
            })
    }

    /// Gives the time from waking to published outputs.
    fn scan(&mut self, woke: Duration, last_execution: Duration) -> Duration {
        let (flags, taken) = (&self.flags, self.inbox.take());
        let tick = Tick {
            now: self.clock.now(),
            stored: Counts { ok: flags.stored_ok.load(SeqCst), nok: flags.stored_nok.load(SeqCst) },
            journal_behind: flags.stored_awaited.load(SeqCst) < self.sent_awaited,
            journal_failing: flags.journal_failing.load(SeqCst),
            drift: flags.drift.load(SeqCst),
            backlog: flags.backlog.load(SeqCst),
            last_execution,
            watchdog_fired: flags.watchdog_fired.load(SeqCst),
            raised: RaisedAlarms(flags.raised.load(SeqCst)),
            overtook: taken.overtook(),
        };
        let request = taken.tickets.first().map(Ticket::asked);
        if let Some(tap) = &mut self.tap {
            tap.before_scan(&self.controller, &tick, request.as_ref().map(|(request, _)| request));
        }
        let before = self.controller.context().state;
        let outcome = self.controller.scan(tick, request);
        self.image.publish_outputs(self.controller.outputs());
        let execution = monotonic().saturating_sub(woke);
        self.scans += 1;
        let state = self.controller.context().state;
        if !before.is_aborted() && state.is_aborted() {
            self.image.safe_switch.tell_abort();
        }
        if state != before && matches!(state, State::Aborting | State::Stopping | State::Holding) {
            self.inbox.cancel_commands();
        }
        if tick.watchdog_fired {
            // This scan has aborted and published safe values, so it may have the outputs back.
            self.image.safe_switch.set(false);
            flags.watchdog_fired.store(false, SeqCst);
            let _ = self.priority.map(|priority| realtime::set_priority(None, priority));
        }
        // In this order, so that whoever hears of the scan finds its status and its events.
        self.publish_status();
        if let Some(tap) = &mut self.tap {
            tap.after_scan(&self.controller);
        }
        let outcome = outcome.unwrap_or(Err(Refusal::Busy));
        for fulfilled in taken.tickets.iter().skip(1) {
            self.controller.note_request(fulfilled.asked(), outcome);
        }
        self.report();
        taken.tickets.iter().for_each(|ticket| ticket.answer(outcome));
        self.watch.serve(&self.controller, self.scans);
        execution
    }

    /// All of a scan's events become visible at once, so that the journal commits them together.
    fn report(&mut self) {
        if let Ok(chunk) =
            self.events.write_chunk_uninit(self.controller.context().outbox.waiting())
        {
            let events = std::iter::from_fn(|| self.controller.next_timed_event());
            chunk.fill_from_iter(
                events.inspect(|timed| self.sent_awaited += u64::from(timed.event.is_awaited())),
            );
        }
        let due = self.sent_awaited + u64::from(self.controller.context().outbox.holds_awaited());
        self.flags.due_awaited.store(if self.events.is_abandoned() { 0 } else { due }, SeqCst);
        let (free, all) = (self.events.slots(), self.events.buffer().capacity());
        self.flags.journal_lags.store(free < all * 3 / 4, Relaxed);
    }

    fn publish_status(&mut self) {
        self.status.input_buffer_mut().update(&self.controller, self.scans);
        self.status.publish();
    }
}

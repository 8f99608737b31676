//! One device's task: when to write, when to read, and when to try again.
//!
//! It makes one request at a time, and looks at the outputs between any two.

use std::pin::pin;
use std::time::Duration;

use takt_config::io_map::Device;
use takt_core::Quality;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until, timeout};

use super::inputs::Request;
use super::log::FailureLog;
use super::outputs::Outputs;
use super::pacing::{Pacer, PollTimer, ScanSchedule, Wake};
use super::report::Report;
use crate::device_client::{DeviceClient, DeviceError};

/// The pause between tries while values are carried.
const RETRY_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_BACKOFF: Duration = Duration::from_millis(500);
/// However seldom a device is polled, what has failed is looked at again so soon.
const LONGEST_WAIT_TO_RETRY: Duration = Duration::from_millis(50);

/// A poll that is under way.
struct Poll {
    /// In the pacer's time, and in the device's own.
    began: Duration,
    own_began: Duration,
    /// When it was first made longer by a second read.
    extended: Option<Duration>,
    has_failed: bool,
}

/// All that a device's task is made of.
pub(super) struct Driver {
    pub(super) device: Device,
    pub(super) client: DeviceClient,
    pub(super) report: Report,
    pub(super) outputs: Outputs,
    pub(super) pacer: Pacer,
    pub(super) timer: PollTimer,
    /// For each input, whether a signal may wait for it.
    pub(super) is_announced: Vec<bool>,
    /// The time between looks at heartbeats and refreshes, if that is shorter than between polls.
    pub(super) upkeep: Option<Duration>,
}

struct Task<S> {
    driver: Driver,
    scan: S,
    log: FailureLog,
    poll: Option<Poll>,
    poll_is_due: bool,
    goes_straight_on: bool,
    /// A signal waits for one of the readings.
    is_wanted: bool,
    /// Every output's value fits its register.
    is_fit: bool,
    /// The requests in a row that are to be tried again, and the pause after the latest.
    failures: u32,
    paused_until: Option<Instant>,
    /// The latest write is to be tried again.
    write_is_owed: bool,
    /// A write that fails must not keep the inputs from being read.
    read_comes_first: bool,
}

impl Driver {
    /// Ends when told to, and tells whether the device has its safe values.
    pub(super) async fn run(
        self,
        scan: impl ScanSchedule,
        mut stopping: watch::Receiver<bool>,
    ) -> bool {
        let mut task = Task {
            log: FailureLog::new(scan.name(), &self.device),
            driver: self,
            scan,
            poll: None,
            poll_is_due: true,
            goes_straight_on: false,
            is_wanted: false,
            is_fit: true,
            failures: 0,
            paused_until: None,
            write_is_owed: false,
            read_comes_first: false,
        };
        while !(*stopping.borrow_and_update() || stopping.has_changed().is_err()) {
            task.take_turn().await;
            if !task.may_read() {
                tokio::select! {
                    biased;
                    _ = stopping.changed() => {}
                    () = task.wait() => {}
                }
            }
        }
        task.make_safe().await
    }
}

/// Keeps the scan informed for as long as `request` takes. A sped-up scan waits instead.
async fn attend<T>(report: &mut Report, pacer: &Pacer, request: impl Future<Output = T>) -> T {
    if pacer.is_sped_up() {
        return request.await;
    }
    let mut request = pin!(request);
    loop {
        match timeout(report.tick(), &mut request).await {
            Ok(outcome) => return outcome,
            Err(_) => report.publish(pacer.machine_time()),
        }
    }
}

impl<S: ScanSchedule> Task<S> {
    async fn take_turn(&mut self) {
        let has_aborted = self.driver.outputs.port.take_abort();
        if has_aborted {
            self.driver.client.doubt_outputs();
            self.paused_until.take_if(|_| self.driver.client.fair_pause().is_zero());
            self.read_comes_first = false;
        }
        if self.driver.outputs.port.take_poll_wanted() {
            (self.is_wanted, self.poll_is_due) = (true, true);
        }
        self.paused_until.take_if(|until| *until <= Instant::now());
        // A scan that has stalled must learn of the loss before its outputs are written again.
        let is_safe = has_aborted || self.driver.outputs.port.is_safe();
        if self.driver.report.is_absence_unseen() && !is_safe {
            self.paused_until.get_or_insert(Instant::now() + RETRY_PAUSE);
            self.poll_is_due = true;
        }
        if self.paused_until.is_none() && !self.read_comes_first {
            self.write(has_aborted).await;
        }
        if self.may_read() {
            self.read_comes_first = false;
            self.read().await;
        }
    }

    fn reads_from(&self) -> Option<Instant> {
        self.paused_until.max(self.driver.client.reads_from()).filter(|&from| from > Instant::now())
    }

    fn may_read(&self) -> bool {
        (self.poll_is_due || self.poll.is_some()) && self.reads_from().is_none()
    }

    async fn wait(&mut self) {
        let (now, reads_from) = (Instant::now(), self.reads_from());
        let Driver { report, pacer, upkeep, .. } = &mut self.driver;
        let is_carrying = report.inputs.is_carrying();
        let after = match reads_from {
            Some(_) => Some(report.tick()),
            None if is_carrying || report.has_undelivered() => Some(LONGEST_WAIT_TO_RETRY),
            None => *upkeep,
        };
        let until = after.map(|after| now + after).into_iter().chain(reads_from).min();
        // A read that must wait for a late reply does not keep the write waiting.
        self.read_comes_first &= self.paused_until.is_some();
        let wake = match until {
            None => Some(pacer.wait().await),
            Some(until) => tokio::select! {
                biased;
                wake = pacer.wait() => Some(wake),
                () = sleep_until(until) => None,
            },
        };
        self.poll_is_due |= wake == Some(Wake::Timer) || (wake.is_none() && is_carrying);
        if reads_from.is_some() || wake.is_none() {
            report.publish(pacer.machine_time());
        }
    }

    async fn write(&mut self, has_aborted: bool) {
        let Driver { client, report, outputs, pacer, .. } = &mut self.driver;
        let changes = outputs.take(pacer.now(), self.scan.next_scan(), has_aborted);
        if let Some(point) = changes.lost_pulse {
            report.events.pulse_lost = true;
            self.log
                .warn(&format_args!("a pulse of {} ended before it could be written", point.name));
        }
        if let Some((point, value)) = changes.unfit {
            report.events.output_failed = true;
            report.events.signal_lost |= !point.dispensable;
            let value = point.encoding.show(value.get());
            let cause = format!("{value} does not fit {} for {}", point.location, point.name);
            self.log.failure(&cause, self.is_fit);
        }
        self.is_fit = changes.unfit.is_none();
        // A value that changes in every scan would otherwise come between all of a poll's reads.
        let may_wait = self.poll.is_some() && client.reads_from().is_none() && self.failures == 0;
        if may_wait && !(changes.is_urgent || has_aborted || self.write_is_owed || !self.is_fit) {
            return;
        }
        let failure = attend(report, pacer, outputs.deliver(client)).await.err();
        let now = pacer.machine_time();
        if failure.as_ref().is_none_or(|failure| failure.is_refusal() && failure.is_dispensable()) {
            outputs.note_delivered();
        }
        report.end_write(now, failure.as_ref().map(|failure| !failure.is_dispensable()));
        let is_answered = client.take_answered();
        self.write_is_owed = self.note(is_answered, failure);
        if self.write_is_owed {
            (self.poll_is_due, self.read_comes_first) = (true, true);
        }
    }

    async fn read(&mut self) {
        let Driver { client, report, pacer, is_announced, .. } = &mut self.driver;
        let mut poll = self.poll.take().unwrap_or_else(|| {
            let is_wanted = std::mem::take(&mut self.is_wanted);
            let wants = |input| (is_wanted && is_announced[input]) || report.inputs.is_stale(input);
            client.begin_poll(std::mem::take(&mut self.goes_straight_on), wants);
            self.poll_is_due = false;
            let own_began = report.own_time(pacer.machine_time());
            Poll { began: pacer.now(), own_began, extended: None, has_failed: false }
        });
        let asked = pacer.machine_time();
        let outcome = attend(report, pacer, client.read_next()).await;
        let received = pacer.machine_time();
        let request = Request { asked, received, heard: report.own_time(received) };
        let news = report.inputs.take(&outcome.readings, request);
        for cause in &news.unfit {
            self.log.warn(cause);
        }
        let reads_again = news.announces && client.read_others_again();
        let goes_on = reads_again || client.is_polling();
        if reads_again {
            poll.extended.get_or_insert(pacer.now());
        }
        poll.has_failed |= outcome.failure.is_some();
        let is_to_be_retried = self.note(outcome.is_answered, outcome.failure);
        if goes_on {
            self.poll = Some(poll);
            if news.is_urgent {
                self.driver.report.publish(received);
            }
        } else {
            self.end_poll(&poll, is_to_be_retried);
        }
    }

    fn end_poll(&mut self, poll: &Poll, is_to_be_retried: bool) {
        let Driver { report, pacer, timer, .. } = &mut self.driver;
        let now = pacer.machine_time();
        if report.end_poll(poll.own_began, now) && self.failures == 0 {
            report.link = Quality::Good;
        } else {
            report.miss_reply();
        }
        report.publish(now);
        if !poll.has_failed && self.is_fit && !report.has_undelivered() && report.inputs.is_whole()
        {
            self.log.recovery();
        }
        let has_overrun = timer.has_overrun(pacer.now());
        self.goes_straight_on = is_to_be_retried || (has_overrun && poll.extended.is_some());
        self.poll_is_due |= self.goes_straight_on;
        if let Err(cause) = timer.set(pacer, self.scan.next_scan(), poll.began, poll.extended) {
            self.log.failure(&format_args!("cannot set the poll timer: {cause}"), false);
            (self.poll_is_due, self.paused_until) = (true, Some(Instant::now() + RETRY_PAUSE));
        }
    }

    /// Records a request's outcome, and tells whether it is to be tried again after a pause.
    fn note(&mut self, is_answered: bool, failure: Option<DeviceError>) -> bool {
        let Driver { client, report, pacer, .. } = &mut self.driver;
        let now = pacer.machine_time();
        if is_answered {
            report.hear(now);
        }
        failure.iter().for_each(|failure| self.log.failure(failure, failure.is_refusal()));
        if failure.is_none_or(|failure| failure.is_refusal()) {
            self.failures *= u32::from(!is_answered);
            return false;
        }
        self.failures = self.failures.saturating_add(1);
        report.miss_reply();
        report.publish(now);
        let pause = match self.failures {
            1 => Duration::ZERO,
            failures if failures == 2 || !report.is_away(now) => RETRY_PAUSE,
            failures => RETRY_PAUSE
                .saturating_mul(failures.saturating_pow(2))
                .min(LONGEST_BACKOFF)
                .max(client.fair_pause()),
        };
        self.paused_until = Some(Instant::now() + pause).filter(|_| !pause.is_zero());
        true
    }

    async fn make_safe(&mut self) -> bool {
        let Driver { device, client, outputs, .. } = &mut self.driver;
        if device.outputs.is_empty() {
            return true;
        }
        let Err(cause) = client.make_safe(&outputs.safe).await else { return true };
        let (machine, name) = (self.scan.name(), &device.name);
        tracing::error!(machine, device = name, "cannot write the safe values: {cause}");
        device.dispensable || (cause.is_refusal() && cause.is_dispensable())
    }
}

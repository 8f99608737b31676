//! What a driver tells the scan: its device's inputs, and how the link is.
//!
//! Silence is measured in the device's own time: machine time, less what it has spent waiting for
//! its turn on a shared link.

use std::time::Duration;

use takt_config::io_map::Device;
use takt_core::Quality;
use takt_core::runtime::OwnedSample;
use takt_engine::{InputPort, LinkFaults, SampleTimes};

use super::inputs::Inputs;
use crate::waiting::Waiting;

/// An output that has not been delivered.
#[derive(Clone, Copy)]
struct Undelivered {
    since: Duration,
    is_needed: bool,
}

/// How far the scan knows that the device has been away.
#[derive(Clone, Copy, PartialEq)]
enum Absence {
    None,
    Begun,
    Published,
    Seen,
}

pub(super) struct Report {
    pub(super) inputs: Inputs,
    port: InputPort,
    waiting: Waiting,
    /// The time between polls.
    period: Duration,
    carry: Duration,
    lost_after: Duration,
    /// Good after a whole poll, and stale after a request that is to be tried again.
    pub(super) link: Quality,
    /// The device's latest answer, and its first after it was lost.
    heard: Duration,
    back_since: Option<Duration>,
    absence: Absence,
    undelivered: Option<Undelivered>,
    /// Faults of one moment: those that have just happened, and those that wait for the scan.
    pub(super) events: LinkFaults,
    unread_events: LinkFaults,
}

impl Report {
    pub(super) fn new(
        device: &Device,
        port: InputPort,
        waiting: Waiting,
        period: Duration,
        carry: Duration,
    ) -> Self {
        Self {
            inputs: Inputs::new(device),
            port,
            waiting,
            period,
            carry,
            lost_after: device.lost_after,
            link: Quality::Unknown,
            heard: Duration::ZERO,
            back_since: None,
            absence: Absence::None,
            undelivered: None,
            events: LinkFaults::default(),
            unread_events: LinkFaults::default(),
        }
    }

    pub(super) fn own_time(&self, now: Duration) -> Duration {
        now.saturating_sub(self.waiting.total())
    }

    /// How often to [`publish`](Self::publish) while a request takes its time.
    pub(super) fn tick(&self) -> Duration {
        let shortest = if self.carry.is_zero() { self.lost_after } else { self.carry };
        (shortest / 10).clamp(Duration::from_millis(1), Duration::from_millis(50))
    }

    fn silence(&self, now: Duration) -> Duration {
        self.own_time(now).saturating_sub(self.heard)
    }

    /// Whether the device has been silent for longer than its values are carried.
    pub(super) fn is_away(&self, now: Duration) -> bool {
        self.silence(now) > (self.period + self.carry).min(self.lost_after)
    }

    /// The scan's outputs then date from before the device may have dropped them.
    pub(super) fn is_absence_unseen(&self) -> bool {
        self.absence == Absence::Begun
            || (self.absence == Absence::Published && !self.port.was_read())
    }

    pub(super) fn hear(&mut self, now: Duration) {
        if self.silence(now) > self.lost_after {
            self.back_since = None;
        }
        self.heard = self.own_time(now);
        self.back_since.get_or_insert(self.heard);
    }

    pub(super) fn miss_reply(&mut self) {
        if self.link == Quality::Good {
            self.link = Quality::Stale;
        }
    }

    /// A write round has ended: well, or with an output that the machine needs, or can do without.
    pub(super) fn end_write(&mut self, now: Duration, failure_is_needed: Option<bool>) {
        let since = self.undelivered.map_or(self.own_time(now), |undelivered| undelivered.since);
        self.undelivered = failure_is_needed.map(|is_needed| Undelivered { since, is_needed });
    }

    pub(super) fn has_undelivered(&self) -> bool {
        self.undelivered.is_some()
    }

    /// Ends a poll that `began` at that own time, and tells whether its readings are shown.
    pub(super) fn end_poll(&mut self, began: Duration, now: Duration) -> bool {
        if self.carry.is_zero() && self.heard <= began && self.link == Quality::Stale {
            self.inputs.expire_all();
        }
        self.inputs.end_poll(began, self.period);
        self.expire(now);
        self.inputs.show()
    }

    fn expire(&mut self, now: Duration) {
        let limit = self.own_time(now).checked_sub(self.carry);
        limit.into_iter().for_each(|limit| self.inputs.expire(limit));
        // With `carry: 0`, a request that is under way may take until `lost_after`.
        let is_gone =
            self.is_away(now) && (!self.carry.is_zero() || self.silence(now) > self.lost_after);
        self.absence = match self.absence {
            Absence::None if is_gone && self.back_since.is_some() => Absence::Begun,
            Absence::Published if self.port.was_read() => Absence::Seen,
            Absence::Seen if !is_gone => Absence::None,
            unchanged => unchanged,
        };
        if is_gone || self.is_absence_unseen() {
            self.inputs.expire_all();
            self.miss_reply();
        }
    }

    pub(super) fn publish(&mut self, now: Duration) {
        self.expire(now);
        if self.port.was_read() {
            self.unread_events = LinkFaults::default();
        }
        self.unread_events |= std::mem::take(&mut self.events);
        let mut faults = self.faults(now);
        faults |= self.unread_events;
        let at = now.saturating_sub(self.silence(now));
        let link = OwnedSample { value: faults.to_value().into(), quality: self.link, at };
        self.port.publish(self.inputs.shown().chain([(link, SampleTimes::default())]));
        if self.absence == Absence::Begun {
            self.absence = Absence::Published;
        }
    }

    fn faults(&self, now: Duration) -> LinkFaults {
        let limit = self.own_time(now).checked_sub(self.lost_after);
        let is_overdue = |since: Duration| limit.is_some_and(|limit| since <= limit);
        let undelivered = self.undelivered.filter(|undelivered| is_overdue(undelivered.since));
        // While a device is silent or only just back, its lost link is the fault to report, not its
        // points.
        let answers = !self.is_away(now) && self.back_since.is_some_and(is_overdue);
        LinkFaults {
            signal_lost: self.inputs.failed(limit).any(|is_needed| is_needed)
                || undelivered.is_some_and(|undelivered| undelivered.is_needed),
            input_failed: answers && self.inputs.failed(limit).next().is_some(),
            output_failed: answers && undelivered.is_some(),
            pulse_lost: false,
            value_unfit: self.inputs.has_unfit(),
        }
    }
}

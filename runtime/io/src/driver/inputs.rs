//! A device's inputs on their way to the scan: coherent, debounced, and carried over a lost reply.
//!
//! A poll of several requests can catch a flag after it has changed and its data before. Which
//! input announces which is not known here. So when any input changes that could announce
//! something, the others are read again, and nothing is shown until they have been.

use std::time::Duration;

use takt_config::io_map::{Device, Encoding, Point};
use takt_core::runtime::OwnedSample;
use takt_core::{OwnedValue, Quality};
use takt_engine::{Debouncer, SampleTimes};

use crate::words::Words;

/// A quantity that has not moved for so many reads is a result and no noise: its change counts.
const READS_TO_BE_STEADY: u32 = 10;

struct Input {
    /// For the log.
    name: String,
    encoding: Encoding,
    debouncer: Debouncer,
    is_discrete: bool,
    is_immediate: bool,
    dispensable: bool,
    /// The time between its reads, if it is not read in every poll.
    interval: Option<Duration>,
    shown: (OwnedSample, SampleTimes),
    /// What will be shown once the poll is coherent.
    next: Option<(OwnedSample, SampleTimes)>,
    /// The latest reading before debouncing, and for how many reads it has been so.
    raw: Option<OwnedValue>,
    steady_reads: u32,
    /// It has not been read since another input announced something.
    is_behind: bool,
    /// It has announced a change in this poll. A number that keeps changing announces only once.
    has_announced: bool,
    was_read: bool,
    /// In the device's own time: its latest read, and the first poll since that ended without one.
    heard: Duration,
    missed_since: Option<Duration>,
    sensor_failed: bool,
    /// Its latest words are no value that the program's signal can hold.
    is_unfit: bool,
}

/// The times of one request.
#[derive(Clone, Copy)]
pub(super) struct Request {
    /// In machine time.
    pub(super) asked: Duration,
    pub(super) received: Duration,
    /// In the device's own time.
    pub(super) heard: Duration,
}

/// What a request's readings call for.
#[derive(Default)]
pub(super) struct ReadEffects {
    /// The other inputs must be read again.
    pub(super) announces: bool,
    /// An immediate input has changed.
    pub(super) is_urgent: bool,
    /// For each input whose value has ceased to fit, a line for the log.
    pub(super) unfit: Vec<String>,
}

pub(super) struct Inputs(Vec<Input>);

impl Input {
    fn new(point: &Point) -> Self {
        Self {
            name: point.name.clone(),
            encoding: point.encoding.clone(),
            debouncer: Debouncer::new(point.software_debounce()),
            is_discrete: point.is_discrete,
            is_immediate: point.is_immediate,
            dispensable: point.dispensable,
            interval: Some(point.poll).filter(|poll| !poll.is_zero()),
            shown: Default::default(),
            next: None,
            raw: None,
            steady_reads: 0,
            is_behind: false,
            has_announced: false,
            was_read: false,
            heard: Duration::ZERO,
            missed_since: None,
            sensor_failed: false,
            is_unfit: false,
        }
    }

    /// Not a number if there is no reading, or none that fits.
    fn decode(&mut self, words: Option<&[u16]>, unfit: &mut Vec<String>) -> OwnedValue {
        let decoded = words.map(|words| self.encoding.decode(words));
        let was_unfit = std::mem::replace(&mut self.is_unfit, matches!(decoded, Some(Err(_))));
        if self.is_unfit && !was_unfit {
            let words = words.unwrap_or_default();
            unfit.push(format!(
                "{} cannot hold what the device gives, which is {words:04X?} in hex",
                self.name
            ));
        }
        decoded.and_then(Result::ok).unwrap_or(f64::NAN.into())
    }

    fn differs(&self, value: &OwnedValue) -> bool {
        self.raw.as_ref().is_none_or(|raw| !raw.is_identical(value))
    }

    fn would_announce(&self, value: &OwnedValue) -> bool {
        let could = self.is_discrete || self.steady_reads >= READS_TO_BE_STEADY;
        could && self.differs(value) && !self.is_immediate && !self.has_announced
    }

    /// Whether a bool goes back before its change has been shown.
    fn would_undo(&self, value: &OwnedValue) -> bool {
        let (shown, _) = &self.shown;
        let is_pulse = |(next, _): &(OwnedSample, SampleTimes)| {
            next.value != shown.value && *value == shown.value
        };
        self.encoding.is_bool()
            && shown.quality == Quality::Good
            && self.next.as_ref().is_some_and(is_pulse)
    }

    fn take(&mut self, value: OwnedValue, request: Request) {
        self.has_announced |= self.would_announce(&value);
        self.steady_reads =
            if self.differs(&value) { 0 } else { self.steady_reads.saturating_add(1) };
        self.raw = Some(value);
        let (before, dates) = self.next.as_ref().unwrap_or(&self.shown);
        // Stamped before the request, so that a sample is never older than it says.
        let settled = match value {
            OwnedValue::Real(real) if real.is_nan() => value,
            _ => self.debouncer.settle(before, value, request.asked),
        };
        let held_since = match settled.is_identical(&value) {
            _ if self.sensor_failed => Duration::MAX,
            true => request.asked,
            false => dates.held_since,
        };
        self.next = Some((
            OwnedSample::read(settled, request.asked),
            SampleTimes { held_since, received: request.received },
        ));
    }

    /// Whether the scan has a value that it would take for a reading.
    fn is_trusted(&self) -> bool {
        matches!(self.shown.0.quality, Quality::Good | Quality::Invalid) && !self.sensor_failed
    }

    fn go_stale(&mut self) {
        self.next = None;
        if self.shown.0.quality != Quality::Unknown {
            self.shown.0.quality = Quality::Stale;
        }
    }
}

impl Inputs {
    pub(super) fn new(device: &Device) -> Self {
        Self(device.inputs.iter().map(Input::new).collect())
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = (OwnedSample, SampleTimes)> {
        self.0.iter().map(|input| input.shown)
    }

    pub(super) fn is_stale(&self, index: usize) -> bool {
        self.0[index].shown.0.quality == Quality::Stale
    }

    /// Takes what one request gave. An input with no words has a sensor that has failed.
    pub(super) fn take(
        &mut self,
        readings: &[(usize, Option<Words>)],
        request: Request,
    ) -> ReadEffects {
        let mut unfit = Vec::new();
        let values: Vec<_> = readings
            .iter()
            .map(|(index, words)| self.0[*index].decode(words.as_deref(), &mut unfit))
            .collect();
        let announces = readings.iter().zip(&values).any(|(&(index, _), value)| {
            self.0[index].would_announce(value) && !self.0[index].would_undo(value)
        });
        if announces {
            self.0.iter_mut().for_each(|input| input.is_behind = input.interval.is_none());
        }
        let mut news = ReadEffects { announces, is_urgent: false, unfit };
        for ((index, words), value) in readings.iter().zip(values) {
            let input = &mut self.0[*index];
            input.sensor_failed = words.is_none();
            // A pulse is kept for the scan to see, unless a newer signal needs the newer value.
            if std::mem::take(&mut input.is_behind) || !input.would_undo(&value) {
                input.take(value, request);
            }
            (input.was_read, input.heard, input.missed_since) = (true, request.heard, None);
            if let Some(next) = input.next.take_if(|_| input.is_immediate) {
                let (shown, _) = std::mem::replace(&mut input.shown, next);
                news.is_urgent |= (shown.value, shown.quality) != (next.0.value, next.0.quality);
            }
        }
        news
    }

    /// Notes which inputs a poll that `began` then has missed.
    pub(super) fn end_poll(&mut self, began: Duration, period: Duration) {
        for input in &mut self.0 {
            let is_due_later =
                |interval| input.is_trusted() && began <= input.heard + interval + period;
            let was_due = !input.interval.is_some_and(is_due_later) && !input.sensor_failed;
            if !std::mem::take(&mut input.was_read) && was_due {
                input.missed_since.get_or_insert(began);
            }
            input.has_announced = false;
        }
    }

    /// Shows what has been read, unless a signal has to wait for a value that is being carried.
    /// Tells whether it did.
    pub(super) fn show(&mut self) -> bool {
        if self.0.iter().any(|input| input.is_behind && input.is_trusted()) {
            return false;
        }
        for input in &mut self.0 {
            let is_behind = std::mem::take(&mut input.is_behind) && !input.sensor_failed;
            input.shown = input.next.take().filter(|_| !is_behind).unwrap_or(input.shown);
        }
        true
    }

    /// Ends the carrying of the inputs that have been missed since `limit` or before.
    pub(super) fn expire(&mut self, limit: Duration) {
        let missed = self
            .0
            .iter_mut()
            .filter(|input| input.missed_since.is_some_and(|since| since <= limit));
        missed.for_each(Input::go_stale);
    }

    pub(super) fn expire_all(&mut self) {
        self.0.iter_mut().for_each(Input::go_stale);
    }

    /// Whether the device gives every input.
    pub(super) fn is_whole(&self) -> bool {
        self.0.iter().all(|input| input.missed_since.is_none() && !input.sensor_failed)
    }

    pub(super) fn has_unfit(&self) -> bool {
        self.0.iter().any(|input| input.is_unfit && input.shown.0.quality == Quality::Invalid)
    }

    pub(super) fn is_carrying(&self) -> bool {
        self.0.iter().any(|input| input.missed_since.is_some() && input.is_trusted())
    }

    /// For each input that has been missed since `limit` or before, or whose sensor has failed,
    /// whether the machine must not run without it.
    ///
    /// A failed sensor is the program's to judge, unless it is a stop signal or all have failed.
    pub(super) fn failed(&self, limit: Option<Duration>) -> impl Iterator<Item = bool> {
        let all_failed = self.0.len() > 1 && self.0.iter().all(|input| input.sensor_failed);
        self.0.iter().filter_map(move |input| {
            let is_lost =
                input.missed_since.zip(limit).is_some_and(|(since, limit)| since <= limit);
            let is_needed = !input.dispensable && (is_lost || input.is_immediate || all_failed);
            (is_lost || input.sensor_failed).then_some(is_needed)
        })
    }
}

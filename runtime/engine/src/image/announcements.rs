//! Holds back a signal until the readings that it announces are newer than it.

use std::time::Duration;

use takt_core::runtime::{Announcement, InputTable};
use takt_core::{OwnedValue, Quality};

/// When an input's sample was known, in machine time.
#[derive(Debug, Clone, Copy, Default)]
pub struct SampleTimes {
    /// The device had this value then or later. It lags while a change is being debounced.
    pub held_since: Duration,
    /// The device had this value then or earlier.
    pub received: Duration,
}

struct Announcer {
    input: usize,
    readings: Vec<usize>,
    /// The value that the scan has, once it has had a good one.
    shown: Option<OwnedValue>,
    /// A change that waits, and when it was received. It is kept even if the input goes back.
    waiting: Option<(OwnedValue, Duration)>,
    /// In this scan, that change must go on waiting.
    is_held: bool,
}

/// The announcing inputs of one machine.
#[derive(Default)]
pub struct Announcements(Vec<Announcer>);

impl Announcements {
    /// From a wiring's list, which is sorted.
    pub fn new(list: &[Announcement]) -> Self {
        let announcers = list.chunk_by(|a, b| a.signal == b.signal).map(|pairs| Announcer {
            input: pairs[0].signal,
            readings: pairs.iter().map(|pair| pair.reading).collect(),
            shown: None,
            waiting: None,
            is_held: false,
        });
        Self(announcers.collect())
    }

    /// Whether no signal ever waits.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// For a scan that starts afresh.
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|announcer| (announcer.shown, announcer.waiting) = (None, None));
    }

    /// Puts the old value back into each input that must wait. Calls `want` for each reading that
    /// a change begins to wait for. A reading that is stale keeps nothing waiting.
    pub fn hold_back(
        &mut self,
        inputs: &mut InputTable,
        dates: &[SampleTimes],
        mut want: impl FnMut(usize),
    ) {
        for announcer in &mut self.0 {
            announcer.is_held = false;
            let Some(value) = inputs.good(announcer.input) else {
                announcer.waiting = None;
                continue;
            };
            let is_new = announcer.waiting.is_none()
                && announcer.shown.as_ref().map(OwnedValue::get) != Some(value);
            if is_new {
                announcer.waiting =
                    Some((inputs.values.owned(announcer.input), dates[announcer.input].received));
            }
            if let Some((_, received)) = announcer.waiting {
                let behind = announcer.readings.iter().copied().filter(|&reading| {
                    matches!(inputs.stamps[reading].quality, Quality::Good | Quality::Invalid)
                        && dates[reading].held_since < received
                });
                announcer.is_held = announcer.shown.is_some() && behind.clone().next().is_some();
                if announcer.is_held && is_new {
                    behind.for_each(&mut want);
                }
            }
        }
        while let Some(index) = self.0.iter().position(|signal| self.awaits_held_reading(signal)) {
            self.0[index].is_held = true;
        }
        for announcer in &mut self.0 {
            if let Some((value, _)) = announcer.waiting.take_if(|_| !announcer.is_held) {
                announcer.shown = Some(value);
            }
            if let Some(shown) = &announcer.shown
                && inputs.stamps[announcer.input].quality == Quality::Good
            {
                // It came from this row.
                let _ = inputs.values.set(announcer.input, shown.get());
            }
        }
    }

    /// Whether a change that could be shown has a reading which is itself a signal that is held.
    fn awaits_held_reading(&self, signal: &Announcer) -> bool {
        let is_ready = signal.shown.is_some() && signal.waiting.is_some() && !signal.is_held;
        is_ready
            && self.0.iter().any(|other| other.is_held && signal.readings.contains(&other.input))
    }
}

//! What an I/O map's `poll` and `debounce` do to an input, in virtual time.

use std::time::Duration;

use takt_config::io_map::Wiring;
use takt_core::runtime::{InputTable, OwnedSample};
use takt_engine::Debouncer;

/// An input that the controller does not see at once.
pub(super) struct SlowInput {
    pub(super) input: usize,
    poll: Duration,
    debouncer: Debouncer,
    next_poll: Duration,
    shown: OwnedSample,
    /// The latest poll that read what is shown.
    pub(super) held_since: Duration,
}

impl SlowInput {
    pub(super) fn all_of(wiring: &Wiring) -> Vec<Self> {
        let inputs = wiring.inputs().map(|(input, point, poll)| Self {
            input,
            poll,
            debouncer: Debouncer::new(point.software_debounce()),
            next_poll: Duration::ZERO,
            shown: OwnedSample::default(),
            held_since: Duration::ZERO,
        });
        inputs.filter(|it| !(it.poll + it.debouncer.time).is_zero()).collect()
    }

    /// As when a driver starts, or its link is lost.
    pub(super) fn forget(&mut self) {
        (self.shown, self.next_poll) = (OwnedSample::default(), Duration::ZERO);
    }

    pub(super) fn poll_at_once(&mut self) {
        self.next_poll = Duration::ZERO;
    }

    pub(super) fn delay(&mut self, inputs: &mut InputTable, now: Duration) {
        if now >= self.next_poll {
            let sample = inputs.owned(self.input);
            self.next_poll = now + self.poll;
            self.shown = OwnedSample {
                value: self.debouncer.settle(&self.shown, sample.value, now),
                ..sample
            };
            if self.shown.value.is_identical(&sample.value) {
                self.held_since = sample.at;
            }
        }
        inputs.put(self.input, self.shown.value.get(), self.shown.stamp());
    }
}

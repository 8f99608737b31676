//! Switches that lie.

use std::time::Duration;

use takt_core::Sample;

/// How long a contact chatters after it has changed.
const BOUNCE: Duration = Duration::from_millis(60);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Lie {
    Stuck(bool),
    Bouncing,
    /// It shows a change only once that has lasted so long.
    Late(Duration),
}

#[derive(Debug)]
pub(crate) struct FaultySensor {
    pub(crate) input: usize,
    lie: Lie,
    /// The true value, since when, and what is shown.
    memory: Option<(f64, Duration, f64)>,
}

impl FaultySensor {
    pub(crate) fn new(input: usize, lie: Lie) -> Self {
        Self { input, lie, memory: None }
    }

    pub(crate) fn distort(&mut self, sample: &mut Sample, now: Duration) {
        let (truth, since, shown) =
            self.memory.get_or_insert((sample.value, Duration::ZERO, sample.value));
        if std::mem::replace(truth, sample.value) != sample.value {
            *since = now;
        }
        let age = now.saturating_sub(*since);
        *shown = match self.lie {
            Lie::Stuck(on) => u8::from(on).into(),
            Lie::Bouncing if age < BOUNCE => 1.0 - *shown,
            Lie::Late(delay) if age < delay => *shown,
            _ => *truth,
        };
        sample.value = *shown;
    }
}

//! Which readings are being carried: still good, but overdue by the pace at which they have come.

use takt_core::runtime::{self, Context, Stamp};

use crate::chart::{Chart, Sampled};

#[derive(Clone, Copy, Default)]
struct Reading {
    now: runtime::Freshness,
    was_carried: bool,
}

/// By input.
pub(super) struct Freshness(Vec<Reading>);

impl Freshness {
    pub(super) fn new(chart: &Chart) -> Self {
        Self(vec![Reading::default(); chart.layout.outputs.start])
    }

    pub(super) fn update(&mut self, chart: &Chart, inputs: &[Stamp], context: &Context) {
        for &input in &chart.dataflow.readings {
            let (reading, Some(&stamp)) = (&mut self.0[input], inputs.get(input)) else { continue };
            reading.was_carried = reading.now.is_carried();
            reading.now.update(stamp, context);
        }
    }

    pub(super) fn is_any_carried(&self, inputs: &[usize]) -> bool {
        inputs.iter().any(|&input| self.0[input].now.is_carried())
    }

    /// Whether a transition must wait, or it would make a carried value final.
    pub(super) fn holds_up(&self, sampled: &Sampled) -> bool {
        self.is_any_carried(&sampled.in_its_scan)
            || sampled.in_the_scan_before.iter().any(|&input| self.0[input].was_carried)
    }
}

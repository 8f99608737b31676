//! Which readings are being carried: still good, but overdue by the pace at which they have come.

use std::time::Duration;

use takt_core::Quality;
use takt_core::runtime::{Context, Stamp};

use crate::chart::{Chart, Sampled};

#[derive(Clone, Copy, Default)]
struct Reading {
    /// Its sample's stamp, and the scan that first had that.
    latest: Option<(Duration, Duration)>,
    /// The time between new samples, which rises at once and falls slowly.
    usual: Duration,
    is_carried: bool,
    was_carried: bool,
}

/// By input.
pub(crate) struct Freshness(Vec<Reading>);

impl Freshness {
    pub(crate) fn new(chart: &Chart) -> Self {
        Self(vec![Reading::default(); chart.layout.outputs.start])
    }

    pub(crate) fn update(&mut self, chart: &Chart, inputs: &[Stamp], context: &Context) {
        for &input in &chart.dataflow.readings {
            let (reading, Some(sample)) = (&mut self.0[input], inputs.get(input)) else { continue };
            let (stamp, came) = *reading.latest.get_or_insert((sample.at, context.now()));
            let waited = context.now().saturating_sub(came);
            if stamp != sample.at {
                reading.usual = waited.max(reading.usual * 7 / 8);
                reading.latest = Some((sample.at, context.now()));
            }
            let is_overdue = stamp == sample.at
                && !reading.usual.is_zero()
                && waited > 2 * reading.usual + context.elapsed();
            reading.was_carried = reading.is_carried;
            reading.is_carried = is_overdue && sample.quality == Quality::Good;
        }
    }

    pub(crate) fn is_any_carried(&self, inputs: &[usize]) -> bool {
        inputs.iter().any(|&input| self.0[input].is_carried)
    }

    /// Whether a transition must wait, or it would make a carried value final.
    pub(crate) fn holds_up(&self, sampled: &Sampled) -> bool {
        self.is_any_carried(&sampled.in_its_scan)
            || sampled.in_the_scan_before.iter().any(|&input| self.0[input].was_carried)
    }
}

//! Counters and latches that are left unknown when the inputs that made them so are good again.

use takt_core::runtime::Context;
use takt_core::{RuntimeAlarm, State};

use crate::chart::Chart;

/// The last known value of each of the chart's sticky variables.
pub(crate) struct Unknowns(Vec<f64>);

impl Unknowns {
    pub(crate) fn new(chart: &Chart, slots: &[f64]) -> Self {
        Self(chart.dataflow.sticky.iter().map(|variable| slots[variable.slot]).collect())
    }

    /// At the end of a scan. A counter goes on from its last known value; but one that a verdict
    /// or a transition rests on has missed something that matters, and waits for a Reset.
    pub(crate) fn review(&mut self, chart: &Chart, slots: &mut [f64], context: &mut Context) {
        for (variable, known) in chart.dataflow.sticky.iter().zip(&mut self.0) {
            if !slots[variable.slot].is_nan() {
                *known = slots[variable.slot];
            } else if variable.inputs.iter().all(|&input| !slots[input].is_nan()) {
                let starts_afresh =
                    context.state == State::Resetting && !context.has_unjudged_parts();
                if variable.accumulates && (starts_afresh || !variable.decides) {
                    slots[variable.slot] = *known;
                }
                context.alarms.raise(RuntimeAlarm::VariableUnknown);
            }
        }
    }
}

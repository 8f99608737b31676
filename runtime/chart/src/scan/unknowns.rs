//! Counters and latches that are left unknown when the inputs that made them so are good again.

use takt_core::runtime::Context;
use takt_core::{RuntimeAlarm, State};

use crate::chart::Chart;
use crate::values::Values;

/// At the end of a scan. A counter goes on from its last known value; but one that a verdict or a
/// transition rests on has missed something that matters, and waits for a Reset.
pub(super) fn review(chart: &Chart, values: &mut Values, context: &mut Context) {
    for variable in &chart.dataflow.sticky {
        if !values.is_known(variable.slot) && variable.inputs.iter().all(|&it| values.is_known(it))
        {
            let starts_afresh = context.state == State::Resetting && !context.has_unjudged_parts();
            values
                .mark(variable.slot, variable.accumulates && (starts_afresh || !variable.decides));
            context.alarms.raise(RuntimeAlarm::VariableUnknown);
        }
    }
}

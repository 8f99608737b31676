//! How long a step may take, by what its chart says of it.

use std::time::Duration;

use takt_core::Scalar;
use takt_core::runtime::Pace;

use super::scope::Scope;
use crate::values::Values;

/// The most that a step may take that only waits for a time.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3600);

/// Of the step with this index, which has been active for `taken`.
pub(super) fn of(index: usize, taken: Duration, scope: &mut Scope<'_>) -> Pace {
    let step = &scope.chart.steps[index];
    let timeout = step.timeout.as_ref().map(|it| Duration::from_si(it.seconds(scope.values)));
    let budget = scope.context.setup.step_budget(step.number);
    let number = step.number;
    match timeout.or(budget.map(|budget| budget.saturating_mul(2))) {
        Some(may_take) => Pace::of(number, taken, may_take),
        None if taken <= Pace::LONG_STEP => Pace::Ordinary,
        None => timed_wait(index, taken, scope)
            .map_or(Pace::Ordinary, |may_take| Pace::LongAsPlanned { may_take, step: number }),
    }
}

/// The time that a transition waits for, if it waits for nothing else: that of a running `ton`, or
/// the step's own. The latter is found by doubling, so it may be up to twice the true one.
fn timed_wait(index: usize, taken: Duration, scope: &mut Scope<'_>) -> Option<Duration> {
    let (chart, values) = (scope.chart, &mut *scope.values);
    let clears_with = |slot: usize, value: f64, values: &mut Values| {
        // A trap on a value that is only supposed is no fault.
        let (actual, trap) = (values.number(slot), values.trap);
        values.set_number(slot, value);
        let mut ways_out = chart.steps[index].next.iter();
        let clears = ways_out.any(|&way| values.holds(&chart.transitions[way].when));
        values.set_number(slot, actual);
        values.trap = trap;
        clears
    };
    let own_times = [chart.layout.own_time, chart.layout.step(index) + 1];
    let doubled = |&time: &Duration| (time < LONGEST_WAIT).then(|| LONGEST_WAIT.min(time * 2));
    let by_step = std::iter::successors(Some(Pace::LONG_STEP), doubled).find(|&time| {
        time > taken && own_times.iter().any(|&slot| clears_with(slot, time.as_secs_f64(), values))
    });
    let by_timers = chart.blocks.iter().filter_map(|block| {
        let (q, delay) = block.running_timer(values)?;
        clears_with(q, 1.0, values).then_some(delay.min(LONGEST_WAIT))
    });
    by_timers.max().max(by_step)
}

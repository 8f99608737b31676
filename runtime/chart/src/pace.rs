//! How long a step may take, by what its chart says of it.

use std::time::Duration;

use takt_core::Scalar;
use takt_core::runtime::Pace;

use crate::action::Scope;

/// What a step may take that only waits for a time.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3600);

/// Of the step with this index, which has been active for `taken`.
pub(crate) fn of(index: usize, taken: Duration, scope: &mut Scope<'_>) -> Pace {
    let step = &scope.chart.steps[index];
    let timeout = step.timeout.as_ref().map(|it| Duration::from_si(it.after.value(scope.slots)));
    let budget = scope.context.setup.step_budget(step.number);
    let allowed = timeout.or(budget.map(|budget| budget.saturating_mul(2))).or_else(|| {
        (taken > Pace::LONG_STEP && ends_by_time_alone(index, scope)).then_some(LONGEST_WAIT)
    });
    allowed.map_or(Pace::Ordinary, |allowed| Pace::of(taken, allowed))
}

/// Whether a transition would clear once the step's time, or a running `ton`, has run out.
fn ends_by_time_alone(index: usize, scope: &mut Scope<'_>) -> bool {
    let (chart, slots) = (scope.chart, &mut *scope.slots);
    let clears_with = |slot: usize, value: f64, slots: &mut [f64]| {
        let actual = std::mem::replace(&mut slots[slot], value);
        let mut ways_out = chart.steps[index].next.iter();
        let clears = ways_out.any(|&way| chart.transitions[way].when.holds(slots));
        slots[slot] = actual;
        clears
    };
    let own_times = [chart.layout.own_time, chart.layout.step(index) + 1];
    own_times.into_iter().any(|slot| clears_with(slot, LONGEST_WAIT.as_secs_f64(), slots))
        || (chart.blocks.iter())
            .any(|block| block.running_timer(slots).is_some_and(|q| clears_with(q, 1.0, slots)))
}

//! Finds at load the handling of parts that could never give a true record.

use takt_core::Field;

use super::Finding;
use crate::chart::{Action, Chart, Effect};

/// Every action, with its step and whether it is done in each scan.
fn actions(chart: &Chart) -> Vec<(Option<usize>, &Action, bool)> {
    let of_steps = chart.steps.iter().enumerate().flat_map(|(index, step)| {
        let once = step.entry.iter().chain(&step.exit).map(move |it| (Some(index), it, false));
        once.chain(step.during.iter().map(move |it| (Some(index), it, true)))
    });
    of_steps.chain(chart.always.iter().map(|it| (None, it, true))).collect()
}

pub(super) fn findings(chart: &Chart, measurements: &[Field]) -> Vec<Finding> {
    let actions = actions(chart);
    let has = |wanted: &dyn Fn(&Effect) -> bool| chart.actions().any(|it| wanted(&it.effect));
    let (enters, judges) =
        (has(&|it| matches!(it, Effect::Enter(..))), has(&|it| matches!(it, Effect::Judge(_))));
    let never_measured = (0..measurements.len()).find(|&index| {
        chart.measurements[index].required
            && !has(&|it| matches!(*it, Effect::Measure(_, measured) if measured == index))
    });
    let finding = |&(step, action, each_scan): &(Option<usize>, &Action, bool)| {
        let cause = match action.effect {
            Effect::Enter(..) | Effect::Shift if each_scan && action.condition.is_none() => {
                "`enter` and `shift` would be done in every scan: put them under `entry`".into()
            }
            Effect::Judge(_) | Effect::Measure(..) if !enters => {
                "it handles a part, but none ever comes: `enter` is missing".into()
            }
            Effect::Measure(..) if !judges => {
                "it measures a part, but none is ever judged: `judge` is missing".into()
            }
            Effect::Judge(_) => format!(
                "it would reject every part, for `{}` has limits and is never measured",
                measurements[never_measured?].name
            ),
            _ => return None,
        };
        Some((step, cause))
    };
    let untested =
        chart.masters.declared.iter().map(|declared| declared.master).filter(|&master| {
            !has(&|it| matches!(*it, Effect::CheckMaster(checked) if checked == master))
        });
    let untested = untested.map(|master| {
        let cause =
            format!("no part could be OK, for `check_master({})` is missing", master.name());
        (chart.first_step, cause)
    });
    actions.iter().filter_map(finding).chain(untested).collect()
}

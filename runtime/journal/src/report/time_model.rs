//! A machine's time in a report's range, sorted as ISO 22400-2 sorts it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use takt_core::{Mode, State};

use super::downtime::Failures;
use crate::shifts::{Timetable, WorkingHours};
use crate::state_interval::{Gap, StateInterval};
use crate::{Error, Filter, Reader};

/// Where nobody has asked the machine to produce, unless a fault or a shift says otherwise.
const AT_REST: [State; 3] = [State::Stopped, State::Idle, State::Complete];

#[derive(Default)]
pub(super) struct TimeModel {
    /// The actual production time: Execute, in Production mode.
    pub(super) production_s: f64,
    /// The planned busy time.
    pub(super) planned_s: f64,
    /// All time in Production mode, by state.
    pub(super) states_s: BTreeMap<String, f64>,
    /// The planned time in another mode or with no daemon, by cause.
    pub(super) absent_s: BTreeMap<String, f64>,
    pub(super) failures: Failures,
    /// The `seq` of the parts whose state times are gone, and why.
    pub(super) untimed: Vec<(RangeInclusive<i64>, Gap)>,
    /// Why the state times do not add up to the range's length on the clock.
    pub(super) incomplete: Option<Gap>,
    /// The range cuts an interval in which the clock was set, so its share is not known.
    pub(super) cuts_clock_step: bool,
    pub(super) has_unnamed_faults: bool,
}

impl Reader {
    pub(super) fn time_model(
        &self,
        machine: &str,
        filter: &Filter,
        timetable: &Timetable,
    ) -> Result<TimeModel, Error> {
        let (mut model, mut hours) = (TimeModel::default(), WorkingHours::new(timetable));
        self.state_intervals(machine, filter, |interval| model.add(interval, filter, &mut hours))?;
        Ok(model)
    }
}

impl TimeModel {
    fn add(&mut self, interval: &StateInterval, filter: &Filter, hours: &mut WorkingHours<'_>) {
        if let Some(gap @ (Gap::Lost | Gap::Pruned | Gap::ClockStep)) = interval.gap {
            if interval.last_part > interval.after_part {
                self.untimed.push((interval.after_part + 1..=interval.last_part, gap));
            }
            self.incomplete = Some(gap);
            return self.failures.add(interval, 0.0);
        }
        let is_wanted = |wanted: &Option<String>, own| wanted.as_ref().is_none_or(|it| it == own);
        if !is_wanted(&filter.batch, &interval.batch)
            || !is_wanted(&filter.recipe, &interval.recipe)
        {
            return self.failures.add(interval, 0.0);
        }
        let (from, to) = filter.millis();
        let seconds = interval.seconds_within(from, to);
        let is_whole = [interval.start, interval.end].iter().all(|end| (from..to).contains(end));
        self.cuts_clock_step |= interval.hides_clock_step() && !is_whole;

        self.has_unnamed_faults |= interval.is_from_version_1 && seconds > 0.0;

        let is_observed = interval.gap.is_none() && interval.mode == Mode::Production;
        let planned_share = if is_observed && interval.state == State::Execute {
            // Also in a break or in overtime: its parts count, so its time must.
            self.production_s += seconds;
            1.0
        } else {
            let in_shifts = hours.share_of(interval.start.max(from)..interval.end.min(to));
            in_shifts.unwrap_or_else(|| f64::from(is_meant_to_produce(interval)))
        };
        let planned_s = seconds * planned_share;
        self.planned_s += planned_s;
        self.failures.add(interval, planned_s);
        if is_observed && seconds > 0.0 {
            *self.states_s.entry(interval.state.name().into()).or_default() += seconds;
        } else if planned_s > 0.0 {
            let cause = interval
                .gap
                .map_or_else(|| format!("{} mode", interval.mode), |gap| gap.explain().into());
            *self.absent_s.entry(cause).or_default() += planned_s;
        }
    }
}

/// What stands in for a plan where the site has no shifts.
fn is_meant_to_produce(interval: &StateInterval) -> bool {
    match (interval.gap, &interval.fault) {
        // Someone has shut it down, and so given up for the day.
        (Some(Gap::Off), _) => false,
        (_, Some(_)) => true,
        (Some(_), None) => false,
        (None, None) => interval.mode == Mode::Production && !AT_REST.contains(&interval.state),
    }
}

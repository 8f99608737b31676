//! Overall equipment effectiveness (ISO 22400-2), of Production mode.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use takt_core::{Mode, State};

use super::ratio;
use crate::{Error, Filter, Reader};

/// Where nobody has asked the machine to produce.
const UNPLANNED: [State; 3] = [State::Stopped, State::Idle, State::Complete];

/// What production planning says, where the defaults do not fit.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The planned busy time. By default, all time outside Stopped, Idle and Complete.
    pub busy: Option<Duration>,
    /// The planned time for a part. By default, the machine's takt.
    pub per_part: Option<Duration>,
}

/// OEE and its factors, as fractions.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Oee {
    /// The product of the three factors.
    pub oee: Option<f64>,
    /// Time in Execute over planned busy time.
    pub availability: Option<f64>,
    /// The parts' planned time over the time in Execute.
    pub performance: Option<f64>,
    /// Good parts over all parts.
    pub quality: Option<f64>,
    /// The planned busy time, in seconds.
    pub planned_s: f64,
    /// The seconds in each PackML state.
    pub states_s: BTreeMap<String, f64>,
}

/// The parts made in Production mode.
#[derive(Default)]
pub(super) struct Output {
    parts: f64,
    ok: f64,
    takts_s: f64,
}

impl Output {
    pub(super) fn add(&mut self, ok: bool, takt_s: Option<f64>) {
        self.parts += 1.0;
        self.ok += f64::from(ok);
        self.takts_s += takt_s.unwrap_or(f64::NAN);
    }
}

impl Reader {
    pub(super) fn oee(
        &self,
        machine: &str,
        filter: &Filter,
        plan: Plan,
        output: &Output,
    ) -> Result<Option<Oee>, Error> {
        let by_number = filter.serial.or(filter.after).or(filter.last).is_some();
        if by_number || filter.part_id.is_some() || filter.ok.is_some() {
            return Ok(None);
        }
        let ((from, to), mut states_s) = (filter.millis(), BTreeMap::<String, f64>::new());
        let is_any_or = |wanted: &Option<String>, name: &String| wanted.iter().all(|it| it == name);
        self.state_intervals(machine, filter, |interval| {
            if interval.gap.is_none()
                && interval.mode == Mode::Production
                && is_any_or(&filter.batch, &interval.batch)
                && is_any_or(&filter.recipe, &interval.recipe)
            {
                *states_s.entry(interval.state.name().into()).or_default() +=
                    interval.seconds_within(from, to);
            }
        })?;
        let busy =
            states_s.iter().filter(|(name, _)| UNPLANNED.iter().all(|it| it.name() != *name));
        let busy_s = busy.fold(0.0, |sum, (_, seconds)| sum + seconds);
        let planned_s = plan.busy.map_or(busy_s, |it| it.as_secs_f64());
        let execute_s = states_s.get(State::Execute.name()).copied().unwrap_or(0.0);
        let earned_s = plan.per_part.map_or(output.takts_s, |it| it.as_secs_f64() * output.parts);
        let availability = ratio(execute_s, planned_s);
        let (performance, quality) = (ratio(earned_s, execute_s), ratio(output.ok, output.parts));
        let oee = [availability, performance, quality].into_iter().product();
        Ok(Some(Oee { oee, availability, performance, quality, planned_s, states_s }))
    }
}

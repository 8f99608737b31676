//! Overall equipment effectiveness (ISO 22400-2), of Production mode.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;

use super::downtime::Downtime;
use super::line::Line;
use super::ratio;
use super::time_model::TimeModel;
use crate::Filter;
use crate::state_interval::Gap;

/// Less than this over 100 % is rounding, and shows as 100.00 %.
const ROUNDING: f64 = 5e-5;

/// What production planning says, where the defaults do not fit.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The planned busy time. By default the shifts, or with none the time at work or on a fault.
    pub busy: Option<Duration>,
    /// The ideal time for a part. By default each record's ideal cycle time, or else its takt.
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
    /// The parts' ideal time over the time in Execute.
    pub performance: Option<f64>,
    /// Good parts over all parts.
    pub quality: Option<f64>,
    /// The planned busy time, in seconds.
    pub planned_s: f64,
    /// The seconds in each PackML state.
    pub states_s: BTreeMap<String, f64>,
    /// The planned seconds in another mode or with no daemon, by cause.
    pub absent_s: BTreeMap<String, f64>,
    /// What each first-out alarm has cost, the costliest first.
    pub downtime: Vec<Downtime>,
    /// How often a fault halted production.
    pub failures: u64,
    /// The mean time in Execute between failures, in seconds.
    pub mtbf_s: Option<f64>,
    /// The mean time from a failure until production resumed, in seconds.
    pub mttr_s: Option<f64>,
    /// Why a figure is missing or over 100 %, and which parts are left out. Each is a sentence.
    pub remarks: Vec<String>,
}

/// The parts made in Production mode, against the time in which they were made.
pub(super) struct Output {
    time: TimeModel,
    parts: u64,
    ok: u64,
    ideal_s: f64,
    /// Parts for which the takt stands in as the ideal cycle time.
    by_takt: u64,
    /// Parts with neither.
    with_no_ideal: u64,
    /// Parts that are left out, by the reason.
    untimed: BTreeMap<&'static str, u64>,
}

/// Whether `filter` picks a stretch of time, and not single parts out of one.
pub(super) fn has_a_time_base(filter: &Filter) -> bool {
    let by_number = filter.serial.or(filter.after).or(filter.last).is_some();
    !by_number
        && filter.part_id.is_none()
        && filter.id.is_none()
        && filter.ok.is_none()
        && !filter.in_doubt
}

impl Output {
    pub(super) fn new(time: TimeModel) -> Self {
        let untimed = BTreeMap::new();
        Self { time, parts: 0, ok: 0, ideal_s: 0.0, by_takt: 0, with_no_ideal: 0, untimed }
    }

    pub(super) fn add(&mut self, seq: i64, line: &Line<'_>) {
        if let Some((_, gap)) = self.time.untimed.iter().find(|(parts, _)| parts.contains(&seq)) {
            *self.untimed.entry(gap.explain()).or_default() += 1;
            return;
        }
        self.parts += 1;
        self.ok += u64::from(line.is_ok());
        self.ideal_s += line.ideal_cycle_s.or(line.takt_s).unwrap_or(0.0);
        match (line.ideal_cycle_s, line.takt_s) {
            (Some(_), _) => {}
            (None, Some(_)) => self.by_takt += 1,
            (None, None) => self.with_no_ideal += 1,
        }
    }

    /// `median_cycle_s` is what the machine really takes.
    pub(super) fn finish(self, plan: Plan, median_cycle_s: Option<f64>) -> Oee {
        let planned_s = plan.busy.map_or(self.time.planned_s, |busy| busy.as_secs_f64());
        let mut remarks: Vec<_> = (self.untimed.iter())
            .map(|(cause, count)| format!("OEE leaves out {count} parts, since {cause}."))
            .collect();
        if self.time.has_unnamed_faults {
            remarks.push("Some of this time is from a journal of version 1, which named no faults: a stop on a fault counts as none there.".into());
        }
        let mut factor =
            |name: &str, figure: Result<f64, NoFigure>, excess: &dyn Fn() -> String| {
                match &figure {
                    Err(cause) => remarks.push(format!("{name} is n/a: {cause}.")),
                    Ok(share) if *share > 1.0 + ROUNDING => {
                        remarks.push(format!("{name} is over 100 %: {}.", excess()));
                    }
                    Ok(_) => {}
                }
                figure.ok()
            };
        let production_s = self.time.production_s;
        let availability = factor("Availability", self.availability(plan, planned_s), &|| {
            format!(
                "the machine ran for {production_s:.0} s, but only {planned_s:.0} s were given as planned"
            )
        });
        let performance = factor("Performance", self.performance(plan), &|| {
            self.why_faster_than_ideal(plan, median_cycle_s)
        });
        let good_share = ratio(self.ok as f64, self.parts as f64);
        let quality = factor("Quality", good_share.ok_or(NoFigure::NoParts), &String::new);
        // A planned time in which nothing was made is lost whole, whatever the other factors.
        let is_lost_whole = self.parts == 0 && availability.is_some();
        let oee = [availability, performance, quality].into_iter().product::<Option<f64>>();
        let TimeModel { failures, states_s, absent_s, .. } = self.time;
        Oee {
            oee: oee.or(is_lost_whole.then_some(0.0)),
            availability,
            performance,
            quality,
            planned_s,
            states_s,
            absent_s,
            failures: failures.count(),
            mtbf_s: ratio(production_s, failures.count() as f64),
            mttr_s: failures.mttr_s(),
            downtime: failures.into_list(),
            remarks,
        }
    }

    fn production_s(&self) -> Result<f64, NoFigure> {
        if self.time.cuts_clock_step {
            return Err(NoFigure::ClockWasSet);
        }
        Ok(self.time.production_s)
    }

    fn availability(&self, plan: Plan, planned_s: f64) -> Result<f64, NoFigure> {
        if let (Some(_), Some(gap)) = (plan.busy, self.time.incomplete) {
            return Err(NoFigure::RangeHasGap(gap));
        }
        ratio(self.production_s()?, planned_s).ok_or(NoFigure::NothingPlanned)
    }

    fn ideal_s(&self, plan: Plan) -> f64 {
        plan.per_part.map_or(self.ideal_s, |ideal| ideal.as_secs_f64() * self.parts as f64)
    }

    fn performance(&self, plan: Plan) -> Result<f64, NoFigure> {
        if self.with_no_ideal > 0 && plan.per_part.is_none() {
            return Err(NoFigure::NoIdealCycle);
        }
        ratio(self.ideal_s(plan), self.production_s()?).ok_or(NoFigure::NeverExecuted)
    }

    fn why_faster_than_ideal(&self, plan: Plan, median_cycle_s: Option<f64>) -> String {
        let (parts, ideal_s) = (self.parts as f64, self.ideal_s(plan));
        let (ideal, actual) = (ideal_s / parts, self.time.production_s / parts);
        let figures = format!("it took {actual:.2} s a part, against");
        let is_by_one_part = ideal_s - ideal <= self.time.production_s;
        if self.by_takt > 0 && plan.per_part.is_none() {
            format!(
                "{figures} a takt of {ideal:.2} s; give the machine's best time as `ideal_cycle`"
            )
        } else if is_by_one_part && median_cycle_s.is_none_or(|median| median >= ideal) {
            "the first or the last part was partly made outside this range's time in Execute".into()
        } else if median_cycle_s.is_some_and(|median| median < ideal) {
            format!("{figures} an ideal cycle time of {ideal:.2} s, which is too long")
        } else {
            format!(
                "{figures} an ideal {ideal:.2} s; a cycle makes several parts, or parts were recorded without a whole cycle in Execute"
            )
        }
    }
}

/// Why a factor cannot be worked out.
#[derive(Debug, thiserror::Error)]
enum NoFigure {
    #[error("no part was made in Production mode")]
    NoParts,
    #[error("the clock was set during a state that reaches out of this range")]
    ClockWasSet,
    #[error("the planned time is for the whole range, in which {}", .0.explain())]
    RangeHasGap(Gap),
    #[error("no production was planned")]
    NothingPlanned,
    #[error("the machine file gives neither `ideal_cycle` nor `takt`")]
    NoIdealCycle,
    #[error("the machine was not in Execute")]
    NeverExecuted,
}

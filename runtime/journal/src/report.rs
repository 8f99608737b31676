//! What a machine's records add up to. Each figure is `None` where it cannot be calculated.

mod capability;
mod chart;
mod downtime;
mod html;
mod line;
mod markup;
mod oee;
mod tables;
mod time_model;
mod times;
mod unmeasured;

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use serde::Serialize;

pub(crate) use capability::Spread;
pub use capability::{Capability, Point};
pub use downtime::Downtime;
pub use oee::{Oee, Plan};
pub use tables::Table;
pub use times::{Bin, Times};

use crate::query::{Order, Row, Selection};
use crate::record::SCHEMA;
use crate::wall_clock::show_millis;
use crate::{Error, Filter, Reader};
use capability::Readings;
use line::Line;
use oee::Output;
use times::Stopwatch;

/// A report on the records that a [`Filter`] means.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub schema: u32,
    /// By name.
    pub machines: Vec<Production>,
}

/// One machine's share of a report.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Production {
    /// The machine's name.
    pub machine: String,
    /// The time of the first record: RFC 3339, UTC.
    pub first: Option<String>,
    /// That of the last.
    pub last: Option<String>,
    /// All records.
    pub parts: u64,
    /// Good parts.
    pub ok: u64,
    /// Bad and unknown parts.
    pub nok: u64,
    /// Records made against a twin.
    pub simulated: u64,
    /// The share of good parts, from 0 to 1.
    #[serde(rename = "yield")]
    pub good_share: Option<f64>,
    /// NOK parts in a million.
    pub ppm: Option<f64>,
    /// The NOK reasons, the commonest first.
    pub pareto: Vec<Cause>,
    /// Only for a filter by no more than machine, time, batch and recipe.
    pub oee: Option<Oee>,
    /// The whole cycle.
    pub cycle: Option<Times>,
    /// Each step, in the order first seen.
    pub steps: Vec<Times>,
    /// Each measurement under each set of setpoints, in the order first seen.
    pub measurements: Vec<Capability>,
    /// How many readings are no measurement of the process, by the NOK reason or other cause.
    pub readings_left_out: BTreeMap<String, u64>,
    /// In which its text and its page show times.
    #[serde(skip)]
    zone: Option<TimeZone>,
}

/// A bar of the Pareto chart.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The NOK reason.
    pub reason: String,
    /// How many parts had it.
    pub count: u64,
    /// Its share of the NOK parts, from 0 to 1.
    pub share: f64,
}

fn ratio(numerator: f64, denominator: f64) -> Option<f64> {
    Some(numerator / denominator).filter(|it| it.is_finite())
}

struct Tally {
    production: Production,
    span: Option<(i64, i64)>,
    reasons: BTreeMap<String, u64>,
    output: Option<Output>,
    cycle: Option<Stopwatch>,
    steps: Vec<Stopwatch>,
    readings: Readings,
}

impl Reader {
    /// Reads each record that `filter` means once, in constant memory.
    pub fn report(&self, filter: &Filter, plan: Plan) -> Result<Report, Error> {
        let _snapshot = self.store.unchecked_transaction()?;
        let (timetable, mut machines) = (self.timetable()?, Vec::new());
        for machine in self.machines(filter)? {
            let time =
                oee::has_a_time_base(filter).then(|| self.time_model(&machine, filter, &timetable));
            let mut tally = Tally {
                production: Production {
                    machine: machine.clone(),
                    zone: Some(timetable.zone().clone()),
                    ..Production::default()
                },
                span: None,
                reasons: BTreeMap::new(),
                output: time.transpose()?.map(Output::new),
                cycle: None,
                steps: Vec::new(),
                readings: Readings::new(self.unmeasured(&machine)?),
            };
            self.each(Selection::Parts, &machine, filter, Order::OldestFirst, |it| tally.add(&it))?;
            machines.push(tally.finish(plan));
        }
        Ok(Report { schema: SCHEMA, machines })
    }
}

impl Tally {
    fn add(&mut self, row: &Row<'_>) -> Result<(), Error> {
        let line: Line<'_> = serde_json::from_str(row.json)?;
        self.span.get_or_insert((row.millis, 0)).1 = row.millis;
        self.production.parts += 1;
        self.production.simulated += u64::from(line.simulated);
        if line.is_ok() {
            self.production.ok += 1;
        } else {
            let reason = line.reason.as_ref().map_or("unknown", |reason| &reason.0);
            *self.reasons.entry(reason.into()).or_default() += 1;
        }
        self.readings.add(row, &line);
        if !line.is_production() {
            return Ok(());
        }
        if let Some(output) = &mut self.output {
            output.add(row.seq, &line);
        }
        if line.cycle_s > 0.0 {
            self.cycle.get_or_insert_with(|| Stopwatch::new("cycle")).add(line.cycle_s);
        }
        for (name, seconds) in &line.steps_s.0 {
            let known = self.steps.iter().position(|it| it.name == name.0);
            find_or_add(&mut self.steps, known, || Stopwatch::new(&name.0)).add(*seconds);
        }
        Ok(())
    }

    fn finish(self, plan: Plan) -> Production {
        let Production { parts, ok, .. } = self.production;
        let nok = parts - ok;
        let cause = |(reason, count)| Cause { reason, count, share: count as f64 / nok as f64 };
        let mut pareto: Vec<_> = self.reasons.into_iter().map(cause).collect();
        pareto.sort_by_key(|cause| std::cmp::Reverse(cause.count));
        let cycle = self.cycle.map(Stopwatch::finish);
        let median_cycle_s = cycle.as_ref().map(|times| times.p50_s);
        let (measurements, readings_left_out) = self.readings.finish();
        Production {
            first: self.span.map(|(first, _)| show_millis(first)),
            last: self.span.map(|(_, last)| show_millis(last)),
            nok,
            good_share: ratio(ok as f64, parts as f64),
            ppm: ratio(1e6 * nok as f64, parts as f64),
            pareto,
            oee: self.output.map(|output| output.finish(plan, median_cycle_s)),
            cycle,
            steps: self.steps.into_iter().map(Stopwatch::finish).collect(),
            measurements,
            readings_left_out,
            ..self.production
        }
    }
}

fn find_or_add<T>(items: &mut Vec<T>, known: Option<usize>, new: impl FnOnce() -> T) -> &mut T {
    let index = known.unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    });
    &mut items[index]
}

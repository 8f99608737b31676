//! Process capability and the individuals control chart.

use std::collections::{BTreeMap, VecDeque};

use serde::Serialize;

use super::line::{Line, Reading};
use super::{find_or_add, ratio};
use crate::query::Row;
use crate::wall_clock::show_millis;

/// The mean range of two normal readings, in standard deviations.
const D2: f64 = 1.128;
const CHART_POINTS: usize = 200;

/// One measurement under one set of setpoints. Values are in `unit`.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Capability {
    /// The measurement's name.
    pub name: String,
    /// Empty for a plain number.
    pub unit: String,
    /// The recipe's name.
    pub recipe: String,
    /// The hash of its setpoints.
    pub recipe_hash: String,
    /// The readings are a twin's. They never share a series with real ones.
    pub simulated: bool,
    /// How many readings there are.
    pub count: u64,
    /// How many more were left out, as no measurement of the process.
    pub left_out: u64,
    /// The lower specification limit of the latest reading.
    pub min: Option<f64>,
    /// Its upper specification limit.
    pub max: Option<f64>,
    /// The chart's centre line.
    pub mean: f64,
    /// The mean moving range over 1.128.
    pub sigma_within: Option<f64>,
    /// The sample standard deviation.
    pub sigma_overall: Option<f64>,
    /// The lower control limit: three `sigma_within` below the mean, but not under 0 for a
    /// quantity that has no negative reading or limit.
    pub lcl: Option<f64>,
    /// The upper control limit.
    pub ucl: Option<f64>,
    /// From `sigma_within`; needs both limits.
    pub cp: Option<f64>,
    /// From `sigma_within`, towards the nearer limit.
    pub cpk: Option<f64>,
    /// From `sigma_overall`; needs both limits.
    pub pp: Option<f64>,
    /// From `sigma_overall`, towards the nearer limit.
    pub ppk: Option<f64>,
    /// The latest 200 readings, the oldest first.
    pub points: Vec<Point>,
}

/// A reading on a control chart.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Its record's `seq`.
    pub seq: u64,
    /// Its record's time.
    pub time: String,
    /// What was measured.
    pub value: f64,
}

/// A running mean and deviation (Welford), and the moving range.
#[derive(Default)]
pub(crate) struct Spread {
    pub(crate) count: u64,
    pub(crate) mean: f64,
    squares: f64,
    ranges: f64,
    latest: Option<f64>,
}

impl Spread {
    pub(crate) fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
        self.ranges += self.latest.replace(value).map_or(0.0, |before| (value - before).abs());
    }

    pub(crate) fn within(&self) -> Option<f64> {
        ratio(self.ranges / D2, self.count as f64 - 1.0)
    }

    fn overall(&self) -> Option<f64> {
        ratio(self.squares, self.count as f64 - 1.0).map(f64::sqrt)
    }
}

/// The readings of one machine, sorted into series.
pub(super) struct Readings {
    /// The NOK reasons that make a part's readings no measurement of the process.
    unmeasured: Vec<String>,
    series: Vec<Series>,
    left_out: BTreeMap<String, u64>,
}

impl Readings {
    pub(super) fn new(unmeasured: Vec<String>) -> Self {
        Self { unmeasured, series: Vec::new(), left_out: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, row: &Row<'_>, line: &Line<'_>) {
        let reason = line.reason.as_ref().map(|reason| &*reason.0);
        let void = match reason.filter(|reason| self.unmeasured.iter().any(|it| it == reason)) {
            _ if line.forced => Some("forced"),
            _ if !line.is_production() => Some("not in Production mode"),
            reason => reason,
        };
        for (name, reading) in &line.measurements.0 {
            let known = self.series.iter().rposition(|series| series.is_of(&name.0, line));
            let series = find_or_add(&mut self.series, known, || {
                Series::new(&name.0, &reading.unit.0, line)
            });
            if let (Some(value), None) = (reading.value, void) {
                series.add(row, value, reading);
            } else {
                series.capability.left_out += 1;
                *self.left_out.entry(void.unwrap_or("not a number").into()).or_default() += 1;
            }
        }
    }

    /// Each series that has a reading, and how many were left out for each cause.
    pub(super) fn finish(self) -> (Vec<Capability>, BTreeMap<String, u64>) {
        let measured = self.series.into_iter().filter(|series| series.spread.count > 0);
        (measured.map(Series::finish).collect(), self.left_out)
    }
}

struct Series {
    capability: Capability,
    spread: Spread,
    may_be_negative: bool,
    latest: VecDeque<(i64, i64, f64)>,
}

impl Series {
    fn new(name: &str, unit: &str, line: &Line<'_>) -> Self {
        let capability = Capability {
            name: name.into(),
            unit: unit.into(),
            recipe: line.recipe.0.to_string(),
            recipe_hash: line.recipe_hash.0.to_string(),
            simulated: line.simulated,
            ..Capability::default()
        };
        Self {
            capability,
            spread: Spread::default(),
            may_be_negative: false,
            latest: VecDeque::new(),
        }
    }

    fn is_of(&self, name: &str, line: &Line<'_>) -> bool {
        let own = &self.capability;
        own.name == name
            && own.recipe_hash == line.recipe_hash.0
            && own.recipe == line.recipe.0
            && own.simulated == line.simulated
    }

    fn add(&mut self, row: &Row<'_>, value: f64, &Reading { min, max, .. }: &Reading<'_>) {
        self.may_be_negative |= value < 0.0 || min.is_some_and(|min| min < 0.0);
        (self.capability.min, self.capability.max) = (min, max);
        self.spread.add(value);
        if self.latest.len() == CHART_POINTS {
            self.latest.pop_front();
        }
        self.latest.push_back((row.seq, row.millis, value));
    }

    fn finish(self) -> Capability {
        let (Capability { min, max, .. }, mean) = (&self.capability, self.spread.mean);
        let (within, overall) = (self.spread.within(), self.spread.overall());
        let tolerance = min.zip(*max).map(|(min, max)| max - min);
        let margins = [min.map(|min| mean - min), max.map(|max| max - mean)];
        let margin = margins.into_iter().flatten().reduce(f64::min);
        let potential = |sigma: Option<f64>| ratio(tolerance?, 6.0 * sigma?);
        let actual = |sigma: Option<f64>| ratio(margin?, 3.0 * sigma?);
        let floor = if self.may_be_negative { f64::MIN } else { 0.0 };
        let point =
            |(seq, millis, value)| Point { seq: seq as u64, time: show_millis(millis), value };
        Capability {
            count: self.spread.count,
            mean,
            sigma_within: within,
            sigma_overall: overall,
            lcl: within.map(|sigma| (mean - 3.0 * sigma).max(floor)),
            ucl: within.map(|sigma| mean + 3.0 * sigma),
            cp: potential(within),
            cpk: actual(within),
            pp: potential(overall),
            ppk: actual(overall),
            points: self.latest.into_iter().map(point).collect(),
            ..self.capability
        }
    }
}

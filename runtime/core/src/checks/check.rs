//! Load-time checks: each holds a demand against a limit.
//!
//! A check passes when its demand is at most its limit, to one part in a million, so that a
//! value which went through an HMI's 32-bit float still meets a limit that it equals. A figure
//! that cannot be calculated refuses.

use std::fmt::Display;
use std::time::Duration;

use crate::values::units::{Dimension, Unit};
use crate::values::{Kind, Scalar};

const TOLERANCE: f64 = 1e-6;

/// How a check came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CheckStatus {
    /// The demand is within the limit.
    Pass,
    /// It is not, but the machine may run.
    Warn,
    /// It is not, and the machine may not run.
    Refuse,
}

impl CheckStatus {
    /// The name in JSON and on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Refuse => "refuse",
        }
    }
}

/// The result of one check.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// A name that a mechanic understands: `bearing-life`.
    pub id: String,
    /// How it came out.
    pub status: CheckStatus,
    /// What is asked, in `unit`. Not a number if it cannot be calculated.
    pub demand: f64,
    /// What there is, in `unit`. Not a number if it cannot be calculated.
    pub limit: f64,
    /// The unit of both.
    pub unit: String,
    /// The setpoint or machine datum to change, or `takt`.
    pub blames: String,
    /// What fails, if it does: `proof_torque overloads the tool holder`.
    pub failure: String,
    /// By how much: `bending stress 139.7 MPa, allowed 117.7 MPa (119 %)`.
    pub detail: String,
    /// What would pass: `this check allows up to 117.9 N·m`.
    pub help: Option<String>,
}

impl Check {
    /// Demand over limit.
    pub fn utilisation(&self) -> f64 {
        if self.demand == 0.0 && self.limit >= 0.0 { 0.0 } else { self.demand / self.limit }
    }
}

/// A value, or the result of a formula that may have refused its inputs.
pub trait Figure<T> {
    /// The value, or why there is none.
    fn figure(self) -> Result<T, String>;
}

impl<T: Scalar> Figure<T> for T {
    fn figure(self) -> Result<T, String> {
        Ok(self)
    }
}

impl<T: Scalar, E: Display> Figure<T> for Result<T, E> {
    fn figure(self) -> Result<T, String> {
        self.map_err(|error| error.to_string())
    }
}

/// Collects a program's checks.
#[derive(Debug, Default)]
pub struct Checks {
    pub(crate) results: Vec<Check>,
    pace: Option<String>,
    /// While searching for a bound: the one check of interest, and whether it has passed.
    pub(crate) trial: Option<(String, bool)>,
}

impl Checks {
    pub(crate) fn trial_of(id: &str) -> Self {
        Self { trial: Some((id.into(), true)), ..Self::default() }
    }

    /// Starts a check that refuses. If it fails, the message is `blames` followed by `failure`.
    pub fn refuse<'a>(&'a mut self, id: &'a str, blames: &'a str, failure: &'a str) -> Rule<'a> {
        Rule { checks: self, id, blames, failure, status: CheckStatus::Refuse }
    }

    /// Starts a check that only warns.
    pub fn warn<'a>(&'a mut self, id: &'a str, blames: &'a str, failure: &'a str) -> Rule<'a> {
        Rule { status: CheckStatus::Warn, ..self.refuse(id, blames, failure) }
    }

    /// Names the setpoint to blame when the cycle budget exceeds the takt; otherwise the takt is.
    pub fn paced_by(&mut self, setpoint: &str) {
        self.pace = Some(setpoint.into());
    }

    pub(crate) fn cycle(&mut self, budget: Duration, takt: Option<Duration>) {
        let Some(takt) = takt else { return };
        let pace = self.pace.take();
        let rule = match &pace {
            Some(setpoint) => {
                self.refuse("cycle-time", setpoint, "and the step times miss the takt")
            }
            None => self.refuse("cycle-time", "takt", "is shorter than the cycle"),
        };
        rule.at_most("cycle budget", budget, takt, "s");
    }
}

/// A check that still needs its figures.
#[must_use = "a rule checks nothing until it has its figures"]
pub struct Rule<'a> {
    checks: &'a mut Checks,
    id: &'a str,
    blames: &'a str,
    failure: &'a str,
    status: CheckStatus,
}

impl Rule<'_> {
    /// `actual` must not exceed `allowed`. Both are shown in `unit`.
    pub fn at_most<T: Scalar>(self, what: &str, actual: impl Figure<T>, allowed: T, unit: &str) {
        self.at_most_in(what, si(actual), Ok(allowed.to_si()), unit_of::<T>(unit));
    }

    /// As [`at_most`](Self::at_most), for SI values whose dimension only `unit` tells.
    pub fn at_most_in(
        self,
        what: &str,
        actual: Result<f64, String>,
        allowed: Result<f64, String>,
        unit: Result<Unit, String>,
    ) {
        self.judge(actual, allowed, unit, |actual, allowed| {
            format!("{what} {actual}, allowed {allowed}")
        });
    }

    /// `actual` must reach `needed`, which is the demand. Both are shown in `unit`.
    pub fn at_least<T: Scalar>(
        self,
        what: &str,
        actual: impl Figure<T>,
        needed: impl Figure<T>,
        unit: &str,
    ) {
        self.at_least_in(what, si(actual), si(needed), unit_of::<T>(unit));
    }

    /// As [`at_least`](Self::at_least), for SI values whose dimension only `unit` tells.
    pub fn at_least_in(
        self,
        what: &str,
        actual: Result<f64, String>,
        needed: Result<f64, String>,
        unit: Result<Unit, String>,
    ) {
        self.judge(needed, actual, unit, |needed, actual| {
            format!("{what} {actual}, needed {needed}")
        });
    }

    fn judge(
        self,
        demand: Result<f64, String>,
        limit: Result<f64, String>,
        unit: Result<Unit, String>,
        describe: impl FnOnce(String, String) -> String,
    ) {
        let (demand, limit) = (demand.and_then(finite), limit.and_then(finite));
        let passes = matches!((&demand, &limit), (Ok(demand), Ok(limit)) if *demand <= limit + TOLERANCE * limit.abs());
        if let Some((id, passed)) = &mut self.checks.trial {
            *passed &= passes || id != self.id;
            return;
        }
        let mut check = Check {
            id: self.id.into(),
            status: CheckStatus::Refuse,
            demand: f64::NAN,
            limit: f64::NAN,
            unit: unit.as_ref().map(Unit::to_string).unwrap_or_default(),
            blames: self.blames.into(),
            failure: format!("{} cannot be calculated", self.id),
            detail: String::new(),
            help: None,
        };
        match (demand, limit, unit) {
            (Ok(demand), Ok(limit), Ok(unit)) => {
                check.status = if passes { CheckStatus::Pass } else { self.status };
                (check.demand, check.limit) = (unit.express(demand), unit.express(limit));
                check.failure = format!("{} {}", self.blames, self.failure);
                // A near miss gets as many digits as it takes to see it.
                let differ =
                    |&digits: &usize| unit.show(demand, digits) != unit.show(limit, digits);
                let digits = (4..8).find(differ).filter(|_| !passes).unwrap_or(4);
                check.detail = describe(unit.show(demand, digits), unit.show(limit, digits));
                if check.limit > 0.0 && check.utilisation() < 1e4 {
                    check.detail += &format!(" ({:.0} %)", 100.0 * check.utilisation());
                }
            }
            (Err(cause), ..) | (_, Err(cause), _) | (.., Err(cause)) => check.detail = cause,
        }
        self.checks.results.push(check);
    }
}

fn si<T: Scalar>(figure: impl Figure<T>) -> Result<f64, String> {
    figure.figure().map(T::to_si)
}

fn unit_of<T: Scalar>(symbol: &str) -> Result<Unit, String> {
    let dimension = match T::kind() {
        Kind::Quantity(dimension) => dimension,
        _ => Dimension::Ratio,
    };
    Unit::parse_as(symbol, dimension).map_err(|error| error.to_string())
}

fn finite(value: f64) -> Result<f64, String> {
    Some(value).filter(|value| value.is_finite()).ok_or_else(|| "the result is not finite".into())
}

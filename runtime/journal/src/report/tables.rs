//! A machine's figures as tables of text, for the terminal and for the page.

use jiff::tz::TimeZone;
use takt_core::units::round_to_digits;

use super::{Capability, Cause, Downtime, Oee, Production, Times};
use crate::local_time;

const NOT_AVAILABLE: &str = "n/a";

/// Figures in words.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Table {
    /// What it shows.
    pub title: &'static str,
    /// The header, then the rows.
    pub rows: Vec<Vec<String>>,
    /// What must be read with it, in sentences.
    pub remarks: Vec<String>,
}

fn table<const N: usize>(
    title: &'static str,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Option<Table> {
    let rows: Vec<_> = [header.map(String::from)].into_iter().chain(rows).map(Vec::from).collect();
    (rows.len() > 1).then_some(Table { title, rows, remarks: Vec::new() })
}

fn shown(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or_else(|| NOT_AVAILABLE.into(), show)
}

fn percent(share: Option<f64>) -> String {
    shown(share, |it| format!("{:.2} %", 100.0 * it))
}

/// `1:02:03`, which is easier to picture than 3723 s.
fn length(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
}

pub(super) fn figure(value: Option<f64>) -> String {
    shown(value, |it| round_to_digits(it, 5).to_string())
}

impl Production {
    /// What the figures cover, in a sentence.
    pub fn scope(&self) -> String {
        let Some((first, last)) = self.first.as_ref().zip(self.last.as_ref()) else {
            return "No record matches.".into();
        };
        let zone = self.zone.clone().unwrap_or_else(TimeZone::system);
        let [first, last] = [first, last]
            .map(|time| time.parse().map_or_else(|_| time.clone(), |time| local_time(time, &zone)));
        match self.simulated {
            0 => format!("Records from {first} to {last}."),
            count => format!("Records from {first} to {last}, {count} of them simulated."),
        }
    }

    /// Each table that has something to show.
    pub fn tables(&self) -> Vec<Table> {
        let ppm = shown(self.ppm, |it| format!("{it:.0}"));
        let [parts, ok, nok] = [self.parts, self.ok, self.nok].map(|count| count.to_string());
        let cause = |it: &Cause| [it.reason.clone(), it.count.to_string(), percent(Some(it.share))];
        let counts = [
            table(
                "Yield",
                ["parts", "OK", "NOK", "yield", "NOK ppm"],
                [[parts, ok, nok, percent(self.good_share), ppm]],
            ),
            table("NOK reasons", ["reason", "parts", "share"], self.pareto.iter().map(cause)),
        ];
        let process = [
            table(
                "Cycle and step times, in seconds",
                ["", "count", "mean", "min", "p50", "p95", "max"],
                self.cycle.iter().chain(&self.steps).map(times),
            ),
            self.capability_table(),
            table(
                "Readings left out of capability",
                ["cause", "readings"],
                (self.readings_left_out.iter())
                    .map(|(cause, count)| [cause.clone(), count.to_string()]),
            ),
        ];
        let time = self.oee.iter().flat_map(oee_tables);
        counts.into_iter().chain(time).chain(process).flatten().collect()
    }

    fn capability_table(&self) -> Option<Table> {
        let header = [
            "measurement",
            "recipe",
            "hash",
            "n",
            "left out",
            "unit",
            "mean",
            "sigma",
            "LSL",
            "USL",
            "Cp",
            "Cpk",
            "Pp",
            "Ppk",
        ];
        let is_mixed = self.simulated < self.parts;
        let rows = self.measurements.iter().map(|series| {
            let mut row = capability(series);
            if series.simulated && is_mixed {
                row[0] += " (simulated)";
            }
            row
        });
        table("Capability", header, rows)
    }
}

fn oee_tables(oee: &Oee) -> [Option<Table>; 3] {
    let [whole, availability, performance, quality] =
        [oee.oee, oee.availability, oee.performance, oee.quality].map(percent);
    let [planned, mtbf, mttr] =
        [Some(oee.planned_s), oee.mtbf_s, oee.mttr_s].map(|it| shown(it, length));
    let factors = table(
        "OEE",
        ["OEE", "availability", "performance", "quality", "planned", "failures", "MTBF", "MTTR"],
        [[
            whole,
            availability,
            performance,
            quality,
            planned,
            oee.failures.to_string(),
            mtbf,
            mttr,
        ]],
    );
    let downtime = |it: &Downtime| {
        [it.alarm.clone(), it.failures.to_string(), length(it.seconds), length(it.mttr_s)]
    };
    let state = |(name, seconds): (&String, &f64)| [name.clone(), format!("{seconds:.1}")];
    [
        factors.map(|table| Table { remarks: oee.remarks.clone(), ..table }),
        table(
            "Downtime by first-out alarm",
            ["alarm", "failures", "lost", "MTTR"],
            oee.downtime.iter().map(downtime),
        ),
        table(
            "Time in each state",
            ["state", "seconds"],
            oee.states_s.iter().chain(&oee.absent_s).map(state),
        ),
    ]
}

fn times(it: &Times) -> [String; 7] {
    let [mean, min, p50, p95, max] =
        [it.mean_s, it.min_s, it.p50_s, it.p95_s, it.max_s].map(|it| format!("{it:.3}"));
    [it.name.clone(), it.count.to_string(), mean, min, p50, p95, max]
}

fn capability(it: &Capability) -> [String; 14] {
    let [name, recipe, hash, unit] =
        [&it.name, &it.recipe, &it.recipe_hash, &it.unit].map(String::clone);
    let [mean, sigma, min, max] = [Some(it.mean), it.sigma_within, it.min, it.max].map(figure);
    let [cp, cpk, pp, ppk] =
        [it.cp, it.cpk, it.pp, it.ppk].map(|it| shown(it, |it| format!("{it:.2}")));
    let [count, left_out] = [it.count, it.left_out].map(|count| count.to_string());
    [name, recipe, hash, count, left_out, unit, mean, sigma, min, max, cp, cpk, pp, ppk]
}

//! What a soak came to, and whether its price is within the limits.

use std::collections::BTreeMap;
use std::time::Duration;

use takt_config::faults::Limits;
use takt_core::{Counts, Tally};

use crate::judge::{Failure, Score, add_counts};
use crate::simulated_machine::SimulatedMachine;

/// A share is taken of so many parts at least, so that chance does not fail a short soak.
const LEAST_SAMPLE: u64 = 200;
/// A failure shows the timeline from so long before its part came, to so long after it landed.
const MARGIN: Duration = Duration::from_secs(20);
const MOST_LINES: usize = 80;

/// What a soak came to.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The records.
    pub counts: Counts,
    /// The plant's truth. Its `escapes` and `damage` leave out those that `score` counts.
    pub tally: Tally,
    /// What the judge has let pass.
    pub score: Score,
    /// How often each kind of fault was injected.
    pub injected: BTreeMap<String, u64>,
    /// How often the machine was held, stopped or aborted, by the name of the first-out alarm.
    pub halts: BTreeMap<String, u64>,
    /// The virtual time.
    pub time: Duration,
    /// What went wrong. A run ends at its first failure, and gives its seed and a timeline.
    pub failures: Vec<String>,
    /// What is worth a look, and fails nothing.
    pub warnings: Vec<String>,
}

impl Outcome {
    /// Ends a judged run. `faults_at` names the faults that stood at a time.
    pub(super) fn of(
        sim: &mut SimulatedMachine,
        seed: u64,
        faults_at: impl Fn(Duration) -> Vec<String>,
    ) -> Self {
        let (score, failure) = sim.judge.take().map(|judge| judge.finish()).unwrap_or_default();
        let mut tally = sim.plant.tally();
        tally.escapes -= score.caught_escapes();
        tally.damage -=
            score.damage_by_sensors.values().chain(score.damage_by_faults.values()).sum::<u64>();
        let tell = |Failure { headline, mut story, span }| {
            let faults = faults_at(*span.end());
            story.extend(
                (!faults.is_empty())
                    .then(|| format!("the faults at that time: {}", faults.join(", "))),
            );
            let shown = span.start().saturating_sub(MARGIN)..=*span.end() + MARGIN;
            let lines = sim.timeline.iter().flatten().filter(|(at, _)| shown.contains(at));
            let lines: Vec<_> =
                lines.map(|(at, text)| format!("{:10.2} s  {text}", at.as_secs_f64())).collect();
            story.extend_from_slice(&lines[lines.len().saturating_sub(MOST_LINES)..]);
            format!("{headline}, with --seed {seed}:\n  {}", story.join("\n  "))
        };
        let failures = failure.map(tell).into_iter().collect();
        Self {
            counts: sim.memory().counts,
            tally,
            score,
            halts: std::mem::take(&mut sim.halts),
            time: sim.now(),
            failures,
            ..Self::default()
        }
    }

    /// Adds another run's.
    pub fn add(&mut self, other: Self) {
        self.counts.ok += other.counts.ok;
        self.counts.nok += other.counts.nok;
        self.tally += other.tally;
        self.score.add(other.score);
        add_counts(&mut self.injected, other.injected);
        add_counts(&mut self.halts, other.halts);
        self.time += other.time;
        self.failures.extend(other.failures);
        self.warnings.extend(other.warnings);
    }

    /// Whether each part on the OK side was held against its own record, and not only counted.
    pub fn is_by_identity(&self) -> bool {
        self.score.ok_side_by_identity == self.tally.ok_rack
    }

    /// The good parts that ended on either side.
    pub fn good_parts(&self) -> u64 {
        (self.tally.ok_rack + self.tally.nok_rack).saturating_sub(self.tally.bad_parts)
    }

    /// Adds a failure for each limit that is passed.
    pub fn hold_to(&mut self, limits: &Limits) {
        let (tally, score) = (self.tally, &self.score);
        let bad = (tally.bad_parts, "bad parts");
        let ok_side = (tally.ok_rack, "parts on the OK side");
        let caught = score.caught_escapes() - score.caught_by_masters;
        let prices = [
            ("caught_escapes", caught, bad, limits.caught_escapes),
            (
                "false_rejects",
                tally.false_rejects,
                (self.good_parts(), "good parts"),
                limits.false_rejects,
            ),
            ("needless_doubts", score.needless_doubts, ok_side, limits.needless_doubts),
            ("master_doubts", score.master_doubts, ok_side, limits.master_doubts),
            (
                "false_alarms",
                score.false_alarms,
                (self.counts.total(), "parts"),
                limits.false_alarms,
            ),
        ];
        for (key, count, (whole, of), limit) in prices {
            if count as f64 > limit * whole.max(LEAST_SAMPLE) as f64 {
                let (what, percent) = (key.replace('_', " "), 100.0 * limit);
                self.failures.push(format!(
                    "{count} {what} for {whole} {of}: over the limit of {percent:.1} % (`limits.{key}` in faults.yaml)"
                ));
            }
        }
    }
}

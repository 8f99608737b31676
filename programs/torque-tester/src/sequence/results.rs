//! Which of the nutrunner's results belongs to this run.
//!
//! The result id must change exactly once in the run. Its data may come after it, so they are
//! taken only once they have been read since, have changed, and have then stood still.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::Scalar;

use crate::Scan;

/// How long the tool may take to give the result's id after its run, and the data after their id.
pub const RESULT_WAIT: Duration = Duration::from_millis(500);
/// The data may come register by register, so far apart.
const SETTLING: Duration = Duration::from_millis(120);

/// What the result ids have shown in this run.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    #[default]
    Awaited,
    /// One result has come, and no earlier run was owed one.
    Own,
    /// The tool may be one result behind for good.
    OutOfStep,
    /// It was, and has given one more since.
    CaughtUp,
}

/// The bits of the peak torque and the angle.
type Data = [u64; 2];

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Results {
    outcome: Outcome,
    /// An earlier run has given no result yet, so the next to come may be that one.
    is_owed: bool,
    id: Option<u32>,
    data: Option<Data>,
    run_started: Duration,
    id_changed: Duration,
    data_changed: Duration,
    /// The latest result was taken with data that had stood since before its dwell.
    was_unchanged: bool,
    /// The tool gives its torque finer than to 0.01 N·m, so no two runs have the same by chance.
    is_fine: bool,
}

impl Results {
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    pub fn begin_run(&mut self, scan: &Scan) {
        (self.outcome, self.run_started, self.was_unchanged) =
            (Outcome::Awaited, scan.now(), false);
    }

    pub fn end_run_without_result(&mut self) {
        self.is_owed = true;
    }

    /// To be called in every scan. Tells whether data have come for a result that was taken
    /// already: the tool is then slower than it may be.
    pub fn follow(&mut self, scan: &Scan) -> bool {
        let inputs = &scan.inputs;
        if let Some(id) = inputs.result_id.get()
            && self.id.replace(id).is_some_and(|last| last != id)
        {
            (self.id_changed, self.was_unchanged) = (scan.now(), false);
            self.outcome = match (self.outcome, std::mem::take(&mut self.is_owed)) {
                (Outcome::Awaited, false) => Outcome::Own,
                (Outcome::Awaited | Outcome::Own, _) => Outcome::OutOfStep,
                (Outcome::OutOfStep | Outcome::CaughtUp, _) => Outcome::CaughtUp,
            };
        }
        let Some((peak, angle)) = inputs.peak_torque.get().zip(inputs.angle.get()) else {
            return false;
        };
        let hundredths = (peak.to_si() * 100.0).round() / 100.0;
        self.is_fine |= hundredths as f32 != peak.to_si() as f32;
        let data = [peak.to_si().to_bits(), angle.to_si().to_bits()];
        if self.data.replace(data).is_none_or(|last| last == data) {
            return false;
        }
        self.data_changed = scan.now();
        std::mem::take(&mut self.was_unchanged)
    }

    /// Whether the result's data can be taken now. A coarse tool can give two parts the same, so
    /// in the end unchanged data are taken too, though no part passes by them.
    pub fn take_data(&mut self, scan: &Scan) -> bool {
        let inputs = &scan.inputs;
        let ages = [
            inputs.peak_torque.age(),
            inputs.angle.age(),
            inputs.tool_error.age(),
            inputs.torque_min.age(),
            inputs.torque_max.age(),
            inputs.angle_max.age(),
        ];
        let read_at = scan.now().saturating_sub(ages.into_iter().max().unwrap_or_default());
        let is_unchanged = self.may_be_an_earlier_runs(scan);
        let wait = if is_unchanged { RESULT_WAIT } else { SETTLING };
        let is_ready = read_at >= self.id_changed.max(self.data_changed) + wait;
        self.was_unchanged = is_ready && is_unchanged;
        is_ready
    }

    /// Whether the data are the last run's, beyond chance.
    pub fn is_frozen(&self) -> bool {
        self.is_fine && self.is_repeat()
    }

    /// Whether the data are those that stood when the run began.
    pub fn is_repeat(&self) -> bool {
        self.data_changed < self.run_started
    }

    /// Whether they stood before a nut can have held its torque. They are then an earlier run's,
    /// or the same by chance.
    pub fn may_be_an_earlier_runs(&self, scan: &Scan) -> bool {
        self.is_before_dwell(self.data_changed, scan)
    }

    /// No nut has held its torque for the dwell sooner than that, whatever the busy signal says.
    pub fn came_early(&self, scan: &Scan) -> bool {
        self.is_before_dwell(self.id_changed, scan)
            || (self.is_fine && self.may_be_an_earlier_runs(scan))
    }

    fn is_before_dwell(&self, time: Duration, scan: &Scan) -> bool {
        time < self.run_started + scan.recipe().dwell
    }
}

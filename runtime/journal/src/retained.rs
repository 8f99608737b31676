//! Decides when a retained value is worth a commit of its own.
//!
//! A change is synced at once, unless the value is running, like an hour meter. A running value
//! rides on other commits, and gets one of its own when it comes to rest.
//! Rationed values, which an IEC 61131-3 program may change at any rate, share a budget of commits.

use std::time::Duration;

use takt_core::{Field, Kind, OwnedValue};

/// A number waits so long for a commit that it can share. A step's end and the next one's first
/// action come a scan or two apart, and each sync costs 4 kB.
const LINGER: Duration = Duration::from_millis(40);
/// After so many changes in quick succession, a value is running.
const CHANGES_TO_RUN: u32 = 8;
/// A quantity is at rest after so long. Flags, counts and choices are after two scans.
const QUANTITY_RESTS_AFTER: Duration = Duration::from_millis(1200);
/// A quantity that runs in bursts, as the hours of a motor do, stays running over such a pause.
const PAUSE_BETWEEN_BURSTS: Duration = Duration::from_secs(60);
/// Rationed values get a commit of their own so often in the long run.
const RATION: Duration = Duration::from_secs(10);
/// How far they may draw ahead of that: six commits.
const RATION_IN_HAND: Duration = Duration::from_secs(50);

struct Value {
    name: String,
    /// With none, every change is synced at once.
    rests_after: Option<Duration>,
    longest_pause: Duration,
    linger: Duration,
    is_rationed: bool,
    changed_at: Duration,
    quick_changes: u32,
    unstored: Option<OwnedValue>,
    /// When `unstored` calls for a commit.
    due_at: Duration,
}

/// One scan's retained values. All times are machine times.
pub(crate) struct RetainedValues {
    values: Vec<Value>,
    /// The time up to which the ration is used.
    ration_used: Duration,
}

impl RetainedValues {
    pub(crate) fn new(fields: &[Field], period: Duration) -> Self {
        let two_scans = period * 5 / 2;
        let value = |field: &Field| {
            let (rests_after, longest_pause) = match field.kind {
                Kind::Quantity(_) => (two_scans.max(QUANTITY_RESTS_AFTER), PAUSE_BETWEEN_BURSTS),
                _ => (two_scans, Duration::ZERO),
            };
            let is_state = field.locates_part || matches!(field.kind, Kind::Bool | Kind::Choice(_));
            Value {
                name: field.name.clone(),
                rests_after: (!field.locates_part).then_some(rests_after),
                longest_pause,
                linger: if is_state { Duration::ZERO } else { LINGER },
                is_rationed: field.is_rationed,
                changed_at: Duration::ZERO,
                quick_changes: 0,
                unstored: None,
                due_at: Duration::ZERO,
            }
        };
        Self { values: fields.iter().map(value).collect(), ration_used: Duration::ZERO }
    }

    pub(crate) fn change(&mut self, index: usize, to: OwnedValue, at: Duration) {
        let Some(value) = self.values.get_mut(index) else { return };
        let pause = at.saturating_sub(value.changed_at);
        if value.rests_after.is_some_and(|rests_after| pause <= rests_after) {
            value.quick_changes = value.quick_changes.saturating_add(1);
        } else if !value.is_running() || pause > value.longest_pause {
            value.quick_changes = 0;
        }
        value.due_at = match value.rests_after {
            Some(rests_after) if value.is_running() => at + rests_after,
            _ if value.unstored.is_some() => value.due_at.min(at + value.linger),
            _ => at + value.linger,
        };
        (value.changed_at, value.unstored) = (at, Some(to));
    }

    /// Whether any of them calls for a commit.
    pub(crate) fn are_due(&self, now: Duration) -> bool {
        let has_ration = now + RATION_IN_HAND >= self.ration_used;
        let mut unstored = self.values.iter().filter(|value| value.unstored.is_some());
        unstored.any(|value| now >= value.due_at && (has_ration || !value.is_rationed))
    }

    /// By name. Every commit takes them all, so that the store holds the values of one scan.
    pub(crate) fn unstored(&self) -> impl Iterator<Item = (&str, OwnedValue)> {
        self.values.iter().filter_map(|value| Some((value.name.as_str(), value.unstored?)))
    }

    pub(crate) fn mark_stored(&mut self) {
        let rationed =
            self.values.iter().filter(|value| value.is_rationed && value.unstored.is_some());
        if let Some(at) = rationed.map(|value| value.changed_at).max() {
            // Commits that are made for other reasons run up no debt.
            self.ration_used = self.ration_used.clamp(at, at + RATION_IN_HAND + RATION) + RATION;
        }
        self.values.iter_mut().for_each(|value| value.unstored = None);
    }
}

impl Value {
    fn is_running(&self) -> bool {
        self.quick_changes >= CHANGES_TO_RUN
    }
}

#[cfg(test)]
mod tests {
    use takt_core::units::Dimension;

    use super::*;

    const SCAN: Duration = Duration::from_millis(10);

    /// The scans, out of 6,000, in which a value that changes when `changes` says gets a commit.
    fn commits(kind: Kind, locates_part: bool, changes: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut field = Field::new("value", "", kind, None).unwrap();
        field.locates_part = locates_part;
        commits_of(field, changes)
    }

    fn commits_of(field: Field, changes: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut values = RetainedValues::new(&[field], SCAN);
        let is_committed = |&scan: &u32| {
            let now = Duration::from_secs(100) + SCAN * scan;
            if changes(scan) {
                values.change(0, f64::from(scan).into(), now);
            }
            values.are_due(now).then(|| values.mark_stored()).is_some()
        };
        (0..6000).filter(is_committed).collect()
    }

    #[test]
    fn a_value_that_changes_in_every_scan_is_synced_as_it_starts_and_when_it_rests() {
        let every_scan = |kind| commits(kind, false, |scan| scan <= 5000);
        assert_eq!(every_scan(Kind::Quantity(Dimension::Time)), [4, 5120]);
        assert_eq!(every_scan(Kind::Count), [4, 5003]);
        assert_eq!(every_scan(Kind::Bool), [0, 1, 2, 3, 4, 5, 6, 7, 5003]);
    }

    #[test]
    fn flags_and_places_of_parts_are_synced_in_their_scan_and_numbers_just_after() {
        let every = |scans, late| (late..6000).step_by(scans).collect::<Vec<_>>();
        assert_eq!(commits(Kind::Bool, false, |scan| scan % 3 == 0), every(3, 0));
        assert_eq!(commits(Kind::Bool, false, |scan| scan % 1000 < 2).len(), 12);
        assert_eq!(commits(Kind::Count, true, |_| true), every(1, 0));
        assert_eq!(commits(Kind::Count, false, |scan| scan % 3 == 0), every(6, 4));
        let mass = Kind::Quantity(Dimension::Mass);
        assert_eq!(commits(mass, false, |scan| scan % 200 == 0), every(200, 4));
    }

    #[test]
    fn a_rationed_flag_that_keeps_changing_gets_six_commits_and_then_one_in_ten_seconds() {
        let mut field = Field::new("value", "", Kind::Bool, None).unwrap();
        field.is_rationed = true;
        let commits = commits_of(field, |scan| scan % 10 == 0);
        assert_eq!(commits, [0, 10, 20, 30, 40, 50, 1000, 2000, 3000, 4000, 5000]);
    }

    #[test]
    fn a_meter_that_runs_in_bursts_costs_one_commit_a_burst() {
        let commits = commits(Kind::Quantity(Dimension::Time), false, |scan| scan % 1000 < 300);
        assert_eq!(commits, [4, 419, 1419, 2419, 3419, 4419, 5419]);
    }
}

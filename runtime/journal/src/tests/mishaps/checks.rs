//! Holds the journal against the model.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rand::RngExt;
use takt_core::Fate;

use super::{MACHINE, Rig, Stretch, id_of};
use crate::state_interval::Gap;
use crate::{Filter, Reader};

impl Rig {
    /// The seconds by state and fault, and the serials that a report may count beside them.
    pub(super) fn journalled(&self, from: i64, to: i64) -> (BTreeMap<String, f64>, Vec<u64>) {
        let reader = Reader::open(&self.path("state")).unwrap();
        let [from_time, to_time] =
            [from, to].map(|millis| Timestamp::from_millisecond(millis).ok());
        let mut filter = Filter::default();
        (filter.from, filter.to) = (from_time, to_time);
        let (mut seconds, mut parts) =
            (BTreeMap::new(), reader.first_parts(&filter, usize::MAX).unwrap());
        let visited = reader.state_intervals(MACHINE, &filter, |interval| match interval.gap {
            None => {
                *seconds.entry(format!("{} {:?}", interval.state, interval.fault)).or_default() +=
                    interval.seconds_within(from, to);
            }
            Some(gap) => parts.retain(|part| {
                let is_inside =
                    (interval.after_part + 1..=interval.last_part).contains(&(part.seq as i64));
                assert!(!is_inside || matches!(gap, Gap::Lost | Gap::Pruned), "{interval:?}");
                !is_inside
            }),
        });
        visited.unwrap();
        (seconds, parts.iter().map(|part| part.serial).collect())
    }

    fn check_span(&self, from: i64, to: i64) {
        let (mut difference, counted) = self.journalled(from, to);
        for Stretch { start, millis, state, fault } in &self.stored.stretches {
            let start = start.label.unwrap();
            let inside = (start + millis).min(to).saturating_sub(start.max(from)).max(0);
            *difference.entry(format!("{state} {fault:?}")).or_default() -=
                (inside * self.speed) as f64 / 1000.0;
        }
        assert!(difference.values().all(|seconds| seconds.abs() < 1e-4), "{difference:?}");
        let made = self.stored.parts.iter().filter(|(_, part)| {
            part.has_state_times
                && part.recorded.is_some_and(|when| (from..to).contains(&when.label.unwrap()))
        });
        assert_eq!(counted, made.map(|(&serial, _)| serial).collect::<Vec<_>>());
    }

    fn check_fates(&self) {
        let mut filter = Filter::default();
        (filter.with_fate, filter.in_doubt) = (true, false);
        let reader = Reader::open(&self.path("state")).unwrap();
        let found = reader.first_parts(&filter, usize::MAX).unwrap().into_iter().map(|part| {
            let fate = part.fate.unwrap();
            (part.serial, part.id, fate.side, fate.doubt.is_some())
        });
        let recorded = || self.stored.parts.iter().filter(|(_, part)| part.recorded.is_some());
        let expected = recorded().map(|(&serial, part)| {
            (serial, id_of(serial), part.side.map(|side| side.name().into()), part.doubted)
        });
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
        filter.in_doubt = true;
        let astray =
            recorded().filter(|(_, part)| part.side.is_some_and(|side| side != Fate::OkSide));
        assert_eq!(reader.parts(&filter, usize::MAX).unwrap().len(), astray.count());
    }

    pub(super) fn check(&mut self) {
        self.check_fates();
        self.check_span(i64::MIN, i64::MAX);
        for _ in 0..4 {
            let Some(last) = self.stored.stretches.len().checked_sub(1) else { return };
            let [one, other] = [(); 2].map(|()| {
                let near = &self.stored.stretches[self.chance.random_range(0..=last)];
                near.start.label.unwrap() + self.chance.random_range(-50_000..50_000)
            });
            self.check_span(one.min(other), one.max(other));
        }
    }
}

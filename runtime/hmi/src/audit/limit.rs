//! Keeps a client in a loop from filling the journal with its refusals.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

/// In one period, so many refusals are journalled, and so many of them may be alike.
const MOST: u32 = 50;
const MOST_ALIKE: u32 = 5;
/// The period doubles while refusals keep coming.
const SHORTEST_PERIOD: Duration = Duration::from_secs(5);
const LONGEST_PERIOD: Duration = Duration::from_secs(640);
const MOST_ORIGINS: usize = 20;

/// The refusals of one period that have no event of their own.
#[derive(Debug, Default, PartialEq)]
pub(super) struct LeftOut {
    pub(super) count: u64,
    pub(super) origins: BTreeSet<String>,
}

/// One period of one kind of refusal.
pub(super) struct Limit {
    began: Instant,
    period: Duration,
    admitted: HashMap<String, u32>,
    pub(super) left_out: LeftOut,
}

impl Limit {
    pub(super) fn new(now: Instant) -> Self {
        let (admitted, left_out) = Default::default();
        Self { began: now, period: SHORTEST_PERIOD, admitted, left_out }
    }

    /// Whether a refusal gets an event. Those with the same `likeness` are alike.
    pub(super) fn admits(&mut self, origin: &str, likeness: String) -> bool {
        if self.admitted.values().sum::<u32>() < MOST {
            let alike = self.admitted.entry(likeness).or_default();
            if *alike < MOST_ALIKE {
                *alike += 1;
                return true;
            }
        }
        self.left_out.count += 1;
        if self.left_out.origins.len() < MOST_ORIGINS {
            self.left_out.origins.insert(origin.into());
        }
        false
    }

    /// Begins the next period if it is due, and then gives what the last has left out, if anything.
    pub(super) fn renew(&mut self, now: Instant) -> Option<LeftOut> {
        if now - self.began < self.period {
            return None;
        }
        let last = std::mem::replace(self, Self::new(now));
        // The period grows after any refusal, so that a client in a slow loop is limited too.
        if !last.admitted.is_empty() {
            self.period = (last.period * 2).min(LONGEST_PERIOD);
        }
        (last.left_out.count > 0).then_some(last.left_out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_of_refusals_is_counted_in_full_and_makes_few_events() {
        for (seconds_apart, different, most_events) in [(1, 1, 900), (3, 1, 900), (1, 9999, 7200)] {
            let (start, mut events, mut counted) = (Instant::now(), 0, 0);
            let mut limit = Limit::new(start);
            for second in 0..86_400 {
                if let Some(left_out) = limit.renew(start + Duration::from_secs(second)) {
                    (events, counted) = (events + 1, counted + left_out.count);
                }
                if second % seconds_apart == 0
                    && limit.admits("a", (second % different).to_string())
                {
                    (events, counted) = (events + 1, counted + 1);
                }
            }
            assert_eq!(counted + limit.left_out.count, 86_400 / seconds_apart);
            assert!(events <= most_events, "{events}");
        }
    }

    #[test]
    fn one_client_in_a_loop_does_not_hide_another() {
        let mut limit = Limit::new(Instant::now());
        assert_eq!((0..1000).filter(|_| limit.admits("loop", "loop".into())).count(), 5);
        assert!(limit.admits("other", "other".into()));
        assert_eq!(limit.left_out, LeftOut { count: 995, origins: ["loop".into()].into() });
    }
}

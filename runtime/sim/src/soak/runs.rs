//! A long soak, cut into runs that each have their own seed.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use takt_config::Diagnostic;
use takt_config::faults::FaultModel;

use super::goal::Goal;
use super::outcome::Outcome;

/// The soak ends with the run that brings so many.
const MOST_FAILURES: usize = 5;

/// Reaches `goal` with `run(share, seed)` on `threads` threads, and holds the sum to the
/// model's limits. The result does not depend on the threads.
pub fn soak_in_runs(
    model: &FaultModel,
    goal: impl Into<Goal>,
    seed: u64,
    threads: NonZeroUsize,
    run: impl Fn(Goal, u64) -> Result<Outcome, Diagnostic> + Sync,
) -> Result<Outcome, Diagnostic> {
    let (goal, next, failures) = (goal.into(), AtomicU64::new(0), AtomicUsize::new(0));
    let work = || {
        let mut done = Vec::new();
        // A thread finishes each run that it begins, so the seeds that were run have no gap.
        while failures.load(Relaxed) < MOST_FAILURES
            && let index = next.fetch_add(1, Relaxed)
            && let Some(share) = goal.run(index, model.run)
        {
            let outcome = run(share, seed.wrapping_add(index));
            failures.fetch_add(
                outcome.as_ref().map_or(MOST_FAILURES, |run| run.failures.len()),
                Relaxed,
            );
            done.push((index, outcome));
        }
        done
    };
    let in_order: BTreeMap<_, _> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.get()).map(|_| scope.spawn(work)).collect();
        let results = workers.into_iter().map(|worker| worker.join());
        results
            .flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let mut sum = Outcome::default();
    for outcome in in_order.into_values() {
        if sum.failures.len() < MOST_FAILURES {
            sum.add(outcome?);
        }
    }
    sum.hold_to(&model.limits);
    Ok(sum)
}

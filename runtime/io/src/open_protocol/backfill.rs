//! Fetches, for the log, the results that were made while the link was down.
//!
//! It asks for the latest and then for each id below, down to the last that was seen. Ids may have
//! gaps, so one that the controller does not find is passed over.

use std::time::Duration;

use tokio::time::Instant;

use super::tightening::Tightening;

const MOST_REQUESTS: u32 = 100;
const LONGEST: Duration = Duration::from_secs(60);

/// `None` when there is nothing to fetch.
#[derive(Default)]
pub(super) struct Backfill(Option<Gap>);

struct Gap {
    /// The last id that was seen.
    after: u32,
    /// The lowest id that has been asked for or found; `None` until the latest is known.
    before: Option<u32>,
    requests: u32,
    began: Instant,
}

impl Backfill {
    pub(super) fn after(last_seen: Option<u32>) -> Self {
        Self(last_seen.map(|after| Gap { after, before: None, requests: 0, began: Instant::now() }))
    }

    /// Takes the controller's answer, and tells whether there is a gap that it may belong to.
    pub(super) fn take(&mut self, found: Option<Tightening>) -> bool {
        let Some(gap) = &mut self.0 else { return false };
        match (gap.before, found) {
            (None, None) => self.0 = None,
            (None, Some(latest)) => {
                let started_again = latest.id < gap.after;
                (gap.after, gap.before) =
                    (if started_again { 0 } else { gap.after }, Some(latest.id));
            }
            (Some(before), Some(older)) => gap.before = Some(before.min(older.id)),
            (Some(_), None) => {}
        }
        true
    }

    /// The id to ask for now.
    pub(super) fn next_id(&mut self, device: &str) -> Option<u32> {
        let gap = self.0.as_mut()?;
        let id = gap.before?.saturating_sub(1);
        if id <= gap.after {
            self.0 = None;
        } else if gap.requests >= MOST_REQUESTS || gap.began.elapsed() > LONGEST {
            self.give_up(device);
        } else {
            (gap.before, gap.requests) = (Some(id), gap.requests + 1);
            return Some(id);
        }
        None
    }

    pub(super) fn give_up(&mut self, device: &str) {
        if let Some(Gap { after, before, .. }) = self.0.take() {
            tracing::warn!(
                device,
                after,
                before,
                "any tightenings between these ids were not fetched"
            );
        }
    }
}

pub(super) fn log_missed(device: &str, result: &Tightening) {
    tracing::warn!(
        device,
        result.id,
        result.program,
        torque = result.torque.map(|hundredths| f64::from(hundredths) / 100.0),
        result.angle,
        ok = result.is_ok(),
        "a tightening was made while the link was down"
    );
}

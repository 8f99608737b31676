//! Whether the feeds deliver: for the status at once, and as events when it lasts.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;
use takt_config::JournalSettings;

use crate::Notices;
use crate::progress::Progress;

const ROUND: Duration = Duration::from_millis(100);
/// A broker's restart takes less, and is no outage.
const GRACE: Duration = Duration::from_secs(2);
/// How long a feed must work before an outage has ended. Each outage doubles it, so that a feed
/// that comes and goes makes one long outage.
const SHORTEST_PROOF: Duration = Duration::from_secs(1);
const LONGEST_PROOF: Duration = Duration::from_secs(256);

/// How one of a machine's feeds is doing.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FeedStatus {
    /// `file` or `mqtt`.
    pub name: &'static str,
    /// Whether it takes records.
    pub up: bool,
    /// Why not.
    pub cause: Option<String>,
    /// The parts and events that are stored, and that it has not taken.
    pub waiting: u64,
}

/// A handle on the feeds of a running journal.
#[derive(Clone)]
pub struct Feeds {
    streams: Arc<[Arc<Progress>]>,
    has_broker: bool,
}

impl Feeds {
    pub(crate) fn new(streams: &[Arc<Progress>], settings: &JournalSettings) -> Self {
        Self { streams: streams.into(), has_broker: settings.mqtt.is_some() }
    }

    /// The feeds of a machine.
    pub fn of(&self, machine: &str) -> Vec<FeedStatus> {
        let status = |name, of_stream: fn(&Progress) -> (i64, Option<String>)| {
            let (mut waiting, mut cause) = (0, None);
            for stream in self.streams.iter().filter(|stream| stream.machine == machine) {
                let (taken, fault) = of_stream(stream);
                waiting += (stream.stored.load(SeqCst) - taken).max(0) as u64;
                cause = cause.or(fault);
            }
            FeedStatus { name, up: cause.is_none(), cause, waiting }
        };
        let file = status("file", |it| (it.written.load(SeqCst), it.file_fault.cause()));
        let broker = || status("mqtt", |it| (it.delivered.load(SeqCst), it.broker_fault.cause()));
        std::iter::once(file).chain(self.has_broker.then(broker)).collect()
    }
}

/// Journals the outages of the feeds.
pub(crate) struct FeedMonitor {
    feeds: Feeds,
    notices: Notices,
    /// For each machine, in the order of [`Feeds::of`].
    outages: Vec<(String, [Outage; 2])>,
    due: Instant,
}

impl FeedMonitor {
    pub(crate) fn new(feeds: Feeds, notices: Notices) -> Self {
        let mut machines: Vec<_> = feeds.streams.iter().map(|it| it.machine.clone()).collect();
        machines.dedup();
        let outages = machines.into_iter().map(|machine| (machine, Default::default())).collect();
        Self { feeds, notices, outages, due: Instant::now() }
    }

    /// For each machine in turn, whether a feed of its has an outage.
    pub(crate) fn outages(&self) -> impl Iterator<Item = bool> {
        self.outages.iter().map(|(_, feeds)| feeds.iter().any(|outage| outage.is_reported))
    }

    pub(crate) fn tend(&mut self) {
        let now = Instant::now();
        if now < self.due {
            return;
        }
        self.due = now + ROUND;
        for (machine, outages) in &mut self.outages {
            for (feed, outage) in self.feeds.of(machine).into_iter().zip(outages) {
                match outage.observe(now, feed.up) {
                    Some(OutageChange::Down) => {
                        let details = json!({ "feed": feed.name, "cause": feed.cause });
                        self.notices.post(machine, "feed-down", details);
                    }
                    Some(OutageChange::Up { after }) => {
                        let down_s = after.as_millis() as f64 / 1000.0;
                        let details = json!({ "feed": feed.name, "down_s": down_s });
                        self.notices.post(machine, "feed-up", details);
                    }
                    None => {}
                }
            }
        }
    }
}

#[derive(Debug, PartialEq)]
enum OutageChange {
    Down,
    Up { after: Duration },
}

/// Tells an outage from a blip.
#[derive(Default)]
struct Outage {
    began: Option<Instant>,
    last_fault: Option<Instant>,
    is_reported: bool,
    /// The outages that have ended since the feed last had a quiet time.
    recent: u32,
}

impl Outage {
    fn observe(&mut self, now: Instant, is_up: bool) -> Option<OutageChange> {
        if !is_up {
            self.last_fault = Some(now);
            let has_lasted = now - *self.began.get_or_insert(now) >= GRACE;
            let is_new = has_lasted && !self.is_reported;
            self.is_reported |= has_lasted;
            return is_new.then_some(OutageChange::Down);
        }
        let last_fault = self.last_fault?;
        if now - last_fault > 4 * LONGEST_PROOF {
            self.recent = 0;
        }
        let proof = (SHORTEST_PROOF * (1 << self.recent.min(16))).min(LONGEST_PROOF);
        let began = self.began.take_if(|_| now - last_fault >= proof)?;
        std::mem::take(&mut self.is_reported).then(|| {
            self.recent += 1;
            OutageChange::Up { after: last_fault - began }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The turns of an hour, with the tenth of a second at which each came.
    fn turns(is_up: impl Fn(u32) -> bool) -> Vec<(u32, OutageChange)> {
        let (start, mut outage) = (Instant::now(), Outage::default());
        let turn = |tenth| Some((tenth, outage.observe(start + tenth * ROUND, is_up(tenth))?));
        (0..36_000).filter_map(turn).collect()
    }

    #[test]
    fn an_outage_is_told_once_and_a_blip_never() {
        assert_eq!(turns(|tenth| tenth % 600 >= 15), []);
        let after = Duration::from_secs(60);
        let expected = [(120, OutageChange::Down), (710, OutageChange::Up { after })];
        assert_eq!(turns(|tenth| !(100..=700).contains(&tenth)), expected);
    }

    #[test]
    fn a_feed_that_comes_and_goes_makes_few_events_and_ends_as_down() {
        for (down, period) in [(2, 5), (30, 100), (50, 600)] {
            let turns = turns(|tenth| tenth % period >= down);
            assert!(turns.len() <= 13, "{turns:?}");
            assert_eq!(turns.last().unwrap().1, OutageChange::Down);
        }
    }
}

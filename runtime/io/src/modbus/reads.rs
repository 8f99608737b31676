//! Which block of a unit's inputs to read next.
//!
//! A poll reads each block that is due, one request at a time. A block that fails is tried again.
//! One that is refused again is halved, until the address at fault stands alone.

use std::time::Duration;

use takt_config::io_map::{Device, Modbus, Point};
use tokio::time::Instant;

use super::blocks::{self, Block};
use super::error::{DEVICE_FAILURE, ILLEGAL_FUNCTION, ModbusError, RequestError};
use super::link::Link;
use crate::words::Words;

/// The least time between tries of a block that keeps failing while its device answers.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// So many exceptions 04 in a row say that a sensor has failed.
const FAILURES_TO_BELIEVE: u32 = 3;

struct Read {
    block: Block,
    /// This poll has still to read it.
    is_owed: bool,
    last_read: Option<Instant>,
    failing: Option<BlockFailure>,
}

struct BlockFailure {
    /// Since when it has failed while the device answered.
    since: Instant,
    count: u32,
    /// The link's count of answers at the latest failure.
    answers: u64,
    /// When to try again, once its values are no longer carried.
    retry_at: Instant,
}

pub(super) struct Reads {
    /// The blocks as they are while the device refuses none.
    whole: Vec<Block>,
    reads: Vec<Read>,
    next: usize,
    carry: Duration,
}

/// What one request gave: for each input its words, or `None` if its sensor has failed.
pub(super) type Outcome = (Vec<(usize, Option<Words>)>, Option<ModbusError>);

impl Read {
    fn new(block: Block, is_owed: bool) -> Self {
        Self { block, is_owed, last_read: None, failing: None }
    }

    fn is_prompt(&self) -> bool {
        self.block.interval.is_none_or(|interval| interval.is_zero())
    }

    fn is_given_up(&self, carry: Duration) -> bool {
        self.failing.as_ref().is_some_and(|failing| {
            failing.count > 1
                && failing.since.elapsed() > carry
                && Instant::now() < failing.retry_at
        })
    }

    fn is_due(&self) -> bool {
        self.last_read
            .zip(self.block.interval)
            .is_none_or(|(at, interval)| at.elapsed() >= interval)
    }
}

impl Reads {
    pub(super) fn new(device: &Device, settings: &Modbus) -> Self {
        let whole = blocks::reads(settings, &device.inputs);
        let reads = whole.iter().map(|block| Read::new(block.clone(), false)).collect();
        Self { whole, reads, next: 0, carry: device.carry }
    }

    /// With nothing due, one request still shows that the device is there.
    pub(super) fn begin_poll(&mut self, goes_straight_on: bool) {
        for read in &mut self.reads {
            read.is_owed = read.is_due() && !read.is_given_up(self.carry);
        }
        if !self.is_polling() {
            let probe = self.reads.iter_mut().min_by_key(|read| read.failing.is_some());
            probe.into_iter().for_each(|read| read.is_owed = true);
        }
        // Taking turns keeps each block's reads evenly apart.
        if !goes_straight_on {
            self.next = 0;
        }
    }

    pub(super) fn is_polling(&self) -> bool {
        self.reads.iter().any(|read| read.is_owed)
    }

    /// Adds to this poll each block that is read in every poll, but for the one just read.
    /// Tells whether any was not in it already.
    pub(super) fn read_others_again(&mut self) -> bool {
        let mut has_added = false;
        for (index, read) in self.reads.iter_mut().enumerate() {
            if index + 1 != self.next && read.is_prompt() && !read.is_given_up(self.carry) {
                has_added |= !std::mem::replace(&mut read.is_owed, true);
            }
        }
        has_added
    }

    /// Makes the blocks with such inputs due, however seldom they are read.
    pub(super) fn make_due(&mut self, is_wanted: impl Fn(usize) -> bool) {
        let wanted = self.reads.iter_mut().filter(|read| read.block.points().any(&is_wanted));
        wanted.for_each(|read| read.last_read = None);
    }

    pub(super) async fn read_next(&mut self, link: &mut Link, points: &[Point]) -> Outcome {
        let mut turns = (self.next..self.reads.len()).chain(0..self.next.min(self.reads.len()));
        let Some(index) = turns.find(|&index| self.reads[index].is_owed) else {
            return (Vec::new(), None);
        };
        self.next = index + 1;
        let (read, started) = (&mut self.reads[index], Instant::now());
        read.is_owed = false;
        match link.read(&read.block).await {
            Ok(words) => {
                let readings = read.block.split(&words).map(|(input, own)| (input, Some(own)));
                let readings = readings.collect();
                read.last_read = Some(started);
                if read.failing.take().is_some_and(|failing| failing.count > 1) {
                    self.rejoin();
                }
                (readings, None)
            }
            Err(cause) => {
                let failure = ModbusError::reading(&read.block, points, cause);
                self.note_failure(index, link, failure)
            }
        }
    }

    fn note_failure(&mut self, index: usize, link: &Link, failure: ModbusError) -> Outcome {
        let (read, now) = (&mut self.reads[index], Instant::now());
        let before = read.failing.take();
        let is_own_fault = |before: &&BlockFailure| before.answers != link.answers;
        let count = before.as_ref().map_or(1, |before| before.count.saturating_add(1));
        read.failing = Some(BlockFailure {
            since: before.as_ref().filter(is_own_fault).map_or(now, |before| before.since),
            count,
            answers: link.answers,
            retry_at: now + RETRY_INTERVAL.max(10 * link.wasted),
        });
        (read.is_owed, read.last_read) = (count == 1, None);
        let may_be_one_address =
            failure.cause.refusal().is_some_and(|code| code != ILLEGAL_FUNCTION);
        if let Some(halves) = read.block.halves().filter(|_| may_be_one_address && count > 1) {
            self.reads.splice(index..=index, halves.map(|half| Read::new(half, true)));
            self.next = index;
            return (Vec::new(), None);
        }
        let sensor_failed =
            failure.cause == RequestError::Refused(DEVICE_FAILURE) && count >= FAILURES_TO_BELIEVE;
        let failed = read.block.points().filter(|_| sensor_failed).map(|input| (input, None));
        (failed.collect(), Some(failure))
    }

    /// Once nothing fails, the halves are read together again, and so at one instant.
    fn rejoin(&mut self) {
        let is_split = self.reads.len() > self.whole.len();
        if is_split && self.reads.iter().all(|read| read.failing.is_none()) {
            self.reads = self.whole.iter().map(|block| Read::new(block.clone(), true)).collect();
            self.next = 0;
        }
    }
}

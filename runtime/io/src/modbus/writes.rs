//! Which blocks of a unit's outputs to write, and in what order.
//!
//! A block is written when it changes. When its device may have lost it, it is read back, and
//! written only if it differs: an unchanged value may live in an EEPROM.

use std::time::Duration;

use takt_config::io_map::{Device, Modbus, Point, Writes as Functions};
use tokio::time::Instant;

use super::blocks::{self, Block};
use super::error::{ILLEGAL_FUNCTION, ILLEGAL_VALUE, ModbusError, RequestError};
use super::link::{Doubt, Link};
use crate::words::{Demand, Words};

/// The least time between read-backs on a slight doubt, and between tries of a value that has
/// been refused for long.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// So many read-backs in a row that tell nothing show that a block cannot be read back.
const USELESS_READS: u8 = 2;

struct Write {
    block: Block,
    /// What the device has confirmed, and when.
    confirmed: Option<(Words, Instant)>,
    doubt: Doubt,
    useless_reads: u8,
    refused: Option<Refused>,
    /// The words of a 0 that the device does not take. It gets the safe value in their place.
    refused_zero: Option<Words>,
}

struct Refused {
    words: Words,
    failure: ModbusError,
    since: Instant,
    at: Instant,
}

pub(super) struct Writes {
    writes: Vec<Write>,
    /// The first output of the write that last got no reply.
    unanswered: Option<usize>,
    last_slight_doubt: Option<Instant>,
    lost_after: Duration,
    /// A value that is not safe may have reached the device.
    pub(super) may_be_on: bool,
}

impl Write {
    fn new(block: Block) -> Self {
        Self {
            block,
            confirmed: None,
            doubt: Doubt::None,
            useless_reads: 0,
            refused: None,
            refused_zero: None,
        }
    }

    fn wanted(&self, demand: &mut Demand<'_>) -> Words {
        let words = self.block.compose(demand.now());
        if self.refused_zero.as_ref() == Some(&words) {
            self.block.compose(demand.safe)
        } else {
            words
        }
    }

    fn is_up_to_date(&self, words: &Words) -> bool {
        self.confirmed.as_ref().is_some_and(|(confirmed, at)| {
            confirmed == words && self.block.interval.is_none_or(|refresh| at.elapsed() < refresh)
        })
    }

    /// Settles a doubt: tells whether the device may be taken to have `words` still.
    async fn is_still_there(
        &mut self,
        link: &mut Link,
        words: &Words,
    ) -> Result<bool, RequestError> {
        // A coil wears nothing out, and a tripped module may show one that it does not drive.
        if self.doubt == Doubt::Grave && self.block.table.is_bits() {
            return Ok(false);
        }
        if self.useless_reads >= USELESS_READS {
            return Ok(self.doubt == Doubt::Slight);
        }
        let was_answering = link.silences == 0;
        match link.read(&self.block).await {
            Ok(read) => {
                let is_same = read
                    .iter()
                    .zip(words)
                    .all(|(has, wanted)| (has ^ wanted) & self.block.mask == 0);
                self.useless_reads = if is_same { 0 } else { self.useless_reads + 1 };
                Ok(is_same)
            }
            Err(cause) if cause.refusal().is_some() => {
                self.useless_reads += 1;
                Ok(self.doubt == Doubt::Slight)
            }
            Err(cause) => {
                self.useless_reads += u8::from(was_answering && !cause.is_answer());
                Err(cause)
            }
        }
    }

    /// The words that stand for 0, if the block is one number.
    fn zero(&self, points: &[Point]) -> Option<Words> {
        let mut members = self.block.points().map(|index| &points[index].encoding);
        let only = members.next().filter(|only| !only.is_bool() && members.next().is_none())?;
        only.encode(0.0)
    }
}

impl Writes {
    pub(super) fn new(device: &Device, settings: &Modbus) -> Self {
        Self {
            writes: blocks::writes(settings, &device.outputs).into_iter().map(Write::new).collect(),
            unanswered: None,
            last_slight_doubt: None,
            lost_after: device.lost_after,
            may_be_on: false,
        }
    }

    pub(super) fn first_block(&self) -> Option<&Block> {
        self.writes.first().map(|write| &write.block)
    }

    pub(super) fn doubt(&mut self, doubt: Doubt, points: &[Point]) {
        for write in self.writes.iter_mut().filter(|_| doubt != Doubt::None) {
            if write.block.points().any(|index| points[index].rewrite) {
                write.doubt = write.doubt.max(doubt);
            }
        }
    }

    /// Has the next round write everything that may be written again, with no reading back.
    pub(super) fn forget(&mut self, points: &[Point]) {
        for write in &mut self.writes {
            write.refused = None;
            write.confirmed.take_if(|_| write.block.points().any(|index| points[index].rewrite));
        }
    }

    pub(super) async fn write(
        &mut self,
        link: &mut Link,
        points: &[Point],
        demand: &mut Demand<'_>,
    ) -> Result<(), ModbusError> {
        self.doubt(link.take_doubt(), points);
        let is_safe = (demand.is_aborted)() || demand.words == demand.safe;
        let heeds_slight = self.last_slight_doubt.is_none_or(|at| at.elapsed() >= RETRY_INTERVAL);
        let mut refusal: Option<ModbusError> = None;
        let mut setpoint_missing = false;
        let mut queue = self.order(is_safe, demand);
        let last_unanswered = self.unanswered;
        while let Some(first_output) = queue.pop() {
            let is_it = |write: &Write| write.block.points().next() == Some(first_output);
            let Some(index) = self.writes.iter().position(is_it) else { continue };
            let write = &mut self.writes[index];
            let mut words = write.wanted(demand);
            let failed = |write: &Write, cause| ModbusError::writing(&write.block, points, cause);
            if write.is_up_to_date(&words) {
                write.refused = None;
                match write.doubt {
                    Doubt::None => continue,
                    Doubt::Slight if !heeds_slight => continue,
                    Doubt::Slight => self.last_slight_doubt = Some(Instant::now()),
                    Doubt::HungUp | Doubt::Grave => {}
                }
                self.unanswered = Some(first_output);
                if write.is_still_there(link, &words).await.map_err(|cause| failed(write, cause))? {
                    write.doubt = Doubt::None;
                    continue;
                }
                (write.confirmed, words) = (None, write.wanted(demand));
            }
            let safe_words = write.block.compose(demand.safe);
            // Nothing may start without its setpoint, but all that can be made safe must be.
            if setpoint_missing && words != safe_words {
                continue;
            }
            let resting = write.refused.as_ref().filter(|refused| {
                refused.words == words
                    && refused.since.elapsed() > self.lost_after
                    && refused.at.elapsed() < RETRY_INTERVAL
            });
            let failure = if let Some(refused) = resting {
                refused.failure.clone()
            } else {
                // It may arrive although its reply does not.
                self.may_be_on |= words != safe_words;
                let is_wanted = &mut || words == safe_words || !(demand.is_aborted)();
                let cause = match link.write(&write.block, &words, is_wanted).await {
                    Ok(()) => {
                        (write.doubt, write.refused) = (Doubt::None, None);
                        write.confirmed = Some((words, Instant::now()));
                        continue;
                    }
                    Err(RequestError::Withdrawn) => {
                        // One of its halves may have been written.
                        write.confirmed.take_if(|_| link.device.writes == Functions::Halves);
                        queue.push(first_output);
                        continue;
                    }
                    Err(cause) => cause,
                };
                if !cause.is_answer() || link.device.writes == Functions::Halves {
                    write.confirmed = None;
                }
                // Ignored again by a device that answers the rest, it must not hold up the rest.
                let is_ignored = link.silences == 1
                    && (last_unanswered == Some(first_output) || write.refused.is_some());
                let (code, mut failure) = (cause.refusal(), failed(write, cause));
                failure.is_refusal |= is_ignored;
                if !failure.is_refusal {
                    self.unanswered = Some(first_output);
                    return Err(failure);
                }
                let (at, before) = (Instant::now(), write.refused.take());
                let since = before.as_ref().map_or(at, |before| before.since);
                write.refused =
                    Some(Refused { words: words.clone(), failure: failure.clone(), since, at });
                if before.is_none() && !is_ignored {
                    queue.push(first_output);
                    continue;
                }
                if code == Some(ILLEGAL_VALUE)
                    && words != safe_words
                    && write.zero(points).as_ref() == Some(&words)
                {
                    let output = &points[first_output].name;
                    tracing::warn!(
                        output,
                        "the device refuses 0, so it gets the safe value in its place; set `idle`"
                    );
                    write.refused_zero = Some(words);
                    queue.push(first_output);
                    continue;
                }
                if let Some(halves) = write
                    .block
                    .halves()
                    .filter(|_| code.is_some_and(|code| code != ILLEGAL_FUNCTION))
                {
                    queue.extend(halves.iter().rev().filter_map(|half| half.points().next()));
                    self.writes.splice(index..=index, halves.map(Write::new));
                    continue;
                }
                failure
            };
            setpoint_missing |=
                !failure.is_dispensable && !self.writes[index].block.table.is_bits();
            refusal = refusal.filter(|first| !first.is_dispensable).or(Some(failure));
        }
        self.unanswered = None;
        self.may_be_on &= !(is_safe && refusal.is_none());
        refusal.map_or(Ok(()), Err)
    }

    /// The blocks that may need a request, each by its first output, the next one last.
    ///
    /// Safe values go the other way round, commands first. What has changed then goes before what
    /// is only in doubt, and a write that got no reply waits for the others.
    fn order(&self, is_safe: bool, demand: &mut Demand<'_>) -> Vec<usize> {
        let mut blocks: Vec<_> = self
            .writes
            .iter()
            .filter_map(|write| {
                let is_up_to_date = write.is_up_to_date(&write.wanted(demand));
                let first_output = write.block.points().next()?;
                (!is_up_to_date || write.doubt != Doubt::None || write.refused.is_some())
                    .then_some((first_output, is_up_to_date))
            })
            .collect();
        if is_safe {
            blocks.sort_by_key(|&(first, is_up_to_date)| {
                (self.unanswered != Some(first), !is_up_to_date)
            });
        } else {
            blocks.reverse();
        }
        blocks.into_iter().map(|(first_output, _)| first_output).collect()
    }
}

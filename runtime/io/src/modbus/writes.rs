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
    /// The latest words that the device has not refused. It may have them.
    sent: Words,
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

/// What a write does to the coils that may not have its values yet. Off means to the safe value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Switching {
    NothingOff,
    OffAndOn,
    OnlyOff,
}

/// What came of a write to a device that is there.
enum Sent {
    Confirmed,
    TryAgain,
    TryHalves([Block; 2]),
    Refused(ModbusError),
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
            sent: Words::new(),
            doubt: Doubt::None,
            useless_reads: 0,
            refused: None,
            refused_zero: None,
        }
    }

    /// A part of its block. Coils keep what is known of them, which decides their order.
    fn half(&self, block: Block) -> Self {
        let first = usize::from(block.start - self.block.start);
        let own =
            |words: &Words| words.iter().copied().skip(first).take(block.count.into()).collect();
        let confirmed = self.confirmed.as_ref().filter(|_| block.table.is_bits());
        let confirmed = confirmed.map(|(words, at)| (own(words), *at));
        Self { confirmed, sent: own(&self.sent), doubt: self.doubt, ..Self::new(block) }
    }

    /// Names it in a round's queue.
    fn first_output(&self) -> Option<usize> {
        self.block.points().next()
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

    fn switching(&self, words: &Words, safe: &[Words]) -> Switching {
        if !self.block.table.is_bits() {
            return Switching::NothingOff;
        }
        let (mut any_off, mut any_on) = (false, false);
        for (coil, (&new, safe)) in words.iter().zip(self.block.compose(safe)).enumerate() {
            if self.confirmed.as_ref().is_none_or(|(confirmed, _)| confirmed[coil] != new) {
                any_off |= new == safe;
                any_on |= new != safe;
            }
        }
        match (any_off, any_on) {
            (false, _) => Switching::NothingOff,
            (true, true) => Switching::OffAndOn,
            (true, false) => Switching::OnlyOff,
        }
    }

    /// `words`, but with the coils that they would newly switch on at their safe values.
    fn without_starts(&self, words: &Words, safe: &[Words]) -> Words {
        if !self.block.table.is_bits() {
            return words.clone();
        }
        let was_sent = |coil, new| self.sent.get(coil) == Some(&new);
        let coils = words.iter().zip(self.block.compose(safe)).enumerate();
        coils.map(|(coil, (&new, safe))| if was_sent(coil, new) { new } else { safe }).collect()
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

    /// The refusal of these words, if that has lasted and they were tried a moment ago.
    fn resting_refusal(&self, words: &Words, lasted: Duration) -> Option<ModbusError> {
        let refused = self.refused.as_ref().filter(|refused| refused.words == *words)?;
        let rests = refused.since.elapsed() > lasted && refused.at.elapsed() < RETRY_INTERVAL;
        rests.then(|| refused.failure.clone())
    }

    /// Fails if the device is busy or silent, which ends the round.
    async fn send(
        &mut self,
        link: &mut Link,
        points: &[Point],
        words: Words,
        was_unanswered: bool,
        demand: &mut Demand<'_>,
    ) -> Result<Sent, ModbusError> {
        let is_safe = words == self.block.compose(demand.safe);
        let is_wanted = &mut || is_safe || !(demand.is_aborted)();
        let outcome = link.write(&self.block, &words, is_wanted).await;
        if !matches!(outcome, Err(RequestError::Refused(_) | RequestError::Withdrawn)) {
            self.sent.clone_from(&words);
        }
        let Err(cause) = outcome else {
            (self.doubt, self.refused) = (Doubt::None, None);
            self.confirmed = Some((words, Instant::now()));
            return Ok(Sent::Confirmed);
        };
        // Of an illegal request, and of one that it was too busy for, a device has done nothing.
        let changed_nothing =
            matches!(cause, RequestError::Refused(1..=3 | 6) | RequestError::Withdrawn);
        if !changed_nothing || link.device.writes == Functions::Halves {
            self.confirmed = None;
        }
        if cause == RequestError::Withdrawn {
            return Ok(Sent::TryAgain);
        }
        // Ignored again by a device that answers the rest, it must not hold up the rest.
        let is_ignored = link.silences == 1 && (was_unanswered || self.refused.is_some());
        let (code, mut failure) =
            (cause.refusal(), ModbusError::writing(&self.block, points, cause));
        failure.is_refusal |= is_ignored;
        if !failure.is_refusal {
            return Err(failure);
        }
        let (at, before) = (Instant::now(), self.refused.take());
        let since = before.as_ref().map_or(at, |before| before.since);
        self.refused = Some(Refused { words: words.clone(), failure: failure.clone(), since, at });
        let Some(code) = code else { return Ok(Sent::Refused(failure)) };
        if before.is_none() {
            return Ok(Sent::TryAgain);
        }
        if let Some(point) = self.number_at_zero(points, &words).filter(|_| code == ILLEGAL_VALUE) {
            let output = &point.name;
            tracing::warn!(output, "the device refuses 0, so it gets the safe value; set `idle`");
            self.refused_zero = Some(words);
            return Ok(Sent::TryAgain);
        }
        let halves = self.block.halves().filter(|_| code != ILLEGAL_FUNCTION);
        Ok(halves.map_or(Sent::Refused(failure), Sent::TryHalves))
    }

    /// The block's only point, if `words` stand for its 0 and its safe value is another.
    fn number_at_zero<'a>(&self, points: &'a [Point], words: &Words) -> Option<&'a Point> {
        let mut members = self.block.points().map(|index| &points[index]);
        let only =
            members.next().filter(|only| !only.encoding.is_bool() && members.next().is_none())?;
        let is_at = |value| only.encoding.encode(value).as_ref() == Some(words);
        (is_at(0.0.into()) && !is_at(only.safe.get())).then_some(only)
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
        let mut nothing_may_start = false;
        let mut queue = self.order(is_safe, demand);
        let last_unanswered = self.unanswered;
        while let Some(first_output) = queue.pop() {
            let Some(index) = self.position(first_output) else { continue };
            let write = &mut self.writes[index];
            self.unanswered = Some(first_output);
            let words = write.wanted(demand);
            if write.is_up_to_date(&words) {
                write.refused = None;
                match write.doubt {
                    Doubt::None => continue,
                    Doubt::Slight if !heeds_slight => continue,
                    Doubt::Slight => self.last_slight_doubt = Some(Instant::now()),
                    Doubt::HungUp | Doubt::Grave => {}
                }
                let is_there = write.is_still_there(link, &words).await;
                if is_there.map_err(|cause| ModbusError::writing(&write.block, points, cause))? {
                    write.doubt = Doubt::None;
                    continue;
                }
                write.confirmed = None;
            }
            // An abort may have come during the reading back.
            let (wanted, safe_words) = (write.wanted(demand), write.block.compose(demand.safe));
            let without_starts = write.without_starts(&wanted, demand.safe);
            // Break before make: it switches off now, and on when the other blocks have switched off.
            let must_wait = without_starts != wanted
                && (nothing_may_start || self.any_switches_off(&queue, demand));
            let words = if must_wait { without_starts } else { wanted };
            let write = &mut self.writes[index];
            let switching = write.switching(&words, demand.safe);
            // Nothing may start without its setpoint, or beside a coil that will not go off. But all
            // that can be made safe must be.
            if nothing_may_start && words != safe_words && switching != Switching::OnlyOff {
                continue;
            }
            if must_wait && switching == Switching::NothingOff {
                if !nothing_may_start {
                    queue.insert(0, first_output);
                }
                continue;
            }
            let is_awaited = !write.block.table.is_bits() || switching != Switching::NothingOff;
            // It may arrive although its reply does not.
            self.may_be_on |= words != safe_words;
            let was_unanswered = last_unanswered == Some(first_output);
            let failure = match write.resting_refusal(&words, self.lost_after) {
                Some(failure) => failure,
                None => match write.send(link, points, words, was_unanswered, demand).await? {
                    Sent::Confirmed if must_wait && !nothing_may_start => {
                        queue.insert(0, first_output);
                        continue;
                    }
                    Sent::Confirmed => continue,
                    Sent::Refused(failure) => failure,
                    Sent::TryAgain => {
                        queue.push(first_output);
                        continue;
                    }
                    Sent::TryHalves(halves) => {
                        let halves = halves.map(|half| write.half(half));
                        queue.extend(halves.iter().rev().filter_map(Write::first_output));
                        self.writes.splice(index..=index, halves);
                        continue;
                    }
                },
            };
            nothing_may_start |= is_awaited && !failure.is_dispensable;
            refusal = refusal.filter(|first| !first.is_dispensable).or(Some(failure));
        }
        self.unanswered = None;
        self.may_be_on &= !(is_safe && refusal.is_none());
        refusal.map_or(Ok(()), Err)
    }

    fn position(&self, first_output: usize) -> Option<usize> {
        self.writes.iter().position(|write| write.first_output() == Some(first_output))
    }

    fn any_switches_off(&self, queue: &[usize], demand: &mut Demand<'_>) -> bool {
        queue.iter().filter_map(|&first_output| self.position(first_output)).any(|index| {
            let write = &self.writes[index];
            write.switching(&write.wanted(demand), demand.safe) != Switching::NothingOff
        })
    }

    /// The blocks that may need a request, each by its first output, the next one last.
    ///
    /// Coils that only switch off go first: break before make. Safe values go the other way round,
    /// commands first. What has changed then goes before what is only in doubt, and a write that got
    /// no reply waits for the others.
    fn order(&self, is_safe: bool, demand: &mut Demand<'_>) -> Vec<usize> {
        let mut blocks: Vec<_> = self
            .writes
            .iter()
            .filter_map(|write| {
                let words = write.wanted(demand);
                let is_up_to_date = write.is_up_to_date(&words);
                let first_output = write.first_output()?;
                (!is_up_to_date || write.doubt != Doubt::None || write.refused.is_some())
                    .then(|| (first_output, is_up_to_date, write.switching(&words, demand.safe)))
            })
            .collect();
        if is_safe {
            blocks.sort_by_key(|&(first, is_up_to_date, _)| {
                (self.unanswered != Some(first), !is_up_to_date)
            });
        } else {
            blocks.reverse();
            blocks.sort_by_key(|&(_, _, switching)| switching == Switching::OnlyOff);
        }
        blocks.into_iter().map(|(first_output, ..)| first_output).collect()
    }
}

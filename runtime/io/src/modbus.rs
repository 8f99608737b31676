//! One unit on a Modbus link.

pub(crate) mod ascii;
pub(crate) mod blocks;
mod bus;
pub(crate) mod error;
mod line;
pub(crate) mod link;
pub(crate) mod packing;
mod reads;
pub(crate) mod round;
pub(crate) mod rtu;
pub(crate) mod tcp;
#[cfg(test)]
mod tests;
mod writes;

use std::time::Duration;

use takt_config::io_map::{Device, Modbus};
use tokio::time::Instant;

use crate::statistics::Statistics;
use crate::waiting::Waiting;
use crate::words::{Demand, Words};
use blocks::Block;
use error::{ILLEGAL_FUNCTION, ModbusError, RequestError};
use link::{Doubt, Link, Links};
use reads::Reads;
use writes::Writes;

/// A dead unit whose outputs may be on is tried so often before it leaves the link to others.
const URGENT_TRIES: u32 = 12;

/// How a unit with no inputs shows that it is there.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Presence {
    /// No read of an output has been answered yet.
    Untried,
    /// An output is read back. An exception will do.
    ByReading,
    /// It ignores reads, and has a heartbeat or a refresh.
    ByWriting,
}

pub(crate) struct Unit {
    device: Device,
    link: Link,
    reads: Reads,
    writes: Writes,
    presence: Presence,
    /// The link's count of answers at the latest `take_answered`.
    answers_taken: u64,
}

impl Unit {
    pub(crate) fn new(device: &Device, settings: &Modbus, links: &mut Links) -> Self {
        Self {
            reads: Reads::new(device, settings),
            writes: Writes::new(device, settings),
            link: links.to(settings),
            device: device.clone(),
            presence: Presence::Untried,
            answers_taken: 0,
        }
    }

    pub(crate) fn waiting(&self) -> Waiting {
        self.link.waiting.clone()
    }

    /// Whether it has answered anything since the last call.
    pub(crate) fn take_answered(&mut self) -> bool {
        std::mem::replace(&mut self.answers_taken, self.link.answers) != self.link.answers
    }

    /// The pause between probes of a dead unit, which leaves 90 % of a shared link to the other
    /// units.
    pub(crate) fn fair_pause(&self) -> Duration {
        let is_urgent = self.writes.may_be_on && self.link.silences <= URGENT_TRIES;
        if self.link.is_shared() && !is_urgent { 10 * self.link.wasted } else { Duration::ZERO }
    }

    /// Until then a read would only wait, and keep writes waiting.
    pub(crate) fn reads_from(&self) -> Option<Instant> {
        self.link.reads_from.filter(|&from| from > Instant::now())
    }

    pub(crate) fn begin_poll(&mut self, goes_straight_on: bool, is_wanted: impl Fn(usize) -> bool) {
        self.reads.make_due(is_wanted);
        self.reads.begin_poll(goes_straight_on);
    }

    pub(crate) fn is_polling(&self) -> bool {
        self.reads.is_polling()
    }

    pub(crate) fn read_others_again(&mut self) -> bool {
        self.reads.read_others_again()
    }

    /// Makes the poll's next request.
    pub(crate) async fn read_next(&mut self) -> reads::Outcome {
        if self.device.inputs.is_empty() {
            return (Vec::new(), self.probe().await.err());
        }
        self.reads.read_next(&mut self.link, &self.device.inputs).await
    }

    async fn probe(&mut self) -> Result<(), ModbusError> {
        let block = self.writes.first_block().filter(|_| self.presence != Presence::ByWriting);
        let Some(block) = block else { return Ok(()) };
        let took_write = self.link.answers > 0 && self.link.silences == 0;
        let keeps_writing =
            self.device.outputs.iter().any(|point| point.heartbeat.or(point.refresh).is_some());
        self.presence = match self.link.read(block).await {
            Err(RequestError::Timeout(_))
                if self.presence == Presence::Untried && took_write && keeps_writing =>
            {
                Presence::ByWriting
            }
            Err(cause) if !cause.is_answer() => {
                return Err(ModbusError::reading(block, &self.device.outputs, cause));
            }
            _ => Presence::ByReading,
        };
        Ok(())
    }

    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), ModbusError> {
        self.writes.write(&mut self.link, &self.device.outputs, demand).await
    }

    /// Someone else may have written to the device.
    pub(crate) fn doubt_outputs(&mut self) {
        self.writes.doubt(Doubt::Grave, &self.device.outputs);
    }

    /// The next write trusts no earlier one.
    pub(crate) fn forget_outputs(&mut self) {
        self.writes.forget(&self.device.outputs);
    }

    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, ModbusError>> {
        let points = [self.device.inputs.as_slice(), &self.device.outputs].concat();
        let mut readings = vec![Ok(Words::new()); points.len()];
        let mut blocks = blocks::reads(&self.link.device, &points);
        blocks.reverse();
        while let Some(block) = blocks.pop() {
            let mut words = self.read_counted(&block, statistics).await;
            if words.as_ref().is_err_and(|cause| self.is_worth_a_retry(cause)) {
                words = self.read_counted(&block, statistics).await;
            }
            match (words, block.halves()) {
                (Ok(words), _) => {
                    block.split(&words).for_each(|(index, own)| readings[index] = Ok(own))
                }
                (Err(cause), Some([low, high]))
                    if cause.refusal().is_some_and(|code| code != ILLEGAL_FUNCTION) =>
                {
                    blocks.extend([high, low])
                }
                (Err(cause), _) => {
                    let failure = ModbusError::reading(&block, &points, cause);
                    block.points().for_each(|index| readings[index] = Err(failure.clone()));
                }
            }
        }
        readings
    }

    async fn read_counted(
        &mut self,
        block: &Block,
        statistics: &mut Statistics,
    ) -> Result<Words, RequestError> {
        let started = Instant::now();
        let words = self.link.read(block).await;
        statistics.count(started, words.is_ok());
        words
    }

    fn is_worth_a_retry(&self, cause: &RequestError) -> bool {
        cause.refusal().is_none() && self.link.silences <= 1
    }

    /// The other bits of the output's word keep what the device has.
    pub(crate) async fn write_one(
        &mut self,
        output: usize,
        words: Words,
    ) -> Result<(), ModbusError> {
        for block in blocks::writes(&self.link.device, &self.device.outputs[output..=output]) {
            let mut written = self.write_bits(&block, words.clone()).await;
            if written.as_ref().is_err_and(|cause| self.is_worth_a_retry(cause)) {
                written = self.write_bits(&block, words.clone()).await;
            }
            let point = &self.device.outputs[output..=output];
            written.map_err(|cause| ModbusError::writing(&block, point, cause))?;
        }
        Ok(())
    }

    async fn write_bits(&mut self, block: &Block, mut words: Words) -> Result<(), RequestError> {
        if block.mask != u16::MAX && !self.link.device.mask_write {
            words[0] |= self.link.read(block).await?[0] & !block.mask;
        }
        self.link.write(block, &words, &mut || true).await
    }
}

//! One unit on a Modbus link: which blocks to read and write, and when.

pub(crate) mod blocks;
pub(crate) mod link;
pub(crate) mod packing;
pub(crate) mod rtu;
#[cfg(test)]
mod tests;

use std::time::Duration;

use takt_config::io_map::{Device, Modbus};
use tokio::time::Instant;

use crate::statistics::Statistics;
use crate::words::{Demand, Words};
use blocks::Block;
use link::{Link, Links, RequestError};

const URGENT_TRIES: u8 = 12;

/// A request that failed.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{action} {block}: {cause}")]
pub(crate) struct ModbusError {
    action: &'static str,
    block: String,
    cause: RequestError,
}

impl ModbusError {
    fn reading(block: String, cause: RequestError) -> Self {
        Self { action: "reading", block, cause }
    }

    fn writing(block: String, cause: RequestError) -> Self {
        Self { action: "writing", block, cause }
    }
}

/// A block, with what was last read from it or confirmed by it, and when.
struct Tracked {
    block: Block,
    last: Option<(Words, Instant)>,
}

impl Tracked {
    fn is_due(&self) -> bool {
        self.last
            .as_ref()
            .is_none_or(|(_, at)| self.block.interval.is_some_and(|it| at.elapsed() >= it))
    }
}

pub(crate) struct Unit {
    device: Device,
    settings: Modbus,
    link: Link,
    /// The connection on which `writes` were confirmed.
    connection: u64,
    reads: Vec<Tracked>,
    writes: Vec<Tracked>,
    /// The write that last got no reply.
    unanswered: Option<usize>,
    /// The failures left before a unit whose outputs may be on is probed as seldom as any dead one.
    urgent_tries: u8,
}

impl Unit {
    pub(crate) fn new(device: &Device, settings: &Modbus, links: &mut Links) -> Self {
        let track = |blocks: Vec<Block>| {
            blocks.into_iter().map(|block| Tracked { block, last: None }).collect()
        };
        Self {
            reads: track(blocks::reads(settings, &device.inputs)),
            writes: track(blocks::writes(settings, &device.outputs)),
            link: links.to(settings),
            device: device.clone(),
            settings: settings.clone(),
            connection: 0,
            unanswered: None,
            urgent_tries: 0,
        }
    }

    pub(crate) fn start_over(&mut self) -> Duration {
        self.reads.iter_mut().chain(&mut self.writes).for_each(|it| it.last = None);
        let is_urgent = self.urgent_tries > 0;
        self.urgent_tries -= u8::from(is_urgent);
        if is_urgent { Duration::ZERO } else { self.link.fair_pause() }
    }

    pub(crate) async fn poll(&mut self) -> Result<Vec<(usize, Words)>, ModbusError> {
        let mut readings = Vec::new();
        // With nothing due, one request still shows that the device is there.
        let none_due = !self.reads.iter().any(Tracked::is_due);
        for (index, read) in self.reads.iter_mut().enumerate() {
            if read.is_due() || (none_due && index == 0) {
                let (block, started) = (&read.block, Instant::now());
                let failed =
                    |cause| ModbusError::reading(block.describe(&self.device.inputs), cause);
                let words = self.link.read(block).await.map_err(failed)?;
                readings.extend(block.split(&words));
                read.last = Some((words, started));
            }
        }
        if let ([], [probe, ..]) = (self.reads.as_slice(), self.writes.as_slice()) {
            self.link
                .read(&probe.block)
                .await
                .map_err(|cause| ModbusError::reading("an output back".into(), cause))?;
        }
        Ok(readings)
    }

    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), ModbusError> {
        // A new connection may mean that the device has restarted, and lost its outputs.
        if std::mem::replace(&mut self.connection, self.link.connection()) != self.connection {
            self.writes.iter_mut().for_each(|it| it.last = None);
        }
        // Safe values have no order, so a write that never gets a reply can wait for the others.
        let is_safe = (demand.is_aborted)() || demand.words == demand.safe;
        let first = self.unanswered.take().filter(|_| is_safe).map_or(0, |index| index + 1);
        let mut outcome = Ok(());
        for index in (first..self.writes.len()).chain(0..first) {
            let write = &mut self.writes[index];
            let words = write.block.compose(demand.now());
            let unchanged = !write.is_due() && write.last.as_ref().is_some_and(|it| it.0 == words);
            // After a refusal nothing may start, but all that can be made safe must be.
            if unchanged || (outcome.is_err() && words != write.block.compose(demand.safe)) {
                continue;
            }
            // It may arrive although its reply does not.
            if !is_safe && write.last.is_some() {
                self.urgent_tries = URGENT_TRIES;
            }
            let failed =
                |cause| ModbusError::writing(write.block.describe(&self.device.outputs), cause);
            match self.link.write(&write.block, &words).await {
                Ok(()) => {
                    if !is_safe {
                        self.urgent_tries = URGENT_TRIES;
                    }
                    write.last = Some((words, Instant::now()));
                }
                Err(cause @ RequestError::Refused(_)) => outcome = outcome.and(Err(failed(cause))),
                Err(cause) => {
                    self.unanswered = Some(index);
                    return Err(failed(cause));
                }
            }
            if self.connection == 0 {
                self.connection = self.link.connection();
            }
        }
        if is_safe && outcome.is_ok() {
            self.urgent_tries = 0;
        }
        outcome
    }

    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, ModbusError>> {
        let points = [self.device.inputs.as_slice(), &self.device.outputs].concat();
        let mut readings = vec![Ok(Words::new()); points.len()];
        for block in blocks::reads(&self.settings, &points) {
            let started = Instant::now();
            let words = self.link.read(&block).await;
            statistics.count(started, words.is_ok());
            match words {
                Ok(words) => block.split(&words).for_each(|(index, own)| readings[index] = Ok(own)),
                Err(cause) => {
                    let cause = ModbusError::reading(block.describe(&points), cause);
                    block.points().for_each(|index| readings[index] = Err(cause.clone()));
                }
            }
        }
        readings
    }

    /// The other bits of the output's word keep what the device has.
    pub(crate) async fn write_one(
        &mut self,
        output: usize,
        mut words: Words,
    ) -> Result<(), ModbusError> {
        let point = &self.device.outputs[output..=output];
        for block in blocks::writes(&self.settings, point) {
            let written = async {
                if block.mask != u16::MAX && !self.settings.mask_write {
                    words[0] |= self.link.read(&block).await?[0] & !block.mask;
                }
                self.link.write(&block, &words).await
            };
            written.await.map_err(|cause| ModbusError::writing(block.describe(point), cause))?;
        }
        Ok(())
    }
}

//! One unit's use of its bus: its requests, its turn, and what its replies have shown.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use takt_config::io_map::{Modbus, Table, Writes};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, sleep_until};

use super::blocks::Block;
use super::bus::{Bus, Call, Reconnects};
use super::error::RequestError;
use super::line::is_answered_in_kind;
use super::packing::{pack_bits, pack_words, pdu, unpack_bits, unpack_words};
use crate::connector::{Connector, HostConnector};
use crate::site::SiteSignals;
use crate::waiting::Waiting;

/// A request is sent again once its reply is this late, and thrice as late as any lately.
const LEAST_WAIT_TO_REPEAT: Duration = Duration::from_millis(40);

/// The links of one process, by address. One closes when its last device has gone.
pub struct Links {
    connector: Arc<dyn Connector>,
    buses: HashMap<String, Weak<Mutex<Bus>>>,
    pub(crate) site: SiteSignals,
}

impl Default for Links {
    /// Through this host's sockets and serial ports.
    fn default() -> Self {
        Self::through(Arc::new(HostConnector))
    }
}

impl Links {
    /// Links whose connections `connector` opens.
    pub fn through(connector: Arc<dyn Connector>) -> Self {
        Self { connector, buses: HashMap::new(), site: SiteSignals::default() }
    }

    pub(crate) fn connector(&self) -> Arc<dyn Connector> {
        self.connector.clone()
    }

    pub(super) fn to(&mut self, device: &Modbus) -> Link {
        let connector = self.connector();
        let known = self.buses.entry(device.address.clone()).or_default();
        let bus = known.upgrade().unwrap_or_else(|| Arc::new(Mutex::new(Bus::new(connector))));
        *known = Arc::downgrade(&bus);
        Link {
            bus,
            device: device.clone(),
            waiting: Waiting::default(),
            reconnects: None,
            doubt: Doubt::None,
            answers: 0,
            silences: 0,
            wasted: Duration::ZERO,
            reads_from: None,
            slowest_replies: [None; 2],
        }
    }
}

/// How likely it is that a device has lost its outputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    None,
    /// One reply did not come, the device was busy, or the connection is new as a matter of routine.
    Slight,
    /// The device hung up.
    HungUp,
    /// It has been away, or the machine has aborted.
    Grave,
}

pub(super) struct Link {
    bus: Arc<Mutex<Bus>>,
    pub(super) device: Modbus,
    pub(super) waiting: Waiting,
    reconnects: Option<Reconnects>,
    doubt: Doubt,
    /// How often the unit has answered, if only with an exception.
    pub(super) answers: u64,
    /// The requests since then that got no answer.
    pub(super) silences: u32,
    /// How long the latest request kept the bus from others, if it failed.
    pub(super) wasted: Duration,
    /// Until then a late reply could pass for that of the next read.
    pub(super) reads_from: Option<Instant>,
    /// Of recent reads, and of recent writes.
    slowest_replies: [Option<Duration>; 2],
}

impl Link {
    /// What has happened since the last call.
    pub(super) fn take_doubt(&mut self) -> Doubt {
        std::mem::replace(&mut self.doubt, Doubt::None)
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.bus) > 1
    }

    pub(super) async fn read(
        &mut self,
        &Block { table, start, count, .. }: &Block,
    ) -> Result<Vec<u16>, RequestError> {
        let (function, bytes) = match table {
            Table::Coil => (1, count.div_ceil(8)),
            Table::Discrete => (2, count.div_ceil(8)),
            Table::Holding => (3, 2 * count),
            Table::InputRegister => (4, 2 * count),
        };
        let (request, head) = (pdu(function, &[start, count]), [function, bytes as u8]);
        let reply = self.call(&request, &head, usize::from(bytes) + 2, &mut || true).await?;
        Ok(if table.is_bits() {
            unpack_bits(&reply[2..], count)
        } else {
            unpack_words(&reply[2..])
        })
    }

    /// `is_wanted` is asked once the bus is free: the machine may have aborted during the wait.
    pub(super) async fn write(
        &mut self,
        block @ &Block { table, start, count, mask, .. }: &Block,
        words: &[u16],
        is_wanted: &mut (dyn FnMut() -> bool + Send),
    ) -> Result<(), RequestError> {
        let counted = |function, data: Vec<u8>| {
            vec![[pdu(function, &[start, count]), vec![data.len() as u8], data].concat()]
        };
        let requests = match (table.is_bits(), self.device.writes) {
            _ if self.device.mask_write && mask != u16::MAX => {
                vec![pdu(22, &[start, !mask, words[0]])]
            }
            (true, Writes::Multiple) => counted(15, pack_bits(words)),
            (false, Writes::Multiple) => counted(16, pack_words(words)),
            (true, _) => vec![pdu(5, &[start, if words[0] == 0 { 0 } else { 0xff00 }])],
            (false, _) => {
                (start..=u16::MAX).zip(words).map(|(at, &word)| pdu(6, &[at, word])).collect()
            }
        };
        self.look_for_echo(block, requests[0][0]).await;
        for request in requests {
            let echo = if request[0] == 22 { 7 } else { 5 };
            self.call(&request, &request[..echo], echo, is_wanted).await?;
        }
        Ok(())
    }

    /// Only a read can tell an adapter's echo from a device's reply to some writes.
    async fn look_for_echo(&mut self, block: &Block, function: u8) {
        let device = &self.device;
        let may_be_fooled =
            is_answered_in_kind(function) && !device.echo && !device.transport.numbers_requests();
        if may_be_fooled {
            let waits = self.waiting.begin();
            let is_unknown = self.bus.lock().await.echoes.is_none();
            drop(waits);
            // A read shows the bus whether the adapter echoes, whether or not it succeeds.
            if is_unknown && self.read(block).await == Err(RequestError::Echo) {
                // The device's own reply is still to come.
                sleep_until(self.reads_from.unwrap_or_else(Instant::now)).await;
            }
        }
    }

    /// Gives a reply of `length` bytes that starts with `head`.
    async fn call(
        &mut self,
        request: &[u8],
        head: &[u8],
        length: usize,
        is_wanted: &mut (dyn FnMut() -> bool + Send),
    ) -> Result<Vec<u8>, RequestError> {
        let (unit, function, is_alone) = (self.device.unit, request[0], !self.is_shared());
        let mut bus = loop {
            let waits = self.waiting.begin();
            let bus = self.bus.lock().await;
            drop(waits);
            let Some(until) = bus.late_until(unit, function) else { break bus };
            drop(bus);
            sleep_until(until).await;
        };
        let slowest = &mut self.slowest_replies[usize::from(function > 4)];
        let repeat_after = slowest
            .filter(|_| self.device.repeats_early && self.silences == 0)
            .map(|slowest| (3 * slowest).max(LEAST_WAIT_TO_REPEAT));
        let call = Call { request, head, length, repeat_after, is_alone };
        let started = Instant::now();
        let (reply, sent) = loop {
            let was_connected = bus.is_connected();
            if !was_connected {
                if let Err(cause) = bus.connect(&self.device).await {
                    break (Err(cause), started);
                }
                if !self.device.settle.is_zero() {
                    // The `settle` time does not count as silence for a unit that has been
                    // answering.
                    let _waits = (self.silences == 0).then(|| self.waiting.begin());
                    sleep(self.device.settle).await;
                }
            }
            if !is_wanted() {
                return Err(RequestError::Withdrawn);
            }
            let sent = Instant::now();
            match bus.exchange(&self.device, &call).await {
                // A device may close a link that it finds idle.
                Err(RequestError::Closed) if was_connected => {}
                reply => break (reply, sent),
            }
        };
        if reply.is_ok() && !bus.copy_was_answered() {
            *slowest = Some(slowest.unwrap_or_default().mul_f64(0.999).max(sent.elapsed()));
        }
        if function <= 4 {
            self.reads_from = bus.late_until(unit, function);
        }
        let reconnects = bus.reconnects;
        drop(bus);
        self.wasted = if reply.is_err() { started.elapsed() } else { Duration::ZERO };
        self.take_stock(reply.as_ref().err(), reconnects);
        reply
    }

    fn take_stock(&mut self, failure: Option<&RequestError>, reconnects: Reconnects) {
        let is_answer = failure.is_none_or(RequestError::is_answer);
        self.answers += u64::from(is_answer);
        self.silences = if is_answer { 0 } else { self.silences.saturating_add(1) };
        let before = self.reconnects.replace(reconnects).unwrap_or(reconnects);
        self.doubt = self.doubt.max(match failure {
            Some(RequestError::Unreachable(_)) => Doubt::Grave,
            _ if self.silences > 1 => Doubt::Grave,
            _ if before.hang_ups != reconnects.hang_ups => Doubt::HungUp,
            Some(RequestError::Timeout(_) | RequestError::Refused(5 | 6 | 0x0a | 0x0b)) => {
                Doubt::Slight
            }
            _ if before.made != reconnects.made => Doubt::Slight,
            _ => Doubt::None,
        });
    }
}

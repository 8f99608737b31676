//! The links to Modbus devices. The only module that names `tokio_modbus`.
//!
//! All units behind one address share one connection, with one request in flight. Every reply's
//! length or echo is checked here. After a fault a TCP connection is closed, so that a late reply
//! can never pass for the next; a serial line is listened to until it is quiet.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use takt_config::io_map::{Modbus, Table, Transport, Writes};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout};
use tokio_modbus::client::{Client, Context, tcp};
use tokio_modbus::prelude::SlaveContext;
use tokio_modbus::{Request, Response, Slave};

use super::blocks::Block;
use super::packing::{pack_bits, pack_words, unpack_bits, unpack_words};
use super::rtu::{self, Line};
use crate::connector::{Connector, Endpoint, HostConnector};

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("the device refuses with exception {:02X}{}", .0, likely_cause(*.0))]
    Refused(u8),
    #[error("cannot connect: {0}")]
    Unreachable(String),
    #[error("the reply does not match the request")]
    Mismatch,
    #[error("the reply is garbled: check baud rate, parity and termination")]
    Garbled,
    #[error("the reply starts with the request: if the adapter echoes, set `echo: true`")]
    Echo,
    #[error("the connection was closed, or the reply is malformed")]
    Broken,
    #[error("no reply within {0:?}: check power, cable and unit id")]
    Timeout(Duration),
}

fn likely_cause(exception: u8) -> &'static str {
    match exception {
        1 => ": it lacks this function; for an output, try the other `write` setting",
        2 => ": no such address; addresses are zero-based, and `max_gap` may cross a hole",
        3 => ": a bad value, or more than it takes at once; see `max_block`",
        0x0a | 0x0b => ": the gateway cannot reach this unit",
        _ => "",
    }
}

enum Connection {
    Tcp(Context),
    Rtu(Box<dyn Line>),
}

struct Bus {
    connector: Arc<dyn Connector>,
    connection: Option<Connection>,
    connections_made: u64,
}

/// The links of one process, by address. One closes when its last device has gone.
pub struct Links {
    connector: Arc<dyn Connector>,
    buses: HashMap<String, Weak<Mutex<Bus>>>,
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
        Self { connector, buses: HashMap::new() }
    }

    pub(crate) fn connector(&self) -> Arc<dyn Connector> {
        self.connector.clone()
    }

    pub(crate) fn to(&mut self, device: &Modbus) -> Link {
        let connector = self.connector();
        let known = self.buses.entry(device.address.clone()).or_default();
        let bus = known.upgrade().unwrap_or_else(|| {
            Arc::new(Mutex::new(Bus { connector, connection: None, connections_made: 0 }))
        });
        *known = Arc::downgrade(&bus);
        Link { bus, device: device.clone(), connection: 0, wasted: Duration::ZERO }
    }
}

/// One device's use of its link.
pub(crate) struct Link {
    bus: Arc<Mutex<Bus>>,
    device: Modbus,
    connection: u64,
    /// How long the latest failed request kept the link from others.
    wasted: Duration,
}

impl Link {
    /// Changes with each new connection, after which the device may have lost its outputs.
    pub(crate) fn connection(&self) -> u64 {
        self.connection
    }

    /// The pause between probes that leaves nine tenths of a shared link to the living units.
    pub(crate) fn fair_pause(&self) -> Duration {
        if Arc::strong_count(&self.bus) > 1 { 10 * self.wasted } else { Duration::ZERO }
    }

    pub(crate) async fn read(
        &mut self,
        &Block { table, start, count, .. }: &Block,
    ) -> Result<Vec<u16>, RequestError> {
        let (function, bytes) = match table {
            Table::Coil => (1, count.div_ceil(8)),
            Table::Discrete => (2, count.div_ceil(8)),
            Table::Holding => (3, 2 * count),
            Table::InputRegister => (4, 2 * count),
        };
        let reply = self
            .call(pdu(function, &[start, count]), &[function, bytes as u8], usize::from(bytes) + 2)
            .await?;
        Ok(if table.is_bits() {
            unpack_bits(&reply[2..], count)
        } else {
            unpack_words(&reply[2..])
        })
    }

    pub(crate) async fn write(
        &mut self,
        &Block { table, start, count, mask, .. }: &Block,
        words: &[u16],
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
        for request in requests {
            let echo = if request[0] == 22 { 7 } else { 5 };
            self.call(request.clone(), &request[..echo], echo).await?;
        }
        Ok(())
    }

    /// Gives a reply of `length` bytes that starts with `head`.
    async fn call(
        &mut self,
        request: Vec<u8>,
        head: &[u8],
        length: usize,
    ) -> Result<Vec<u8>, RequestError> {
        let mut bus = self.bus.lock().await;
        let (started, was_open) = (Instant::now(), bus.connection.is_some());
        let mut reply = bus.call(&self.device, &request, head, length).await;
        // A device may close a link that it finds idle. Every request here can safely be repeated.
        if was_open && matches!(reply, Err(RequestError::Broken)) {
            reply = bus.call(&self.device, &request, head, length).await;
        }
        self.connection = bus.connections_made;
        self.wasted = if reply.is_err() { started.elapsed() } else { Duration::ZERO };
        reply
    }
}

impl Bus {
    async fn call(
        &mut self,
        device: &Modbus,
        request: &[u8],
        head: &[u8],
        length: usize,
    ) -> Result<Vec<u8>, RequestError> {
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => {
                let connection = connect(&*self.connector, device)
                    .await
                    .map_err(|it| RequestError::Unreachable(it.to_string()))?;
                self.connections_made += 1;
                connection
            }
        };
        let reply = connection.exchange(device, request, length).await;
        let reply = reply.and_then(|it| {
            if it.len() == length && it.starts_with(head) {
                Ok(it)
            } else {
                Err(RequestError::Mismatch)
            }
        });
        let usable = match (&reply, &mut connection) {
            (Ok(_) | Err(RequestError::Refused(_)), _) => true,
            (Err(RequestError::Broken), _) | (_, Connection::Tcp(_)) => false,
            // Behind a gateway there is a serial line too, whose late reply a new connection would get.
            (_, Connection::Rtu(line)) => rtu::drain(line.as_mut(), device.timeout).await.is_ok(),
        };
        self.connection = usable.then_some(connection);
        reply
    }
}

async fn connect(connector: &dyn Connector, device: &Modbus) -> std::io::Result<Connection> {
    let endpoint = match device.transport {
        Transport::Serial(line) => Endpoint::Serial(&device.address, line),
        _ => Endpoint::Tcp(&device.address),
    };
    let stream = timeout(device.timeout, connector.connect(endpoint)).await??;
    let connection = match device.transport {
        Transport::Tcp => Connection::Tcp(attach_tcp(stream)),
        _ => Connection::Rtu(Box::new(stream)),
    };
    sleep(device.settle).await;
    Ok(connection)
}

impl Connection {
    async fn exchange(
        &mut self,
        device: &Modbus,
        request: &[u8],
        length: usize,
    ) -> Result<Vec<u8>, RequestError> {
        let reply = match self {
            Self::Tcp(context) => {
                if !device.gap.is_zero() {
                    sleep(device.gap).await;
                }
                context.set_slave(Slave(device.unit));
                timeout(device.timeout, call_tcp(context, request)).await
            }
            Self::Rtu(line) => {
                rtu::drain(line.as_mut(), device.gap).await?;
                let frame = rtu::frame(device.unit, request);
                let on_the_wire = match device.transport {
                    Transport::Serial(serial) => serial.time_for(frame.len() + length + 3),
                    _ => Duration::ZERO,
                };
                timeout(
                    device.timeout + on_the_wire,
                    rtu::exchange(line.as_mut(), &frame, length, device.echo),
                )
                .await
            }
        };
        reply.unwrap_or(Err(RequestError::Timeout(device.timeout)))
    }
}

/// The client matches transaction, unit and function. It speaks in its own types, and its reply is
/// made a PDU again so that one check serves both framings.
pub(crate) async fn call_tcp(
    context: &mut Context,
    request: &[u8],
) -> Result<Vec<u8>, RequestError> {
    let (function, fields) = (request[0], unpack_words(&request[1..5]));
    let (start, count, data) = (fields[0], fields[1], request.get(6..).unwrap_or_default());
    let request = match function {
        1 => Request::ReadCoils(start, count),
        2 => Request::ReadDiscreteInputs(start, count),
        3 => Request::ReadHoldingRegisters(start, count),
        4 => Request::ReadInputRegisters(start, count),
        5 => Request::WriteSingleCoil(start, count != 0),
        6 => Request::WriteSingleRegister(start, count),
        15 => Request::WriteMultipleCoils(
            start,
            unpack_bits(data, count).iter().map(|&bit| bit != 0).collect(),
        ),
        22 => Request::MaskWriteRegister(start, count, unpack_words(&request[5..])[0]),
        _ => Request::WriteMultipleRegisters(start, unpack_words(data).into()),
    };
    let counted = |data: Vec<u8>| [vec![function, data.len() as u8], data].concat();
    match context.call(request).await {
        Ok(Ok(Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits))) => {
            Ok(counted(pack_bits(&bits.into_iter().map(u16::from).collect::<Vec<_>>())))
        }
        Ok(Ok(Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words))) => {
            Ok(counted(pack_words(&words)))
        }
        Ok(Ok(Response::WriteSingleCoil(start, on))) => {
            Ok(pdu(function, &[start, if on { 0xff00 } else { 0 }]))
        }
        Ok(Ok(
            Response::WriteSingleRegister(start, echo)
            | Response::WriteMultipleCoils(start, echo)
            | Response::WriteMultipleRegisters(start, echo),
        )) => Ok(pdu(function, &[start, echo])),
        Ok(Ok(Response::MaskWriteRegister(start, and, or))) => Ok(pdu(function, &[start, and, or])),
        Ok(Err(exception)) => Err(RequestError::Refused(exception.into())),
        Ok(Ok(_)) | Err(tokio_modbus::Error::Protocol(_)) => Err(RequestError::Mismatch),
        // The client reports a closed connection with whatever errno was last set.
        Err(_) => Err(RequestError::Broken),
    }
}

pub(crate) fn attach_tcp(stream: impl Line + std::fmt::Debug + 'static) -> Context {
    tcp::attach(stream)
}

fn pdu(function: u8, fields: &[u16]) -> Vec<u8> {
    [vec![function], pack_words(fields)].concat()
}

//! The one connection that all units behind an address share, with one request in flight.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use takt_config::io_map::{Modbus, Transport};
use tokio::time::{Instant, sleep, timeout};

use super::error::RequestError;
use super::{line, tcp};
use crate::connector::{Connector, Endpoint, Stream};

/// After so many time-outs in a row a connection is given up, whichever units they were.
const MOST_TIMEOUTS: u32 = 8;

enum Connection {
    Tcp(Box<tcp::Session>),
    Line(Box<dyn Stream>),
}

/// By these a unit knows that its device may have restarted.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Reconnects {
    /// The connections made.
    pub(super) made: u64,
    /// Those that the device closed, other than after their only reply.
    pub(super) hang_ups: u64,
}

/// A request's PDU, and how that of its reply must start and how long it must be.
pub(super) struct Call<'a> {
    pub(super) request: &'a [u8],
    pub(super) head: &'a [u8],
    pub(super) length: usize,
    /// On TCP and UDP, a copy is sent after so long.
    pub(super) repeat_after: Option<Duration>,
    /// No other unit uses the connection.
    pub(super) is_alone: bool,
}

pub(super) struct Bus {
    connector: Arc<dyn Connector>,
    connection: Option<Connection>,
    pub(super) reconnects: Reconnects,
    /// On this connection: the replies, the unit that gave the latest, and the time-outs since.
    replies: u32,
    last_to_reply: Option<u8>,
    timeouts: u32,
    /// Whether the adapter hands back what is sent, once a read has shown it.
    pub(super) echoes: Option<bool>,
    /// By unit and function, until when a late reply could pass for the next.
    late_until: BTreeMap<(u8, u8), Instant>,
}

impl Bus {
    pub(super) fn new(connector: Arc<dyn Connector>) -> Self {
        Self {
            connector,
            connection: None,
            reconnects: Reconnects::default(),
            replies: 0,
            last_to_reply: None,
            timeouts: 0,
            echoes: None,
            late_until: BTreeMap::new(),
        }
    }

    pub(super) fn is_connected(&self) -> bool {
        self.connection.is_some()
    }

    /// The time before which this unit must not be asked for this function again.
    pub(super) fn late_until(&self, unit: u8, function: u8) -> Option<Instant> {
        self.late_until.get(&(unit, function)).copied().filter(|&until| until > Instant::now())
    }

    pub(super) fn copy_was_answered(&self) -> bool {
        matches!(&self.connection, Some(Connection::Tcp(session)) if session.copy_was_answered())
    }

    pub(super) async fn connect(&mut self, device: &Modbus) -> Result<(), RequestError> {
        let endpoint = match device.transport {
            Transport::Serial(line) => Endpoint::Serial(&device.address, line),
            Transport::Udp => Endpoint::Udp(&device.address),
            _ => Endpoint::Tcp(&device.address),
        };
        let stream = timeout(device.timeout, self.connector.connect(endpoint)).await;
        let stream = stream.unwrap_or_else(|elapsed| Err(elapsed.into()));
        let stream = stream.map_err(|cause| RequestError::Unreachable(cause.to_string()))?;
        self.connection = Some(match device.transport {
            Transport::Tcp => Connection::Tcp(Box::new(tcp::Session::new(stream, false))),
            Transport::Udp => Connection::Tcp(Box::new(tcp::Session::new(stream, true))),
            _ => Connection::Line(stream),
        });
        self.reconnects.made += 1;
        (self.replies, self.last_to_reply, self.timeouts) = (0, None, 0);
        Ok(())
    }

    pub(super) async fn exchange(
        &mut self,
        device: &Modbus,
        call: &Call<'_>,
    ) -> Result<Vec<u8>, RequestError> {
        // Taken, so that a request that is cancelled takes its connection with it.
        let mut connection = self.connection.take().ok_or(RequestError::Closed)?;
        let function = call.request[0];
        let is_cheap_to_reopen = call.is_alone && device.settle.is_zero();
        let reply = match &mut connection {
            Connection::Tcp(session) => {
                if !device.gap.is_zero() {
                    sleep(device.gap).await;
                }
                let reply = session.exchange(device.unit, call.request, call.repeat_after);
                // A segment that TCP sends again holds up the copy too, but not a new connection.
                let patience = match call.repeat_after {
                    Some(wait) if is_cheap_to_reopen => device.timeout.min(2 * wait),
                    _ => device.timeout,
                };
                timeout(patience, reply).await.unwrap_or(Err(RequestError::Timeout(patience)))
            }
            Connection::Line(stream) => {
                // A safe value must get through an echo that the map does not know of.
                let echo = device.echo || (self.echoes == Some(true) && function > 4);
                line::exchange(stream, device, call.request, call.length, echo).await
            }
        };
        let is_expected = |pdu: &Vec<u8>| pdu.len() == call.length && pdu.starts_with(call.head);
        let reply =
            reply.and_then(|pdu| Some(pdu).filter(is_expected).ok_or(RequestError::Mismatch));
        if let Connection::Line(_) = connection {
            self.learn_from_line(device, function, reply.as_ref().err());
        }
        let is_usable = match (&reply, &connection) {
            (Ok(_) | Err(RequestError::Refused(_)), _) => {
                self.replies = self.replies.saturating_add(1);
                (self.last_to_reply, self.timeouts) = (Some(device.unit), 0);
                true
            }
            (Err(RequestError::Closed), _) => {
                self.reconnects.hang_ups += u64::from(self.replies != 1);
                false
            }
            (Err(RequestError::Timeout(_)), Connection::Tcp(session)) => {
                !(session.is_in_mid_frame() || is_cheap_to_reopen || self.seems_dead(device))
            }
            (Err(RequestError::Timeout(_)), Connection::Line(_)) => {
                matches!(device.transport, Transport::Serial(_)) || !self.seems_dead(device)
            }
            (Err(_), connection) => matches!(connection, Connection::Line(_)),
        };
        self.connection = is_usable.then_some(connection);
        reply
    }

    fn learn_from_line(&mut self, device: &Modbus, function: u8, failure: Option<&RequestError>) {
        use RequestError::{Closed, Corrupt, Echo, Refused, Timeout};
        match failure {
            Some(Echo) => self.echoes = Some(true),
            Some(Closed) => self.echoes = None,
            None | Some(Refused(_) | Timeout(_)) if function <= 4 => self.echoes = Some(false),
            _ => {}
        }
        // Behind a gateway there is a serial line too, whose late reply a new connection would get.
        if !matches!(failure, None | Some(Refused(_) | Corrupt | Closed)) {
            self.late_until.insert((device.unit, function), Instant::now() + device.timeout);
        }
    }

    /// Counts a time-out, and tells whether to give up the connection. That takes more time-outs if
    /// another unit gave the latest reply, which shows that the link works.
    fn seems_dead(&mut self, device: &Modbus) -> bool {
        self.timeouts += 1;
        let is_unit_away = self.last_to_reply.is_some_and(|unit| unit != device.unit);
        self.timeouts >= if is_unit_away { MOST_TIMEOUTS } else { 2 }
    }
}

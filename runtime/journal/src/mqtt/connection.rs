//! One connection to the broker, in MQTT 5 or 3.1.1.
//!
//! rumqttc makes the packets. Its event loops are not used: each speaks one version, and that of
//! version 5 takes an older broker's answer for silence.

use std::io;
use std::time::Duration;

use bytes::BytesMut;
use rumqttc::mqttbytes::{self, v4};
use rumqttc::v5::mqttbytes::{QoS as QoS5, v5};
use takt_config::MqttVersion;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::options::Options;

pub(super) const ONLINE: &str = "online";
pub(super) const OFFLINE: &str = "offline";
pub(super) const PING: &[u8] = &[0xc0, 0];
pub(super) const DISCONNECT: &[u8] = &[0xe0, 0];
/// For the broker to take bytes, and to answer them.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
const CONNECT_PATIENCE: Duration = Duration::from_secs(5);
const LARGEST_ANSWER: usize = 1 << 17;

/// Why there is no link.
#[derive(Debug, thiserror::Error)]
pub(super) enum LinkError {
    #[error("{0}{hint}", hint = hint(.0))]
    Io(#[from] io::Error),
    #[error("the broker has closed the connection")]
    Closed,
    #[error("the broker does not answer")]
    Silent,
    #[error("the broker does not speak MQTT 5")]
    NoVersion5,
    #[error("the broker refuses the connection: {0}")]
    Refused(String),
    #[error("the broker has ended the connection: {}", ReasonCode(*.0))]
    Ended(u8),
    #[error("the answer is not MQTT; does the port expect TLS?")]
    Garbled,
    #[error("cannot read the journal: {0}")]
    Store(#[from] crate::Error),
}

impl LinkError {
    /// Some brokers hang up on a version that they do not know.
    pub(super) fn is_hang_up(&self) -> bool {
        use io::ErrorKind::{ConnectionReset, UnexpectedEof};
        match self {
            Self::Io(cause) => matches!(cause.kind(), ConnectionReset | UnexpectedEof),
            other => matches!(other, Self::Closed),
        }
    }
}

fn hint(error: &io::Error) -> &'static str {
    match error.to_string().contains("UnsupportedCertVersion") {
        true => ". The broker's certificate must be X.509 version 3, with a subjectAltName",
        false => "",
    }
}

/// An MQTT 5 reason code, by its name in the standard.
#[derive(Debug, Clone, Copy)]
pub(super) struct ReasonCode(pub(super) u8);

impl std::fmt::Display for ReasonCode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self(code) = self;
        let name = match code {
            0x87 => "not authorized",
            0x8b => "server shutting down",
            0x8e => "session taken over, by another client with this client_id",
            0x90 => "topic name invalid",
            0x95 => "packet too large",
            0x97 => "quota exceeded",
            0x99 => "payload format invalid",
            _ => "reason code",
        };
        write!(f, "{name} (0x{code:02x})")
    }
}

pub(super) enum Answer {
    /// With the reason code, if the broker has refused the record.
    Acknowledgement {
        packet_id: u16,
        refusal: Option<u8>,
    },
    Pong,
}

trait Socket: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Socket for T {}

pub(super) struct Connection {
    socket: Box<dyn Socket>,
    received: BytesMut,
    pub(super) version: MqttVersion,
    pub(super) keep_alive: Duration,
    /// How many unacknowledged packets the broker takes.
    pub(super) receive_maximum: u16,
}

impl Connection {
    pub(super) async fn open(options: &Options, version: MqttVersion) -> Result<Self, LinkError> {
        let opened = async {
            let tcp = TcpStream::connect(options.address()).await?;
            tcp.set_nodelay(true)?;
            let socket: Box<dyn Socket> = match &options.tls {
                Some((connector, name)) => Box::new(connector.connect(name.clone(), tcp).await?),
                None => Box::new(tcp),
            };
            let (received, keep_alive) = (BytesMut::new(), options.settings.keep_alive);
            let mut connection =
                Self { socket, received, version, keep_alive, receive_maximum: u16::MAX };
            connection.send(&connect_packet(options, version)?).await?;
            connection.await_acceptance().await.map(|()| connection)
        };
        timeout(CONNECT_PATIENCE, opened).await.map_err(|_| LinkError::Silent)?
    }

    async fn await_acceptance(&mut self) -> Result<(), LinkError> {
        let mut packet = self.packet().await?;
        let refused = |code: &dyn std::fmt::Debug| Err(LinkError::Refused(format!("{code:?}")));
        if self.version == MqttVersion::V311 {
            return match v4::Packet::read(&mut packet, LARGEST_ANSWER) {
                Ok(v4::Packet::ConnAck(ack)) if ack.code == v4::ConnectReturnCode::Success => {
                    Ok(())
                }
                Ok(v4::Packet::ConnAck(ack)) => refused(&ack.code),
                _ => Err(LinkError::Garbled),
            };
        }
        // An answer in the form of 3.1.1, or the code for an unsupported version in either.
        if matches!(packet[..], [0x20, 2, ..] | [0x20, _, _, 0x01 | 0x84, ..]) {
            return Err(LinkError::NoVersion5);
        }
        let Ok(v5::Packet::ConnAck(ack)) = v5::Packet::read(&mut packet, None) else {
            return Err(LinkError::Garbled);
        };
        if ack.code != v5::ConnectReturnCode::Success {
            return refused(&ack.code);
        }
        if let Some(limits) = ack.properties {
            self.receive_maximum = limits.receive_max.unwrap_or(u16::MAX).max(1);
            if let Some(seconds @ 1..) = limits.server_keep_alive {
                self.keep_alive = self.keep_alive.min(Duration::from_secs(seconds.into()));
            }
        }
        Ok(())
    }

    pub(super) async fn send(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let sent = async { self.socket.write_all(bytes).await.and(self.socket.flush().await) };
        Ok(timeout(PATIENCE, sent).await.map_err(|_| LinkError::Silent)??)
    }

    /// At QoS 1.
    pub(super) async fn publish(
        &mut self,
        pkid: u16,
        topic: &str,
        payload: String,
        retain: bool,
    ) -> Result<(), LinkError> {
        let mut bytes = BytesMut::new();
        if self.version == MqttVersion::V5 {
            let publish = v5::Publish::new(topic, QoS5::AtLeastOnce, payload, None);
            v5::Publish { pkid, retain, ..publish }.write(&mut bytes).map_err(io::Error::other)?;
        } else {
            let publish = v4::Publish::new(topic, mqttbytes::QoS::AtLeastOnce, payload);
            v4::Publish { pkid, retain, ..publish }.write(&mut bytes).map_err(io::Error::other)?;
        }
        self.send(&bytes).await
    }

    /// Nothing is lost if the future is dropped.
    pub(super) async fn answer(&mut self) -> Result<Answer, LinkError> {
        let packet = self.packet().await?;
        let length_bytes = 1 + packet[1..].iter().take_while(|&&byte| byte >= 0x80).count();
        match (packet[0], &packet[1 + length_bytes..]) {
            (0x40, &[high, low, ref rest @ ..]) => Ok(Answer::Acknowledgement {
                packet_id: u16::from_be_bytes([high, low]),
                refusal: rest.first().copied().filter(|&code| code >= 0x80),
            }),
            (0xd0, _) => Ok(Answer::Pong),
            (0xe0, &[code, ..]) => Err(LinkError::Ended(code)),
            (0xe0, []) => Err(LinkError::Closed),
            _ => Err(LinkError::Garbled),
        }
    }

    async fn packet(&mut self) -> Result<BytesMut, LinkError> {
        loop {
            match mqttbytes::check(self.received.iter(), LARGEST_ANSWER) {
                Ok(header) => return Ok(self.received.split_to(header.frame_length())),
                Err(mqttbytes::Error::InsufficientBytes(_)) => self.received.reserve(1024),
                Err(_) => return Err(LinkError::Garbled),
            }
            if self.socket.read_buf(&mut self.received).await? == 0 {
                return Err(LinkError::Closed);
            }
        }
    }
}

fn connect_packet(options: &Options, version: MqttVersion) -> io::Result<BytesMut> {
    let Options { settings, status_topic, password, .. } = options;
    let (mut bytes, client_id) = (BytesMut::new(), options.client_id.clone());
    let keep_alive = settings.keep_alive.as_secs_f64().ceil() as u16;
    if version == MqttVersion::V5 {
        let will = v5::LastWill::new(status_topic, OFFLINE, QoS5::AtLeastOnce, true, None);
        let login = settings.username.as_ref().map(|name| v5::Login::new(name, password));
        let connect = v5::Connect { keep_alive, client_id, clean_start: true, properties: None };
        connect.write(&Some(will), &login, &mut bytes).map_err(io::Error::other)?;
    } else {
        let will = v4::LastWill::new(status_topic, OFFLINE, mqttbytes::QoS::AtLeastOnce, true);
        let login = settings.username.as_ref().map(|name| v4::Login::new(name, password));
        let connect =
            v4::Connect { keep_alive, last_will: Some(will), login, ..v4::Connect::new(client_id) };
        connect.write(&mut bytes).map_err(io::Error::other)?;
    }
    Ok(bytes)
}

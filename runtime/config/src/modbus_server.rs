//! The `modbus` section: the HMI's server.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use ipnet::IpNet;

use crate::http::networks;
use crate::io_map::{Order, SERIAL_LINE, SerialLine};
use crate::reader::Section;

crate::keys! {
    pub(crate) MODBUS_SERVER {
        /// Address and port
        listen: Text,
        /// Addresses or networks that may read
        read_only: List(&Text),
        /// Addresses or networks that may also write
        read_write: List(&Text),
        /// One more closes the longest idle
        max_connections: Whole<u16>(1, 1000),
        /// A silent connection is closed after it
        idle_timeout: Time(Duration::from_millis(100), Duration::from_secs(86_400)),
        /// A serial port on which it also answers
        rtu: Keys(&RTU),
        /// CDAB puts the low word of a 32-bit value first
        order: Choice<Order>(&[("ABCD", Order::Abcd), ("CDAB", Order::Cdab)]),
        /// Takt's own register map, or OpenPLC's addresses for an IEC 61131-3 program's variables
        layout: Choice<Layout>(&[("takt", Layout::Takt), ("openplc", Layout::OpenPlc)]),
    }
    RTU: SERIAL_LINE {
        /// The first machine's unit id on this port
        unit: Whole<u8>(1, 255),
        /// The adapter hands back what it sends; found out unless given
        echo: Flag,
    }
}

/// The register map that a machine's unit id has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Takt's own.
    Takt,
    /// OpenPLC's.
    OpenPlc,
}

impl Layout {
    /// What is added to a machine's unit id, over TCP, to reach Takt's own map.
    pub fn own_map_offset(self) -> u8 {
        if self == Self::OpenPlc { 100 } else { 0 }
    }
}

/// The `modbus` section: the HMI's listener.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ModbusSettings {
    /// Where it listens.
    pub listen: SocketAddr,
    /// Who may only read.
    pub read_only: Vec<IpNet>,
    /// Who may also write.
    pub read_write: Vec<IpNet>,
    /// One more connection than this closes the longest idle.
    pub max_connections: usize,
    /// A connection with no request for so long is closed.
    pub idle_timeout: Duration,
    /// A serial port on which it also answers, as RTU.
    pub rtu: Option<RtuSettings>,
    /// Which word of a 32-bit value comes first: [`Order::Abcd`] or [`Order::Cdab`].
    pub order: Order,
    /// The register map.
    pub layout: Layout,
}

/// The serial port on which the HMI is served.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RtuSettings {
    /// Its path.
    pub port: String,
    /// Its line settings.
    pub line: SerialLine,
    /// The first machine's unit id on it. The others follow.
    pub unit: u8,
    /// Whether the adapter hands back what it sends; `None` to find that out.
    pub echo: Option<bool>,
}

impl RtuSettings {
    fn read(section: &Section<'_>) -> Option<Self> {
        let (unit, echo) = (section.read(RTU.unit).unwrap_or(1), section.read(RTU.echo));
        SerialLine::read(section).map(|(port, line)| Self { port, line, unit, echo })
    }
}

impl Default for ModbusSettings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 5020).into(),
            read_only: Vec::new(),
            read_write: Vec::new(),
            rtu: None,
            order: Order::Abcd,
            layout: Layout::Takt,
            max_connections: 32,
            idle_timeout: Duration::from_secs(60),
        }
    }
}

impl ModbusSettings {
    pub(crate) fn read(section: &Section<'_>) -> Self {
        let (keys, default) = (MODBUS_SERVER, Self::default());
        let address =
            |text: &str| text.parse().map_err(|_| "expected an address such as 127.0.0.1:5020");
        let listen = section.get(keys.listen).and_then(|item| item.parse(address));
        let max_connections = section.read(keys.max_connections);
        Self {
            listen: listen.unwrap_or(default.listen),
            rtu: section.read(keys.rtu).and_then(|rtu| RtuSettings::read(&rtu)),
            order: section.read(keys.order).unwrap_or(default.order),
            layout: section.read(keys.layout).unwrap_or(default.layout),
            read_only: networks(section.each(keys.read_only)),
            read_write: networks(section.each(keys.read_write)),
            max_connections: max_connections.map_or(default.max_connections, usize::from),
            idle_timeout: section.read(keys.idle_timeout).unwrap_or(default.idle_timeout),
        }
    }
}

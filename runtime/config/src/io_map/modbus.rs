//! A Modbus device's settings.

use std::time::Duration;

use super::Order;
use super::link::{LINK, LONGEST_WAIT, host_and_port};
use crate::reader::Section;

crate::keys! {
    pub(crate) SERIAL_LINE {
        /// The serial port's path
        port: Text,
        /// 19200 unless given
        baud [alias "baud_rate"]: Whole<u32>(300, 4_000_000),
        /// Even unless given
        parity: Choice<Parity>(&PARITIES),
        /// 1 unless given
        stop_bits: Whole<u8>(1, 2),
    }
    pub(super) MODBUS: SERIAL_LINE {
        /// Modbus: the unit id
        unit [alias "unit_id"]: Whole<u8>(0, 255),
        /// Modbus ASCII: 7 unless given
        data_bits: Whole<u8>(7, 8),
        /// Modbus TCP and UDP: repeats a request whose reply is late
        repeat_early: Flag,
        /// Modbus: the wait after each connect
        settle: Time(Duration::ZERO, LONGEST_WAIT),
        /// Modbus: silence before each request
        gap: Time(Duration::ZERO, LONGEST_WAIT),
        /// RTU and ASCII: the adapter hands back what it sends
        echo: Flag,
        /// Modbus: which functions write
        write: Choice<Writes>(&WRITES),
        /// Modbus: writes bits with function 22
        mask_write: Flag,
        /// Modbus: the most addresses in a request
        max_block: Whole<u16>(1, 2000),
        /// Modbus: the most unmapped addresses that a read crosses
        max_gap: Whole<u16>(0, 2000),
        /// Modbus: of the bytes of a value
        order: Choice<Order>(&Order::NAMES),
    }
}

/// The letters are those of a manual's `8E1`.
const PARITIES: [(&str, Parity); 6] = [
    ("none", Parity::None),
    ("even", Parity::Even),
    ("odd", Parity::Odd),
    ("N", Parity::None),
    ("E", Parity::Even),
    ("O", Parity::Odd),
];
const WRITES: [(&str, Writes); 3] =
    [("multiple", Writes::Multiple), ("single", Writes::Single), ("halves", Writes::Halves)];

/// A serial line's parity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    /// No parity bit.
    None,
    /// The standard's default.
    Even,
    /// Odd.
    Odd,
}

/// A serial line's settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SerialLine {
    /// Bits a second.
    pub baud: u32,
    /// 8, or for Modbus ASCII 7.
    pub data_bits: u8,
    /// The parity.
    pub parity: Parity,
    /// 1 or 2.
    pub stop_bits: u8,
}

impl SerialLine {
    /// Gives the port with its settings.
    pub(crate) fn read(section: &Section<'_>) -> Option<(String, Self)> {
        let line = Self {
            baud: section.read(SERIAL_LINE.baud).unwrap_or(19_200),
            data_bits: 8,
            parity: section.read(SERIAL_LINE.parity).unwrap_or(Parity::Even),
            stop_bits: section.read(SERIAL_LINE.stop_bits).unwrap_or(1),
        };
        Some((section.read_required(SERIAL_LINE.port)?.into(), line))
    }

    /// The time that so many characters of 11 bits take.
    pub fn time_for(self, characters: usize) -> Duration {
        Duration::from_secs_f64(11.0 * characters as f64 / f64::from(self.baud))
    }

    /// The silence between two frames: 3.5 characters, and at least 1.75 ms.
    pub fn frame_gap(self) -> Duration {
        (self.time_for(7) / 2).max(Duration::from_micros(1750))
    }
}

/// How a device is reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transport {
    /// Modbus TCP.
    Tcp,
    /// Modbus TCP's frames, one in each UDP datagram.
    Udp,
    /// A serial line's frames through a TCP connection.
    RtuOverTcp,
    /// A serial port.
    Serial(SerialLine),
}

impl Transport {
    /// Whether frames carry a transaction id, by which a late reply can be told from the next.
    pub fn numbers_requests(self) -> bool {
        matches!(self, Self::Tcp | Self::Udp)
    }
}

/// The functions with which a device is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writes {
    /// 15 and 16.
    Multiple,
    /// 5 and 6.
    Single,
    /// 5 and 6, with a value of several registers written one register at a time.
    Halves,
}

/// How a Modbus device is reached, and what it can take.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Modbus {
    /// The framing and the medium.
    pub transport: Transport,
    /// A serial line's frames are ASCII, not RTU.
    pub is_ascii: bool,
    /// Host and port, or the serial port's path. Devices with the same address share a link.
    pub address: String,
    /// Its unit id.
    pub unit: u8,
    /// The longest wait for a connection or a reply.
    pub timeout: Duration,
    /// On TCP and UDP, a request whose reply is unusually late is sent once more.
    pub repeats_early: bool,
    /// The wait after connecting.
    pub settle: Duration,
    /// The silence before each request.
    pub gap: Duration,
    /// The adapter hands back what it sends.
    pub echo: bool,
    /// The functions that it takes.
    pub writes: Writes,
    /// Bits of a register are written with function 22, which leaves the others alone.
    pub mask_write: bool,
    /// The most addresses in one request.
    pub max_block: u16,
    /// The most unmapped addresses that a read may cross.
    pub max_gap: u16,
    pub(super) order: Order,
}

impl Modbus {
    pub(super) fn tcp(address: String) -> Self {
        Self {
            transport: Transport::Tcp,
            is_ascii: false,
            repeats_early: true,
            address,
            unit: 1,
            timeout: Duration::from_millis(100),
            settle: Duration::ZERO,
            gap: Duration::ZERO,
            echo: false,
            writes: Writes::Multiple,
            mask_write: false,
            max_block: 2000,
            max_gap: 0,
            order: Order::Abcd,
        }
    }

    /// The longest that it takes to try a request so many times. With no transaction id, a
    /// request that got no reply is followed by another `timeout` in which a late one may come.
    pub fn time_for_tries(&self, tries: u32) -> Duration {
        let (quiet, on_the_wire) = match self.transport {
            Transport::Tcp | Transport::Udp => (Duration::ZERO, Duration::ZERO),
            Transport::RtuOverTcp => (self.timeout, Duration::ZERO),
            Transport::Serial(line) => (self.timeout, line.time_for(16)),
        };
        self.settle + (self.timeout + self.gap + on_the_wire + quiet) * tries - quiet
    }

    /// With no `transport`, it is on a serial port.
    pub(super) fn read(
        section: &Section<'_>,
        transport: Option<Transport>,
        is_ascii: bool,
    ) -> Option<Self> {
        let (address, transport, frame_gap) = match transport {
            Some(transport) => (host_and_port(section)?, transport, Duration::ZERO),
            None => {
                let (port, mut line) = SerialLine::read(section)?;
                if is_ascii {
                    line.data_bits = section.read(MODBUS.data_bits).unwrap_or(7);
                }
                (port, Transport::Serial(line), line.frame_gap())
            }
        };
        let (usual, is_rtu) = (Self::tcp(address), !transport.numbers_requests());
        // On a serial line, unit 0 is the broadcast.
        let unit = section.get(MODBUS.unit).and_then(|item| item.integer(is_rtu.into()..=255));
        Some(Self {
            transport,
            is_ascii,
            repeats_early: !is_rtu && section.read(MODBUS.repeat_early).unwrap_or(true),
            unit: unit.unwrap_or(usual.unit),
            timeout: section.read(LINK.timeout).unwrap_or(usual.timeout),
            settle: section.read(MODBUS.settle).unwrap_or_default(),
            gap: frame_gap + section.read(MODBUS.gap).unwrap_or_default(),
            echo: is_rtu && section.read(MODBUS.echo).unwrap_or(false),
            writes: section.read(MODBUS.write).unwrap_or(usual.writes),
            mask_write: section.read(MODBUS.mask_write).unwrap_or(false),
            max_block: section.read(MODBUS.max_block).unwrap_or(usual.max_block),
            max_gap: section.read(MODBUS.max_gap).unwrap_or(usual.max_gap),
            order: section.read(MODBUS.order).unwrap_or(usual.order),
            address: usual.address,
        })
    }
}

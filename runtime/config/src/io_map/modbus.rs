//! A Modbus device's settings, and the addresses on it.

use std::fmt;
use std::time::Duration;

use super::Order;
use super::device::{host_and_port, time};
use crate::reader::{Item, Section};

/// What a manual's reference starts with, in the order of [`Table::ALL`].
const REFERENCE_DIGITS: [&str; 4] = ["0", "1", "3", "4"];

/// One of Modbus's four tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    /// Registers that can be written.
    Holding,
    /// Registers that can only be read.
    InputRegister,
    /// Bits that can be written.
    Coil,
    /// Bits that can only be read.
    Discrete,
}

impl Table {
    const ALL: [Self; 4] = [Self::Coil, Self::Discrete, Self::InputRegister, Self::Holding];

    /// Its key in an I/O map.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete",
            Self::InputRegister => "input_register",
            Self::Holding => "holding",
        }
    }

    /// Whether it holds bits.
    pub fn is_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }
}

/// Where a value is on a Modbus device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register {
    /// Its table.
    pub table: Table,
    /// Its first zero-based address.
    pub address: u16,
}

impl Register {
    pub(super) fn read(section: &Section<'_>) -> Option<Self> {
        let given: Vec<_> = Table::ALL
            .iter()
            .filter_map(|&table| Some((table, section.get(table.name())?)))
            .collect();
        match (given.as_slice(), section.get("ref")) {
            (&[(table, address)], None) => {
                Some(Self { table, address: address.integer(0..=65_535)? })
            }
            ([], Some(reference)) => reference.parse(|text| {
                Self::from_reference(text).ok_or("expected a reference such as 40001 or 400001")
            }),
            _ => section
                .item
                .fail("give exactly one of coil, discrete, input_register, holding and ref"),
        }
    }

    fn from_reference(text: &str) -> Option<Self> {
        let (table, number) = text.split_at_checked(1).filter(|_| (5..=6).contains(&text.len()))?;
        let table = Table::ALL[REFERENCE_DIGITS.iter().position(|&digit| digit == table)?];
        Some(Self { table, address: number.parse::<u32>().ok()?.checked_sub(1)?.try_into().ok()? })
    }
}

/// In both notations: `holding 0 (ref 40001)`.
impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = Table::ALL
            .iter()
            .zip(REFERENCE_DIGITS)
            .find(|it| *it.0 == self.table)
            .map_or("", |it| it.1);
        let number = u32::from(self.address) + 1;
        let width = if number > 9999 { 5 } else { 4 };
        write!(f, "{} {} (ref {digit}{number:0width$})", self.table.name(), self.address)
    }
}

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
        let parities = [("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)];
        let line = Self {
            baud: section.get("baud").and_then(|it| it.integer(300..=4_000_000)).unwrap_or(19_200),
            data_bits: 8,
            parity: section
                .get("parity")
                .and_then(|it| it.one_of(parities))
                .unwrap_or(Parity::Even),
            stop_bits: section.get("stop_bits").and_then(|it| it.integer(1..=2)).unwrap_or(1),
        };
        Some((section.required("port")?.text()?.into(), line))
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
                    let data_bits = section.get("data_bits").and_then(|it| it.integer(7..=8));
                    line.data_bits = data_bits.unwrap_or(7);
                }
                (port, Transport::Serial(line), line.frame_gap())
            }
        };
        let (usual, is_rtu) = (Self::tcp(address), !transport.numbers_requests());
        let flag = |key| section.get(key).and_then(Item::flag).unwrap_or(false);
        let integer = |key, range| section.get(key).and_then(|it| it.integer(range));
        let writes = [
            ("multiple", Writes::Multiple),
            ("single", Writes::Single),
            ("halves", Writes::Halves),
        ];
        Some(Self {
            transport,
            is_ascii,
            repeats_early: !is_rtu
                && section.get("repeat_early").and_then(Item::flag).unwrap_or(true),
            unit: section
                .get("unit")
                .and_then(|it| it.integer(if is_rtu { 1..=255 } else { 0..=255 }))
                .unwrap_or(usual.unit),
            timeout: time(section, "timeout", Duration::from_millis(1)).unwrap_or(usual.timeout),
            settle: time(section, "settle", Duration::ZERO).unwrap_or_default(),
            gap: frame_gap + time(section, "gap", Duration::ZERO).unwrap_or_default(),
            echo: is_rtu && flag("echo"),
            writes: section.get("write").and_then(|it| it.one_of(writes)).unwrap_or(usual.writes),
            mask_write: flag("mask_write"),
            max_block: integer("max_block", 1..=2000).unwrap_or(usual.max_block),
            max_gap: integer("max_gap", 0..=2000).unwrap_or(usual.max_gap),
            order: section.get("order").and_then(Order::read).unwrap_or(usual.order),
            address: usual.address,
        })
    }
}

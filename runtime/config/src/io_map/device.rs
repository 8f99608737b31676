//! One device of an I/O map: how it is reached, and what it can take.

use std::time::Duration;

use super::{Order, Point};
use crate::reader::{Item, Section};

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

/// A serial line's settings. It always has eight data bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SerialLine {
    /// Bits a second.
    pub baud: u32,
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
    /// RTU frames through a TCP connection.
    RtuOverTcp,
    /// RTU on a serial port.
    Serial(SerialLine),
}

/// A Modbus device with its points.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Device {
    /// Its name in the map.
    pub name: String,
    /// How it is reached.
    pub transport: Transport,
    /// Host and port, or the serial port's path. Devices with the same address share a link.
    pub address: String,
    /// Its unit id.
    pub unit: u8,
    /// The longest wait for a connection or a reply.
    pub timeout: Duration,
    /// The silence after which the machine aborts.
    pub lost_after: Duration,
    /// The time between polls, if that is longer than the scan period.
    pub poll: Duration,
    /// Unchanged outputs are written again after so long.
    pub refresh: Option<Duration>,
    /// The wait after connecting.
    pub settle: Duration,
    /// The silence before each request.
    pub gap: Duration,
    /// The adapter hands back what it sends.
    pub echo: bool,
    /// It takes functions 5 and 6, not 15 and 16.
    pub single_writes: bool,
    /// The most addresses in one request.
    pub max_block: u16,
    /// The most unmapped addresses that a read may cross.
    pub max_gap: u16,
    /// The inputs on it that are used.
    pub inputs: Vec<Point>,
    /// All outputs on it.
    pub outputs: Vec<Point>,
    pub(super) order: Order,
}

impl Device {
    pub(super) fn read(item: Item<'_>, period: Duration) -> Option<Self> {
        let section = item.section();
        let drivers = [
            ("modbus-tcp", Some(Transport::Tcp)),
            ("modbus-rtu-tcp", Some(Transport::RtuOverTcp)),
            ("modbus-rtu", None),
        ];
        let link = match section.required("driver").and_then(|it| it.one_of(drivers)) {
            Some(Some(transport)) => section
                .required("address")
                .and_then(|it| it.parse(host_and_port))
                .map(|it| (it, transport)),
            Some(None) => {
                SerialLine::read(&section).map(|(port, line)| (port, Transport::Serial(line)))
            }
            None => None,
        };
        let Some((address, transport)) = link else {
            section.abandon();
            return None;
        };
        let time = |key, least| {
            section.get(key).and_then(|it| it.duration(least..=Duration::from_secs(60)))
        };
        let timeout =
            time("timeout", Duration::from_millis(1)).unwrap_or(Duration::from_millis(100));
        let poll = time("poll", Duration::ZERO).unwrap_or_default();
        let usual = Duration::from_millis(500).max(3 * period.max(poll)).max(2 * timeout);
        let frame_gap =
            if let Transport::Serial(line) = transport { line.frame_gap() } else { Duration::ZERO };
        let is_rtu = transport != Transport::Tcp;
        Some(Self {
            name: item.key.into(),
            transport,
            address,
            unit: section
                .get("unit")
                .and_then(|it| it.integer(if is_rtu { 1..=247 } else { 0..=255 }))
                .unwrap_or(1),
            timeout,
            lost_after: time("lost_after", 2 * period.max(poll)).unwrap_or(usual),
            poll,
            refresh: time("refresh", Duration::ZERO),
            settle: time("settle", Duration::ZERO).unwrap_or_default(),
            gap: frame_gap + time("gap", Duration::ZERO).unwrap_or_default(),
            echo: is_rtu && section.get("echo").and_then(Item::flag).unwrap_or(false),
            single_writes: section
                .get("write")
                .and_then(|it| it.one_of([("single", true), ("multiple", false)]))
                .unwrap_or(false),
            max_block: section.get("max_block").and_then(|it| it.integer(1..=2000)).unwrap_or(2000),
            max_gap: section.get("max_gap").and_then(|it| it.integer(0..=2000)).unwrap_or(0),
            order: section.get("order").and_then(Order::read).unwrap_or(Order::Abcd),
            inputs: Vec::new(),
            outputs: Vec::new(),
        })
    }

    /// Whether the two share a link, but cannot agree on how to speak on it.
    pub fn quarrels_with(&self, other: &Self) -> bool {
        self.address == other.address
            && (self.transport, self.echo) != (other.transport, other.echo)
    }
}

fn host_and_port(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err("expected a host and port, such as 127.0.0.1:502"),
    }
}

//! One device of an I/O map, whatever drives it.

use std::time::Duration;

use super::{Format, Location, Modbus, OpenProtocol, Point, Register, Table, Transport};
use crate::reader::Section;

pub(super) const LONGEST_POLL: Duration = Duration::from_secs(24 * 3600);
/// The least default of `carry` and `lost_after`.
const USUAL_PATIENCE: Duration = Duration::from_millis(500);

/// A device's driver, with the settings that are its own.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Driver {
    /// One of the `modbus-` drivers.
    Modbus(Modbus),
    /// `rpi-gpio`: a Raspberry Pi's header.
    PiGpio,
    /// `gpio`: the chip with this label, name or path.
    Gpio(String),
    /// `open-protocol`: a tightening controller.
    OpenProtocol(OpenProtocol),
}

impl Driver {
    fn read(section: &Section<'_>) -> Option<Self> {
        type Read = fn(&Section<'_>) -> Option<Driver>;
        let drivers: [(&str, Read); 9] = [
            ("modbus-tcp", |it| Self::modbus(it, Some(Transport::Tcp), false)),
            ("modbus-udp", |it| Self::modbus(it, Some(Transport::Udp), false)),
            ("modbus-rtu-tcp", |it| Self::modbus(it, Some(Transport::RtuOverTcp), false)),
            ("modbus-rtu", |it| Self::modbus(it, None, false)),
            ("modbus-ascii-tcp", |it| Self::modbus(it, Some(Transport::RtuOverTcp), true)),
            ("modbus-ascii", |it| Self::modbus(it, None, true)),
            ("rpi-gpio", |_| Some(Self::PiGpio)),
            ("gpio", |it| Some(Self::Gpio(it.required("chip")?.text()?.into()))),
            ("open-protocol", |it| OpenProtocol::read(it).map(Self::OpenProtocol)),
        ];
        section.required("driver")?.one_of(drivers)?(section)
    }

    fn modbus(section: &Section<'_>, transport: Option<Transport>, is_ascii: bool) -> Option<Self> {
        Modbus::read(section, transport, is_ascii).map(Self::Modbus)
    }
}

/// A device with its points.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Device {
    /// Its name in the map.
    pub name: String,
    /// What drives it.
    pub driver: Driver,
    /// The silence after which it is lost.
    pub lost_after: Duration,
    /// How long past its due time a reading stays good, while the driver tries again.
    pub carry: Duration,
    /// Its loss is only a warning: the machine can do without it.
    pub dispensable: bool,
    /// The time between polls, if that is longer than the scan period.
    pub poll: Duration,
    /// The inputs on it that are used.
    pub inputs: Vec<Point>,
    /// All outputs on it.
    pub outputs: Vec<Point>,
    pub(super) refresh: Option<Duration>,
    pub(super) rewrite: bool,
}

impl Device {
    pub(super) fn read(section: Section<'_>, period: Duration) -> Option<Self> {
        let Some(driver) = Driver::read(&section) else {
            section.abandon();
            return None;
        };
        let retries = USUAL_PATIENCE.max(match &driver {
            Driver::Modbus(modbus) => modbus.time_for_tries(3),
            Driver::OpenProtocol(tool) => 2 * tool.timeout,
            Driver::PiGpio | Driver::Gpio(_) => Duration::ZERO,
        });
        let between = |key, range| section.get(key).and_then(|it| it.duration(range));
        let poll = between("poll", Duration::ZERO..=LONGEST_POLL).unwrap_or_default();
        let interval = period.max(poll);
        let usual = match &driver {
            Driver::Modbus(modbus) => retries.max(interval + modbus.time_for_tries(3)),
            _ => retries,
        };
        let lost_after = between("lost_after", 2 * interval..=3 * LONGEST_POLL)
            .unwrap_or(usual.max(3 * interval));
        let is_modbus = matches!(driver, Driver::Modbus(_));
        Some(Self {
            name: section.item.key.into(),
            driver,
            lost_after,
            carry: between("carry", Duration::ZERO..=lost_after).unwrap_or(retries.min(lost_after)),
            dispensable: is_dispensable(&section).unwrap_or(false),
            poll,
            inputs: Vec::new(),
            outputs: Vec::new(),
            refresh: is_modbus.then(|| time(&section, "refresh", Duration::ZERO)).flatten(),
            rewrite: is_modbus.then(|| section.get("rewrite")?.flag()).flatten().unwrap_or(true),
        })
    }

    /// Where it is, in words: `unit 1 at 127.0.0.1:502`.
    pub fn whereabouts(&self) -> String {
        match &self.driver {
            Driver::Modbus(Modbus { unit, address, .. }) => format!("unit {unit} at {address}"),
            Driver::PiGpio => "the Raspberry Pi's header".into(),
            Driver::Gpio(chip) => format!("GPIO chip {chip}"),
            Driver::OpenProtocol(tool) => format!("the tool at {}", tool.address),
        }
    }

    /// Whether the two share a link, but cannot agree on how to speak on it.
    pub fn quarrels_with(&self, other: &Self) -> bool {
        match (&self.driver, &other.driver) {
            (Driver::Modbus(this), Driver::Modbus(that)) => {
                this.address == that.address
                    && (this.transport, this.is_ascii, this.echo)
                        != (that.transport, that.is_ascii, that.echo)
            }
            // A controller takes one client.
            (Driver::OpenProtocol(this), Driver::OpenProtocol(that)) => {
                this.address == that.address && !std::ptr::eq(self, other)
            }
            _ => false,
        }
    }

    /// Turns its points into registers of a Modbus TCP device, which a twin can serve.
    pub fn move_to_modbus(&mut self, address: String) {
        self.driver = Driver::Modbus(Modbus::tcp(address));
        for (table, points) in
            [(Table::InputRegister, &mut self.inputs), (Table::Holding, &mut self.outputs)]
        {
            let mut address = 0;
            for point in points {
                point.location = Location::Register(Register { table, address });
                address = address.saturating_add(Format::words(point.encoding.format));
            }
        }
    }
}

pub(super) fn is_dispensable(section: &Section<'_>) -> Option<bool> {
    section.get("on_loss")?.one_of([("abort", false), ("warn", true)])
}

pub(super) fn time(section: &Section<'_>, key: &str, least: Duration) -> Option<Duration> {
    section.get(key).and_then(|it| it.duration(least..=Duration::from_secs(60)))
}

pub(super) fn host_and_port(section: &Section<'_>) -> Option<String> {
    section.required("address")?.parse(|text| match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            // One device must have one name, since links and claims go by it.
            let host = host.to_lowercase();
            Ok(format!("{}:{port}", if host == "localhost" { "127.0.0.1" } else { &host }))
        }
        _ => Err("expected a host and port, such as 127.0.0.1:502"),
    })
}

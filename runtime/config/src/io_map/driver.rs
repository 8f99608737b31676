//! What drives a device.

use super::link::LINK;
use super::modbus::{MODBUS, Modbus, Transport};
use super::open_protocol::{OPEN_PROTOCOL, OpenProtocol};
use crate::reader::Section;

type ReadDriver = fn(&Section<'_>) -> Option<Driver>;

const DRIVERS: [(&str, ReadDriver); 10] = [
    ("modbus-tcp", |section| Driver::modbus(section, Some(Transport::Tcp), false)),
    ("modbus-udp", |section| Driver::modbus(section, Some(Transport::Udp), false)),
    ("modbus-rtu-tcp", |section| Driver::modbus(section, Some(Transport::RtuOverTcp), false)),
    ("modbus-rtu", |section| Driver::modbus(section, None, false)),
    ("modbus-ascii-tcp", |section| Driver::modbus(section, Some(Transport::RtuOverTcp), true)),
    ("modbus-ascii", |section| Driver::modbus(section, None, true)),
    ("rpi-gpio", |_| Some(Driver::PiGpio)),
    ("gpio", |section| Some(Driver::Gpio(section.required(DRIVER.chip)?.text()?.into()))),
    ("open-protocol", |section| OpenProtocol::read(section).map(Driver::OpenProtocol)),
    ("site", |_| Some(Driver::Site)),
];

crate::keys! {
    pub(super) DRIVER: LINK + MODBUS + OPEN_PROTOCOL {
        /// How it is reached
        driver: Choice<ReadDriver>(&DRIVERS),
        /// GPIO: the chip's label, name or path
        chip: Scalar,
    }
}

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
    /// `site`: the other machines of this daemon.
    Site,
}

impl Driver {
    /// Whether it leads to something outside the daemon.
    pub fn is_physical(&self) -> bool {
        !matches!(self, Self::Site)
    }

    pub(super) fn read(section: &Section<'_>) -> Option<Self> {
        section.read_required(DRIVER.driver)?(section)
    }

    fn modbus(section: &Section<'_>, transport: Option<Transport>, is_ascii: bool) -> Option<Self> {
        Modbus::read(section, transport, is_ascii).map(Self::Modbus)
    }
}

//! One device of an I/O map, whatever drives it.

use std::time::Duration;

use super::driver::{DRIVER, Driver};
use super::link::LONGEST_WAIT;
use super::point::{LONGEST_POLL, ON_LOSS, OutputDefaults};
use super::{Format, Location, Modbus, Point, Register, Table};
use crate::reader::Section;

/// The least default of `carry` and `lost_after`.
const USUAL_PATIENCE: Duration = Duration::from_millis(500);
const LONGEST_SILENCE: Duration = LONGEST_POLL.saturating_mul(3);

crate::keys! {
    pub(super) DEVICE: DRIVER {
        /// A longer time between polls
        poll: Time(Duration::ZERO, LONGEST_POLL),
        /// How long an input stays good after its read was due
        carry: Time(Duration::ZERO, LONGEST_SILENCE),
        /// The silence after which it is lost
        lost_after: Time(Duration::ZERO, LONGEST_SILENCE),
        /// What its loss does
        on_loss: Choice<bool>(&ON_LOSS),
        /// Modbus: writes unchanged outputs again
        refresh: Time(Duration::ZERO, LONGEST_WAIT),
        /// Modbus: restores outputs that it may have lost
        rewrite: Flag,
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
    pub(super) output_defaults: OutputDefaults,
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
            Driver::PiGpio | Driver::Gpio(_) | Driver::Site => Duration::ZERO,
        });
        let poll = section.read(DEVICE.poll).unwrap_or_default();
        let interval = period.max(poll);
        let usual = match &driver {
            Driver::Modbus(modbus) => retries.max(interval + modbus.time_for_tries(3)),
            _ => retries,
        };
        let lost_after = section
            .read(DEVICE.lost_after.at_least(2 * interval))
            .unwrap_or(usual.max(3 * interval));
        let is_modbus = matches!(driver, Driver::Modbus(_));
        Some(Self {
            name: section.item.key.into(),
            driver,
            lost_after,
            carry: section
                .read(DEVICE.carry.at_most(lost_after))
                .unwrap_or(retries.min(lost_after)),
            dispensable: section.read(DEVICE.on_loss).unwrap_or(false),
            poll,
            inputs: Vec::new(),
            outputs: Vec::new(),
            output_defaults: OutputDefaults {
                refresh: section.read_if(is_modbus, DEVICE.refresh),
                rewrite: section.read_if(is_modbus, DEVICE.rewrite).unwrap_or(true),
            },
        })
    }

    /// Where it is, in words: `unit 1 at 127.0.0.1:502`.
    pub fn whereabouts(&self) -> String {
        match &self.driver {
            Driver::Modbus(Modbus { unit, address, .. }) => format!("unit {unit} at {address}"),
            Driver::PiGpio => "the Raspberry Pi's header".into(),
            Driver::Site => "the site".into(),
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

//! One point of an I/O map: where it is, how it is encoded, and its safe value.

mod coding;
mod keys;

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use takt_core::{Field, Kind, OwnedValue};

use super::{Driver, Encoding, Function, Pin, Register, SiteSignal, Table, ToolItem};
use crate::diagnostic::Place;
use crate::reader::Section;
use coding::{pin, register, scaled, value};
pub(super) use keys::{LONGEST_POLL, ON_LOSS, POINT};

/// What a device's outputs have unless they say otherwise.
#[derive(Debug, Clone, Copy)]
pub(super) struct OutputDefaults {
    pub(super) refresh: Option<Duration>,
    pub(super) rewrite: bool,
}

/// Where a value is on its device.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Location {
    /// On a Modbus device.
    Register(Register),
    /// On a GPIO chip.
    Pin(Pin),
    /// On a tightening controller.
    Tool(ToolItem),
    /// Between the machines of a site.
    Site(SiteSignal),
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(register) => register.fmt(f),
            Self::Pin(pin) => write!(f, "pin {}", pin.line),
            Self::Site(signal) => write!(f, "signal {}", signal.name),
            Self::Tool(item) => write!(f, "item {}", item.name()),
        }
    }
}

/// A value on a device.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Point {
    /// Its name in the map.
    pub name: String,
    /// The index of the program's signal, if it has one of this name.
    pub signal: Option<usize>,
    /// Where it is.
    pub location: Location,
    /// How its words stand for a value.
    pub encoding: Encoding,
    /// How long a change of an input must last to count.
    pub debounce: Duration,
    /// The time between an input's reads, if that is longer than its device's.
    pub poll: Duration,
    /// An unchanged output is written again after so long.
    pub refresh: Option<Duration>,
    /// The output toggles, or counts up, at this interval for as long as the scan runs.
    pub heartbeat: Option<Duration>,
    /// An output's safe value.
    pub safe: OwnedValue,
    /// What an output gets in place of 0.
    pub idle: Option<Box<OwnedValue>>,
    /// An output is written again when its device may have lost it.
    pub rewrite: bool,
    /// It is a bool or a whole number, not a measure of something.
    pub is_discrete: bool,
    /// An input's change never waits for other readings.
    pub is_immediate: bool,
    /// The program marks this input `slow`.
    pub is_slow: bool,
    /// An output that moves nothing.
    pub is_lamp: bool,
    /// The machine can do without it, if it fails while its device answers.
    pub dispensable: bool,
    /// The inputs that announce this one's reading: by the program's word, and by the map's.
    pub(super) announcers: Vec<String>,
    pub(super) announced_by: Vec<String>,
    /// Where the map has it.
    pub place: Place,
}

impl Point {
    /// The table and the addresses that it takes, if it is on a Modbus device.
    pub fn registers(&self) -> Option<(Table, RangeInclusive<u16>)> {
        let Location::Register(Register { table, address }) = self.location else { return None };
        Some((table, address..=address.saturating_add(self.encoding.format.words() - 1)))
    }

    /// The `debounce` that its driver applies. A counter's is the kernel's.
    pub fn software_debounce(&self) -> Duration {
        if self.encoding.is_bool() { self.debounce } else { Duration::ZERO }
    }

    /// Reads a value for it: a bool, text, or a number in its unit or with another.
    pub fn parse(&self, text: &str) -> Result<OwnedValue, Box<dyn std::error::Error>> {
        if self.encoding.is_bool() {
            return Ok(Field::new("", "", Kind::Bool, None)?.parse_value(text)?);
        }
        value(text, &self.encoding, None)
    }

    pub(super) fn read(
        section: &Section<'_>,
        driver: &Driver,
        defaults: OutputDefaults,
        signal: Option<(usize, &Field)>,
        is_output: bool,
    ) -> Option<Self> {
        let (point, wanted) = (section.item, signal.map(|(_, field)| &field.kind));
        let (location, raw) = match driver {
            Driver::Modbus(modbus) => {
                let (register, encoding) = register(section, modbus, wanted, is_output)?;
                (Location::Register(register), encoding)
            }
            Driver::OpenProtocol(tool) => {
                let item = ToolItem::read(section, tool, is_output)?;
                (Location::Tool(item), item.encoding())
            }
            // A point that the program does not know is another machine's, in a map that they share.
            Driver::Site => {
                let (signal, encoding) = SiteSignal::read(section, signal?.1)?;
                (Location::Site(signal), encoding)
            }
            driver => {
                let (pin, encoding) = pin(section, matches!(driver, Driver::PiGpio), is_output)?;
                (Location::Pin(pin), encoding)
            }
        };
        let is_counter =
            matches!(location, Location::Pin(Pin { function: Function::Counter(_), .. }));
        let is_register = matches!(location, Location::Register(_));
        let (encoding, dimension) = match location {
            Location::Site(_) => (raw, wanted.map(Kind::dimension)),
            _ => scaled(section, raw, wanted)?,
        };
        let debounce = section.read_if(!is_output, POINT.debounce);
        if debounce.is_some() && !encoding.is_bool() && !is_counter {
            return point.fail("debounce applies only to a bool or a counter");
        }
        let heartbeat = section.read_if(is_output, POINT.heartbeat);
        if heartbeat.is_some() && (signal.is_some() || matches!(location, Location::Tool(_))) {
            return point
                .fail("a heartbeat must be a spare output, which the program does not drive");
        }
        if heartbeat.is_some() && encoding.is_text() {
            return point.fail("a heartbeat must be a bool or a number");
        }
        let safe = match is_output.then(|| section.get(POINT.safe)) {
            Some(Some(safe)) if encoding.is_bool() => safe.flag()?.into(),
            Some(Some(safe)) if encoding.is_text() => {
                safe.as_written()?.parse(|text| value(text, &encoding, None))?
            }
            Some(Some(safe)) => safe.parse(|text| value(text, &encoding, dimension))?,
            Some(None) => return point.fail("the output has no `safe` value"),
            None => OwnedValue::default(),
        };
        let idle = match (is_output && !encoding.is_bool() && !encoding.is_text())
            .then(|| section.get(POINT.idle))
            .flatten()
        {
            Some(idle) => Some(idle.parse(|text| value(text, &encoding, dimension))?),
            None => (!encoding.is_text() && encoding.encode(0.0.into()).is_none()).then_some(safe),
        };
        let field = signal.map(|(_, field)| field);
        let is = |property: fn(&Field) -> bool| field.is_some_and(property);
        let announced_by = section.read_if(!is_output, POINT.announced_by).into_iter().flatten();
        Some(Self {
            idle: idle.map(Box::new),
            rewrite: section
                .read_if(is_register && is_output, POINT.rewrite)
                .unwrap_or(defaults.rewrite),
            is_discrete: encoding.is_bool() || is(|field| !matches!(field.kind, Kind::Quantity(_))),
            is_immediate: section
                .read_if(!is_output, POINT.immediate)
                .unwrap_or(is(|field| field.immediate || is_emergency_stop(field))),
            is_slow: is(|field| field.slow),
            is_lamp: is(Field::is_lamp),
            dispensable: section
                .read(POINT.on_loss)
                .unwrap_or(is(|field| field.slow || field.is_lamp())),
            announcers: field.map(|field| field.announcers.clone()).unwrap_or_default(),
            announced_by: announced_by
                .map(|name| name.text().map(String::from))
                .collect::<Option<_>>()?,
            name: field.map_or(point.key, |field| &field.name).into(),
            signal: signal.map(|(index, _)| index),
            location,
            encoding,
            debounce: debounce.unwrap_or_default(),
            poll: section.read_if(is_register && !is_output, POINT.poll).unwrap_or_default(),
            refresh: section.read_if(is_register && is_output, POINT.refresh).or(defaults.refresh),
            heartbeat,
            safe,
            place: point.place(),
        })
    }
}

/// A compiled program cannot be asked what it does with an input, so its name must tell.
fn is_emergency_stop(field: &Field) -> bool {
    let name = format!("_{}", field.name.to_lowercase().replace('-', "_"));
    field.kind == Kind::Bool
        && ["_estop", "_e_stop", "_emergency"].iter().any(|word| name.contains(word))
}

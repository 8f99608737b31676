//! One point of an I/O map: where it is, how it is encoded, and its safe value.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use takt_core::units::{self, Dimension, Unit};
use takt_core::{Field, Kind};

use super::gpio::PIN;
use super::link::LONGEST_WAIT;
use super::open_protocol::TOOL_ITEM;
use super::register::REGISTER;
use super::{
    Driver, Encoding, Format, Function, Modbus, Order, Pin, Register, Table, ToolItem, Writes,
};
use crate::diagnostic::Place;
use crate::reader::{Item, Section};

pub(super) const LONGEST_POLL: Duration = Duration::from_secs(24 * 3600);
/// Each with whether the machine can do without what is lost.
pub(super) const ON_LOSS: [(&str, bool); 2] = [("abort", false), ("warn", true)];

crate::keys! {
    pub(super) POINT: REGISTER + PIN + TOOL_ITEM {
        /// Modbus: on the wire
        r#type: Choice<Format>(&Format::NAMES),
        /// Modbus: one bit of a register
        bit: Whole<u8>(0, 15),
        /// Modbus: of the bytes of a value
        order: Choice<Order>(&Order::NAMES),
        /// Modbus: an input's raw values that mean no reading
        invalid: List(&Scalar),
        /// A bool is on at the low level, or when its bit is 0
        active_low: Flag,
        /// Value = raw × scale + offset
        scale: Scalar,
        /// Value = raw × scale + offset
        offset: Scalar,
        /// Of the value
        unit: Text,
        /// How long an input's change must last
        debounce: Time(Duration::ZERO, LONGEST_WAIT),
        /// The inputs whose change announces this input's reading
        announced_by: List(&Text),
        /// An input's change never waits for other readings
        immediate: Flag,
        /// Modbus: a longer time between an input's reads
        poll: Time(Duration::ZERO, LONGEST_POLL),
        /// An output's safe value
        safe: Scalar,
        /// What a numeric output gets in place of 0
        idle: Scalar,
        /// On a spare output: the interval of its change
        heartbeat: Time(Duration::from_millis(10), LONGEST_WAIT),
        /// Modbus: writes an output again though unchanged
        refresh: Time(Duration::ZERO, LONGEST_WAIT),
        /// Modbus: restores an output if its device may have lost it
        rewrite: Flag,
        /// What its failure does, while its device answers
        on_loss: Choice<bool>(&ON_LOSS),
    }
}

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
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(register) => register.fmt(f),
            Self::Pin(pin) => write!(f, "pin {}", pin.line),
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
    /// An output's safe value, in SI units.
    pub safe: f64,
    /// What an output gets in place of 0.
    pub idle: Option<f64>,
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

    /// Reads a value for it, into SI units: a bool, or a number in its unit or with another.
    pub fn parse(&self, text: &str) -> Result<f64, Box<dyn std::error::Error>> {
        if self.encoding.is_bool() {
            return Ok(Field::new("", "", Kind::Bool, None)?.parse(text)?);
        }
        number(text, &self.encoding, None)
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
            Driver::Modbus(modbus) => register(section, modbus, wanted, is_output)?,
            Driver::OpenProtocol(tool) => {
                let item = ToolItem::read(section, tool, is_output)?;
                (Location::Tool(item), item.encoding())
            }
            driver => pin(section, matches!(driver, Driver::PiGpio), is_output)?,
        };
        let is_counter =
            matches!(location, Location::Pin(Pin { function: Function::Counter(_), .. }));
        let is_register = matches!(location, Location::Register(_));
        let (encoding, dimension) = scaled(section, raw, wanted)?;
        let debounce = section.read_if(!is_output, POINT.debounce);
        if debounce.is_some() && !encoding.is_bool() && !is_counter {
            return point.fail("debounce applies only to a bool or a counter");
        }
        let heartbeat = section.read_if(is_output, POINT.heartbeat);
        if heartbeat.is_some() && (signal.is_some() || matches!(location, Location::Tool(_))) {
            return point
                .fail("a heartbeat must be a spare output, which the program does not drive");
        }
        let safe = match is_output.then(|| section.get(POINT.safe)) {
            Some(Some(safe)) if encoding.is_bool() => f64::from(u8::from(safe.flag()?)),
            Some(Some(safe)) => safe.parse(|text| number(text, &encoding, dimension))?,
            Some(None) => return point.fail("the output has no `safe` value"),
            None => 0.0,
        };
        let idle =
            match (is_output && !encoding.is_bool()).then(|| section.get(POINT.idle)).flatten() {
                Some(idle) => Some(idle.parse(|text| number(text, &encoding, dimension))?),
                None => encoding.encode(0.0).is_none().then_some(safe),
            };
        let field = signal.map(|(_, field)| field);
        let is = |property: fn(&Field) -> bool| field.is_some_and(property);
        let announced_by = section.read_if(!is_output, POINT.announced_by).into_iter().flatten();
        Some(Self {
            idle,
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
            name: point.key.into(),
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

fn register(
    section: &Section<'_>,
    device: &Modbus,
    wanted: Option<&Kind>,
    is_output: bool,
) -> Option<(Location, Encoding)> {
    let (point, register) = (section.item, Register::read(section)?);
    let table = register.table;
    if is_output && matches!(table, Table::Discrete | Table::InputRegister) {
        return point
            .fail(format!("an output needs a coil or a holding register, not {}", table.name()));
    }
    // With no program, a map must still load as it does with one.
    let is_word =
        |safe: Item<'_>| safe.text().is_some_and(|it| it.starts_with(char::is_alphabetic));
    let looks_like_bool = || {
        if is_output {
            section.get(POINT.safe).is_some_and(is_word)
        } else {
            section.get(POINT.debounce).is_some()
        }
    };
    let format = match (section.get(POINT.bit), section.get(POINT.r#type)) {
        (Some(bit), _) if table.is_bits() => return bit.fail("only a register has bits"),
        (Some(_), _) => Format::Bit(section.read(POINT.bit)?),
        (None, Some(_)) => section.read(POINT.r#type)?,
        (None, None)
            if table.is_bits() || wanted.map_or_else(looks_like_bool, |it| *it == Kind::Bool) =>
        {
            Format::Bool
        }
        (None, None) => Format::U16,
    };
    if table.is_bits() && format != Format::Bool {
        return point.fail(format!("a {} holds only a bool", table.name()));
    }
    if register.address.checked_add(format.words() - 1).is_none() {
        return point.fail("the value runs past address 65535");
    }
    if is_output && device.writes == Writes::Single && format.words() > 1 {
        return point.fail(
            "`write: single` cannot write a value of several registers; `write: halves` can",
        );
    }
    let markers = section.read_if(!is_output, POINT.invalid).into_iter().flatten();
    let encoding = Encoding {
        invalid: markers.map(|it| marker(it, format)).collect::<Option<_>>()?,
        inverted: matches!(format, Format::Bool | Format::Bit(_))
            && section.read_or(POINT.active_low, false)?,
        order: section.read_or(POINT.order, device.order)?,
        ..Encoding::plain(format, 1.0)
    };
    Some((Location::Register(register), encoding))
}

fn pin(section: &Section<'_>, on_pi: bool, is_output: bool) -> Option<(Location, Encoding)> {
    let pin = Pin::read(section, on_pi, is_output, section.read_or(POINT.active_low, false)?)?;
    let encoding = match pin.function {
        Function::Level => Encoding::plain(Format::Bool, 1.0),
        Function::Counter(_) => Encoding::plain(Format::U32, 1.0),
        Function::Pwm { .. } => Encoding::plain(Format::U16, 1.0 / f64::from(u16::MAX)),
    };
    Some((Location::Pin(pin), encoding))
}

/// Adds the map's scale, offset and unit to a raw encoding, and holds it against the program's signal.
fn scaled(
    section: &Section<'_>,
    raw: Encoding,
    wanted: Option<&Kind>,
) -> Option<(Encoding, Option<Dimension>)> {
    let [scale, offset, unit] =
        [section.get(POINT.scale), section.get(POINT.offset), section.get(POINT.unit)];
    if wanted.is_some_and(|kind| (*kind == Kind::Bool) != raw.is_bool()) {
        let (needs, gives) =
            if raw.is_bool() { ("a number", "a bool") } else { ("a bool", "a number") };
        return section.item.fail(format!("the program needs {needs}, but the map gives {gives}"));
    }
    if let Some(misplaced) = scale.or(offset).or(unit).filter(|_| raw.is_bool()) {
        return misplaced.fail("does not apply to a bool");
    }
    let dimension =
        wanted.map(|kind| if let Kind::Quantity(it) = kind { *it } else { Dimension::Ratio });
    let symbol = unit.map_or(Some(""), Item::text)?;
    let unit = dimension.map_or_else(|| Unit::parse(symbol), |it| Unit::parse_as(symbol, it));
    let nonzero = |item: Item<'_>| {
        item.number().and_then(|it| if it == 0.0 { item.fail("must not be 0") } else { Some(it) })
    };
    let encoding = Encoding {
        scale: raw.scale * scale.map_or(Some(1.0), nonzero)?,
        offset: offset.map_or(Some(0.0), Item::number)?,
        unit: unit.map_or_else(|cause| section.item.fail(cause), Some)?,
        ..raw
    };
    Some((encoding, dimension))
}

/// A marker's bits, whether it is written as `0x8000` or as `-32768`.
fn marker(item: Item<'_>, format: Format) -> Option<u64> {
    let width = 16 * u32::from(format.words());
    let fitting = |raw: &i128| (-(1 << (width - 1))..1 << width).contains(raw);
    let raw = item.parse(|text| {
        text.parse().ok().filter(fitting).ok_or(format!("expected a whole number of {width} bits"))
    })?;
    Some(raw as u64 & u64::MAX >> (64 - width))
}

/// A value is in the point's unit, unless it brings its own.
fn number(
    text: &str,
    encoding: &Encoding,
    dimension: Option<Dimension>,
) -> Result<f64, Box<dyn std::error::Error>> {
    let value = match units::split_number(text)? {
        (number, "") => encoding.unit.to_si(number),
        _ => {
            units::parse_quantity(
                text,
                dimension.or(encoding.unit.dimension()).unwrap_or(Dimension::Ratio),
            )?
            .0
        }
    };
    encoding
        .encode(value)
        .map(|_| value)
        .ok_or_else(|| "the value does not fit the register".into())
}

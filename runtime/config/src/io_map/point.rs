//! One point of an I/O map: where it is, how it is encoded, and its safe value.

use std::ops::RangeInclusive;
use std::time::Duration;

use takt_core::units::{self, Dimension, Unit};
use takt_core::{Field, Kind};

use super::encoding::{Encoding, Format, Order};
use crate::diagnostic::Place;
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

/// A value on a device.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Point {
    /// Its name in the map.
    pub name: String,
    /// The index of the program's signal, if it has one of this name.
    pub signal: Option<usize>,
    /// Its table.
    pub table: Table,
    /// Its first zero-based address.
    pub address: u16,
    /// How its words stand for a value.
    pub encoding: Encoding,
    /// How long a change of an input must last to count.
    pub debounce: Duration,
    /// An output's safe value, in SI units.
    pub safe: f64,
    pub(super) place: Place,
}

impl Point {
    /// The addresses that it takes.
    pub fn addresses(&self) -> RangeInclusive<u16> {
        self.address..=self.address + (self.encoding.format.words() - 1)
    }

    /// Its address in both notations: `holding 0 (ref 40001)`.
    pub fn location(&self) -> String {
        let digit = Table::ALL
            .iter()
            .zip(REFERENCE_DIGITS)
            .find(|(table, _)| **table == self.table)
            .map_or("", |it| it.1);
        let number = u32::from(self.address) + 1;
        let width = if number > 9999 { 5 } else { 4 };
        format!("{} {} (ref {digit}{number:0width$})", self.table.name(), self.address)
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
        order: Order,
        signal: Option<(usize, &Field)>,
        is_output: bool,
    ) -> Option<Self> {
        let point = section.item;
        let [kind, bit, own_order, scale, offset, unit] =
            ["type", "bit", "order", "scale", "offset", "unit"].map(|key| section.get(key));
        let (safe, debounce) =
            if is_output { (section.get("safe"), None) } else { (None, section.get("debounce")) };
        let invalid = if is_output { None } else { section.get("invalid") };
        let (table, address) = location(section)?;
        if is_output && matches!(table, Table::Discrete | Table::InputRegister) {
            return point.fail(format!(
                "an output needs a coil or a holding register, not {}",
                table.name()
            ));
        }
        let wanted = signal.map(|(_, field)| &field.kind);
        let format = match (bit, kind) {
            (Some(bit), _) if table.is_bits() => return bit.fail("only a register has bits"),
            (Some(bit), _) => Format::Bit(bit.integer(0..=15)?),
            (None, Some(kind)) => kind.one_of(Format::NAMES)?,
            (None, None) if table.is_bits() || wanted == Some(&Kind::Bool) => Format::Bool,
            (None, None) => Format::U16,
        };
        let is_bool = matches!(format, Format::Bool | Format::Bit(_));
        if table.is_bits() && !is_bool {
            return point.fail(format!("a {} holds only a bool", table.name()));
        }
        if address.checked_add(format.words() - 1).is_none() {
            return point.fail("the value runs past address 65535");
        }
        if wanted.is_some_and(|kind| (*kind == Kind::Bool) != is_bool) {
            let (needs, gives) =
                if is_bool { ("a number", "a bool") } else { ("a bool", "a number") };
            return point.fail(format!("the program needs {needs}, but the map gives {gives}"));
        }
        if let Some(misplaced) = if is_bool { scale.or(offset).or(unit) } else { debounce } {
            return misplaced.fail(if is_bool {
                "does not apply to a bool"
            } else {
                "applies only to a bool"
            });
        }
        let dimension =
            wanted.map(|kind| if let Kind::Quantity(it) = kind { *it } else { Dimension::Ratio });
        let symbol = unit.map_or(Some(""), Item::text)?;
        let unit = dimension.map_or_else(|| Unit::parse(symbol), |it| Unit::parse_as(symbol, it));
        let encoding = Encoding {
            format,
            invalid: invalid
                .into_iter()
                .flat_map(Item::list)
                .map(|it| marker(it, format))
                .collect::<Option<_>>()?,
            order: own_order.map_or(Some(order), Order::read)?,
            scale: scale.map_or(Some(1.0), |it| {
                it.number().and_then(|scale| {
                    if scale == 0.0 { it.fail("must not be 0") } else { Some(scale) }
                })
            })?,
            offset: offset.map_or(Some(0.0), Item::number)?,
            unit: unit.map_or_else(|cause| point.fail(cause), Some)?,
        };
        let safe = match safe {
            Some(safe) if is_bool => f64::from(u8::from(safe.flag()?)),
            Some(safe) => safe.parse(|text| number(text, &encoding, dimension))?,
            None if is_output => return point.fail("the output has no `safe` value"),
            None => 0.0,
        };
        Some(Self {
            name: point.key.into(),
            signal: signal.map(|(index, _)| index),
            table,
            address,
            debounce: debounce.map_or(Some(Duration::ZERO), |it| {
                it.duration(Duration::ZERO..=Duration::from_secs(10))
            })?,
            encoding,
            safe,
            place: point.place(),
        })
    }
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

fn location(section: &Section<'_>) -> Option<(Table, u16)> {
    let given: Vec<_> =
        Table::ALL.iter().filter_map(|&table| Some((table, section.get(table.name())?))).collect();
    match (given.as_slice(), section.get("ref")) {
        (&[(table, address)], None) => Some((table, address.integer(0..=65_535)?)),
        ([], Some(reference)) => reference.parse(|text| {
            from_reference(text).ok_or("expected a reference such as 40001 or 400001")
        }),
        _ => {
            section.item.fail("give exactly one of coil, discrete, input_register, holding and ref")
        }
    }
}

fn from_reference(text: &str) -> Option<(Table, u16)> {
    let (table, number) = text.split_at_checked(1).filter(|_| (5..=6).contains(&text.len()))?;
    let table = Table::ALL[REFERENCE_DIGITS.iter().position(|&digit| digit == table)?];
    Some((table, number.parse::<u32>().ok()?.checked_sub(1)?.try_into().ok()?))
}

//! The keys of a point that say where it is and how it is encoded.

use takt_core::runtime::Storage;
use takt_core::units::{self, Dimension, Unit};
use takt_core::{IntegerType, Kind, OwnedValue, Value};

use super::keys::POINT;
use crate::io_map::encoding::BitField;
use crate::io_map::{Encoding, Format, Function, Modbus, Pin, Register, Table, Writes};
use crate::reader::{Item, Section};

/// What one request can both read and write.
const MOST_WORDS: u16 = 123;

pub(super) fn register(
    section: &Section<'_>,
    device: &Modbus,
    wanted: Option<&Kind>,
    is_output: bool,
) -> Option<(Register, Encoding)> {
    let (point, register) = (section.item, Register::read(section)?);
    let table = register.table;
    if is_output && matches!(table, Table::Discrete | Table::InputRegister) {
        return point
            .fail(format!("an output needs a coil or a holding register, not {}", table.name()));
    }
    let format = format(section, table, wanted, is_output)?;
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
    if matches!(format, Format::Text(_)) && format.words() > device.max_block.min(MOST_WORDS) {
        let most = 2 * device.max_block.min(MOST_WORDS);
        return point
            .fail(format!("one request to this device carries at most {most} bytes of text"));
    }
    let field = match section.get(POINT.bits) {
        Some(bits) if !matches!(format, Format::U16 | Format::I16 | Format::Bcd16) => {
            return bits.fail("applies only to one register of type u16, i16 or bcd16");
        }
        Some(bits) => Some(bits.parse(bit_field)?),
        None => None,
    };
    let mut encoding = Encoding {
        field,
        inverted: matches!(format, Format::Bool | Format::Bit(_))
            && section.read_or(POINT.active_low, false)?,
        order: section.read_or(POINT.order, device.order)?,
        ..Encoding::plain(format, 1.0)
    };
    let markers = section.read_if(!is_output, POINT.invalid).into_iter().flatten();
    encoding.invalid = markers.map(|item| marker(item, &encoding)).collect::<Option<_>>()?;
    Some((register, encoding))
}

fn format(
    section: &Section<'_>,
    table: Table,
    wanted: Option<&Kind>,
    is_output: bool,
) -> Option<Format> {
    // With no program, a map must still load as it does with one.
    let is_word =
        |safe: Item<'_>| safe.text().is_some_and(|text| text.starts_with(char::is_alphabetic));
    let looks_like_bool = || {
        if is_output {
            section.get(POINT.safe).is_some_and(is_word)
        } else {
            section.get(POINT.debounce).is_some()
        }
    };
    let format = match (section.get(POINT.bit), section.get(POINT.r#type), wanted) {
        (Some(bit), ..) if table.is_bits() => return bit.fail("only a register has bits"),
        (Some(_), ..) => Format::Bit(section.read(POINT.bit)?),
        (None, Some(_), _) => section.read(POINT.r#type)?,
        _ if table.is_bits() || wanted.map_or_else(looks_like_bool, |kind| *kind == Kind::Bool) => {
            Format::Bool
        }
        (.., Some(Kind::Text(capacity))) => {
            return section
                .item
                .fail(format!("the program needs text: give `type: text, length: {capacity}`"));
        }
        (.., Some(Kind::Integer(integer)))
            if integer.size() > 2 && section.get(POINT.bits).is_none() =>
        {
            return section.item.fail(format!(
                "the program's signal is {}: give the device's `type`",
                integer.name()
            ));
        }
        (.., Some(Kind::Integer(integer)))
            if integer.is_signed() && section.get(POINT.bits).is_none() =>
        {
            Format::I16
        }
        _ => Format::U16,
    };
    match (format, section.get(POINT.length)) {
        (Format::Text(_), Some(_)) => section.read(POINT.length).map(Format::Text),
        (Format::Text(_), None) => section.item.fail("text needs a `length`, in bytes"),
        (_, Some(length)) => length.fail("applies only to text"),
        (format, None) => Some(format),
    }
}

/// `4..7`, or as a manual has it: `7..4`, `4-7`.
fn bit_field(text: &str) -> Result<BitField, &'static str> {
    let ends = text.split_once("..").or_else(|| text.split_once(['-', ':']));
    let bit = |text: &str| text.trim().parse().ok().filter(|&bit: &u32| bit < 16);
    let ends = ends.and_then(|(one, other)| bit(one).zip(bit(other)));
    let (one, other) = ends.ok_or("expected two bits from 0 to 15, such as 4..7")?;
    Ok(BitField { lowest: one.min(other), highest: one.max(other) })
}

pub(super) fn pin(section: &Section<'_>, on_pi: bool, is_output: bool) -> Option<(Pin, Encoding)> {
    let pin = Pin::read(section, on_pi, is_output, section.read_or(POINT.active_low, false)?)?;
    let encoding = match pin.function {
        Function::Level => Encoding::plain(Format::Bool, 1.0),
        Function::Counter(_) => Encoding::plain(Format::U32, 1.0),
        Function::Pwm { .. } => Encoding::plain(Format::U16, 1.0 / f64::from(u16::MAX)),
    };
    Some((pin, encoding))
}

/// Adds the map's scale, offset and unit to a raw encoding, and holds it against the program's signal.
pub(super) fn scaled(
    section: &Section<'_>,
    raw: Encoding,
    wanted: Option<&Kind>,
) -> Option<(Encoding, Option<Dimension>)> {
    let [scale, offset, unit] =
        [section.get(POINT.scale), section.get(POINT.offset), section.get(POINT.unit)];
    let sort = |is_bool, is_text| match (is_bool, is_text) {
        (true, _) => "a bool",
        (_, true) => "text",
        _ => "a number",
    };
    let gives = sort(raw.is_bool(), raw.is_text());
    let needs =
        wanted.map_or(gives, |kind| sort(*kind == Kind::Bool, matches!(kind, Kind::Text(_))));
    if needs != gives {
        return section.item.fail(format!("the program needs {needs}, but the map gives {gives}"));
    }
    if let Some(misplaced) = scale.or(offset).or(unit).filter(|_| raw.is_bool() || raw.is_text()) {
        return misplaced.fail(format!("does not apply to {gives}"));
    }
    let dimension = wanted.map(Kind::dimension);
    let symbol = unit.map_or(Some(""), Item::text)?;
    let unit = dimension.map_or_else(|| Unit::parse(symbol), |it| Unit::parse_as(symbol, it));
    let nonzero = |item: Item<'_>| {
        item.number().and_then(|it| if it == 0.0 { item.fail("must not be 0") } else { Some(it) })
    };
    let mut encoding = Encoding {
        scale: raw.scale * scale.map_or(Some(1.0), nonzero)?,
        offset: offset.map_or(Some(0.0), Item::number)?,
        unit: unit.map_or_else(|cause| section.item.fail(cause), Some)?,
        ..raw
    };
    if let Some(kind) = wanted {
        encoding.storage = kind.storage();
    } else if encoding.is_plain_integer() && encoding.unit.symbol().is_empty() {
        let is_signed = encoding.format.is_signed();
        encoding.storage =
            Storage::Integer(if is_signed { IntegerType::Lint } else { IntegerType::Ulint });
    }
    Some((encoding, dimension))
}

/// A marker's text; or its bits, whether it is written as `0x8000` or as `-32768`.
fn marker(item: Item<'_>, encoding: &Encoding) -> Option<OwnedValue> {
    if encoding.is_text() {
        return item.as_written()?.parse(|text| value(text, encoding, None));
    }
    let width = encoding.width();
    let fitting = |raw: &i128| (-(1 << (width - 1))..1 << width).contains(raw);
    let raw = item.parse(|text| {
        units::parse_integer(text)
            .ok()
            .filter(fitting)
            .ok_or(format!("expected a whole number of {width} bits"))
    })?;
    Some(OwnedValue::Integer(raw & ((1 << width) - 1)))
}

/// Text, or a number. That is in the point's unit, unless it brings its own.
pub(super) fn value(
    text: &str,
    encoding: &Encoding,
    dimension: Option<Dimension>,
) -> Result<OwnedValue, Box<dyn std::error::Error>> {
    let value = match units::parse_integer(text) {
        _ if encoding.is_text() => Value::Text(text.as_bytes()),
        Ok(whole)
            if matches!(encoding.storage, Storage::Integer(_))
                && encoding.unit.symbol().is_empty() =>
        {
            Value::Integer(whole)
        }
        _ => Value::Real(match units::split_number(text)? {
            (number, "") => encoding.unit.to_si(number),
            _ => {
                units::parse_quantity(
                    text,
                    dimension.or(encoding.unit.dimension()).unwrap_or(Dimension::Ratio),
                )?
                .0
            }
        }),
    };
    encoding.encode(value).ok_or("the value does not fit the register")?;
    Ok(encoding
        .storage
        .convert(value)
        .map_err(|_| "the value does not fit the program's signal")?)
}

//! What the built-in functions and blocks do.

pub mod block;
mod format;
mod parse;
mod strings;

use std::fmt::Write;
use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayString;
use jiff::civil;

use crate::host::Arguments;
use crate::ir::Native;
use crate::pointer::Variables;
use crate::trap::Cause;

const EPOCH: civil::Date = civil::date(1970, 1, 1);
pub const MILLISECOND: i64 = 1_000_000;
pub const SECOND: i64 = 1000 * MILLISECOND;
pub const DAY: i64 = 86_400 * SECOND;
/// The units of a TIME literal, in nanoseconds.
const TIME_UNITS: [(&str, i64); 7] = [
    ("d", DAY),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", MILLISECOND),
    ("us", 1000),
    ("ns", 1),
];
/// No value is longer as text, and no more of a text is read as a value.
pub const LONGEST_VALUE: usize = 80;

/// Carries out `function`, and says how many bytes that went through.
pub fn call(
    function: Native,
    arguments: &mut Arguments<'_>,
    variables: &Variables,
) -> Result<usize, Cause> {
    let reach = |arguments: &Arguments<'_>, pointer: usize| -> Result<Range<usize>, Cause> {
        let size = u32::try_from(arguments.integer(2)).map_err(|_| Cause::StrayPointer)?;
        if size == 0 {
            return Ok(0..0);
        }
        let start = variables.reach(arguments.bits(pointer) as u32, 0, size)?.start;
        Ok(start..start + size as usize)
    };
    match function {
        Native::Format(notation, dialect) => {
            let mut text = ArrayString::<LONGEST_VALUE>::new();
            let value =
                format::Value { ty: arguments.ty(0), bits: arguments.bits(0), notation, dialect };
            _ = write!(text, "{value}");
            strings::set_characters(arguments, text.bytes().map(u16::from));
            Ok(LONGEST_VALUE)
        }
        Native::Parse(notation, dialect) => {
            let characters = arguments.slot(0).text(arguments.memory).characters(arguments.memory);
            let ascii = characters.map_while(|unit| u8::try_from(unit).ok().filter(u8::is_ascii));
            let mut text = ArrayString::<LONGEST_VALUE>::new();
            for byte in ascii.skip_while(u8::is_ascii_whitespace).take(LONGEST_VALUE) {
                text.push(byte.to_ascii_lowercase().into());
            }
            arguments
                .set_bits(parse::value(&text, arguments.result.ty, notation, dialect).unwrap_or(0));
            Ok(arguments.bytes(0).len())
        }
        Native::Choose => {
            let selector = within(arguments.integer(0), 0..=arguments.count() as i128 - 2)?;
            let (from, to) = (arguments.slot(selector as usize + 1), arguments.result.range());
            if from.ty.is_text() {
                from.text(arguments.memory).copy_into(arguments.memory, to);
            } else if from.ty == arguments.result.ty {
                arguments.memory.copy_within(from.range(), to.start);
            }
            Ok(0)
        }
        Native::ToBcd | Native::FromBcd | Native::IsBcd => {
            let bits = arguments.bits(0);
            let digits = |base: u64| (0..16).map(move |place| bits / base.pow(place) % base);
            let number = |digits: &mut dyn Iterator<Item = u64>, base: u64| {
                digits.zip(0..).map(|(digit, place)| digit * base.pow(place)).sum()
            };
            let is_bcd = digits(16).all(|digit| digit < 10);
            arguments.set_bits(match function {
                Native::ToBcd => number(&mut digits(10), 16),
                Native::FromBcd if is_bcd => number(&mut digits(16), 10),
                _ => is_bcd.into(),
            });
            Ok(LONGEST_VALUE)
        }
        Native::ReverseBytes => {
            arguments.set_bits(arguments.bits(0));
            arguments.result_mut().reverse();
            Ok(0)
        }
        Native::Date => {
            let date = midnight(arguments.integer(0), arguments.integer(1), arguments.integer(2))?;
            arguments.set_bits(date as u64);
            Ok(0)
        }
        Native::CopyMemory => {
            let (to, from) = (reach(arguments, 0)?, reach(arguments, 1)?);
            arguments.memory.copy_within(from, to.start);
            arguments.set_bits(arguments.bits(0));
            Ok(to.len())
        }
        Native::FillMemory => {
            let (to, byte) = (reach(arguments, 0)?, arguments.bits(1) as u8);
            arguments.memory[to.clone()].fill(byte);
            arguments.set_bits(arguments.bits(0));
            Ok(to.len())
        }
        Native::CompareMemory => {
            let (one, other) = (reach(arguments, 0)?, reach(arguments, 1)?);
            let order = arguments.memory[one.clone()].cmp(&arguments.memory[other]);
            arguments.set_bits(order as i64 as u64);
            Ok(one.len())
        }
        _ => Ok(strings::call(function, arguments)),
    }
}

pub fn within(value: i128, range: RangeInclusive<i128>) -> Result<i128, Cause> {
    let (low, high) = (*range.start(), *range.end());
    if range.contains(&value) { Ok(value) } else { Err(Cause::Subrange { value, low, high }) }
}

/// In nanoseconds since 1970, for the years that 64 bits of them reach.
fn midnight(year: i128, month: i128, day: i128) -> Result<i64, Cause> {
    let (year, month) = (within(year, 1678..=2261)? as i16, within(month, 1..=12)? as i8);
    let day = within(day, 1..=civil::date(year, month, 1).days_in_month().into())? as i8;
    Ok(civil::date(year, month, day).duration_since(EPOCH).as_secs() * SECOND)
}

//! Values as text, without allocating.

use std::fmt::{self, Write};

use arrayvec::ArrayString;
use jiff::SignedDuration;

use super::{DAY, EPOCH, MILLISECOND, SECOND, TIME_UNITS};
use crate::arithmetic;
use crate::ir::{Dialect, Notation, Type};

/// What `*_TO_STRING` is given.
pub struct Value {
    pub ty: Type,
    pub bits: u64,
    pub notation: Notation,
    pub dialect: Dialect,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Self { ty, bits, notation, dialect } = self;
        let is_matiec = dialect == Dialect::Matiec;
        let nanoseconds = bits as i64;
        let date =
            || EPOCH.saturating_add(SignedDuration::from_hours(24 * nanoseconds.div_euclid(DAY)));
        let clock = fmt::from_fn(|f| clock(f, nanoseconds.rem_euclid(DAY), dialect));
        match (notation, ty) {
            (Notation::Time, _) if is_matiec => matiec_time(f, nanoseconds),
            (Notation::Time, _) => time(f, nanoseconds),
            (Notation::Date, _) => write!(f, "D#{}", date()),
            (Notation::DateAndTime, _) => write!(f, "DT#{}-{clock}", date()),
            (Notation::TimeOfDay, _) => write!(f, "TOD#{clock}"),
            (_, Type::Bool) => f.write_str(if bits == 0 { "FALSE" } else { "TRUE" }),
            (Notation::Bits, _) if is_matiec => write!(f, "16#{bits:x}"),
            (_, Type::F32 | Type::F64) if is_matiec => {
                significant(f, arithmetic::real(ty, bits), 10)
            }
            (_, Type::F32) => write!(f, "{:?}", f32::from_bits(bits as u32)),
            (_, Type::F64) => write!(f, "{:?}", f64::from_bits(bits)),
            _ => write!(f, "{}", arithmetic::integer(ty, bits)),
        }
    }
}

fn clock(f: &mut fmt::Formatter<'_>, nanoseconds: i64, dialect: Dialect) -> fmt::Result {
    let seconds = nanoseconds / SECOND;
    write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    match nanoseconds % SECOND {
        0 => Ok(()),
        fraction if dialect == Dialect::Matiec => write!(f, ".{:06}", fraction / 1000),
        fraction if fraction % MILLISECOND == 0 => write!(f, ".{:03}", fraction / MILLISECOND),
        fraction => write!(f, ".{fraction:09}"),
    }
}

/// Only the units that are not 0: `T#1s500ms`.
fn time(f: &mut fmt::Formatter<'_>, nanoseconds: i64) -> fmt::Result {
    f.write_str(if nanoseconds < 0 { "T#-" } else { "T#" })?;
    let mut rest = nanoseconds;
    for (unit, size) in TIME_UNITS {
        if rest / size != 0 || (nanoseconds == 0 && size == MILLISECOND) {
            write!(f, "{}{unit}", (rest / size).abs())?;
        }
        rest %= size;
    }
    Ok(())
}

/// Every unit from the days to the last that is not 0: `T#0d0h0m1s500ms`.
fn matiec_time(f: &mut fmt::Formatter<'_>, nanoseconds: i64) -> fmt::Result {
    f.write_str("T#")?;
    let mut rest = nanoseconds;
    for (unit, size) in TIME_UNITS.into_iter().take_while(|&(_, size)| size >= SECOND) {
        write!(f, "{}{unit}", rest / size)?;
        rest %= size;
        if rest == 0 {
            return Ok(());
        }
    }
    significant(f, rest as f64 / MILLISECOND as f64, 6)?;
    f.write_str("ms")
}

/// As C's `%g` writes it.
fn significant(f: &mut fmt::Formatter<'_>, value: f64, digits: i32) -> fmt::Result {
    fn trimmed(number: &str) -> &str {
        if number.contains('.') {
            number.trim_end_matches('0').trim_end_matches('.')
        } else {
            number
        }
    }
    let mut text = ArrayString::<32>::new();
    write!(text, "{value:.*e}", digits as usize - 1)?;
    let Some((mantissa, exponent)) = text.split_once('e') else {
        text.make_ascii_lowercase();
        return f.write_str(&text);
    };
    let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
    if !(-4..digits).contains(&exponent) {
        return write!(f, "{}e{exponent:+03}", trimmed(mantissa));
    }
    text.clear();
    write!(text, "{value:.*}", (digits - 1 - exponent) as usize)?;
    f.write_str(trimmed(&text))
}

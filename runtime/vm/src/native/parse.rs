//! Values from text, without allocating. As on other controllers, what follows a value is ignored.

use arrayvec::ArrayString;

use super::{LONGEST_VALUE, MILLISECOND, SECOND, TIME_UNITS, midnight};
use crate::ir::{Dialect, Notation, Type};

/// The bits of the `ty` that `text` starts with. It is ASCII, in lower case.
pub fn value(text: &str, ty: Type, notation: Notation, dialect: Dialect) -> Option<u64> {
    let mut plain = ArrayString::<LONGEST_VALUE>::new();
    text.trim_end().split('_').try_for_each(|part| plain.try_push_str(part)).ok()?;
    let is_type =
        |(prefix, _): &(&str, &str)| prefix.bytes().all(|byte| byte.is_ascii_alphabetic());
    let text = plain.split_once('#').filter(is_type).map_or(&*plain, |(_, rest)| rest);
    let mut rest = Reader(text);
    Some(match (notation, ty) {
        (Notation::Time, _) => rest.time(dialect)? as u64,
        (Notation::Date, _) => rest.date()? as u64,
        (Notation::TimeOfDay, _) => rest.time_of_day()? as u64,
        (Notation::DateAndTime, _) => {
            (rest.date()? + Reader(rest.0.get(1..)?).time_of_day()?) as u64
        }
        (_, Type::Bool) => matches!(text, "true" | "1").into(),
        (_, Type::F32) => rest.real().parse::<f32>().ok()?.to_bits().into(),
        (_, Type::F64) => rest.real().parse::<f64>().ok()?.to_bits(),
        _ => rest.integer()?,
    })
}

/// What is left of a text.
#[derive(Clone, Copy)]
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn take(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|next| !test(next)).unwrap_or(self.0.len()));
        taken
    }

    fn sign(&mut self) -> i64 {
        if !self.take("+") && self.take("-") { -1 } else { 1 }
    }

    /// At least one, wrapping at 64 bits.
    fn digits(&mut self, base: u32) -> Option<u64> {
        let digits = self.take_while(|next| next.is_digit(base)).chars();
        let digits = digits.filter_map(|digit| digit.to_digit(base)).map(u64::from);
        digits.reduce(|sum, digit| sum.wrapping_mul(base.into()).wrapping_add(digit))
    }

    fn integer(&mut self) -> Option<u64> {
        let sign = self.sign();
        let magnitude = match self.digits(10)? {
            base @ (2 | 8 | 16) if self.take("#") => self.digits(base as u32)?,
            decimal => decimal,
        };
        Some(magnitude.wrapping_mul(sign as u64))
    }

    fn real(&mut self) -> &'a str {
        let whole = self.0;
        self.sign();
        self.digits(10);
        if self.take(".") {
            self.digits(10);
        }
        let mut exponent = *self;
        if exponent.take("e") {
            exponent.sign();
            if exponent.digits(10).is_some() {
                *self = exponent;
            }
        }
        &whole[..whole.len() - self.0.len()]
    }

    /// A number with or without a fraction, times `unit`.
    fn amount(&mut self, unit: i64) -> Option<i64> {
        let whole = i64::try_from(self.digits(10)?).ok()?.checked_mul(unit)?;
        let fraction =
            if self.0.starts_with('.') { self.real().parse().unwrap_or(0.0) } else { 0.0 };
        whole.checked_add(f64::round(fraction * unit as f64) as i64)
    }

    /// A bare number counts as in the dialect's `DINT_TO_TIME`.
    fn time(&mut self, dialect: Dialect) -> Option<i64> {
        let sign = self.sign();
        let mut sum = 0_i64;
        while self.0.starts_with(|next: char| next.is_ascii_digit()) {
            let mut number = Reader(self.take_while(|next| next.is_ascii_digit() || next == '.'));
            let unit = match self.take_while(|next| next.is_ascii_alphabetic()) {
                "" if dialect == Dialect::Matiec => SECOND,
                "" => MILLISECOND,
                name => TIME_UNITS.iter().find(|(unit, _)| *unit == name)?.1,
            };
            sum = sum.checked_add(number.amount(unit)?)?;
        }
        Some(sign * sum)
    }

    fn date(&mut self) -> Option<i64> {
        let year = self.digits(10).filter(|_| self.take("-"))?;
        let month = self.digits(10).filter(|_| self.take("-"))?;
        midnight(year.into(), month.into(), self.digits(10)?.into()).ok()
    }

    fn time_of_day(&mut self) -> Option<i64> {
        let hour = self.digits(10).filter(|&hour| hour < 24 && self.take(":"))?;
        let minute = self.digits(10).filter(|&minute| minute < 60)?;
        let rest = if self.take(":") {
            self.amount(SECOND).filter(|&rest| rest < 60 * SECOND)?
        } else {
            0
        };
        Some((60 * hour + minute) as i64 * 60 * SECOND + rest)
    }
}

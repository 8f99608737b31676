//! Numbers, strings, durations and dates. Each reader gives a token's kind and its length.

use jiff::civil::Date;

use super::{TokenKind, is_in_word, length_while};
use crate::syntax::Literal;

const SECOND: i128 = 1_000_000_000;
const UNITS: [(&str, i128); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

fn is_in_digits(character: char) -> bool {
    character.is_ascii_digit() || character == '_'
}

/// After a dot, a number is a bit's: `word.1.x` holds no real.
pub(super) fn number(text: &str, follows_dot: bool) -> (TokenKind, usize) {
    let whole = length_while(text, is_in_digits);
    let is_based = text[whole..].starts_with('#');
    let mut length = whole + usize::from(is_based);
    if !is_based && !follows_dot {
        if let Some(rest) = text[length..].strip_prefix('.').filter(|rest| !rest.starts_with('.')) {
            length += 1 + length_while(rest, is_in_digits);
        }
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = text.as_bytes()[length..] {
            length += 2;
        }
    }
    length += length_while(&text[length..], is_in_word);
    let written = &text[..length];
    let plain = written.replace('_', "");
    let integer = |digits: &str, base| match u64::from_str_radix(digits, base) {
        Ok(value) => Ok(Literal::Integer(value.into())),
        Err(cause) if *cause.kind() == std::num::IntErrorKind::PosOverflow => {
            Err("does not fit 64 bits")
        }
        Err(_) => Err("has a digit that its base does not"),
    };
    let literal = match plain.split_once('#') {
        Some((base, digits)) => match base.parse() {
            Ok(base @ (2 | 8 | 10 | 16)) => integer(digits, base),
            _ => Err("is not in base 2, 8, 10 or 16"),
        },
        None if length == whole => integer(&plain, 10),
        None => match plain.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Literal::Real(value)),
            Ok(_) => Err("is too large for an LREAL"),
            Err(_) => Err("is not a number; a duration is written `T#5s`, and hexadecimal `16#FF`"),
        },
    };
    let invalid = |cause| TokenKind::Invalid(format!("`{written:.40}` {cause}"));
    (literal.map_or_else(invalid, TokenKind::Literal), length)
}

pub(super) fn string(text: &str, quote: char) -> (TokenKind, usize) {
    let (mut value, mut fault) = (String::new(), None);
    let mut rest = text[1..].chars();
    loop {
        let length = text.len() - rest.as_str().len();
        match rest.next() {
            None | Some('\n') => {
                return (TokenKind::Invalid(format!("this string has no closing {quote}")), length);
            }
            Some('$') => match escape(rest.as_str(), if quote == '"' { 4 } else { 2 }) {
                Some((character, length)) => {
                    value.push(character);
                    rest = rest.as_str()[length..].chars();
                }
                None => {
                    fault =
                        Some("`$` starts an escape such as `$N` or `$0A`; write `$$` for itself")
                }
            },
            Some(character) if character != quote => value.push(character),
            // OpenPLC v4 takes a doubled quote for `$'`.
            Some(_) if rest.as_str().starts_with(quote) => value.extend(rest.next()),
            // STruC++ takes a doubled quote for one.
            Some(_) if rest.as_str().starts_with(quote) => value.extend(rest.next()),
            Some(_) => {
                let kind = match fault {
                    Some(cause) => TokenKind::Invalid(cause.into()),
                    None if quote == '"' => TokenKind::Literal(Literal::WideString(value)),
                    None => TokenKind::Literal(Literal::String(value)),
                };
                return (kind, length + 1);
            }
        }
    }
}

/// What follows a `$`, and its length.
fn escape(text: &str, digits: usize) -> Option<(char, usize)> {
    let plain = match text.chars().next()?.to_ascii_uppercase() {
        itself @ ('$' | '\'' | '"') => itself,
        'L' | 'N' => '\n',
        'P' => '\u{c}',
        'R' => '\r',
        'T' => '\t',
        _ => {
            let code = text.get(..digits).filter(|code| !code.starts_with('+'))?;
            return Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, digits));
        }
    };
    Some((plain, 1))
}

/// The literal that follows `PREFIX#`, if the prefix is that of a duration or a date.
pub(super) fn timed(prefix: &str, text: &str) -> Option<(TokenKind, usize)> {
    const DURATION: &str = "a duration such as T#1m30s, within 292 years";
    let plain = TokenKind::Literal;
    let duration_length = || {
        // matiec takes a space after the `#`.
        let is_spaced = text
            .strip_prefix(' ')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let sign = usize::from(is_spaced || text.starts_with(['-', '+']));
        sign + length_before_range(&text[sign..], |c| c.is_ascii_alphanumeric() || "_.".contains(c))
    };
    let (kind, length, expected) = match prefix {
        "T" | "TIME" | "LT" | "LTIME" => {
            let literal = if prefix.starts_with('L') { Literal::LongTime } else { Literal::Time };
            let length = duration_length();
            (duration(text[..length].trim_start()).map(literal).map(plain), length, DURATION)
        }
        "D" | "DATE" | "LD" | "LDATE" => {
            let length = fields_length(text, "--");
            let literal = date(&text[..length]).map(Literal::Date);
            (literal.map(sized(prefix, "LDATE")), length, "a date such as D#2026-01-31")
        }
        "TOD" | "TIME_OF_DAY" | "LTOD" | "LTIME_OF_DAY" => {
            let length = fields_length(text, "::.");
            let literal = time_of_day(&text[..length]).map(Literal::TimeOfDay);
            (literal.map(sized(prefix, "LTOD")), length, "a time of day such as TOD#23:59:59")
        }
        "DT" | "DATE_AND_TIME" | "LDT" | "LDATE_AND_TIME" => {
            let length = fields_length(text, "---::.");
            let nanoseconds = (text[..length].rsplit_once('-'))
                .and_then(|(day, time)| Some(date(day)? + i128::from(time_of_day(time)?)));
            let kind = nanoseconds.map(Literal::DateAndTime).map(sized(prefix, "LDT"));
            (kind, length, "a date and time such as DT#2026-01-31-23:59:59")
        }
        _ => return None,
    };
    let invalid =
        || TokenKind::Invalid(format!("`{prefix}#{:.40}` is not {expected}", &text[..length]));
    Some((kind.unwrap_or_else(invalid), length))
}

fn sized(prefix: &str, long_type: &'static str) -> impl Fn(Literal) -> TokenKind {
    let is_long = prefix.starts_with('L');
    move |literal| match is_long {
        true => TokenKind::LongDate(long_type, literal),
        false => TokenKind::Literal(literal),
    }
}

/// As [`length_while`], but short of any `..`.
fn length_before_range(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    let end = text.char_indices().find(|&(at, c)| !belongs(c) || text[at..].starts_with(".."));
    end.map_or(text.len(), |(at, _)| at)
}

/// Of numbers with these separators between them, as far as they go.
fn fields_length(text: &str, separators: &str) -> usize {
    let mut length = length_while(text, is_in_digits);
    for separator in separators.chars() {
        match text[length..].strip_prefix(separator).map(|rest| length_while(rest, is_in_digits)) {
            Some(digits @ 1..) => length += 1 + digits,
            _ => break,
        }
    }
    length
}

/// The nanoseconds in `1m30s`, `-1.5h` or `2h_15m`.
fn duration(text: &str) -> Option<i64> {
    let plain = text.replace('_', "");
    let mut rest = plain.strip_prefix(['-', '+']).unwrap_or(&plain);
    let mut total = 0_i128;
    loop {
        let (number, tail) = rest.split_at(length_while(rest, |c| c.is_ascii_digit() || c == '.'));
        let (unit, tail) = tail.split_at(length_while(tail, |c| c.is_ascii_alphabetic()));
        let &(_, size) = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
        total = total.checked_add(scaled(number, size)?)?;
        rest = tail;
        if rest.is_empty() {
            return i64::try_from(if plain.starts_with('-') { -total } else { total }).ok();
        }
    }
}

/// A decimal number times `size`, exactly as far as whole nanoseconds go.
fn scaled(number: &str, size: i128) -> Option<i128> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.get(..15).unwrap_or(fraction);
    let part = match fraction {
        "" => 0,
        _ => i128::from(fraction.parse::<u64>().ok()?) * size / 10_i128.pow(fraction.len() as u32),
    };
    Some(i128::from(whole.parse::<u64>().ok()?) * size + part)
}

fn date(text: &str) -> Option<i128> {
    let plain = text.replace('_', "");
    let mut fields = plain.split('-');
    let (year, month, day) = (fields.next()?, fields.next()?, fields.next()?);
    let date = Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_nanos())
}

/// The seconds may be left out, as in CODESYS.
fn time_of_day(text: &str) -> Option<i64> {
    let plain = text.replace('_', "");
    let mut fields = plain.split(':');
    let hour = fields.next()?.parse::<u8>().ok().filter(|&hour| hour < 24)?;
    let minute = fields.next()?.parse::<u8>().ok().filter(|&minute| minute < 60)?;
    let seconds = scaled(fields.next().unwrap_or("0"), SECOND).filter(|&ns| ns < 60 * SECOND)?;
    i64::try_from((i128::from(hour) * 60 + i128::from(minute)) * 60 * SECOND + seconds).ok()
}

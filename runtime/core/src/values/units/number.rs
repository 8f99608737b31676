//! Numbers as people write them: `2,5`, `250 000`, `16#FF`, `100/27648`, `T#1m30s`.

/// The units of a TIME literal, in nanoseconds.
pub(crate) const TIME_UNITS: [(&str, u64); 7] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

/// Why a written number cannot be read.
pub(super) enum Flaw<'a> {
    NotFinite,
    Ambiguous(&'a str),
    LeadingZero(&'a str),
    /// With an example of the form that was tried.
    Malformed(&'static str),
}

/// The number at the start of `text`, and the rest. A time literal leaves `s` as its unit.
pub(super) fn split(text: &str) -> Result<(f64, &str), Flaw<'_>> {
    if let Some((prefix, parts)) = text.split_once('#')
        && ["t", "time", "lt", "ltime"].iter().any(|time| time.eq_ignore_ascii_case(prefix))
    {
        let nanos = parse_time(parts).ok_or(Flaw::Malformed("a time such as T#1m30s"))?;
        return Ok((nanos as f64 / 1e9, "s"));
    }
    if let Some((whole, rest)) = based(text)? {
        return Ok((whole as f64, rest));
    }
    let (number, rest) = decimal(text)?;
    match rest.strip_prefix('/').map(str::trim_start) {
        Some(divisor) if divisor.starts_with(|c: char| c.is_ascii_digit()) => {
            let (divisor, rest) = decimal(divisor)?;
            let quotient = Some(number / divisor).filter(|it| it.is_finite());
            Ok((quotient.ok_or(Flaw::NotFinite)?, rest))
        }
        _ => Ok((number, rest)),
    }
}

/// `text` as a whole number with all its digits, if it is written as one.
pub(super) fn whole(text: &str) -> Option<i128> {
    match based(text).ok()? {
        Some((whole, rest)) => rest.is_empty().then_some(whole),
        None => {
            decimal(text).ok().filter(|(_, rest)| rest.is_empty()).and(plain(text).parse().ok())
        }
    }
}

fn split_sign(text: &str) -> (i8, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(unsigned) => (-1, unsigned),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn span(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

fn based(text: &str) -> Result<Option<(i128, &str)>, Flaw<'_>> {
    const BASES: [(&str, u32); 5] = [("16#", 16), ("0x", 16), ("0X", 16), ("8#", 8), ("2#", 2)];
    let malformed = Flaw::Malformed("a number such as 16#FF, 8#17 or 2#1010");
    let (sign, unsigned) = split_sign(text);
    let found =
        BASES.iter().find_map(|&(prefix, base)| Some((unsigned.strip_prefix(prefix)?, base)));
    let Some((digits, base)) = found else {
        let (_, after_digits) = span(unsigned, |c| c.is_ascii_digit());
        return if after_digits.starts_with('#') { Err(malformed) } else { Ok(None) };
    };
    let (digits, rest) = span(digits, |c| c.is_ascii_alphanumeric() || c == '_');
    let size = u64::from_str_radix(&digits.replace('_', ""), base).map_err(|_| malformed)?;
    Ok(Some((i128::from(sign) * i128::from(size), rest.trim())))
}

/// What follows the `T#` of a time literal, `1h30m` or `-2.5s`, in nanoseconds.
pub fn parse_time(text: &str) -> Option<i64> {
    let text = text.replace('_', "").replace(['µ', 'μ'], "u").to_lowercase();
    let (sign, mut rest) = split_sign(&text);
    let mut nanos = 0_i128;
    loop {
        let (number, after) = span(rest, |c| c.is_ascii_digit() || c == '.');
        let (unit, after) = span(after, char::is_alphabetic);
        let &(_, size) = TIME_UNITS.iter().find(|(name, _)| *name == unit)?;
        nanos = nanos.checked_add(match number.parse::<u64>() {
            Ok(whole) => i128::from(whole) * i128::from(size),
            Err(_) => (number.parse::<f64>().ok()? * size as f64).round() as i128,
        })?;
        rest = after;
        if rest.is_empty() {
            return (i128::from(sign) * nanos).try_into().ok();
        }
    }
}

fn plain(written: &str) -> String {
    written.replace('−', "-").chars().filter(|&c| !is_group_mark(c)).collect()
}

fn decimal(text: &str) -> Result<(f64, &str), Flaw<'_>> {
    let (written, rest) = text.split_at(number_length(text));
    let plain = plain(written);
    let unsigned = plain.trim_start_matches(['-', '+']);
    if unsigned.strip_prefix('0').is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit()))
    {
        return Err(Flaw::LeadingZero(written));
    }
    if let Some((whole, fraction)) = unsigned.split_once(',')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&whole.len())
        && whole != "0"
    {
        return Err(Flaw::Ambiguous(written));
    }
    match plain.replace(',', ".").parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((number, rest.trim())),
        _ => Err(Flaw::NotFinite),
    }
}

fn is_group_mark(c: char) -> bool {
    matches!(c, ' ' | '_' | '\'' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

fn number_length(text: &str) -> usize {
    let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    let mut previous = 'e';
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        let belongs = match c {
            '0'..='9' | '.' | ',' => true,
            '-' | '+' | '−' => matches!(previous, 'e' | 'E'),
            'e' | 'E' => at > 0 && digits(rest.trim_start_matches(['-', '+'])) > 0,
            '_' => previous.is_ascii_digit() && digits(rest) > 0,
            _ => is_group_mark(c) && previous.is_ascii_digit() && digits(rest) == 3,
        };
        if !belongs {
            return at;
        }
        previous = c;
    }
    text.len()
}

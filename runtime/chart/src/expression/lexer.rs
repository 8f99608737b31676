//! Text to names, signs, and numbers with their units.

use std::fmt;

use takt_core::units::{self, Unit};

use super::fault::Fault;

/// In bytes.
const LONGEST: usize = 4000;
const LONGEST_UNIT: usize = 32;
const SIGNS: [&str; 20] = [
    ":=", "<=", ">=", "<>", "**", "<", ">", "=", "+", "-", "*", "/", "&", "(", ")", "[", "]", ",",
    ";", ".",
];
/// The signs of other languages that can mean only one thing.
const FOREIGN: [(&str, &str); 5] =
    [("==", "="), ("!=", "<>"), ("&&", "AND"), ("||", "OR"), ("!", "NOT")];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Token<'a> {
    Name(&'a str),
    Sign(&'a str),
    Integer(i128),
    /// With its unit as it is written, or none.
    Real(f64, &'a str),
    /// What stands between the quotes.
    Text(&'a str),
    End,
}

impl Token<'_> {
    pub(crate) fn is(self, word: &str) -> bool {
        matches!(self, Self::Name(text) | Self::Sign(text) if text.eq_ignore_ascii_case(word))
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(text) | Self::Sign(text) => write!(f, "`{text}`"),
            Self::Integer(_) | Self::Real(..) => f.write_str("a number"),
            Self::Text(_) => f.write_str("text"),
            Self::End => f.write_str("the end"),
        }
    }
}

/// `is_name` tells whether a word is declared.
pub(super) fn tokens<'a>(
    text: &'a str,
    is_name: &dyn Fn(&str) -> bool,
) -> Result<Vec<Token<'a>>, Fault> {
    if text.len() > LONGEST {
        return Err(format!("it is longer than the limit of {LONGEST} bytes").into());
    }
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    let (mut brackets, mut indices) = (0, 0);
    while let Some(first) = rest.chars().next() {
        if let Some(comment) = rest.strip_prefix("(*") {
            rest = comment.split_once("*)").ok_or("a comment has no `*)`")?.1.trim_start();
            continue;
        }
        let foreign = FOREIGN.iter().find(|(foreign, _)| rest.starts_with(foreign));
        let (token, after) = if let Some((foreign, own)) = foreign {
            (Token::Sign(own), &rest[foreign.len()..])
        } else if tokens.last() == Some(&Token::Sign(".")) && first.is_alphanumeric() {
            word(rest)?
        } else if first.is_ascii_digit() {
            let comma = if indices > 0 {
                Comma::Separator
            } else if brackets > 0 {
                Comma::Ambiguous
            } else {
                Comma::Decimal
            };
            number(rest, comma, is_name)?
        } else if first.is_alphabetic() || first == '_' {
            word(rest)?
        } else if first == '\'' || first == '"' {
            quoted(rest, first)?
        } else {
            let sign = SIGNS.iter().find(|&sign| rest.starts_with(sign));
            let sign = sign.ok_or_else(|| meaningless(first))?;
            brackets += i32::from(first == '(') - i32::from(first == ')');
            indices += i32::from(first == '[') - i32::from(first == ']');
            (Token::Sign(sign), &rest[sign.len()..])
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

fn meaningless(sign: char) -> Fault {
    match sign {
        '^' => "write `**` for `^`, or `XOR`".into(),
        '|' => "write `OR` for `|`".into(),
        '%' => "a chart knows a signal by its name, and the I/O map gives its address; a remainder is `MOD`".into(),
        _ => format!("`{sign}` has no meaning here").into(),
    }
}

fn span(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// A name with its dots, or a time literal.
fn word(text: &str) -> Result<(Token<'_>, &str), Fault> {
    let (name, after) = span(text, is_in_word);
    let Some(literal) = after.strip_prefix('#') else { return Ok((Token::Name(name), after)) };
    let (_, rest) = span(literal.strip_prefix('-').unwrap_or(literal), is_in_word);
    let written = &text[..text.len() - rest.len()];
    match units::split_number(written) {
        Ok((seconds, unit)) => Ok((Token::Real(seconds, unit), rest)),
        Err(cause @ units::UnitError::Malformed { .. }) => Err(cause.to_string().into()),
        Err(_) => {
            Err(format!("a value needs no type before it: write `{written}` without `{name}#`")
                .into())
        }
    }
}

/// `$` takes the character after it along.
fn quoted(text: &str, quote: char) -> Result<(Token<'_>, &str), Fault> {
    let mut is_escaped = false;
    let end = text[1..].find(|c| {
        let was_escaped = is_escaped;
        is_escaped = c == '$' && !was_escaped;
        c == quote && !was_escaped
    });
    let end = 1 + end.ok_or_else(|| format!("text has no closing {quote}"))?;
    Ok((Token::Text(&text[1..end]), &text[end + 1..]))
}

/// The bytes of a [`Token::Text`].
pub(super) fn unescaped(text: &str) -> Result<Vec<u8>, Fault> {
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some((plain, escaped)) = rest.split_once('$') {
        let code = escaped.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let (byte, length) = match (code, escaped.bytes().next().map(|it| it.to_ascii_uppercase()))
        {
            (Some(code @ 1..), _) => (code, 2),
            (_, Some(own @ (b'$' | b'\'' | b'"'))) => (own, 1),
            (_, Some(b'L' | b'N')) => (b'\n', 1),
            (_, Some(b'R')) => (b'\r', 1),
            (_, Some(b'T')) => (b'\t', 1),
            _ => {
                return Err(
                    "in text, `$` begins `$$`, `$'`, `$N`, `$R`, `$T` or a code such as `$1D`"
                        .into(),
                );
            }
        };
        bytes.extend(plain.bytes().chain([byte]));
        rest = &escaped[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// What a comma between digits is.
#[derive(Clone, Copy, PartialEq)]
enum Comma {
    Decimal,
    Ambiguous,
    Separator,
}

fn number<'a>(
    text: &'a str,
    comma: Comma,
    is_name: &dyn Fn(&str) -> bool,
) -> Result<(Token<'a>, &'a str), Fault> {
    let digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let (mut end, mut is_whole) = (0, true);
    while let Some(&byte) = text.as_bytes().get(end) {
        end += match byte {
            b'#' | b'x' if byte == b'#' || &text[..end] == "0" => {
                end +=
                    1 + span(&text[end + 1..], |c| c.is_ascii_alphanumeric() || c == '_').0.len();
                break;
            }
            b'0'..=b'9' | b'.' => 1,
            b',' if comma == Comma::Separator => break,
            b',' if digit_at(end + 1) && comma == Comma::Ambiguous => {
                return Err("a comma between digits is ambiguous in brackets: write a decimal point, or a space after it".into());
            }
            b'_' | b',' | b'e' | b'E' if digit_at(end + 1) => 1,
            b'e' | b'E' if text[end + 1..].starts_with(['+', '-']) && digit_at(end + 2) => 2,
            _ => break,
        };
        is_whole &= byte.is_ascii_digit() || byte == b'_';
    }
    let (written, rest) = text.split_at(end);
    let (number, left) = units::split_number(written).map_err(|it| it.to_string())?;
    if !left.is_empty() {
        return Err(format!("`{written}` is not a number").into());
    }
    let whole = units::parse_integer(written).ok().filter(|&it| is_whole && it <= u64::MAX.into());
    Ok(match (unit(rest.trim_start(), is_name), whole) {
        (Some((unit, rest)), _) => (Token::Real(number, unit), rest),
        (None, Some(whole)) => (Token::Integer(whole), rest),
        (None, None) => (Token::Real(number, ""), rest),
    })
}

/// The longest unit that `text` starts with, and the rest. A unit has no space in it, and takes in
/// no name of the chart but for the reserved symbols.
fn unit<'a>(text: &'a str, is_name: &dyn Fn(&str) -> bool) -> Option<(&'a str, &'a str)> {
    const OPERATORS: [char; 3] = ['*', '/', '-'];
    if !text.starts_with(|c: char| c.is_alphabetic() || "%°˚℃℉∆".contains(c))
        && !text.starts_with("1/")
    {
        return None;
    }
    let (word, _) = span(text, |c| !c.is_whitespace() && !"()[]<>=+,;&|!:".contains(c));
    let is_unit = |unit: &str| {
        let takes_name = |factor| is_name(factor) && !units::is_reserved(factor);
        !unit.ends_with(['*', '-'])
            && !unit.split(OPERATORS).skip(1).any(takes_name)
            && Unit::parse(unit).is_ok()
    };
    let cuts = word.match_indices(OPERATORS).map(|(at, _)| at).chain([word.len()]);
    let end = cuts.filter(|&end| end <= LONGEST_UNIT).rev().find(|&end| is_unit(&word[..end]))?;
    Some(text.split_at(end))
}

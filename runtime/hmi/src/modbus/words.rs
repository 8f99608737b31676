//! Values as a tag's words, the high word first.

use takt_core::{Field, Kind, OwnedValue, Value};

use crate::tags::Tag;

/// A count or a choice has more bits in the machine than in its tag.
pub(super) fn fits_its_tag(field: &Field, value: Value<'_>) -> bool {
    match (&field.kind, value) {
        (Kind::Count, Value::Integer(whole)) => u32::try_from(whole).is_ok(),
        (Kind::Choice(_), Value::Integer(whole)) => u16::try_from(whole).is_ok(),
        _ => true,
    }
}

pub(super) fn put_bits(bits: u64, tag: &Tag, mut put: impl FnMut(u16, u16)) {
    (0..tag.length)
        .for_each(|offset| put(offset, (bits >> (16 * (tag.length - 1 - offset))) as u16));
}

/// Hands `put` each word with its offset.
pub(super) fn put_number(number: f64, tag: &Tag, put: impl FnMut(u16, u16)) {
    let bits = match tag.format {
        "f32" => (number as f32).to_bits().into(),
        "f64" => number.to_bits(),
        _ => number.round() as i128 as u64,
    };
    put_bits(bits, tag, put);
}

/// In the field's unit. A number that does not fit has all its bits set.
pub(super) fn put_value(field: &Field, value: Value<'_>, tag: &Tag, put: impl FnMut(u16, u16)) {
    match value {
        Value::Text(bytes) => put_bytes(bytes, put),
        _ if !fits_its_tag(field, value) => put_bits(u64::MAX, tag, put),
        Value::Integer(whole) => put_bits(whole as u64, tag, put),
        number => put_number(field.unit.express(number.number()), tag, put),
    }
}

fn put_bytes(bytes: &[u8], mut put: impl FnMut(u16, u16)) {
    for (offset, pair) in (0..).zip(bytes.chunks(2)) {
        put(offset, u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]));
    }
}

/// UTF-8, the first byte high, cut at a whole character.
pub(super) fn put_text(text: &str, tag: &Tag, put: impl FnMut(u16, u16)) {
    put_bytes(&text.as_bytes()[..text.floor_char_boundary(2 * usize::from(tag.length))], put);
}

/// Of up to four words.
pub(super) fn bits(words: &[u16]) -> u64 {
    words.iter().fold(0, |bits, &word| bits << 16 | u64::from(word))
}

/// UTF-8, or else Latin-1 as older panels send it.
pub(super) fn text(words: &[u16]) -> String {
    let bytes: Vec<u8> =
        words.iter().flat_map(|word| word.to_be_bytes()).take_while(|&byte| byte != 0).collect();
    Value::Text(&bytes).to_string().trim().into()
}

/// What was written to a tag that is no `f32`. `None` for text that no setpoint can hold.
pub(super) fn exact_value(tag: &Tag, words: &[u16]) -> Option<OwnedValue> {
    Some(OwnedValue::Integer(match tag.format {
        "text" => return OwnedValue::new(Value::Text(text(words).as_bytes())),
        "f64" => return Some(f64::from_bits(bits(words)).into()),
        "i16" => (bits(words) as i16).into(),
        "i32" => (bits(words) as i32).into(),
        "i64" => (bits(words) as i64).into(),
        _ => bits(words).into(),
    }))
}

//! The functions of strings. A result starts as zeros, and lies apart from the arguments.

use crate::host::Arguments;
use crate::ir::Native;
use crate::text::{self, Text};

/// Carries out `function`, and says how many bytes that went through.
pub fn call(function: Native, arguments: &mut Arguments<'_>) -> usize {
    let text = |index| arguments.slot(index).text(arguments.memory);
    let count = |index| arguments.integer(index).clamp(0, u32::MAX.into()) as usize;
    let (first, none) = (text(0), text(0).take(0));
    // The parts before and after a stretch, which is empty unless it starts at a position from 1.
    let around = |length: usize, position: usize| match position.checked_sub(1) {
        Some(before) => (first.take(before), first.skip(before).skip(length)),
        None => (none, first),
    };
    let mut work = arguments.slots.iter().map(|slot| slot.ty.size() as usize).sum();
    match function {
        Native::Length => arguments.set_bits(first.length as u64),
        Native::Find => {
            let (position, compared) = find(arguments.text(0), arguments.text(1), first.width);
            work += compared;
            arguments.set_bits(position as u64);
        }
        Native::Order => arguments.set_bits(first.compare(text(1), arguments.memory) as i64 as u64),
        Native::Left => join(arguments, [first.take(count(1))]),
        Native::Right => join(arguments, [first.skip(first.length.saturating_sub(count(1)))]),
        Native::Mid if count(2) == 0 => {}
        Native::Mid => join(arguments, [first.skip(count(2) - 1).take(count(1))]),
        Native::Insert => join(arguments, [first.take(count(2)), text(1), first.skip(count(2))]),
        Native::Delete => join(arguments, <[Text; 2]>::from(around(count(1), count(2)))),
        Native::Replace => {
            let (before, after) = around(count(2), count(3));
            join(arguments, [before, text(1), after]);
        }
        Native::Least | Native::Greatest => {
            let all = (0..arguments.count()).map(text);
            let order = |one: &Text, other: &Text| one.compare(*other, arguments.memory);
            let chosen =
                if function == Native::Least { all.min_by(order) } else { all.max_by(order) };
            join(arguments, chosen);
        }
        Native::Concat => {
            let mut at = arguments.result.range().start;
            for slot in arguments.slots {
                at = append(arguments, at, slot.text(arguments.memory));
            }
        }
        _ => recode(arguments, first),
    }
    work
}

/// Adds to the result, which so far ends at `at`, and says where it ends then.
fn append(arguments: &mut Arguments<'_>, at: usize, part: Text) -> usize {
    let end = part.copy_into(arguments.memory, at..arguments.result.range().end);
    at.max(end.saturating_sub(part.width))
}

fn join(arguments: &mut Arguments<'_>, parts: impl IntoIterator<Item = Text>) {
    parts.into_iter().fold(arguments.result.range().start, |at, part| append(arguments, at, part));
}

/// The position from 1, or 0; and the most bytes that were compared.
fn find(text: &[u8], sought: &[u8], width: usize) -> (usize, usize) {
    if sought.is_empty() {
        return (0, 0);
    }
    let mut candidates = text.windows(sought.len()).step_by(width);
    let most = candidates.len().saturating_mul(sought.len());
    (candidates.position(|candidate| candidate == sought).map_or(0, |index| index + 1), most)
}

fn put(
    result: &mut [u8],
    (width, capacity): (usize, usize),
    characters: impl Iterator<Item = u16>,
) {
    for (unit, character) in result.chunks_exact_mut(width).take(capacity).zip(characters) {
        unit.copy_from_slice(&character.to_le_bytes()[..width]);
    }
}

pub fn set_characters(arguments: &mut Arguments<'_>, characters: impl Iterator<Item = u16>) {
    let shape = text::shape(arguments.result.ty);
    put(arguments.result_mut(), shape, characters);
}

/// A STRING is UTF-8 if it reads as that, and otherwise Latin-1. It is written as Latin-1 where that
/// has every character, so that a byte stays a character.
fn recode(arguments: &mut Arguments<'_>, source: Text) {
    let (shape, bytes) = (text::shape(arguments.result.ty), source.bytes());
    let Ok([from, to]) = arguments.memory.get_disjoint_mut([bytes, arguments.result.range()])
    else {
        return;
    };
    if source.width == 1 {
        return match str::from_utf8(from) {
            Ok(text) => put(to, shape, text.encode_utf16()),
            Err(_) => put(to, shape, from.iter().copied().map(u16::from)),
        };
    }
    let units = from.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    if units.clone().all(|unit| unit <= 0xFF) {
        return put(to, shape, units);
    }
    let utf8 = char::decode_utf16(units).flat_map(|character| {
        let mut bytes = [0; 4];
        let length = character.unwrap_or('?').encode_utf8(&mut bytes).len();
        bytes.into_iter().take(length).map(u16::from)
    });
    put(to, shape, utf8);
}

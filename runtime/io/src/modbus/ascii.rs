//! ASCII frames: a colon, the bytes and their LRC in hexadecimal, and a line's end.

use super::error::RequestError;

pub(crate) fn frame(unit: u8, pdu: &[u8]) -> Vec<u8> {
    let mut bytes = [&[unit], pdu].concat();
    bytes.push(sum(&bytes).wrapping_neg());
    let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!(":{digits}\r\n").into_bytes()
}

/// The characters of the frame round a PDU of `length` bytes.
pub(super) fn characters(length: usize) -> usize {
    2 * (length + 2) + 3
}

/// Looks for `unit`'s reply to `function`. `None` if more may come.
pub(crate) fn find_reply(
    received: &[u8],
    (unit, function): (u8, u8),
) -> Option<Result<Vec<u8>, RequestError>> {
    let frames = received.split(|&byte| byte == b':').skip(1);
    let mut whole =
        frames.filter_map(|frame| Some(&frame[..frame.iter().position(|&byte| byte == b'\n')?]));
    whole.find_map(|line| {
        let digits = line.trim_ascii_end();
        match decode(digits).filter(|bytes| sum(bytes) == 0).as_deref() {
            Some([from, pdu @ .., _]) if *from == unit && pdu.first()? & 0x7f == function => {
                Some(Ok(pdu.to_vec()))
            }
            Some(_) => None,
            None => (decode(digits.get(..2)?)? == [unit]).then_some(Err(RequestError::Corrupt)),
        }
    })
}

fn decode(digits: &[u8]) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_chunks() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

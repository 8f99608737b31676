//! Cuts what is heard on an RTU line into frames, by their length and CRC.

use crate::modbus::rtu;

pub(super) const LONGEST_FRAME: usize = 256;

/// What the first bytes of a frame say of its length.
#[derive(Clone, Copy)]
enum Length {
    Exactly(usize),
    /// More bytes will tell.
    NotYetKnown,
    /// An unknown function: only the silence after it tells.
    UntilSilence,
    Impossible,
}

/// Of a frame whose byte count stands at `at`.
fn counted(bytes: &[u8], at: usize) -> Length {
    bytes.get(at).map_or(Length::NotYetKnown, |&count| Length::Exactly(at + 3 + usize::from(count)))
}

fn request_length(bytes: &[u8]) -> Length {
    match bytes.get(1) {
        None => Length::NotYetKnown,
        Some(1..=6) => Length::Exactly(8),
        Some(15 | 16) => counted(bytes, 6),
        Some(22) => Length::Exactly(10),
        Some(23) => counted(bytes, 10),
        Some(43) => Length::Exactly(7),
        Some(..0x80) => Length::UntilSilence,
        Some(_) => Length::Impossible,
    }
}

/// Of the replies that are not laid out as their requests are.
fn reply_length(bytes: &[u8]) -> Length {
    match bytes.get(1) {
        Some(1..=4 | 23) => counted(bytes, 2),
        Some(15 | 16) => Length::Exactly(8),
        Some(0x80..) => Length::Exactly(5),
        _ => Length::Impossible,
    }
}

/// Takes the next frame with a right CRC, and drops the noise before it. A frame is a request,
/// another unit's reply, or `own_reply` come back. Unless the line `is_silent`, it waits for the
/// rest of one that has begun.
pub(super) fn take_frame(
    received: &mut Vec<u8>,
    is_silent: bool,
    is_ours: impl Fn(u8) -> bool,
    own_reply: Option<&[u8]>,
) -> Option<Vec<u8>> {
    while let Some(&unit) = received.first() {
        let echo = own_reply.filter(|reply| reply.iter().zip(&*received).all(|(a, b)| a == b));
        let lengths = [
            echo.map_or(Length::Impossible, |reply| Length::Exactly(reply.len())),
            request_length(received),
            if is_ours(unit) { Length::Impossible } else { reply_length(received) },
        ];
        let mut may_grow = false;
        for length in lengths {
            let frame = match length {
                Length::Impossible => continue,
                Length::Exactly(length) => received.get(..length),
                Length::UntilSilence if is_silent => Some(received.as_slice()),
                Length::UntilSilence | Length::NotYetKnown => None,
            };
            match frame {
                Some(frame) if rtu::unframe(frame).is_some() => {
                    let length = frame.len();
                    return Some(received.drain(..length).collect());
                }
                Some(_) => {}
                None => may_grow = true,
            }
        }
        if may_grow && !is_silent && received.len() < LONGEST_FRAME {
            return None;
        }
        received.remove(0);
    }
    None
}

/// Whether the last bytes are a whole request for a unit that is `wanted`.
pub(super) fn ends_with_request(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> bool {
    (0..bytes.len()).map(|start| &bytes[start..]).any(|tail| {
        matches!(request_length(tail), Length::Exactly(length) if length == tail.len())
            && rtu::unframe(tail).is_some_and(|(unit, _)| wanted(unit))
    })
}

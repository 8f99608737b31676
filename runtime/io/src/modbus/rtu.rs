//! RTU frames.
//!
//! A frame is received by its expected length and CRC under one deadline, never by the pauses in
//! it: USB adapters deliver bytes in bursts.

use tokio::io::{AsyncRead, AsyncWrite};

use super::error::RequestError;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// What a line's turnaround may put before a reply.
const MOST_STRAY_BYTES: usize = 2;

pub(crate) trait Line: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Line for T {}

pub(crate) fn frame(unit: u8, pdu: &[u8]) -> Vec<u8> {
    let mut frame = [&[unit], pdu].concat();
    frame.extend(CRC.checksum(&frame).to_le_bytes());
    frame
}

/// The unit and PDU of a frame whose CRC is right.
pub(crate) fn unframe(frame: &[u8]) -> Option<(u8, &[u8])> {
    match frame {
        [unit, pdu @ .., _, _] if !pdu.is_empty() && CRC.checksum(frame) == 0 => Some((*unit, pdu)),
        _ => None,
    }
}

/// Looks for `unit`'s reply to `function`, with a PDU of `length` bytes or an exception's two.
/// Stray bytes and other units' late replies are passed over. `None` if more may come.
pub(crate) fn find_reply(
    received: &[u8],
    (unit, function): (u8, u8),
    length: usize,
) -> Option<Result<Vec<u8>, RequestError>> {
    let frame_at = |start: usize| {
        let is_exception = *received.get(start + 1)? == function | 0x80;
        received[start..].get(..if is_exception { 5 } else { length + 3 })
    };
    let is_ours = |frame: &&[u8]| frame[0] == unit && frame[1] & 0x7f == function;
    let mut frames = (0..received.len()).filter_map(frame_at).filter(is_ours);
    if let Some((_, pdu)) = frames.find_map(unframe) {
        return Some(Ok(pdu.to_vec()));
    }
    // One spoilt byte leaves two of the first three right, which noise hardly would.
    let start = received.iter().take(MOST_STRAY_BYTES).take_while(|&&byte| byte == 0).count();
    let frame = frame_at(start).filter(|frame| unframe(frame).is_none())?;
    let is_counted = function > 4 || usize::from(frame[2]) == length - 2;
    let right = [frame[0] == unit, frame[1] & 0x7f == function, is_counted];
    let is_whole = frame.len() == length + 3 && received.len() == start + frame.len();
    let is_shifted =
        (start + 1..=MOST_STRAY_BYTES).any(|at| received[at..].starts_with(&[unit, function]));
    (is_whole && !is_shifted && right.iter().filter(|&&is_right| is_right).count() >= 2)
        .then_some(Err(RequestError::Corrupt))
}

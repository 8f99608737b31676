//! RTU frames.
//!
//! A frame is received by its expected length and CRC under one deadline, never by the pauses in
//! it: USB adapters deliver bytes in bursts.

use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::{Instant, timeout_at};

use super::link::RequestError;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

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

/// Throws away what arrives until the line has been quiet for `quiet`. A line that never is, fails.
pub(crate) async fn drain(line: &mut dyn Line, quiet: Duration) -> Result<(), RequestError> {
    let give_up = Instant::now() + 4 * quiet + Duration::from_millis(300);
    while Instant::now() < give_up {
        match timeout_at(Instant::now() + quiet, line.read(&mut [0; 256])).await {
            Err(_) => return Ok(()),
            Ok(Ok(1..)) => {}
            Ok(_) => return Err(RequestError::Broken),
        }
    }
    Err(RequestError::Garbled)
}

/// Sends a request frame, and gives the PDU of a reply that has `length` bytes of it.
pub(crate) async fn exchange(
    line: &mut dyn Line,
    request: &[u8],
    length: usize,
    echo: bool,
) -> Result<Vec<u8>, RequestError> {
    let broken = |_| RequestError::Broken;
    line.write_all(request).await.map_err(broken)?;
    if echo {
        let mut echoed = vec![0; request.len()];
        line.read_exact(&mut echoed).await.map_err(broken)?;
        (echoed == request).then_some(()).ok_or(RequestError::Garbled)?;
    }
    let mut reply = vec![0; length + 3];
    line.read_exact(&mut reply[..5]).await.map_err(broken)?;
    reply.truncate(if reply[1] & 0x80 == 0 { length + 3 } else { 5 });
    let starts_as_sent = reply[..5] == request[..5];
    if starts_as_sent && request[1] <= 4 && usize::from(reply[2]) != length - 2 {
        return Err(RequestError::Echo);
    }
    line.read_exact(&mut reply[5..]).await.map_err(broken)?;
    match unframe(&reply).ok_or(RequestError::Garbled)? {
        (unit, _) if unit != request[0] => Err(RequestError::Mismatch),
        (_, &[function, code]) if function == request[1] | 0x80 => Err(RequestError::Refused(code)),
        (_, pdu) if pdu[0] == request[1] => Ok(pdu.to_vec()),
        _ => Err(RequestError::Mismatch),
    }
}

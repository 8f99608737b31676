//! One request and its reply on a serial line, or on a connection that carries a serial line's frames.

use std::time::Duration;

use takt_config::io_map::{Modbus, Transport};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout_at};

use super::error::RequestError;
use super::rtu::Line;
use super::{ascii, rtu};

/// More than an echo, a late reply and the reply together.
const MOST_BYTES: usize = 2048;

/// The time that a request and its reply take on the wire, by the lengths of their PDUs.
pub(super) fn wire_time(device: &Modbus, request: usize, reply: usize) -> Duration {
    let Transport::Serial(line) = device.transport else { return Duration::ZERO };
    let characters = |pdu| if device.is_ascii { ascii::characters(pdu) } else { pdu + 3 };
    line.time_for(characters(request) + characters(reply))
}

/// The reply to these functions is the request itself, so an echo looks like success.
pub(super) fn is_answered_in_kind(function: u8) -> bool {
    matches!(function, 5 | 6 | 22)
}

/// Sends a request's PDU, and gives that of its reply, which has `length` bytes.
pub(crate) async fn exchange(
    line: &mut dyn Line,
    device: &Modbus,
    request: &[u8],
    length: usize,
    mut awaits_echo: bool,
) -> Result<Vec<u8>, RequestError> {
    drain(line, device.gap).await?;
    let frame = if device.is_ascii { ascii::frame } else { rtu::frame }(device.unit, request);
    let deadline = Instant::now() + device.timeout + wire_time(device, request.len(), length);
    let timed_out = RequestError::Timeout(device.timeout);
    timeout_at(deadline, line.write_all(&frame)).await.map_err(|_| RequestError::Closed)??;
    let (mut received, asked) = (Vec::with_capacity(MOST_BYTES), (device.unit, request[0]));
    let may_be_echo = !is_answered_in_kind(request[0]) && !awaits_echo;
    while received.len() < MOST_BYTES {
        match timeout_at(deadline, line.read_buf(&mut received)).await {
            Ok(Ok(1..)) => {}
            Ok(_) => return Err(RequestError::Closed),
            Err(_) if received.is_empty() => return Err(timed_out),
            Err(_) => break,
        }
        match received.windows(frame.len()).position(|bytes| bytes == frame) {
            Some(start) if awaits_echo => {
                received.drain(..start + frame.len());
                awaits_echo = false;
            }
            Some(_) if may_be_echo => return Err(RequestError::Echo),
            None if awaits_echo => continue,
            _ => {}
        }
        let reply = match device.is_ascii {
            true => ascii::find_reply(&received, asked),
            false => rtu::find_reply(&received, asked, length),
        };
        match reply {
            Some(Ok(pdu)) if pdu[0] != request[0] => {
                return Err(pdu
                    .get(1)
                    .map_or(RequestError::Mismatch, |&code| RequestError::Refused(code)));
            }
            // The start of an echo looks like a spoilt reply.
            Some(Err(_)) if may_be_echo && frame.starts_with(&received) => {}
            Some(reply) => return reply,
            None => {}
        }
    }
    Err(if rtu::unframe(&received).is_some() {
        RequestError::Mismatch
    } else {
        RequestError::Garbled
    })
}

/// Throws away what arrives until the line has been quiet for `quiet`. A line that never is, fails.
async fn drain(line: &mut dyn Line, quiet: Duration) -> Result<(), RequestError> {
    let give_up = Instant::now() + 4 * quiet + Duration::from_millis(300);
    while Instant::now() < give_up {
        match timeout_at(Instant::now() + quiet, line.read(&mut [0; 256])).await {
            Err(_) => return Ok(()),
            Ok(Ok(1..)) => {}
            Ok(_) => return Err(RequestError::Closed),
        }
    }
    Err(RequestError::Garbled)
}

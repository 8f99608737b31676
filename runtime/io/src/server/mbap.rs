//! Cuts a TCP client's bytes into frames by their MBAP headers, and answers them in order.

use std::io::{self, Read, Write};

/// The bytes that have come on a connection, and are not answered yet.
#[derive(Default)]
pub(crate) struct Backlog(pub(super) Vec<u8>);

struct Frame<'a> {
    transaction: [u8; 2],
    unit: u8,
    request: &'a [u8],
}

const HEADER: usize = 7;

/// Cuts the first frame off by its MBAP length. `Ok(None)` while it is not whole.
fn first_frame(bytes: &[u8]) -> Result<Option<Frame<'_>>, NotModbus> {
    let Some((header, rest)) = bytes.split_first_chunk::<HEADER>() else { return Ok(None) };
    let &[high, low, 0, 0, 0, length @ 2..=254, unit] = header else { return Err(NotModbus) };
    let request = rest.get(..usize::from(length) - 1);
    Ok(request.map(|request| Frame { transaction: [high, low], unit, request }))
}

struct NotModbus;

impl Backlog {
    /// The unit and the request of each whole frame.
    pub(super) fn requests(&self) -> impl Iterator<Item = (u8, &[u8])> {
        let mut bytes = self.0.as_slice();
        std::iter::from_fn(move || {
            let Frame { unit, request, .. } = first_frame(bytes).ok()??;
            bytes = &bytes[HEADER + request.len()..];
            Some((unit, request))
        })
    }
}

/// Frames are answered in order, each with one write. One that is not Modbus ends it. `answer` may
/// look at, and add to, what waits behind its request.
pub(crate) fn converse(
    mut from: impl Read,
    mut to: impl Write,
    mut answer: impl FnMut(u8, &[u8], &mut Backlog) -> Option<Vec<u8>>,
) -> io::Result<()> {
    let (mut backlog, mut buffer) = (Backlog::default(), [0; 1024]);
    loop {
        let Ok(frame) = first_frame(&backlog.0) else { return Ok(()) };
        let Some(Frame { transaction: [high, low], unit, request }) = frame else {
            match from.read(&mut buffer) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(length) => backlog.0.extend(&buffer[..length]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
            continue;
        };
        let own = &mut buffer[..request.len()];
        own.copy_from_slice(request);
        backlog.0.drain(..HEADER + own.len());
        let Some(reply) = answer(unit, own, &mut backlog) else { return Ok(()) };
        to.write_all(
            &[&[high, low, 0, 0, 0, reply.len() as u8 + 1, unit], reply.as_slice()].concat(),
        )?;
    }
}

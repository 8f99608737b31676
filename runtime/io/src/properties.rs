//! What each frame parser must hold for any bytes at all. The seeded tests below and the fuzzer
//! under `tests/fuzz` both run these.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use takt_core::runtime::Origin;

use crate::modbus::{ascii, rtu, tcp};
use crate::open_protocol::frame::Frame;
use crate::open_protocol::tightening::Tightening;
use crate::server::{self, Exception, Registers, Span};

/// A check of one parser, which panics if the parser fails it.
pub type Property = fn(&[u8]);

/// The parsers, by name.
pub const PARSERS: [(&str, Property); 4] = [
    ("tcp-request", tcp_request),
    ("rtu-request", rtu_request),
    ("reply", reply),
    ("open-protocol", open_protocol),
];

/// Counts its writes.
#[derive(Default)]
struct Zeros(AtomicU32);

impl Registers for Zeros {
    fn has_unit(&self, unit: u8) -> bool {
        unit == 1
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        Ok(vec![0; span.addresses().len()])
    }

    async fn write(&self, span: Span, words: &[u16], _: Origin) -> Result<(), Exception> {
        assert_eq!(span.addresses().len(), words.len());
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    thread_local!(static RUNTIME: tokio::runtime::Runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().build().expect("a runtime"));
    RUNTIME.with(|runtime| runtime.block_on(future))
}

/// Whatever is sent back is whole frames, and a client that may only read writes nothing.
fn tcp_request(bytes: &[u8]) {
    for may_write in [false, true] {
        let (registers, mut sent) = (Arc::new(Zeros::default()), Vec::new());
        let session = server::Session {
            registers: registers.clone(),
            client: Origin::new("test"),
            may_write,
        };
        let _ = server::mbap::converse(bytes, &mut sent, |unit, request, _| {
            Some(block_on(session.answer(unit, request)))
        });
        assert!(may_write || registers.0.load(Ordering::Relaxed) == 0);
        let mut rest = sent.as_slice();
        while let [_, _, 0, 0, 0, length @ 3..=254, body @ ..] = rest {
            rest = &body[usize::from(*length)..];
        }
        assert!(rest.is_empty());
    }
}

/// Nothing is answered or written unless the bytes hold a frame for unit 1 with a right CRC.
fn rtu_request(bytes: &[u8]) {
    // A fuzzer would hardly find a CRC by itself.
    for bytes in [bytes, &rtu::frame(1, bytes)] {
        let (registers, mut sent) = (Arc::new(Zeros::default()), Vec::new());
        let _ = block_on(server::converse_rtu(
            tokio::io::join(bytes, &mut sent),
            registers.clone(),
            Origin::new("test"),
            Duration::ZERO,
        ));
        let is_frame = |start: usize| {
            bytes[start] == 1
                && (start..=bytes.len().min(start + 270))
                    .any(|end| rtu::unframe(&bytes[start..end]).is_some())
        };
        assert!(
            (sent.is_empty() && registers.0.load(Ordering::Relaxed) == 0)
                || (0..bytes.len()).any(is_frame)
        );
    }
}

/// The first two bytes choose the request. On a serial line a reply is taken only if its whole frame
/// is among the bytes; on TCP the library must not panic.
fn reply(bytes: &[u8]) {
    let [choice, count, bytes @ ..] = bytes else { return };
    let (function, count) =
        ([1, 2, 3, 4, 5, 6, 15, 16, 22][usize::from(choice % 9)], count % 8 + 1);
    let pdu = [function, 0, 0, 0, count, 2, 0, 0];
    let length = if function <= 4 { 2 + 2 * usize::from(count) } else { 5 };
    for bytes in [bytes, &rtu::frame(1, bytes)] {
        if let Some(Ok(taken)) = rtu::find_reply(bytes, (1, function), length) {
            let frame = rtu::frame(1, &taken);
            assert_eq!(taken.len(), if taken[0] == function { length } else { 2 });
            assert!(
                taken[0] & 0x7f == function && bytes.windows(frame.len()).any(|it| it == frame)
            );
        }
    }
    for bytes in [bytes, &ascii::frame(1, bytes)] {
        if let Some(Ok(taken)) = ascii::find_reply(bytes, (1, function)) {
            let digits = ascii::frame(1, &taken);
            let digits = digits.trim_ascii_end();
            assert!(bytes.windows(digits.len()).any(|it| it.eq_ignore_ascii_case(digits)));
        }
    }
    let framed = [&[0, 0, 0, 0, 0, (bytes.len() as u8).wrapping_add(1), 255], bytes].concat();
    for bytes in [bytes.to_vec(), framed] {
        let stream = tokio::io::join(std::io::Cursor::new(bytes), tokio::io::sink());
        let _ = block_on(tcp::Session::new(Box::new(stream), false).exchange(255, &pdu, None));
    }
}

/// What is read comes back the same once written, however the bytes were split on the way.
fn open_protocol(bytes: &[u8]) {
    let take_all = |received: &mut Vec<u8>, frames: &mut Vec<Frame>| {
        frames.extend(std::iter::from_fn(|| Frame::take(received).transpose()).flatten())
    };
    let (mut whole, mut split, mut received) = (Vec::new(), Vec::new(), Vec::new());
    take_all(&mut bytes.to_vec(), &mut whole);
    for chunk in bytes.chunks(7) {
        received.extend(chunk);
        take_all(&mut received, &mut split);
    }
    assert_eq!(whole, split);
    for frame in whole {
        assert_eq!(Frame::take(&mut frame.bytes()), Ok(Some(frame.clone())));
        if let Ok(result) = Tightening::parse(&frame) {
            assert_eq!(
                result.frame(frame.mid, frame.revision).map(|it| Tightening::parse(&it)),
                Some(Ok(result))
            );
        }
    }
}

/// Good frames of every kind, to be damaged.
pub fn examples() -> Vec<Vec<u8>> {
    let pdus: [&[u8]; 8] = [
        &[3, 0, 1, 0, 2],
        &[3, 2, 0, 7],
        &[0x83, 2],
        &[5, 0, 1, 0xff, 0],
        &[15, 0, 0, 0, 9, 2, 1, 1],
        &[22, 0, 0, 0, 1, 0, 2],
        &[23, 0, 0, 0, 1, 0, 0, 0, 1, 2, 0, 1],
        &[43, 14, 1, 0],
    ];
    let framings = |pdu: &[u8]| {
        [
            [&[0, 1, 0, 0, 0, pdu.len() as u8 + 1, 1], pdu].concat(),
            rtu::frame(1, pdu),
            [&[2, 0], pdu].concat(),
        ]
    };
    let results = [(61, 1), (61, 2), (61, 999), (65, 1)]
        .map(|(mid, revision)| Tightening::default().frame(mid, revision));
    pdus.into_iter().flat_map(framings).chain(results.iter().flatten().map(Frame::bytes)).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    #[test]
    fn every_parser_holds_its_property_on_damaged_frames() {
        let (mut chance, examples) = (rand_pcg::Pcg64Mcg::seed_from_u64(1), super::examples());
        for _ in 0..5000 {
            let mut bytes = Vec::new();
            for _ in 0..chance.random_range(1..3) {
                bytes.extend(&examples[chance.random_range(0..examples.len())]);
            }
            for _ in 0..chance.random_range(0..4) {
                let at = chance.random_range(0..bytes.len());
                match chance.random_range(0..5) {
                    0 => bytes.insert(at, chance.random()),
                    1 => bytes.truncate(at + 1),
                    2 => bytes[at] = chance.random_range(b'0'..=b'9'),
                    _ => bytes[at] = chance.random(),
                }
            }
            super::PARSERS.iter().for_each(|(_, property)| property(&bytes));
        }
    }
}

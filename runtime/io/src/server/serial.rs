//! The server on an RTU line, which it may share with other devices, with noise and with its own echo.
//!
//! Only a frame with a right CRC for one of its units is answered. Broadcasts are ignored: one
//! write must not command every machine.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use takt_config::ModbusSettings;
use takt_core::runtime::Origin;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::Registers;
use super::echo::EchoFilter;
use super::framing::{self, LONGEST_FRAME};
use super::pdu::Session;
use crate::modbus::rtu::{self, Line};
use crate::serial_port;

/// Longer than the pauses that a USB adapter puts inside a frame.
const SILENCE: Duration = Duration::from_millis(50);
/// Of a reply that repeats its request: function 22's.
const LONGEST_REPEAT: usize = 10;

/// Serves the serial port, if there is one, until the future is dropped. It is tried each second
/// while it is missing, as until an adapter is plugged in; `outage` holds the cause meanwhile.
pub async fn serve_port(
    settings: ModbusSettings,
    registers: Arc<impl Registers>,
    outage: watch::Sender<Option<String>>,
) {
    let Some(settings) = settings.rtu else { return };
    let (port, line) = (settings.port, settings.line);
    let timing =
        Timing { gap: line.frame_gap(), echo_within: line.time_for(LONGEST_REPEAT) + SILENCE };
    loop {
        let cause = match serial_port::open(&port, line) {
            Ok(stream) => {
                outage.send_replace(None);
                let client = Origin::new(&format!("modbus {port}"));
                let session = Session::new(registers.clone(), client);
                answer_requests(stream, session, timing, EchoFilter::new(settings.echo)).await
            }
            Err(cause) => cause,
        };
        outage.send_replace(Some(format!("the serial port {port}: {cause}")));
        sleep(Duration::from_secs(1)).await;
    }
}

/// Serves a line that does not echo, until it fails.
pub async fn converse(
    line: impl AsyncRead + AsyncWrite + Unpin + Send,
    registers: Arc<impl Registers>,
    client: Origin,
    gap: Duration,
) -> io::Result<()> {
    let session = Session::new(registers, client);
    let timing = Timing { gap, echo_within: SILENCE };
    Err(answer_requests(line, session, timing, EchoFilter::new(Some(false))).await)
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// The silence between two frames.
    pub(super) gap: Duration,
    /// How long after a reply its echo can begin.
    pub(super) echo_within: Duration,
}

/// Gives what ended it.
pub(super) async fn answer_requests(
    mut line: impl Line,
    session: Session<impl Registers>,
    timing: Timing,
    mut echo: EchoFilter,
) -> io::Error {
    let session = Arc::new(session);
    let is_ours = |unit| session.registers.has_unit(unit);
    let (mut received, mut is_silent) = (Vec::new(), false);
    let served: io::Result<std::convert::Infallible> = async {
        loop {
            let before = received.len();
            let frame = framing::take_frame(&mut received, is_silent, is_ours, echo.awaited());
            if before - received.len() > frame.as_ref().map_or(0, Vec::len) {
                echo.heard_noise();
            }
            let Some(frame) = frame else {
                // A whole request behind noise needs only the standard's silence to count as ended.
                let patience = match received.as_slice() {
                    [] => timing.echo_within,
                    bytes if framing::ends_with_request(bytes, is_ours) => timing.gap,
                    _ => SILENCE,
                };
                is_silent = !receive(&mut line, &mut received, patience).await?;
                if is_silent && received.is_empty() {
                    echo.heard_nothing();
                    is_silent = !receive(&mut line, &mut received, Duration::MAX).await?;
                }
                continue;
            };
            let is_echo = echo.is_echo(&frame);
            let Some((unit, request)) =
                rtu::unframe(&frame).filter(|&(unit, _)| !is_echo && is_ours(unit))
            else {
                continue;
            };
            let (own, request) = (session.clone(), request.to_vec());
            let mut answer = Box::pin(async move { own.answer(unit, &request).await });
            let next_request = async {
                while !framing::ends_with_request(&received, is_ours) {
                    receive(&mut line, &mut received, Duration::MAX).await?;
                }
                io::Result::Ok(())
            };
            let reply = tokio::select! {
                biased;
                reply = &mut answer => rtu::frame(unit, &reply),
                // The master has given up on a write that waits. What it asks next may be a halt.
                came = next_request => {
                    tokio::spawn(answer);
                    is_silent = came.map(|()| false)?;
                    continue;
                }
            };
            if !timing.gap.is_zero() {
                is_silent = !receive(&mut line, &mut received, timing.gap).await?;
                // The master has given up and gone on: a reply would collide, or pass for the next.
                if framing::ends_with_request(&received, |_| true) {
                    continue;
                }
            }
            line.write_all(&reply).await?;
            echo.sent(reply, &frame);
        }
    }
    .await;
    let Err(cause) = served;
    cause
}

/// Tells whether anything came within `patience`.
async fn receive(
    line: &mut impl Line,
    received: &mut Vec<u8>,
    patience: Duration,
) -> io::Result<bool> {
    match timeout(patience, line.take(LONGEST_FRAME as u64).read_buf(received)).await {
        Ok(Ok(0)) => Err(io::ErrorKind::UnexpectedEof.into()),
        Ok(read) => read.map(|_| true),
        Err(_) => Ok(false),
    }
}

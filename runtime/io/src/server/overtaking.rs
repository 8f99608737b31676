//! Lets a halt overtake the writes ahead of it on one TCP connection.
//!
//! A client may send requests without waiting for replies, and each write waits for a scan. Once a
//! halt has waited behind them for [`GRACE`], the write under way is answered with exception 05 and
//! left to the halt, which cancels it, and those not begun are refused with exception 06.

use std::net::TcpStream;
use std::pin::pin;
use std::sync::{Arc, mpsc};
use std::task::Poll;
use std::time::{Duration, Instant};

use rustix::net::{RecvFlags, recv};
use takt_core::runtime::Origin;
use tokio::runtime::Handle;

use super::mbap::Backlog;
use super::pdu::is_write;
use super::{Exception, Registers, Session, Span};

/// Long enough for a write that is served in the usual time to get its usual reply.
const GRACE: Duration = Duration::from_millis(50);
/// How far ahead a connection is read: some thousands of requests.
const MOST_BYTES_AHEAD: usize = 64 << 10;

/// Takes only the writes that are halts, and does nothing with them.
struct HaltsOnly<R>(Arc<R>);

impl<R: Registers> Registers for HaltsOnly<R> {
    fn has_unit(&self, unit: u8) -> bool {
        self.0.has_unit(unit)
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        self.0.read(span)
    }

    async fn write(&self, span: Span, words: &[u16], _: Origin) -> Result<(), Exception> {
        if self.0.is_halt(span, words) { Ok(()) } else { Err(Exception::Value) }
    }
}

/// Answers one connection's requests in turn.
pub(super) struct RequestServer<'a, R> {
    session: Arc<Session<R>>,
    halts: Session<HaltsOnly<R>>,
    runtime: Handle,
    stream: &'a TcpStream,
    /// So many requests at the head of the backlog are known not to be halts.
    ordinary_ahead: usize,
    /// Since when a halt is known to wait in the backlog.
    halt_seen: Option<Instant>,
}

impl<'a, R: Registers> RequestServer<'a, R> {
    pub(super) fn new(session: Arc<Session<R>>, runtime: Handle, stream: &'a TcpStream) -> Self {
        let halts = Session::new(Arc::new(HaltsOnly(session.registers.clone())), session.client);
        Self { session, halts, runtime, stream, ordinary_ahead: 0, halt_seen: None }
    }

    /// A read never waits, so it is answered on this thread. A write may wait for a scan, and goes
    /// to the runtime; there is no reply if that is ending.
    pub(super) fn answer(
        &mut self,
        unit: u8,
        request: &[u8],
        behind: &mut Backlog,
    ) -> Option<Vec<u8>> {
        self.ordinary_ahead = self.ordinary_ahead.saturating_sub(1);
        if !is_write(request) || !self.session.may_write {
            return self.session.answer_at_once(unit, request);
        }
        let is_halt = self.is_halt(unit, request);
        if is_halt && !self.holds_halt(behind) {
            self.halt_seen = None;
        } else if !is_halt && self.is_halt_overdue(behind) {
            return Some(Exception::Busy.reply_to(request));
        }
        let (session, own, (tell, told)) =
            (self.session.clone(), request.to_vec(), mpsc::channel());
        self.runtime.spawn(async move {
            let mut answer = pin!(session.answer(unit, &own));
            let first = std::future::poll_fn(|task| Poll::Ready(answer.as_mut().poll(task))).await;
            // From here on the write waits where a halt can cancel it.
            if first.is_pending() && tell.send(Poll::Pending).is_ok() {
                return tell.send(Poll::Ready(answer.await));
            }
            tell.send(first)
        });
        let mut progress = told.recv().ok()?;
        loop {
            match progress {
                Poll::Ready(reply) => return Some(reply),
                _ if self.is_halt_overdue(behind) => {
                    return Some(Exception::Acknowledge.reply_to(request));
                }
                _ => {}
            }
            progress = match told.recv_timeout(GRACE / 5) {
                Err(mpsc::RecvTimeoutError::Disconnected) => return None,
                received => received.unwrap_or(Poll::Pending),
            };
        }
    }

    fn is_halt(&self, unit: u8, request: &[u8]) -> bool {
        let reply = is_write(request).then(|| self.halts.answer_at_once(unit, request)).flatten();
        reply.is_some_and(|reply| reply.first() == request.first())
    }

    fn holds_halt(&mut self, backlog: &Backlog) -> bool {
        for (unit, request) in backlog.requests().skip(self.ordinary_ahead) {
            if self.is_halt(unit, request) {
                return true;
            }
            self.ordinary_ahead += 1;
        }
        false
    }

    fn is_halt_overdue(&mut self, behind: &mut Backlog) -> bool {
        if self.halt_seen.is_none() {
            let mut buffer = [0; 1024];
            while behind.0.len() < MOST_BYTES_AHEAD
                && let Ok((length @ 1.., _)) =
                    recv(self.stream, &mut buffer[..], RecvFlags::DONTWAIT)
            {
                behind.0.extend(&buffer[..length]);
            }
            self.halt_seen = self.holds_halt(behind).then(Instant::now);
        }
        self.halt_seen.is_some_and(|seen| seen.elapsed() >= GRACE)
    }
}

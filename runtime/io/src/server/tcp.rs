//! One TCP client, on a thread of its own: a blocking read is the fastest way to be woken for a request.

use std::io::{self, Read};
use std::net::{IpAddr, Shutdown, TcpStream};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, AtomicU64, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::net::{RecvFlags, recv};
use takt_engine::monotonic;
use tokio::runtime::Handle;

use super::mbap::converse;
use super::overtaking::RequestServer;
use super::{Registers, Session};

const STACK: usize = 256 << 10;
/// About what it costs to put a processor to sleep and wake it again.
const BRISK: Duration = Duration::from_micros(50);

/// Dropping it closes the connection, which ends the thread.
pub(super) struct Client {
    pub(super) address: IpAddr,
    stream: Arc<TcpStream>,
    last_active: Arc<AtomicU64>,
    thread: JoinHandle<()>,
}

impl Client {
    pub(super) fn serve(
        stream: TcpStream,
        address: IpAddr,
        session: Session<impl Registers>,
        idle: Duration,
    ) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(idle))?;
        stream.set_write_timeout(Some(idle))?;
        let (stream, last_active) =
            (Arc::new(stream), Arc::new(AtomicU64::new(monotonic().as_nanos() as u64)));
        let (own, active, session, runtime) =
            (stream.clone(), last_active.clone(), Arc::new(session), Handle::current());
        let thread = std::thread::Builder::new()
            .name("takt-modbus".into())
            .stack_size(STACK)
            .spawn(move || {
                let mut turns = RequestServer::new(session, runtime, &own);
                let requests = Requests { stream: &own, is_brisk: false };
                let _ = converse(requests, &*own, |unit, request, behind| {
                    active.store(monotonic().as_nanos() as u64, Ordering::Relaxed);
                    turns.answer(unit, request, behind)
                });
                let _ = own.shutdown(Shutdown::Both);
            })?;
        Ok(Self { address, stream, last_active, thread })
    }

    pub(super) fn is_open(&self) -> bool {
        !self.thread.is_finished()
    }

    pub(super) fn last_active(&self) -> u64 {
        self.last_active.load(Ordering::Relaxed)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}

/// While one client alone asks again straight after each reply, its next request is awaited without
/// sleeping. With several, that would take processor time from the others.
struct Requests<'a> {
    stream: &'a TcpStream,
    is_brisk: bool,
}

impl Read for Requests<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        static LATEST_CLIENT: AtomicI32 = AtomicI32::new(-1);
        let (start, client) = (Instant::now(), self.stream.as_raw_fd());
        let is_alone = LATEST_CLIENT.swap(client, Ordering::Relaxed) == client;
        while self.is_brisk && is_alone && start.elapsed() < BRISK {
            std::thread::yield_now();
            match recv(self.stream, &mut *buffer, RecvFlags::DONTWAIT) {
                Err(Errno::AGAIN) => {}
                received => return Ok(received?.0),
            }
        }
        let received = self.stream.read(buffer);
        self.is_brisk = start.elapsed() < BRISK;
        received
    }
}

//! The drivers' end of the simulated wire: connections that are queues in memory.

use std::io;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll, ready};

use takt_io::{Connecting, Connector, Endpoint, Stream};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;

/// One connection: its station's index, and a number that no other has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct ConnectionId {
    pub(super) station: usize,
    number: u64,
}

/// The devices' end of a connection. Dropping it closes the connection.
pub(super) type ToDriver = UnboundedSender<Vec<u8>>;

/// What a driver does with a connection.
pub(super) enum DriverAction {
    /// Dropping `accepted` leaves the driver with no answer.
    Open {
        to_driver: ToDriver,
        accepted: oneshot::Sender<()>,
    },
    Send(Vec<u8>),
    Close,
}

pub(super) struct WireConnector {
    /// In the order of the stations.
    addresses: Vec<String>,
    actions: UnboundedSender<(ConnectionId, DriverAction)>,
    opened: AtomicU64,
}

impl WireConnector {
    pub(super) fn new(
        addresses: Vec<String>,
    ) -> (Self, UnboundedReceiver<(ConnectionId, DriverAction)>) {
        let (actions, receiver) = unbounded_channel();
        (Self { addresses, actions, opened: AtomicU64::new(0) }, receiver)
    }
}

impl Connector for WireConnector {
    fn connect<'a>(&'a self, endpoint: Endpoint<'a>) -> Connecting<'a> {
        Box::pin(async move {
            let station = match endpoint {
                Endpoint::Tcp(address) | Endpoint::Udp(address) | Endpoint::Serial(address, _) => {
                    self.addresses.iter().position(|known| known == address)
                }
                _ => None,
            };
            let station = station.ok_or(io::ErrorKind::ConnectionRefused)?;
            let id = ConnectionId { station, number: self.opened.fetch_add(1, Ordering::Relaxed) };
            let ((to_driver, arriving), (accepted, answer)) =
                (unbounded_channel(), oneshot::channel());
            let connection =
                Connection { id, actions: self.actions.clone(), arriving, unread: Vec::new() };
            connection.act(DriverAction::Open { to_driver, accepted });
            if answer.await.is_err() {
                std::future::pending::<()>().await;
            }
            Ok(Box::new(connection) as Box<dyn Stream>)
        })
    }
}

/// Each write is one frame to the wire, and no read joins two pieces that arrived apart.
struct Connection {
    id: ConnectionId,
    actions: UnboundedSender<(ConnectionId, DriverAction)>,
    arriving: UnboundedReceiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Connection {
    fn act(&self, action: DriverAction) {
        // The wire is gone only when the soak is ending.
        let _ = self.actions.send((self.id, action));
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.act(DriverAction::Close);
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.unread.is_empty() {
            self.unread = ready!(self.arriving.poll_recv(context)).unwrap_or_default();
        }
        let length = self.unread.len().min(buffer.remaining());
        buffer.put_slice(self.unread.drain(..length).as_slice());
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.act(DriverAction::Send(bytes.to_vec()));
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

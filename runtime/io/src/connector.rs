//! How the drivers open their connections. A simulation puts its own wire here.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::pin::Pin;
use std::task::{Context, Poll};

use takt_config::io_map::SerialLine;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpStream, UdpSocket, lookup_host};

use crate::serial_port;

/// An open connection.
pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send + Sync {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send + Sync> Stream for T {}

impl std::fmt::Debug for dyn Stream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Stream")
    }
}

/// The far end of a connection, as an I/O map names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Endpoint<'a> {
    /// A host and port.
    Tcp(&'a str),
    /// A host and port. Each write sends one datagram, and each read takes one.
    Udp(&'a str),
    /// A serial port's path, and its settings.
    Serial(&'a str, SerialLine),
}

/// A connection that is being made.
pub type Connecting<'a> = Pin<Box<dyn Future<Output = io::Result<Box<dyn Stream>>> + Send + 'a>>;

/// Opens connections. The caller limits the time that it may take.
pub trait Connector: Send + Sync {
    /// Opens one connection to `endpoint`.
    fn connect<'a>(&'a self, endpoint: Endpoint<'a>) -> Connecting<'a>;
}

/// This host's sockets and serial ports.
pub(crate) struct HostConnector;

impl Connector for HostConnector {
    fn connect<'a>(&'a self, endpoint: Endpoint<'a>) -> Connecting<'a> {
        Box::pin(async move {
            let stream: Box<dyn Stream> = match endpoint {
                Endpoint::Tcp(address) => {
                    let stream = TcpStream::connect(address).await?;
                    stream.set_nodelay(true)?;
                    // Closing resets the connection. Otherwise TCP could still deliver an abandoned
                    // command.
                    stream.set_zero_linger()?;
                    Box::new(stream)
                }
                Endpoint::Udp(address) => Box::new(Datagrams::connect(address).await?),
                Endpoint::Serial(port, line) => Box::new(serial_port::open(port, line)?),
            };
            Ok(stream)
        })
    }
}

struct Datagrams(UdpSocket);

impl Datagrams {
    async fn connect(address: &str) -> io::Result<Self> {
        let peer = lookup_host(address).await?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
        let any_port: SocketAddr = match peer {
            SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
            SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
        };
        let socket = UdpSocket::bind(any_port).await?;
        // From here on it takes datagrams from the device alone.
        socket.connect(peer).await?;
        Ok(Self(socket))
    }
}

impl AsyncRead for Datagrams {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.0.poll_recv(context, buffer)
    }
}

impl AsyncWrite for Datagrams {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.0.poll_send(context, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

//! How the drivers open their connections. A simulation puts its own wire here.

use std::io;
use std::pin::Pin;

use takt_config::io_map::SerialLine;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;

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
                    Box::new(stream)
                }
                Endpoint::Serial(port, line) => Box::new(serial_port::open(port, line)?),
            };
            Ok(stream)
        })
    }
}

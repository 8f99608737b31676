//! A twin's devices on this host's ports.

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use takt_config::ModbusSettings;
use takt_config::io_map::{Device, Driver, Transport};
use takt_core::runtime::Origin;
use takt_io::open_protocol::frame::Frame;
use takt_io::server::{self, Registers, Session};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream, UdpSocket};
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout};

use super::framing::Framing;
use super::registers::ModbusTwin;
use super::signals::{SignalSource, lock};
use super::tool::{ToolClient, ToolTwin};

/// How often a tool with a client looks for news.
const TICK: Duration = Duration::from_millis(5);
const LONGEST_FRAME: usize = 1024;

pub(super) enum Port {
    Tcp(TcpListener),
    Udp(UdpSocket),
}

impl Port {
    /// Opens the kind of port that `device` has.
    pub(super) async fn open(address: &str, device: &Device) -> io::Result<Self> {
        let address = address.parse::<SocketAddr>().ok().filter(|it| it.ip().is_loopback());
        let address =
            address.ok_or_else(|| io::Error::other("a twin listens only on loopback addresses"))?;
        match &device.driver {
            Driver::Modbus(modbus) if modbus.transport == Transport::Udp => {
                UdpSocket::bind(address).await.map(Self::Udp)
            }
            _ => TcpListener::bind(address).await.map(Self::Tcp),
        }
    }

    pub(super) fn address(&self) -> io::Result<SocketAddr> {
        match self {
            Self::Tcp(listener) => listener.local_addr(),
            Self::Udp(socket) => socket.local_addr(),
        }
    }

    /// Serves the devices that share its address.
    pub(super) async fn serve(self, source: Arc<impl SignalSource>, devices: Vec<Device>) {
        let units = Arc::new(ModbusTwin::new(source.clone(), &devices));
        match (self, &devices[0].driver) {
            (Self::Udp(socket), _) => serve_udp(socket, units).await,
            (Self::Tcp(listener), Driver::OpenProtocol(settings)) => {
                serve_tool(listener, source, ToolTwin::new(&devices[0], settings)).await
            }
            (Self::Tcp(listener), Driver::Modbus(modbus)) if modbus.transport != Transport::Tcp => {
                serve_line(listener, units, Framing::of(modbus)).await
            }
            (Self::Tcp(listener), _) => {
                server::serve(listener, units, ModbusSettings::default()).await
            }
        }
    }
}

async fn serve_udp(socket: UdpSocket, units: Arc<ModbusTwin<impl SignalSource>>) {
    let (session, mut datagram) = (Session::new(units, Origin::new("twin")), [0; LONGEST_FRAME]);
    while let Ok((length, client)) = socket.recv_from(&mut datagram).await {
        if let Some(request) = Framing::Mbap.request(&datagram[..length]) {
            let pdu = session.answer(request.unit, &request.pdu).await;
            // A client asks again for what is lost.
            let _ = socket.send_to(&Framing::Mbap.reply(&request, &pdu), client).await;
        }
    }
}

/// A serial line's frames, through TCP.
async fn serve_line(
    listener: TcpListener,
    units: Arc<ModbusTwin<impl SignalSource>>,
    framing: Framing,
) {
    let mut clients = JoinSet::new();
    while let Ok((stream, _)) = listener.accept().await {
        while clients.try_join_next().is_some() {}
        let (units, origin) = (units.clone(), Origin::new("twin"));
        match framing {
            Framing::Ascii => clients.spawn(converse_ascii(stream, units)),
            _ => clients.spawn(server::converse_rtu(stream, units, origin, Duration::ZERO)),
        };
    }
}

async fn converse_ascii(
    stream: TcpStream,
    units: Arc<ModbusTwin<impl SignalSource>>,
) -> io::Result<()> {
    let (session, mut stream) =
        (Session::new(units.clone(), Origin::new("twin")), BufReader::new(stream));
    let mut line = Vec::new();
    while (&mut stream).take(LONGEST_FRAME as u64).read_until(b'\n', &mut line).await? > 0 {
        if let Some(request) = Framing::Ascii.request(&line).filter(|it| units.has_unit(it.unit)) {
            let pdu = session.answer(request.unit, &request.pdu).await;
            stream.write_all(&Framing::Ascii.reply(&request, &pdu)).await?;
        }
        line.clear();
    }
    Ok(())
}

async fn serve_tool(listener: TcpListener, source: Arc<impl SignalSource>, tool: ToolTwin) {
    let (tool, mut clients) = (Arc::new(Mutex::new(tool)), JoinSet::new());
    loop {
        source.with_signals(|signals| lock(&tool).follow_plant(signals));
        while clients.try_join_next().is_some() {}
        if let Ok(Ok((stream, _))) = timeout(10 * TICK, listener.accept()).await {
            let (source, tool) = (source.clone(), tool.clone());
            clients.spawn(async move {
                let mut client = ToolClient::default();
                // However it ends, the client has gone.
                let _ = converse(stream, &*source, &tool, &mut client).await;
                lock(&tool).hang_up(&client);
            });
        }
    }
}

async fn converse(
    mut stream: TcpStream,
    source: &impl SignalSource,
    tool: &Mutex<ToolTwin>,
    client: &mut ToolClient,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let (connected, mut buffer) = (Instant::now(), [0; LONGEST_FRAME]);
    while !client.has_gone_silent(connected.elapsed()) {
        let length = match timeout(TICK, stream.read(&mut buffer)).await {
            Ok(Ok(0)) => break,
            Ok(read) => read?,
            Err(_) => 0,
        };
        let frames = source.with_signals(|signals| {
            let mut tool = lock(tool);
            tool.follow_plant(signals);
            tool.converse(client, &buffer[..length], connected.elapsed(), signals)
        });
        let frames = frames.map_err(io::Error::other)?;
        stream.write_all(&frames.iter().flat_map(Frame::bytes).collect::<Vec<_>>()).await?;
    }
    Ok(())
}

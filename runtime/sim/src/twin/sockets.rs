//! A twin's devices on TCP ports.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use takt_config::ModbusSettings;
use takt_config::io_map::{Device, Driver, Transport};
use takt_core::runtime::Origin;
use takt_io::open_protocol::frame::Frame;
use takt_io::server;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout};

use super::registers::ModbusTwin;
use super::signals::{SignalSource, lock};
use super::tool::{ToolClient, ToolTwin};

/// How often a tool with a client looks for news.
const TICK: Duration = Duration::from_millis(5);

/// Serves the devices that share one address.
pub(super) async fn serve(
    listener: TcpListener,
    source: Arc<impl SignalSource>,
    devices: Vec<Device>,
) {
    match &devices[0].driver {
        Driver::OpenProtocol(settings) => {
            serve_tool(listener, source, ToolTwin::new(&devices[0], settings)).await
        }
        Driver::Modbus(modbus) if modbus.transport == Transport::Tcp => {
            let units = Arc::new(ModbusTwin::new(source, &devices));
            server::serve(listener, units, ModbusSettings::default()).await
        }
        _ => serve_rtu(listener, Arc::new(ModbusTwin::new(source, &devices))).await,
    }
}

async fn serve_rtu(listener: TcpListener, units: Arc<ModbusTwin<impl SignalSource>>) {
    let mut clients = JoinSet::new();
    while let Ok((stream, _)) = listener.accept().await {
        while clients.try_join_next().is_some() {}
        let origin = Origin::new("twin");
        clients.spawn(server::converse_rtu(stream, units.clone(), origin, Duration::ZERO));
    }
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
    let (connected, mut buffer) = (Instant::now(), [0; 1024]);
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

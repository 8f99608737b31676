//! The ways in for panels, and the warning while one of them is missing.

use std::net::SocketAddr;
use std::time::Duration;

use takt_config::{Diagnostic, ModbusSettings};
use takt_core::RuntimeAlarm;
use takt_hmi::{Panels, listening};
use tokio::net::TcpListener;
use tokio::sync::watch;

const ROUND: Duration = Duration::from_millis(500);

pub(crate) fn listen_for_modbus(settings: &ModbusSettings) -> Result<TcpListener, Diagnostic> {
    let address = settings.listen;
    if !address.ip().is_loopback()
        && settings.read_only.is_empty()
        && settings.read_write.is_empty()
    {
        tracing::warn!(%address, "no allow-list under `modbus`, so only loopback clients are served");
    }
    listening::listen(address).and_then(TcpListener::from_std).map_err(|cause| {
        Diagnostic::new(format!("cannot listen for Modbus on {address}: {cause}"))
            .help("choose another address with --modbus")
    })
}

/// Warns on every machine while the host lacks one of the `addresses`, or the serial port is out.
pub(crate) async fn watch_listeners(
    addresses: [SocketAddr; 2],
    serial_outage: watch::Receiver<Option<String>>,
    panels: Panels,
) {
    let mut logged = Vec::new();
    loop {
        let absent = addresses.iter().filter(|&&address| !listening::host_has(address));
        let missing: Vec<_> = absent
            .map(|address| format!("{address}: no interface of this host has that address"))
            .chain(serial_outage.borrow().clone())
            .collect();
        for cause in missing.iter().filter(|cause| !logged.contains(*cause)) {
            tracing::warn!("waiting for {cause}");
        }
        if missing.is_empty() && !logged.is_empty() {
            tracing::info!("every listener is up");
        }
        for panel in panels.all() {
            panel.machine().set_alarm(RuntimeAlarm::HmiMissing, !missing.is_empty());
        }
        logged = missing;
        tokio::time::sleep(ROUND).await;
    }
}

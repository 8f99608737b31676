//! A Modbus server, for HMIs and for twins.
//!
//! A TCP client that is silent, or does not read, is closed after the idle time-out; one connection
//! too many closes the longest idle.

mod echo;
mod framing;
pub(crate) mod mbap;
mod overtaking;
mod pdu;
mod serial;
mod tcp;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use ipnet::IpNet;
use takt_config::ModbusSettings;
use takt_config::io_map::Table;
use takt_core::runtime::Origin;
use tokio::net::TcpListener;

use tcp::Client;

pub use pdu::Session;
pub use serial::{converse as converse_rtu, serve_port};

/// A Modbus exception.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exception {
    /// No such function, or not for this client.
    Function = 1,
    /// No such address, or not for this use.
    Address = 2,
    /// A malformed request, or a number that means nothing there.
    Value = 3,
    /// The device cannot do it.
    DeviceFailure = 4,
    /// The write is under way, and its outcome is not known yet.
    Acknowledge = 5,
    /// The write was not begun.
    Busy = 6,
    /// No such unit.
    NoUnit = 0x0b,
}

/// A run of addresses on one unit.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// The unit id.
    pub unit: u8,
    /// The table.
    pub table: Table,
    /// The first address.
    pub start: u16,
    /// How many; never 0, and never past 65535.
    pub count: u16,
}

impl Span {
    /// The addresses.
    pub fn addresses(self) -> std::ops::RangeInclusive<u16> {
        self.start..=self.start + (self.count - 1)
    }
}

/// Why a client was turned away.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refused {
    /// It is on no allow-list.
    NotListed,
    /// It may only read, and tried to write.
    ReadOnly,
}

/// What a server serves. A bit is a word that is 0 or 1.
pub trait Registers: Send + Sync + 'static {
    /// Whether this unit id is served. On RTU another device may have it, so it gets no reply.
    fn has_unit(&self, unit: u8) -> bool;
    /// Gives one word for each address.
    fn read(&self, span: Span) -> Result<Vec<u16>, Exception>;
    /// Takes one word for each address.
    fn write(
        &self,
        span: Span,
        words: &[u16],
        client: Origin,
    ) -> impl Future<Output = Result<(), Exception>> + Send;
    /// Whether this write would halt a machine. Such a write waits for no other.
    fn is_halt(&self, _span: Span, _words: &[u16]) -> bool {
        false
    }
    /// Hears of each client that is turned away.
    fn refused(&self, _client: Origin, _why: Refused) {}
}

/// Whether a client may write; `None` if it may not connect. The narrowest network that lists it
/// decides. A loopback client that is not listed may write.
fn may_write(settings: &ModbusSettings, client: IpAddr) -> Option<bool> {
    let narrowest =
        |list: &[IpNet]| list.iter().filter(|it| it.contains(&client)).map(IpNet::prefix_len).max();
    match (narrowest(&settings.read_write), narrowest(&settings.read_only)) {
        (None, None) => client.is_loopback().then_some(true),
        (read_write, read_only) => Some(read_write > read_only),
    }
}

/// Serves TCP until the future is dropped, which closes every connection.
pub async fn serve(
    listener: TcpListener,
    registers: Arc<impl Registers>,
    settings: ModbusSettings,
) {
    let mut clients: Vec<Client> = Vec::new();
    let mut last_refused = None;
    loop {
        let Ok((stream, address)) = listener.accept().await else {
            // Out of descriptors, most likely: some will come free.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let client = address.ip().to_canonical();
        let origin = Origin::new(&format!("modbus {client}"));
        let Some(may_write) = may_write(&settings, client) else {
            registers.refused(origin, Refused::NotListed);
            if last_refused.replace(client) != Some(client) {
                tracing::warn!(%client, "refused a Modbus client that is on no allow-list");
            }
            continue;
        };
        clients.retain(Client::is_open);
        let idlest = (0..clients.len()).min_by_key(|&index| clients[index].last_active());
        if let Some(index) = idlest.filter(|_| clients.len() >= settings.max_connections) {
            let evicted = clients.swap_remove(index).address;
            tracing::warn!(client = %evicted, "closed the longest idle Modbus connection to make room");
        }
        let session = Session { registers: registers.clone(), client: origin, may_write };
        match stream
            .into_std()
            .and_then(|it| Client::serve(it, client, session, settings.idle_timeout))
        {
            Ok(served) => clients.push(served),
            Err(cause) => tracing::warn!(%client, "cannot serve a Modbus client: {cause}"),
        }
    }
}

#[cfg(test)]
mod tests;

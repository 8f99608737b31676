//! One Modbus TCP connection. The only module that names `tokio_modbus`.
//!
//! That client does not check a reply's length or a write's echo, and stays one reply behind
//! after a time-out. So replies are checked here, and a caller drops the link on any error.

use std::borrow::Cow;
use std::time::Duration;

use takt_config::io_map::{Device, Table};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_modbus::client::{Client, Context, tcp};
use tokio_modbus::{Request, Response, Slave};

use crate::blocks::Block;

const MISMATCH: &str = "the reply does not match the request";

pub(crate) struct Link {
    context: Context,
    timeout: Duration,
}

impl Link {
    pub(crate) async fn connect(device: &Device) -> Result<Self, String> {
        let connecting = timeout(device.timeout, TcpStream::connect(&device.address)).await;
        let stream = connecting
            .map_err(std::io::Error::from)
            .flatten()
            .and_then(|it| it.set_nodelay(true).map(|()| it));
        let stream = stream.map_err(|cause| format!("cannot connect: {cause}"))?;
        Ok(Self { context: tcp::attach_slave(stream, Slave(device.unit)), timeout: device.timeout })
    }

    pub(crate) async fn read(
        &mut self,
        &Block { table, start, count, .. }: &Block,
    ) -> Result<Vec<u16>, String> {
        let request = match table {
            Table::Coil => Request::ReadCoils(start, count),
            Table::Discrete => Request::ReadDiscreteInputs(start, count),
            Table::InputRegister => Request::ReadInputRegisters(start, count),
            Table::Holding => Request::ReadHoldingRegisters(start, count),
        };
        let count = usize::from(count);
        match self.call(request).await? {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits)
                if bits.len() == count.next_multiple_of(8) =>
            {
                Ok(bits.into_iter().take(count).map(u16::from).collect())
            }
            Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words)
                if words.len() == count =>
            {
                Ok(words)
            }
            _ => Err(MISMATCH.into()),
        }
    }

    pub(crate) async fn write(
        &mut self,
        &Block { table, start, count, .. }: &Block,
        words: &[u16],
    ) -> Result<(), String> {
        let (request, echo) = if table.is_bits() {
            let bits = words.iter().map(|&word| word != 0).collect();
            (Request::WriteMultipleCoils(start, bits), Response::WriteMultipleCoils(start, count))
        } else {
            (
                Request::WriteMultipleRegisters(start, Cow::Borrowed(words)),
                Response::WriteMultipleRegisters(start, count),
            )
        };
        if self.call(request).await? == echo { Ok(()) } else { Err(MISMATCH.into()) }
    }

    async fn call(&mut self, request: Request<'_>) -> Result<Response, String> {
        match timeout(self.timeout, self.context.call(request)).await {
            Ok(Ok(Ok(response))) => Ok(response),
            Ok(Ok(Err(exception))) => Err(format!("the device refuses: {exception}")),
            Ok(Err(tokio_modbus::Error::Protocol(_))) => Err(MISMATCH.into()),
            // The client reports a closed connection with whatever errno was last set.
            Ok(Err(_)) => Err("the connection was closed, or the reply is malformed".into()),
            Err(_) => Err(format!("no reply within {:?}", self.timeout)),
        }
    }
}

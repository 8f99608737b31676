//! One Modbus TCP connection. The only module that names `tokio_modbus`.
//!
//! That client does not check a reply's length or a write's echo, and stays one reply behind
//! after a time-out. So replies are checked here, and a caller drops the link after an error.

use std::borrow::Cow;
use std::time::Duration;

use takt_config::io_map::{Device, Table};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_modbus::client::{Client, Context, tcp};
use tokio_modbus::{ExceptionCode, Request, Response, Slave};

use crate::blocks::Block;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RequestError {
    /// The only error after which the link can still be used.
    #[error("the device refuses: {0}")]
    Refused(ExceptionCode),
    #[error("the reply does not match the request")]
    Mismatch,
    #[error("the connection was closed, or the reply is malformed")]
    Broken,
    #[error("no reply within {0:?}")]
    Timeout(Duration),
}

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
    ) -> Result<Vec<u16>, RequestError> {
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
            _ => Err(RequestError::Mismatch),
        }
    }

    pub(crate) async fn write(
        &mut self,
        &Block { table, start, count, .. }: &Block,
        words: &[u16],
    ) -> Result<(), RequestError> {
        let (request, echo) = if table.is_bits() {
            let bits = words.iter().map(|&word| word != 0).collect();
            (Request::WriteMultipleCoils(start, bits), Response::WriteMultipleCoils(start, count))
        } else {
            (
                Request::WriteMultipleRegisters(start, Cow::Borrowed(words)),
                Response::WriteMultipleRegisters(start, count),
            )
        };
        if self.call(request).await? == echo { Ok(()) } else { Err(RequestError::Mismatch) }
    }

    async fn call(&mut self, request: Request<'_>) -> Result<Response, RequestError> {
        match timeout(self.timeout, self.context.call(request)).await {
            Ok(Ok(Ok(response))) => Ok(response),
            Ok(Ok(Err(exception))) => Err(RequestError::Refused(exception)),
            Ok(Err(tokio_modbus::Error::Protocol(_))) => Err(RequestError::Mismatch),
            // The client reports a closed connection with whatever errno was last set.
            Ok(Err(_)) => Err(RequestError::Broken),
            Err(_) => Err(RequestError::Timeout(self.timeout)),
        }
    }
}

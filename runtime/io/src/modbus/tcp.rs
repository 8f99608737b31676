//! Modbus TCP's frames, on TCP or UDP. The only module that names `tokio_modbus`.
//!
//! Its client would stay one reply behind after a time-out, and would wait for whatever length a
//! header claims. So it talks into a pipe, and gets only the whole frame that answers its request.

use std::convert::Infallible;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex};
use tokio::time::{Instant, timeout_at};
use tokio_modbus::client::{Client, Context, tcp};
use tokio_modbus::prelude::SlaveContext;
use tokio_modbus::{Request, Response, Slave};

use super::error::RequestError;
use super::packing::{pack_bits, pack_words, pdu, unpack_bits, unpack_words};
use crate::connector::Stream;

const LONGEST_FRAME: usize = 260;
/// A request's copy has this bit of the transaction id's first byte turned over.
const COPY: u8 = 0x80;

pub(crate) struct Session {
    client: Context,
    relay: Relay,
}

/// Between the client's pipe and the device.
struct Relay {
    pipe: DuplexStream,
    stream: Box<dyn Stream>,
    is_datagrams: bool,
    received: Vec<u8>,
    copy_was_answered: bool,
}

impl Session {
    pub(crate) fn new(stream: Box<dyn Stream>, is_datagrams: bool) -> Self {
        let (client, pipe) = duplex(2 * LONGEST_FRAME);
        let received = Vec::new();
        let relay = Relay { pipe, stream, is_datagrams, received, copy_was_answered: false };
        Self { client: tcp::attach(client), relay }
    }

    /// Gives the reply's PDU. With no reply after `repeat_after` it sends a copy, and takes either's.
    pub(crate) async fn exchange(
        &mut self,
        unit: u8,
        request: &[u8],
        repeat_after: Option<Duration>,
    ) -> Result<Vec<u8>, RequestError> {
        self.client.set_slave(Slave(unit));
        tokio::select! {
            biased;
            reply = call(&mut self.client, request) => reply,
            Err(cause) = self.relay.pass_one(repeat_after) => Err(cause),
        }
    }

    /// Whether the latest reply was the copy's, so that its time says nothing of the device.
    pub(super) fn copy_was_answered(&self) -> bool {
        self.relay.copy_was_answered
    }

    /// Whether a frame is half received, so that the next bytes cannot be trusted.
    pub(super) fn is_in_mid_frame(&self) -> bool {
        !self.relay.received.is_empty()
    }
}

impl Relay {
    /// Once it has passed the reply on, it waits for ever.
    async fn pass_one(
        &mut self,
        repeat_after: Option<Duration>,
    ) -> Result<Infallible, RequestError> {
        let mut request = [0; LONGEST_FRAME];
        let length = self.pipe.read(&mut request).await?;
        let id = [request[0], request[1]];
        self.stream.write_all(&request[..length]).await?;
        let early = match repeat_after {
            Some(time) => timeout_at(Instant::now() + time, self.receive(id)).await.ok(),
            None => None,
        };
        if early.is_none() && repeat_after.is_some() && self.received.is_empty() {
            request[0] ^= COPY;
            self.stream.write_all(&request[..length]).await?;
        }
        let mut reply = match early {
            Some(reply) => reply?,
            None => self.receive(id).await?,
        };
        self.copy_was_answered = std::mem::replace(&mut reply[0], id[0]) != id[0];
        self.pipe.write_all(&reply).await?;
        std::future::pending().await
    }

    /// The next frame with this transaction id, or its copy's.
    async fn receive(&mut self, id: [u8; 2]) -> Result<Vec<u8>, RequestError> {
        loop {
            let length = match self.received[..] {
                [_, _, 0, 0, 0, length @ 3..=254, ..] => Some(6 + usize::from(length)),
                [_, _, _, _, _, _, ..] if !self.is_datagrams => return Err(RequestError::Mismatch),
                _ => None,
            };
            if let Some(length) = length.filter(|&length| length <= self.received.len()) {
                let frame: Vec<_> = self.received.drain(..length).collect();
                if frame[0] | COPY == id[0] | COPY && frame[1] == id[1] {
                    return Ok(frame);
                }
                continue;
            }
            if self.is_datagrams {
                self.received.clear();
            }
            self.received.reserve(LONGEST_FRAME);
            if self.stream.read_buf(&mut self.received).await? == 0 {
                return Err(RequestError::Closed);
            }
        }
    }
}

/// The client matches transaction, unit and function. It speaks in its own types, and its reply is
/// made a PDU again so that one check serves both framings.
async fn call(context: &mut Context, request: &[u8]) -> Result<Vec<u8>, RequestError> {
    let (function, fields) = (request[0], unpack_words(&request[1..5]));
    let (start, count, data) = (fields[0], fields[1], request.get(6..).unwrap_or_default());
    let request = match function {
        1 => Request::ReadCoils(start, count),
        2 => Request::ReadDiscreteInputs(start, count),
        3 => Request::ReadHoldingRegisters(start, count),
        4 => Request::ReadInputRegisters(start, count),
        5 => Request::WriteSingleCoil(start, count != 0),
        6 => Request::WriteSingleRegister(start, count),
        15 => Request::WriteMultipleCoils(
            start,
            unpack_bits(data, count).iter().map(|&bit| bit != 0).collect(),
        ),
        22 => Request::MaskWriteRegister(start, count, unpack_words(&request[5..])[0]),
        _ => Request::WriteMultipleRegisters(start, unpack_words(data).into()),
    };
    let counted = |data: Vec<u8>| [vec![function, data.len() as u8], data].concat();
    match context.call(request).await {
        Ok(Ok(Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits))) => {
            Ok(counted(pack_bits(&bits.into_iter().map(u16::from).collect::<Vec<_>>())))
        }
        Ok(Ok(Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words))) => {
            Ok(counted(pack_words(&words)))
        }
        Ok(Ok(Response::WriteSingleCoil(start, on))) => {
            Ok(pdu(function, &[start, if on { 0xff00 } else { 0 }]))
        }
        Ok(Ok(
            Response::WriteSingleRegister(start, echo)
            | Response::WriteMultipleCoils(start, echo)
            | Response::WriteMultipleRegisters(start, echo),
        )) => Ok(pdu(function, &[start, echo])),
        Ok(Ok(Response::MaskWriteRegister(start, and, or))) => Ok(pdu(function, &[start, and, or])),
        Ok(Err(exception)) => Err(RequestError::Refused(exception.into())),
        Ok(Ok(_)) | Err(_) => Err(RequestError::Mismatch),
    }
}

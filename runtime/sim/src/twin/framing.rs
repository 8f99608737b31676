//! Modbus frames from a device's side. They share no code with the drivers that they test.

use takt_config::io_map::{Modbus, Transport};

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);
/// Transaction, protocol, length and unit.
pub(crate) const MBAP_HEADER: usize = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    /// As on TCP and UDP: a header, and no check of its own.
    Mbap,
    Rtu,
    Ascii,
}

pub(crate) struct Request {
    transaction: [u8; 2],
    pub(crate) unit: u8,
    pub(crate) pdu: Vec<u8>,
}

fn lrc(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |lrc, &byte| lrc.wrapping_sub(byte))
}

impl Framing {
    pub(crate) fn of(device: &Modbus) -> Self {
        match device.transport {
            Transport::Tcp | Transport::Udp => Self::Mbap,
            _ if device.is_ascii => Self::Ascii,
            _ => Self::Rtu,
        }
    }

    /// `None` unless `frame` is one whole request.
    pub(crate) fn request(self, frame: &[u8]) -> Option<Request> {
        let (transaction, unit, pdu) = match (self, frame) {
            (Self::Mbap, [high, low, 0, 0, 0, length, unit, pdu @ ..])
                if usize::from(*length) == pdu.len() + 1 =>
            {
                ([*high, *low], *unit, pdu.to_vec())
            }
            (Self::Rtu, [unit, pdu @ .., _, _]) if CRC.checksum(frame) == 0 => {
                ([0; 2], *unit, pdu.to_vec())
            }
            (Self::Ascii, [b':', digits @ .., b'\r', b'\n']) => {
                let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
                let bytes: Vec<_> = digits.chunks(2).map(byte).collect::<Option<_>>()?;
                match bytes.as_slice() {
                    [unit, pdu @ .., _] if lrc(&bytes) == 0 => ([0; 2], *unit, pdu.to_vec()),
                    _ => return None,
                }
            }
            _ => return None,
        };
        (!pdu.is_empty()).then_some(Request { transaction, unit, pdu })
    }

    pub(crate) fn reply(self, request: &Request, pdu: &[u8]) -> Vec<u8> {
        match self {
            Self::Mbap => {
                let [high, low] = request.transaction;
                [&[high, low, 0, 0, 0, pdu.len() as u8 + 1, request.unit], pdu].concat()
            }
            Self::Rtu => {
                let mut frame = [&[request.unit], pdu].concat();
                frame.extend(CRC.checksum(&frame).to_le_bytes());
                frame
            }
            Self::Ascii => {
                let bytes = [&[request.unit], pdu].concat();
                let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
                format!(":{digits}{:02X}\r\n", lrc(&bytes)).into_bytes()
            }
        }
    }
}

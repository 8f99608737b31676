//! Modbus frames from a device's side. It shares no code with the driver that it tests.

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);
/// Transaction, protocol, length and unit.
pub(super) const MBAP_HEADER: usize = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    /// As on TCP and UDP: a header, and no check of its own.
    Mbap,
    Rtu,
}

pub(crate) struct Request {
    transaction: [u8; 2],
    pub(crate) unit: u8,
    pub(crate) pdu: Vec<u8>,
}

impl Framing {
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
        }
    }
}

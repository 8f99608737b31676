//! Requests to replies. The function is checked first, then the form, then the addresses.

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use takt_config::io_map::Table;
use takt_core::runtime::Origin;

use super::{Exception, Refused, Registers, Span};
use crate::modbus::packing::{pack_bits, pack_words, unpack_bits, unpack_words};

const IDENTITY: [&str; 3] = ["Takt", "takt-plc", env!("CARGO_PKG_VERSION")];

/// Answers the requests of one client.
pub struct Session<R> {
    pub(crate) registers: Arc<R>,
    pub(crate) client: Origin,
    pub(crate) may_write: bool,
}

impl<R: Registers> Session<R> {
    /// For a client that may write.
    pub fn new(registers: Arc<R>, client: Origin) -> Self {
        Self { registers, client, may_write: true }
    }

    /// The reply's PDU, if it needs no waiting.
    pub(super) fn answer_at_once(&self, unit: u8, request: &[u8]) -> Option<Vec<u8>> {
        match pin!(self.answer(unit, request)).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(reply) => Some(reply),
            Poll::Pending => None,
        }
    }

    /// The reply's PDU, which may be an exception.
    pub async fn answer(&self, unit: u8, request: &[u8]) -> Vec<u8> {
        let (&function, data) = request.split_first().unwrap_or((&0, &[]));
        match self.execute(unit, function, data).await {
            Ok(reply) => [vec![function], reply].concat(),
            Err(exception) => exception.reply_to(request),
        }
    }

    async fn execute(&self, unit: u8, function: u8, data: &[u8]) -> Result<Vec<u8>, Exception> {
        let fields = unpack_words(data);
        let span = |table, start: u16, count: u16, most: u16| {
            require((1..=most).contains(&count))?;
            start
                .checked_add(count - 1)
                .map(|_| Span { unit, table, start, count })
                .ok_or(Exception::Address)
        };
        // What follows `at` bytes of fields and a byte count, which must both say `length`.
        let payload = |at: usize, length: usize| match data.get(at..) {
            Some([count, rest @ ..]) if usize::from(*count) == length && rest.len() == length => {
                Ok(rest)
            }
            _ => Err(Exception::Value),
        };
        match (function, data.len(), fields.as_slice()) {
            _ if is_write(&[function]) && !self.may_write => {
                self.registers.refused(self.client, Refused::ReadOnly);
                Err(Exception::Function)
            }
            (1, 4, &[start, count]) => self.read(span(Table::Coil, start, count, 2000)?),
            (2, 4, &[start, count]) => self.read(span(Table::Discrete, start, count, 2000)?),
            (3, 4, &[start, count]) => self.read(span(Table::Holding, start, count, 125)?),
            (4, 4, &[start, count]) => self.read(span(Table::InputRegister, start, count, 125)?),
            (5, 4, &[start, value @ (0 | 0xff00)]) => {
                self.write(span(Table::Coil, start, 1, 1)?, &[value >> 15], data).await
            }
            (6, 4, &[start, value]) => {
                self.write(span(Table::Holding, start, 1, 1)?, &[value], data).await
            }
            (15, _, &[start, count, ..]) => {
                let bytes = payload(4, usize::from(count).div_ceil(8))?;
                let bits = unpack_bits(bytes, count);
                self.write(span(Table::Coil, start, count, 1968)?, &bits, &data[..4]).await
            }
            (16, _, &[start, count, ..]) => {
                let values = unpack_words(payload(4, 2 * usize::from(count))?);
                self.write(span(Table::Holding, start, count, 123)?, &values, &data[..4]).await
            }
            (22, 6, &[start, and, or]) => {
                let span = span(Table::Holding, start, 1, 1)?;
                let masked: Vec<_> = self
                    .registers
                    .read(span)?
                    .iter()
                    .map(|old| (old & and) | (or & !and))
                    .collect();
                self.write(span, &masked, data).await
            }
            (23, _, &[read_start, read_count, start, count, ..]) => {
                let values = unpack_words(payload(8, 2 * usize::from(count))?);
                require((1..=121).contains(&count))?;
                let read = span(Table::Holding, read_start, read_count, 125)?;
                // Nothing is written unless both ranges are good.
                self.registers.read(read)?;
                self.write(span(Table::Holding, start, count, 121)?, &values, &[]).await?;
                self.read(read)
            }
            (1..=6 | 15 | 16 | 22 | 23, ..) => Err(Exception::Value),
            (43, ..) => identify(data),
            _ => Err(Exception::Function),
        }
    }

    fn read(&self, span: Span) -> Result<Vec<u8>, Exception> {
        let words = self.registers.read(span)?;
        let bytes = if span.table.is_bits() { pack_bits(&words) } else { pack_words(&words) };
        Ok([vec![bytes.len() as u8], bytes].concat())
    }

    async fn write(&self, span: Span, words: &[u16], echo: &[u8]) -> Result<Vec<u8>, Exception> {
        self.registers.write(span, words, self.client).await.map(|()| echo.to_vec())
    }
}

impl Exception {
    pub(super) fn reply_to(self, request: &[u8]) -> Vec<u8> {
        vec![request.first().unwrap_or(&0) | 0x80, self as u8]
    }
}

pub(super) fn is_write(request: &[u8]) -> bool {
    matches!(request, [5 | 6 | 15 | 16 | 22 | 23, ..])
}

fn require(well_formed: bool) -> Result<(), Exception> {
    if well_formed { Ok(()) } else { Err(Exception::Value) }
}

/// Function 43/14, with the three mandatory objects, by stream or one at a time.
fn identify(data: &[u8]) -> Result<Vec<u8>, Exception> {
    let (code, objects) = match *data {
        [14, code @ 1..=3, first] => (code, if first <= 2 { first } else { 0 }..=2),
        [14, 4, object @ 0..=2] => (4, object..=object),
        [14, 4, _] => return Err(Exception::Address),
        [14, ..] | [] => return Err(Exception::Value),
        _ => return Err(Exception::Function),
    };
    let mut reply = vec![14, code, 0x81, 0, 0, objects.len() as u8];
    for object in objects {
        let text = IDENTITY[usize::from(object)];
        reply.extend([object, text.len() as u8].into_iter().chain(text.bytes()));
    }
    Ok(reply)
}

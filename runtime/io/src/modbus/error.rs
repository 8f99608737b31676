//! Why a Modbus request failed.

use std::time::Duration;

use takt_config::io_map::Point;

use super::blocks::Block;

pub(super) const ILLEGAL_FUNCTION: u8 = 1;
pub(super) const ILLEGAL_VALUE: u8 = 3;
pub(super) const DEVICE_FAILURE: u8 = 4;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("the device refuses with exception {:02X}{}", .0, likely_cause(*.0))]
    Refused(u8),
    #[error("cannot connect: {0}")]
    Unreachable(String),
    #[error("the reply does not match the request")]
    Mismatch,
    /// The reply has come, so no late one will.
    #[error("the reply is garbled: its checksum is wrong; check termination and shielding")]
    Corrupt,
    #[error("the reply is garbled: check baud rate, parity and termination")]
    Garbled,
    #[error("the reply starts with the request: if the adapter echoes, set `echo: true`")]
    Echo,
    #[error("the connection was closed")]
    Closed,
    #[error("no reply within {0:?}: check power, cable and unit id")]
    Timeout(Duration),
    /// Nothing was sent.
    #[error("the value was no longer wanted when its turn came")]
    Withdrawn,
}

impl From<std::io::Error> for RequestError {
    fn from(_: std::io::Error) -> Self {
        Self::Closed
    }
}

impl RequestError {
    /// Whether the unit itself has answered. Exceptions 0A and 0B are its gateway's.
    pub(super) fn is_answer(&self) -> bool {
        matches!(self, Self::Refused(code) if !matches!(code, 0x0a | 0x0b))
    }

    /// The exception, if it is about this request, and not that the unit is busy or away.
    pub(super) fn refusal(&self) -> Option<u8> {
        match *self {
            Self::Refused(5 | 6 | 0x0a | 0x0b) => None,
            Self::Refused(code) => Some(code),
            _ => None,
        }
    }
}

fn likely_cause(exception: u8) -> &'static str {
    match exception {
        1 => ": it lacks this function; for an output, try the other `write` setting",
        2 => ": no such address; addresses are zero-based, and `max_gap` may cross a hole",
        3 => ": a bad value, or more than it takes at once; see `max_block`",
        5 | 6 => ": it is busy",
        0x0a | 0x0b => ": the gateway cannot reach this unit",
        _ => "",
    }
}

/// A request that failed, with the points that it was for.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{action} {block}: {cause}")]
pub(crate) struct ModbusError {
    action: &'static str,
    block: String,
    pub(super) cause: RequestError,
    /// The device is there, and only this request is at fault.
    pub(crate) is_refusal: bool,
    /// The machine can do without all of those points.
    pub(crate) is_dispensable: bool,
}

impl ModbusError {
    pub(super) fn reading(block: &Block, points: &[Point], cause: RequestError) -> Self {
        let is_dispensable = block.points().all(|index| points[index].dispensable);
        let is_refusal = cause.refusal().is_some();
        Self { action: "reading", block: block.describe(points), cause, is_refusal, is_dispensable }
    }

    pub(super) fn writing(block: &Block, points: &[Point], cause: RequestError) -> Self {
        Self { action: "writing", ..Self::reading(block, points, cause) }
    }
}

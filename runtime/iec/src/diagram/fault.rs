//! What can be wrong with an element of a diagram.

use super::{MAX_PINS, MAX_TEXT};

/// The element is named beside the message.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ElementFault {
    /// With what it is.
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("it belongs in an SFC")]
    OutsideChart,
    #[error("it has more than {MAX_PINS} pins")]
    TooManyPins,
    #[error("its text is longer than {MAX_TEXT} bytes")]
    TooLong,
    #[error("more than {MAX_PINS} wires end at one pin")]
    TooManyWires,
    #[error("it is wired to id {0}, which no element has")]
    UnknownId(u64),
    #[error("it is wired to id {0}, which several elements have")]
    AmbiguousId(u64),
    #[error("it is wired to an output `{output:.40}` that {block} lacks")]
    UnknownOutput { output: String, block: String },
    #[error("a wire ends at an input `{0:.40}` that it lacks")]
    UnknownInput(String),
    #[error("it is wired to a node that the file lacks")]
    UnknownNode,
    #[error("another connector has the same name")]
    RepeatedConnector,
    #[error("no connector has this name")]
    UnknownConnector,
}

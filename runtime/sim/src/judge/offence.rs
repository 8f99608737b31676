//! What can be wrong about a part or its record.

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Offence {
    /// It is bad, untested or a master, and on the OK side.
    Escaped,
    /// It left for the OK side with no record on disk.
    LeftUnrecorded,
    /// It is on the OK side with a NOK record.
    RecordedNok,
    WrongId,
    WrongReading(String),
    /// The disk has it on another side than it reached.
    WrongFate,
    /// The disk has it on the OK side, and it never was.
    NoSuchPart,
}

//! What some machines of a kind have, and others do not.

/// A part of a machine that may be fitted or not, such as a flap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MachineOption {
    /// The name of the bool in the machine data that says that it is fitted.
    pub flag: String,
    /// The optional inputs and outputs that the I/O map must then have.
    pub signals: Vec<String>,
}

//! A running program, as the engine drives it without knowing its types.

use std::io::Write;
use std::sync::Arc;

use crate::checks::Setup;
use crate::context::Context;
use crate::program::Activity;
use crate::values::{InputTable, Table};

/// One machine's program with its state.
///
/// Each table has a row for each of the blueprint's fields. The inputs may have more after those.
pub trait Logic: Send {
    /// The state shared with the engine.
    fn context(&self) -> &Context;
    /// The state shared with the engine, to change.
    fn context_mut(&mut self) -> &mut Context;
    /// The retained values.
    fn retained(&self) -> &Table;
    /// The bytes that its blueprint's [variables](crate::Blueprint::variables) lie in.
    fn variables(&self) -> &[u8] {
        &[]
    }
    /// Puts a setup into effect.
    fn apply(&mut self, setup: Arc<Setup>);
    /// Before a scan: makes each good input invalid that the program's own type for it cannot hold.
    /// Tells whether there is one.
    fn mark_unfit(&self, _inputs: &mut InputTable) -> bool {
        false
    }
    /// Advances the sequence, unless in Manual mode. `outputs` holds the jogged outputs before.
    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity;
    /// Ends the scan that `sequence` began: raises alarms, and has the last word on `outputs`.
    fn supervise(&mut self, outputs: &mut Table);
    /// Writes the program's own state and retained values as CBOR, without allocating.
    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError>;
    /// Takes on what `save` wrote.
    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError>;
    /// After its last scan: what the program that a reload puts in its place finds in
    /// [`Memory::handed_over`](crate::runtime::Memory::handed_over).
    fn hand_over(&self) -> Vec<u8> {
        Vec::new()
    }
}

/// Why a program's state cannot be saved or read back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotError {
    /// There is no room for it.
    #[error("the program's state is too large")]
    TooLarge,
    /// It is not this program's state.
    #[error("the program's state has changed its form: {0}")]
    Changed(String),
}

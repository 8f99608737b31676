//! Runs a compiled project in virtual time, with no machine round it.

use std::time::Duration;

use takt_core::runtime::{DataType, LiteralError};
use takt_vm::Memory;

use crate::compiled::Compiled;
use crate::diagnostic::Diagnostic;
use crate::machine::TaktLibrary;

/// A project with its variables.
#[derive(Debug, Clone)]
pub struct Runner<'c> {
    compiled: &'c Compiled,
    memory: Memory,
    library: TaktLibrary,
}

/// A variable, or a part of one, cannot be read or written.
#[derive(Debug, Clone, thiserror::Error)]
pub enum AccessError {
    /// Nothing has this path.
    #[error("there is no variable `{0}`")]
    Unknown(String),
    /// The text is no value of the variable's type.
    #[error(transparent)]
    Value(#[from] LiteralError),
}

impl<'c> Runner<'c> {
    /// As at a cold start.
    pub fn new(compiled: &'c Compiled) -> Self {
        Self { compiled, memory: compiled.program.memory(), library: TaktLibrary::default() }
    }

    /// With the library that was added to the project. Its functions for parts need a machine, and trap.
    pub fn with_library(self, library: TaktLibrary) -> Self {
        Self { library, ..self }
    }

    /// The project that it runs.
    pub fn compiled(&self) -> &'c Compiled {
        self.compiled
    }

    /// Runs the tasks that are due when the clock shows `now`. A trap comes with its place.
    pub fn scan(&mut self, now: Duration) -> Result<(), Diagnostic> {
        let Compiled { program, scan, positions, .. } = self.compiled;
        let now = i64::try_from(now.as_nanos()).unwrap_or(i64::MAX);
        (program.run(*scan, &mut self.memory, now, &mut &self.library)).map_err(|trap| {
            Diagnostic::error(positions.get(trap.position).unwrap_or_default(), trap.to_string())
        })
    }

    /// The data region.
    pub fn data(&self) -> &[u8] {
        self.memory.data()
    }

    /// The same, to write.
    pub fn data_mut(&mut self) -> &mut [u8] {
        self.memory.data_mut()
    }

    /// The elementary value at `path`, as [`DataType::show`] writes it.
    pub fn read(&self, path: &str) -> Result<String, AccessError> {
        let (offset, data_type) = self.find(path)?;
        Ok(data_type.show(&self.data()[offset..]))
    }

    /// Sets the elementary value at `path`, as [`DataType::parse_into`] reads it.
    pub fn write(&mut self, path: &str, text: &str) -> Result<(), AccessError> {
        let (offset, data_type) = self.find(path)?;
        Ok(data_type.parse_into(&mut self.data_mut()[offset..], text)?)
    }

    fn find(&self, path: &str) -> Result<(usize, &'c DataType), AccessError> {
        self.compiled.find(path).ok_or_else(|| AccessError::Unknown(path.into()))
    }
}

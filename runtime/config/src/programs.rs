//! Where a machine file's `program` comes from.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use takt_core::Blueprint;

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::reader::Document;

/// The programs that a machine file can name.
pub trait ProgramSource {
    /// Those that are compiled in.
    fn compiled(&self) -> &[Arc<Blueprint>];

    /// Makes a program of a chart's file.
    fn chart(&self, chart: Document) -> Result<Blueprint, Diagnostics> {
        Err(cannot_load(chart.path.display(), "charts"))
    }

    /// Makes a program of IEC 61131-3 files.
    fn iec(&self, request: &IecRequest) -> Result<IecProgram, Diagnostics> {
        Err(cannot_load(&request.name, "IEC 61131-3 programs"))
    }

    /// Gives a program the plant that a file describes.
    fn plant(&self, file: Document, _program: Blueprint) -> Result<Blueprint, Diagnostics> {
        Err(cannot_load(file.path.display(), "plants"))
    }
}

fn cannot_load(name: impl std::fmt::Display, what: &str) -> Diagnostics {
    Diagnostic::new(format!("{name}: {what} cannot be loaded here")).into()
}

impl<const N: usize> ProgramSource for [Arc<Blueprint>; N] {
    fn compiled(&self) -> &[Arc<Blueprint>] {
        self
    }
}

/// The values of a machine file's `dialect`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IecDialect {
    /// The standard's results, and CODESYS's.
    Standard,
    /// Those of OpenPLC v3 and Beremiz.
    Matiec,
}

/// What a machine file and its I/O map say of an IEC 61131-3 program.
#[derive(Debug, Clone, Default)]
pub struct IecRequest {
    /// The first of its paths, as it is written.
    pub name: String,
    /// Its files and folders.
    pub paths: Vec<PathBuf>,
    /// `dialect`.
    pub dialect: Option<IecDialect>,
    /// `scan.period`.
    pub period: Option<Duration>,
    /// The I/O map's inputs.
    pub inputs: Vec<MappedPoint>,
    /// The I/O map's outputs.
    pub outputs: Vec<MappedPoint>,
    /// `pragmas`.
    pub pragmas: Vec<OutsidePragma>,
}

/// A point of an I/O map. A program's variable of that name becomes a signal.
#[derive(Debug, Clone)]
pub struct MappedPoint {
    /// A name, a path or an address.
    pub name: String,
    /// The unit of its value.
    pub unit: Option<String>,
}

/// A pragma that a machine file gives to a variable, so that the program can stay as it is.
#[derive(Debug, Clone)]
pub struct OutsidePragma {
    /// A name, a path or an address.
    pub variable: String,
    /// `setpoint, max := 8`.
    pub words: String,
    /// Where it is given.
    pub place: Place,
}

/// An IEC 61131-3 program that has been loaded.
#[derive(Debug)]
pub struct IecProgram {
    /// The program.
    pub blueprint: Blueprint,
    /// Every file that it was read from.
    pub files: Vec<PathBuf>,
    /// The scan period: the machine file's, or else the one that its tasks call for.
    pub period: Duration,
}

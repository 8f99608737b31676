//! How a command ends.

use std::io;
use std::path::Path;

use takt_config::{Diagnostic, Diagnostics};

/// Why a command ends with exit code 1.
pub(crate) enum Failure {
    Faults(Diagnostics),
    /// The command has said why.
    Reported,
    /// Standard output has been closed, as by `head`.
    ClosedPipe,
}

pub(crate) type Outcome = Result<(), Failure>;

impl From<Diagnostics> for Failure {
    fn from(faults: Diagnostics) -> Self {
        Self::Faults(faults)
    }
}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Self {
        Self::Faults(fault.into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Diagnostic::new(error).into()
        }
    }
}

pub(crate) fn passed(passed: bool) -> Outcome {
    if passed { Ok(()) } else { Err(Failure::Reported) }
}

pub(crate) fn in_state_folder(folder: &Path, error: takt_journal::Error) -> Failure {
    match error {
        takt_journal::Error::Io(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            Failure::ClosedPipe
        }
        cause => takt_daemon::in_state_folder(folder, cause).into(),
    }
}

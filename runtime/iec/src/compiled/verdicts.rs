//! What [`check`](crate::check) gives.

use crate::diagnostic::{Diagnostic, has_errors};

/// Whether each POU of a project can run.
#[derive(Debug, Clone)]
pub struct Verdicts {
    /// In the order of the files.
    pub pous: Vec<Verdict>,
    /// The faults of the files, the types, the globals and the configuration.
    pub others: Vec<Diagnostic>,
    /// Every fault once, where it arises.
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether a POU can run.
#[derive(Debug, Clone)]
pub struct Verdict {
    /// As it is declared.
    pub name: String,
    /// Whether it and all that it uses are free of errors.
    pub is_accepted: bool,
    /// Its own, and an error for each refused declaration that it uses.
    pub diagnostics: Vec<Diagnostic>,
}

impl Verdicts {
    /// Whether nothing is refused.
    pub fn are_good(&self) -> bool {
        !has_errors(&self.diagnostics)
    }
}

//! What is wrong with a program, and where.

use crate::source::{Position, Sources};

/// Whether a diagnostic stops the load.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// One fault.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Diagnostic {
    /// Where it is.
    pub at: Position,
    /// Whether it stops the load.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// What would mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A fault that stops the load.
    pub fn error(at: Position, message: impl Into<String>) -> Self {
        Self { at, severity: Severity::Error, message: message.into(), help: None }
    }

    /// A fault that does not.
    pub fn warning(at: Position, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(at, message) }
    }

    /// With what would mend it.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()).filter(|help| !help.is_empty()), ..self }
    }

    /// Whether it stops the load.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// In the form that every command prints.
    pub fn render(&self, sources: &Sources) -> takt_config::Diagnostic {
        let place = takt_config::Place::new(sources.describe(self.at), sources.quote(self.at));
        let mut rendered = takt_config::Diagnostic::new(&self.message).at(place);
        rendered.is_warning = !self.is_error();
        rendered.help.clone_from(&self.help);
        rendered
    }
}

/// Whether any of them stops the load.
pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

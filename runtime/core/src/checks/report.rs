//! How the checks of one draft came out.

use super::check::{Check, CheckStatus};

/// Every check of one draft.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// In the program's order.
    pub checks: Vec<Check>,
}

impl Report {
    /// Whether no check refuses.
    pub fn accepted(&self) -> bool {
        self.refusals().next().is_none()
    }

    /// The checks that refuse.
    pub fn refusals(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.status == CheckStatus::Refuse)
    }
}

/// Each refusal in a sentence, with its figures and what would pass.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sentences = self.refusals().map(|check| {
            let help = check.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            format!("{}: {}{help}.", check.failure, check.detail)
        });
        f.write_str(&sentences.collect::<Vec<_>>().join(" "))
    }
}

//! Names, and the pragmas and comment that go with a declaration.

use std::fmt;

use crate::source::Position;

/// An identifier. Case does not matter in IEC 61131-3.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name {
    /// As it was written. A type's name may hold a namespace: `Tc2_Standard.TON`.
    pub text: String,
    /// Where.
    pub at: Position,
}

impl Name {
    /// A name at a position.
    pub fn new(text: impl Into<String>, at: Position) -> Self {
        Self { text: text.into(), at }
    }

    /// Whether it is `other`, in any case.
    pub fn is(&self, other: &str) -> bool {
        self.text.eq_ignore_ascii_case(other)
    }

    /// In upper case, for looking up.
    pub fn key(&self) -> String {
        self.text.to_ascii_uppercase()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// `{attribute 'qualified_only'}`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pragma {
    /// What stands between the braces, trimmed.
    pub text: String,
    /// Where.
    pub at: Position,
}

/// What is written round a declaration.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Notes {
    /// The pragmas before it, in it, and after it on its last line.
    pub pragmas: Vec<Pragma>,
    /// The comment after it on its last line, or else the one just above it.
    pub comment: Option<String>,
}

impl Notes {
    /// The value of `{attribute 'name' := 'value'}`; empty if it has none.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.pragmas.iter().find_map(|pragma| {
            let (found, value) = pragma.attribute()?;
            found.eq_ignore_ascii_case(name).then_some(value)
        })
    }
}

impl Pragma {
    /// What it says to Takt, as `{takt ...}` or `{attribute 'takt' := '...'}`.
    pub(crate) fn takt_words(&self) -> Option<&str> {
        let attribute = self.attribute().filter(|(name, _)| name.eq_ignore_ascii_case("takt"));
        attribute.map(|(_, words)| words).or(Self::after_takt(&self.text))
    }

    /// The rest of a text whose first word is `takt`.
    pub(crate) fn after_takt(text: &str) -> Option<&str> {
        let (word, rest) = text.trim().split_once(|c: char| c.is_whitespace() || c == ':')?;
        word.eq_ignore_ascii_case("takt").then_some(rest)
    }

    /// The name and the value of `{attribute 'name' := 'value'}`.
    pub fn attribute(&self) -> Option<(&str, &str)> {
        let (word, rest) = self.text.split_once('\'')?;
        let (name, rest) = rest.split_once('\'')?;
        let value = rest.trim().strip_prefix(":=").unwrap_or("").trim();
        let unquoted = value.strip_prefix('\'').and_then(|value| value.strip_suffix('\''));
        word.trim().eq_ignore_ascii_case("attribute").then_some((name, unquoted.unwrap_or(value)))
    }
}

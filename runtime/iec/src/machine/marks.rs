//! Takt's pragmas: `{takt setpoint, unit := bar, max := 8}`.
//!
//! Other tools must still take the program, so the same words may stand in
//! `{attribute 'takt' := '...'}`, or as a pragma inside the declaration's comment.

use takt_config::suggest;

use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::Notes;

/// The words that need a value. No other may have one.
const WITH_VALUE: [&str; 11] = [
    "alarm",
    "good",
    "unit",
    "min",
    "max",
    "number",
    "interlock",
    "blames",
    "reason",
    "station",
    "budget",
];

/// One word of a pragma.
#[derive(Debug, Clone)]
pub(super) struct Mark {
    /// In lower case.
    pub word: String,
    /// What follows `:=`, without quotes.
    pub value: String,
    pub at: Position,
}

impl Mark {
    pub fn error(&self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(self.at, format!("{}: {cause}", self.word))
    }
}

/// What Takt's pragmas say of one declaration.
#[derive(Debug, Clone, Default)]
pub(super) struct Marks {
    marks: Vec<Mark>,
    /// Its comment, without any pragma.
    pub doc: String,
}

impl Marks {
    /// Of the declaration at `at`.
    pub fn of(notes: &Notes, at: Position) -> Self {
        let mut marks = Self::default();
        for pragma in &notes.pragmas {
            let attribute =
                pragma.attribute().filter(|(name, _)| name.eq_ignore_ascii_case("takt"));
            if let Some(words) = attribute.map(|(_, words)| words).or(after_takt(&pragma.text)) {
                marks.add(words, pragma.at);
            }
        }
        let mut rest = notes.comment.as_deref().unwrap_or("");
        while let Some((before, inner)) = rest.split_once('{')
            && let Some((pragma, after)) = inner.split_once('}')
        {
            marks.doc.push_str(before);
            match after_takt(pragma) {
                Some(words) => marks.add(words, at),
                None => marks.doc.extend(["{", pragma, "}"]),
            }
            rest = after;
        }
        marks.doc = (marks.doc + rest).split_whitespace().collect::<Vec<_>>().join(" ");
        marks
    }

    /// Adds `word, word := value, ...`.
    pub fn add(&mut self, words: &str, at: Position) {
        let mut depth = 0_i32;
        let items = words.split(|character| {
            depth += i32::from(character == '[') - i32::from(character == ']');
            character == ',' && depth <= 0
        });
        self.marks.extend(items.filter(|item| !item.trim().is_empty()).map(|item| {
            let (word, value) = item.split_once(['=', ':']).unwrap_or((item, ""));
            let value = value.trim_start_matches('=').trim().trim_matches(['\'', '"']);
            Mark { word: word.trim().to_lowercase(), value: value.into(), at }
        }));
    }

    /// The last with this word, so that the machine file overrules the program.
    pub fn get(&self, word: &str) -> Option<&Mark> {
        self.marks.iter().rfind(|mark| mark.word == word)
    }

    pub fn has(&self, word: &str) -> bool {
        self.get(word).is_some()
    }

    pub fn first(&self) -> Option<&Mark> {
        self.marks.first()
    }

    /// The faults of those that are not among the `allowed` words of `what`, or are ill-formed.
    pub fn faults(&self, what: &str, allowed: &[&str]) -> Vec<Diagnostic> {
        let fault = |mark: &Mark| {
            let word = mark.word.as_str();
            if !allowed.contains(&word) {
                let cause = format!("`{word:.40}` is no pragma of {what}");
                return Some(Diagnostic::error(mark.at, cause).help(suggest(word, allowed)));
            }
            match (WITH_VALUE.contains(&word), mark.value.is_empty()) {
                (true, true) => Some(mark.error(format!("a value is missing: `{word} := ...`"))),
                (false, false) => Some(mark.error("it takes no value")),
                _ => None,
            }
        };
        self.marks.iter().filter_map(fault).collect()
    }
}

fn after_takt(pragma: &str) -> Option<&str> {
    let (word, rest) = pragma.trim().split_once(|c: char| c.is_whitespace() || c == ':')?;
    word.eq_ignore_ascii_case("takt").then_some(rest)
}

//! Takt's pragmas: `{takt setpoint, unit := bar, max := 8}`.
//!
//! Other tools must still take the program, so the same words may stand in
//! `{attribute 'takt' := '...'}`, or as a pragma inside the declaration's comment.

use takt_config::suggest;

use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{Notes, Pragma};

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

/// The words that make sense with no other.
const ALONE: [&str; 17] = [
    "input",
    "output",
    "setpoint",
    "machine",
    "check",
    "button",
    "steps",
    "step",
    "measurement",
    "keep",
    "jog",
    "lamp",
    "held",
    "always",
    "checks",
    "stations",
    "reasons",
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
    /// Warnings of what seems meant as a pragma, and is none.
    slips: Vec<Diagnostic>,
    /// Its comment, without any pragma.
    pub doc: String,
}

impl Marks {
    /// Of the declaration at `at`.
    pub fn of(notes: &Notes, at: Position) -> Self {
        let mut marks = Self::default();
        for pragma in &notes.pragmas {
            match pragma.takt_words() {
                Some(words) => marks.add(words, pragma.at),
                None => marks.slips.extend(misspelt(pragma)),
            }
        }
        let mut rest = notes.comment.as_deref().unwrap_or("");
        while let Some((before, inner)) = rest.split_once('{')
            && let Some((pragma, after)) = inner.split_once('}')
        {
            marks.doc.push_str(before);
            match Pragma::after_takt(pragma) {
                Some(words) => marks.add(words, at),
                None => {
                    marks.slips.extend(misspelt(&Pragma { text: pragma.trim().into(), at }));
                    marks.doc.extend(["{", pragma, "}"]);
                }
            }
            rest = after;
        }
        marks.doc = (marks.doc + rest).split_whitespace().collect::<Vec<_>>().join(" ");
        marks.slips.extend(without_braces(&marks.doc, at));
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
        self.marks.iter().filter_map(fault).chain(self.slips.iter().cloned()).collect()
    }
}

/// Whether a declaration is marked to keep its value over a halt.
pub fn is_marked_keep(notes: &Notes) -> bool {
    Marks::of(notes, Position::default()).has("keep")
}

/// Whether a text starts as the words of a pragma do, and not as prose.
fn reads_as_marks(text: &str) -> bool {
    let first = text.split([',', '}']).next().unwrap_or("").to_lowercase();
    match first.split_once(":=") {
        Some((word, _)) => WITH_VALUE.contains(&word.trim()),
        None => ALONE.contains(&first.trim()),
    }
}

fn slip(at: Position, cause: &str, words: &str) -> Diagnostic {
    Diagnostic::warning(at, cause).help(format!("write `{{takt {:.80}}}`", words.trim()))
}

/// Of a pragma that has Takt's words, but not its name.
fn misspelt(pragma: &Pragma) -> Option<Diagnostic> {
    let named = pragma.attribute().or_else(|| pragma.text.split_once(char::is_whitespace));
    let after_name = named.filter(|(name, _)| !name.eq_ignore_ascii_case("region"));
    let unnamed = Some(&*pragma.text).filter(|text| text.contains(":="));
    let mut readings = unnamed.into_iter().chain(after_name.map(|(_, words)| words));
    let words = readings.find(|words| reads_as_marks(words))?;
    Some(slip(pragma.at, "this pragma does not start with `takt`, so it has no effect", words))
}

/// Of a comment that has a pragma's words, but not its braces.
fn without_braces(comment: &str, at: Position) -> Option<Diagnostic> {
    let words = &comment[comment.to_ascii_lowercase().rfind("takt ")? + "takt ".len()..];
    let cause = "this comment reads as a pragma, but has no effect without its braces";
    reads_as_marks(words).then(|| slip(at, cause, words))
}

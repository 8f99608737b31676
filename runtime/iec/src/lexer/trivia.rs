//! Comments and pragmas.

use crate::source::Position;

const DESCRIPTION: (&str, &str) = ("(*@KEY@:DESCRIPTION*)", "(*@KEY@:END_DESCRIPTION*)");

/// Pragmas that start with one of these words may hold any text.
const HARMLESS: [&str; 9] =
    ["attribute", "warning", "info", "text", "region", "analysis", "pragma", "library", "takt"];

/// Why a POU with C in a pragma is refused.
pub(crate) const INLINE_C: &str = "inline C is not supported";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TriviaKind {
    Comment,
    Pragma,
}

/// A comment or a pragma.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Trivia<'a> {
    pub kind: TriviaKind,
    /// Without its brackets, trimmed.
    pub text: &'a str,
    pub at: Position,
    pub row: u32,
    pub last_row: u32,
}

/// Why a program cannot have a comment or a pragma.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unreadable<'a> {
    #[error("this comment has no `{0}`")]
    OpenComment(&'static str),
    #[error("this pragma has no `}}`")]
    OpenPragma,
    #[error("conditional compilation (`{{IF ...}}`) is not supported")]
    Conditional,
    #[error("the program says: {0}")]
    Error(&'a str),
    #[error("{INLINE_C}")]
    InlineC,
}

/// The trivia's kind and text, and its length.
type Scanned<'a> = (Result<(TriviaKind, &'a str), Unreadable<'a>>, usize);

/// Finds the ends of comments and pragmas. Each search to the end of the text is made only once,
/// so that the time stays linear.
#[derive(Default)]
pub(super) struct Scanner {
    /// Comments nest in the standard, but not in matiec. One that never closes shows the latter.
    comments_are_flat: bool,
    quotes_are_unpaired: bool,
}

impl Scanner {
    /// The comment or pragma that `text` starts with.
    pub fn scan<'a>(&mut self, text: &'a str) -> Option<Scanned<'a>> {
        match text.as_bytes() {
            [b'/', b'/', ..] => {
                let length = text.find('\n').unwrap_or(text.len());
                let comment = text[..length].trim_start_matches('/').trim();
                Some((Ok((TriviaKind::Comment, comment)), length))
            }
            // OpenPLC Editor appends its C files in such lines, whatever they hold.
            _ if text.starts_with("(*DBG:") || text.starts_with("(*FILE:") => {
                Some((Ok((TriviaKind::Comment, "")), text.find('\n').unwrap_or(text.len())))
            }
            // OSCAT's export for PC WORX has plain text between two such comments.
            _ if text.starts_with(DESCRIPTION.0) => {
                Some(self.comment(text, DESCRIPTION.0, DESCRIPTION.1))
            }
            [b'(', b'*', ..] => Some(self.comment(text, "(*", "*)")),
            [b'/', b'*', ..] => Some(self.comment(text, "/*", "*/")),
            [b'{', ..] => Some(self.pragma(text)),
            _ => None,
        }
    }

    fn comment<'a>(&mut self, text: &'a str, open: &str, close: &'static str) -> Scanned<'a> {
        let nests = open == "(*" && !self.comments_are_flat;
        let nested = nests.then(|| balanced_length(text, open, close)).flatten();
        self.comments_are_flat |= nests && nested.is_none();
        match nested.or_else(|| text[2..].find(close).map(|end| end + 2 + close.len())) {
            Some(length) => (Ok((TriviaKind::Comment, text[2..length - 2].trim())), length),
            None => (Err(Unreadable::OpenComment(close)), text.len()),
        }
    }

    fn pragma<'a>(&mut self, text: &'a str) -> Scanned<'a> {
        let inner = text[1..].trim_start();
        let word = &inner[..super::length_while(inner, super::is_in_word)];
        let is = |words: &[&str]| words.iter().any(|each| word.eq_ignore_ascii_case(each));
        let is_block_of_c = text.starts_with("{{") || is(&["external"]);
        let length = match () {
            () if text.starts_with("{{") => text.find("}}").map(|end| end + 2),
            () if is_block_of_c => balanced_length(text, "{", "}"),
            () => (is(&HARMLESS).then(|| self.quoted_length(text)).flatten())
                .or_else(|| text.find('}').map(|end| end + 1)),
        };
        let Some(length) = length else {
            return (Err(Unreadable::OpenPragma), text.len());
        };
        let inner = text[1..length - 1].trim();
        let looks_like_c = inner.starts_with('#') || inner.contains([';', '(']);
        let scanned = match () {
            () if is(&HARMLESS) => Ok((TriviaKind::Pragma, inner)),
            () if is(&["IF", "ELSIF", "ELSE", "END_IF"]) && !inner.contains([';', '{']) => {
                Err(Unreadable::Conditional)
            }
            () if is(&["error"]) => Err(Unreadable::Error(inner)),
            () if is_block_of_c || looks_like_c => Err(Unreadable::InlineC),
            () => Ok((TriviaKind::Pragma, inner)),
        };
        (scanned, length)
    }

    /// Up to the first `}` that is not in quotes.
    fn quoted_length(&mut self, text: &str) -> Option<usize> {
        if self.quotes_are_unpaired {
            return None;
        }
        let (mut is_quoted, mut is_escaped) = (false, false);
        let end = text.bytes().position(|byte| {
            is_quoted ^= byte == b'\'' && !is_escaped;
            is_escaped = is_quoted && byte == b'$' && !is_escaped;
            byte == b'}' && !is_quoted
        });
        self.quotes_are_unpaired = end.is_none();
        end.map(|end| end + 1)
    }
}

/// Up to the `close` that matches the `open` that `text` starts with.
fn balanced_length(text: &str, open: &str, close: &str) -> Option<usize> {
    let (bytes, open, close) = (text.as_bytes(), open.as_bytes(), close.as_bytes());
    let (mut depth, mut length) = (1_usize, open.len());
    while depth > 0 {
        let rest = &bytes[length..];
        let first = *rest.first()?;
        if first == close[0] && rest.starts_with(close) {
            depth -= 1;
            length += close.len();
        } else if first == open[0] && rest.starts_with(open) {
            depth += 1;
            length += open.len();
        } else {
            length += 1;
        }
    }
    Some(length)
}

//! Text to tokens. It never fails: what it cannot read becomes an [`TokenKind::Invalid`] token,
//! so that the fault belongs to the declaration that it stands in.

mod literal;
mod trivia;

pub(crate) use trivia::{INLINE_C, Trivia, TriviaKind};

use crate::limits::MAX_NAME_LENGTH;
use crate::source::Position;
use crate::syntax::{Address, AddressSize, Literal};

/// Longest first.
const SYMBOLS: [&str; 26] = [
    ":=", "=>", "<=", ">=", "<>", "**", "..", "?=", ";", "(", ")", ",", ".", ":", "[", "]", "+",
    "-", "*", "/", "=", "<", ">", "&", "^", "#",
];

/// The kinds of token.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum TokenKind {
    /// A name, or a word of the language that real programs also use as one: `STEP`, `ON`, `TO`.
    Word,
    /// A word that is never a name.
    Keyword,
    /// An operator or punctuation.
    Symbol,
    Literal(Literal),
    /// `LDATE#`, `LTOD#` or `LDT#`: the type's name, and the value.
    LongDate(&'static str, Literal),
    Address(Address),
    /// `%X3` after a dot.
    Part(AddressSize, u32),
    /// With the cause.
    Invalid(String),
    /// The end of the text.
    End,
}

/// One token.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub at: Position,
    /// Its first byte in the text.
    pub offset: usize,
    /// Its line from the start of the text, also where `at` has none.
    pub row: u32,
    /// How many comments and pragmas come before it.
    pub trivia_before: usize,
}

impl Token<'_> {
    /// Whether it is this word, in any case, or this symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_word(&self) -> bool {
        matches!(self.kind, TokenKind::Word)
    }

    pub fn is_end(&self) -> bool {
        matches!(self.kind, TokenKind::End)
    }
}

/// The tokens of `text`, which starts at `origin`, ending in [`TokenKind::End`]; and what stands
/// between them.
pub(crate) fn tokenize(text: &str, origin: Position) -> (Vec<Token<'_>>, Vec<Trivia<'_>>) {
    let mut lexer = Lexer { rest: text, at: origin, row: 0, scanner: trivia::Scanner::default() };
    let (mut tokens, mut between) = (Vec::<Token<'_>>::new(), Vec::new());
    loop {
        let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
        lexer.take(lexer.rest.len() - lexer.rest.trim_start_matches(is_blank).len());
        let (at, row, offset) = (lexer.at, lexer.row, text.len() - lexer.rest.len());
        let (kind, length) = match lexer.scanner.scan(lexer.rest) {
            Some((Ok((kind, text)), length)) => {
                lexer.take(length);
                between.push(Trivia { kind, text, at, row, last_row: lexer.row });
                continue;
            }
            Some((Err(cause), length)) => (TokenKind::Invalid(cause.to_string()), length),
            None => token(lexer.rest, tokens.last().is_some_and(|last| last.text == ".")),
        };
        let (text, is_last) = (lexer.take(length), kind == TokenKind::End);
        tokens.push(Token { kind, text, at, offset, row, trivia_before: between.len() });
        if is_last {
            return (tokens, between);
        }
    }
}

struct Lexer<'a> {
    rest: &'a str,
    at: Position,
    row: u32,
    scanner: trivia::Scanner,
}

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.at = self.at.after(taken);
        self.row += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }
}

/// The token that `text` starts with, and its length.
fn token(text: &str, follows_dot: bool) -> (TokenKind, usize) {
    let Some(first) = text.chars().next() else { return (TokenKind::End, 0) };
    match first {
        '0'..='9' => literal::number(text, follows_dot),
        '\'' | '"' => literal::string(text, first),
        '%' => address(text, follows_dot),
        _ if first.is_alphabetic() || first == '_' => word(text),
        _ => match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
            Some(symbol) => (TokenKind::Symbol, symbol.len()),
            None => (TokenKind::Invalid(stray(first)), first.len_utf8()),
        },
    }
}

fn stray(character: char) -> String {
    let hint = match character {
        '!' => ": write `NOT`, or `<>` for \"not equal\"",
        '|' => ": write `OR`",
        '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' => ": write a plain quote",
        '\u{2013}' | '\u{2212}' => ": write a plain `-`",
        _ => "",
    };
    format!("`{}` has no meaning in ST{hint}", character.escape_debug())
}

fn length_while(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn word(text: &str) -> (TokenKind, usize) {
    let length = length_while(text, is_in_word);
    if text[..length].chars().count() > MAX_NAME_LENGTH {
        let cause = format!("a name is longer than the limit of {MAX_NAME_LENGTH} characters");
        return (TokenKind::Invalid(cause), length);
    }
    let key = text[..length].to_ascii_uppercase();
    let timed = text[length..].strip_prefix('#').and_then(|value| literal::timed(&key, value));
    if let Some((kind, value_length)) = timed {
        return (kind, length + 1 + value_length);
    }
    let kind = match key.as_str() {
        "TRUE" | "FALSE" => TokenKind::Literal(Literal::Bool(key == "TRUE")),
        "IF" | "THEN" | "ELSIF" | "ELSE" | "END_IF" | "CASE" | "END_CASE" | "FOR" | "END_FOR"
        | "WHILE" | "END_WHILE" | "REPEAT" | "UNTIL" | "END_REPEAT" | "EXIT" | "RETURN" | "AND"
        | "AND_THEN" | "OR" | "OR_ELSE" | "XOR" | "NOT" | "MOD" | "VAR" | "VAR_INPUT"
        | "VAR_OUTPUT" | "VAR_IN_OUT" | "VAR_TEMP" | "VAR_STAT" | "VAR_INST" | "VAR_EXTERNAL"
        | "VAR_GLOBAL" | "VAR_CONFIG" | "VAR_ACCESS" | "END_VAR" | "FUNCTION" | "END_FUNCTION"
        | "FUNCTION_BLOCK" | "END_FUNCTION_BLOCK" | "PROGRAM" | "END_PROGRAM" | "END_TYPE"
        | "END_STRUCT" | "END_UNION" | "END_ACTION" | "END_TRANSITION" | "END_CONFIGURATION"
        | "END_RESOURCE" | "END_NAMESPACE" => TokenKind::Keyword,
        _ => TokenKind::Word,
    };
    (kind, length)
}

fn address(text: &str, follows_dot: bool) -> (TokenKind, usize) {
    let mut length = 1 + length_while(&text[1..], |c| c.is_ascii_alphanumeric());
    if follows_dot {
        let size = text[1..length].chars().next().and_then(AddressSize::of_letter);
        if let Some((size, index)) =
            size.and_then(|size| Some((size, text[2..length].parse().ok()?)))
        {
            return (TokenKind::Part(size, index), length);
        }
    }
    if text[length..].starts_with('*') && !text[..length].ends_with(|c: char| c.is_ascii_digit()) {
        length += 1;
    }
    while let Some(digits @ 1..) =
        text[length..].strip_prefix('.').map(|rest| length_while(rest, |c| c.is_ascii_digit()))
    {
        length += 1 + digits;
    }
    let kind = match Address::parse(&text[..length]) {
        Some(address) => TokenKind::Address(address),
        None if length == 1 => {
            TokenKind::Invalid("`%` starts an address; for a remainder write `MOD`".into())
        }
        None => TokenKind::Invalid(format!(
            "`{}` is not an address such as %IX0.0, %QW3 or %MD10",
            &text[..length]
        )),
    };
    (kind, length)
}

//! The parser's place among the tokens, and its faults.

use crate::diagnostic::Diagnostic;
use crate::lexer::{Token, TokenKind, Trivia, tokenize};
use crate::limits::{MAX_ERRORS, MAX_NESTING};
use crate::source::Position;
use crate::syntax::Name;

/// A fault that is among the parser's diagnostics already.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reported;

pub(crate) type Parsed<T> = Result<T, Reported>;

/// Reads one text.
pub(crate) struct Parser<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: Vec<Token<'a>>,
    /// `None` once a declaration has taken it.
    pub(super) trivia: Vec<Option<Trivia<'a>>>,
    /// The index of the next token.
    pub next: usize,
    /// The bytes of text that declarations such as `a, b : INT` have repeated.
    pub(super) repeated_bytes: u64,
    nesting: usize,
    diagnostics: Vec<Diagnostic>,
    /// One token gets one error: any further one is a consequence.
    last_blamed: Option<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, at: Position) -> Self {
        let (tokens, trivia) = tokenize(text, at);
        Self {
            text,
            tokens,
            trivia: trivia.into_iter().map(Some).collect(),
            next: 0,
            repeated_bytes: 0,
            nesting: 0,
            diagnostics: Vec::new(),
            last_blamed: None,
        }
    }

    pub fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    /// The token `distance` after the next.
    pub fn ahead(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    /// The token last taken.
    pub fn previous(&self) -> &Token<'a> {
        &self.tokens[self.next.saturating_sub(1)]
    }

    /// Takes the next token, and gives its position.
    pub fn advance(&mut self) -> Position {
        let at = self.peek().at;
        self.next += usize::from(!self.peek().is_end());
        at
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// A missing `;` at the end of a line is reported there, and the parse goes on.
    pub fn semicolon(&mut self) -> Parsed<()> {
        let (last, next) = (self.previous(), self.peek());
        let starts_afresh =
            matches!(next.kind, TokenKind::Word | TokenKind::Keyword | TokenKind::End);
        if starts_afresh && (next.row > last.row || next.is_end()) {
            let fault = Diagnostic::error(last.at.after(last.text), "a `;` is missing here");
            self.report(fault);
            return Ok(());
        }
        self.expect(";")
    }

    pub fn name(&mut self) -> Parsed<Name> {
        match self.peek().kind {
            TokenKind::Word => Ok(self.take_as_name()),
            _ => Err(self.expected("a name")),
        }
    }

    /// The next token as a name, whatever it is.
    pub fn take_as_name(&mut self) -> Name {
        Name::new(self.peek().text, self.advance())
    }

    /// `a.b.c`, as one name.
    pub fn dotted_name(&mut self) -> Parsed<Name> {
        let mut name = self.name()?;
        while self.eat(".") {
            name.text.push('.');
            name.text.push_str(&self.name()?.text);
        }
        Ok(name)
    }

    /// `item, item, ...` up to and with `close`. A comma may follow the last.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Parses one level further in.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.fail(format!("this is nested deeper than the limit of {MAX_NESTING}")));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    /// Skips to the next token that `stops`, or to the end. Unreadable tokens are still reported.
    pub fn skip_until(&mut self, stops: impl Fn(&Self) -> bool) {
        while !self.peek().is_end() && !stops(self) {
            if matches!(self.peek().kind, TokenKind::Invalid(_)) {
                self.expected("");
            }
            self.advance();
        }
    }

    /// The text after the token last taken, and its position.
    pub fn rest(&self) -> (&'a str, Position) {
        let last = self.previous();
        (&self.text[last.offset + last.text.len()..], last.at.after(last.text))
    }

    /// Reports that the next token is not `what`.
    pub fn expected(&mut self, what: &str) -> Reported {
        let found = self.peek();
        self.fail(match &found.kind {
            TokenKind::Invalid(cause) => cause.clone(),
            TokenKind::End => format!("expected {what}, but the text ends"),
            TokenKind::Keyword if what == "a name" => {
                format!("`{}` is a keyword, so it cannot be a name", found.text)
            }
            _ => format!("expected {what}, found `{:.40}`", found.text),
        })
    }

    /// Reports that the next token starts something object-oriented.
    pub fn refuse_object_orientation(&mut self) -> Reported {
        let word = self.peek().text.to_ascii_uppercase();
        self.fail(object_orientation(&word))
    }

    /// Reports a fault at the next token.
    pub fn fail(&mut self, message: impl Into<String>) -> Reported {
        if self.last_blamed.replace(self.next) != Some(self.next) {
            self.report(Diagnostic::error(self.peek().at, message));
        }
        Reported
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        match self.diagnostics.len() {
            ..MAX_ERRORS => self.diagnostics.push(diagnostic),
            MAX_ERRORS => self.diagnostics.push(Diagnostic::error(
                diagnostic.at,
                format!("there are more than {MAX_ERRORS} errors here; the rest are left out"),
            )),
            _ => {}
        }
    }

    /// The faults since the last call.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.last_blamed = None;
        std::mem::take(&mut self.diagnostics)
    }
}

/// Why a POU with `feature` is refused.
pub(crate) fn object_orientation(feature: &str) -> String {
    format!("object orientation (`{feature}`) is not supported")
}

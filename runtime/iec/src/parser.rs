//! Structured Text to the syntax tree.
//!
//! The parser reports a fault and goes on at the next statement or declaration, so that one run
//! finds them all. Each entry point takes a text and the position of its first character.

mod configuration;
mod cursor;
mod expression;
mod file;
mod notes;
mod pou;
mod statement;
mod types;
mod variables;

pub(crate) use cursor::{Parsed, Parser, object_orientation};

use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{Expression, Initial, Pou, Project, Statement, TypeSpec};

/// Adds a file's declarations to `project`.
pub fn file(text: &str, at: Position, project: &mut Project) {
    Parser::new(text, at).file(project);
}

/// A text that is one expression.
pub fn expression(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> Option<Expression> {
    whole(text, at, faults, Parser::expression)
}

/// A text that is one type: `ARRAY[1..3] OF INT`.
pub fn type_spec(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> Option<TypeSpec> {
    whole(text, at, faults, Parser::type_spec)
}

/// A text that is one initial value: `[1, 2, 3]`.
pub fn initial(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> Option<Initial> {
    whole(text, at, faults, Parser::declared_initial)
}

/// A text of statements.
pub fn body(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> Vec<Statement> {
    whole(text, at, faults, |parser| Ok(parser.body())).unwrap_or_default()
}

/// A POU's first line and its variables; then the text that follows them, and its position.
pub fn header<'a>(
    text: &'a str,
    at: Position,
    faults: &mut Vec<Diagnostic>,
) -> Option<(Pou, &'a str, Position)> {
    let mut parser = Parser::new(text, at);
    let Ok(mut pou) = parser.header() else {
        faults.extend(parser.take_diagnostics());
        return None;
    };
    pou.diagnostics = parser.take_diagnostics();
    let (rest, at) = parser.rest();
    Some((pou, rest, at))
}

/// Checks that nothing but comments follows a header that stands alone.
pub(crate) fn end_of_header(rest: &str, at: Position, faults: &mut Vec<Diagnostic>) {
    whole(rest, at, faults, |_| Ok(()));
}

fn whole<'a, T>(
    text: &'a str,
    at: Position,
    faults: &mut Vec<Diagnostic>,
    parse: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
) -> Option<T> {
    let mut parser = Parser::new(text, at);
    let parsed = parse(&mut parser).and_then(|parsed| match parser.peek().is_end() {
        true => Ok(parsed),
        false => Err(parser.expected("nothing more")),
    });
    faults.extend(parser.take_diagnostics());
    parsed.ok()
}

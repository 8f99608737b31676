//! Reads the projects of graphical editors: PLCopen XML, and OpenPLC Editor v4's folders.

pub(crate) mod editor_v4;
mod extensions;
pub(crate) mod plcopen;

pub(crate) use extensions::complete;

use crate::diagnostic::Diagnostic;
use crate::parser::Parser;
use crate::source::Position;
use crate::syntax::{Address, Initial, Name, Notes, Pragma, TypeKind, TypeSpec};

/// A name from an attribute, which must be one that ST could have too.
fn name(text: Option<&str>, at: Position, faults: &mut Vec<Diagnostic>) -> Name {
    let text = text.unwrap_or("");
    let parser = Parser::new(text, at);
    if text.is_empty() {
        faults.push(Diagnostic::error(at, "a name is missing"));
    } else if !parser.peek().is_word() || parser.peek().text != text {
        faults.push(Diagnostic::error(at, format!("`{text:.60}` cannot be a name")));
    }
    Name::new(text, at)
}

fn address(text: Option<&str>, at: Position, faults: &mut Vec<Diagnostic>) -> Option<Address> {
    let text = text?;
    let address = Address::parse(text);
    if address.is_none() {
        faults.push(Diagnostic::error(
            at,
            format!("`{text:.40}` is not an address such as %IX0.0 or %QW3"),
        ));
    }
    address
}

/// An initial value from a field in which editors take a string without its quotes.
fn initial(
    text: &str,
    ty: &TypeSpec,
    at: Position,
    faults: &mut Vec<Diagnostic>,
) -> Option<Initial> {
    let quote = match ty.kind {
        TypeKind::String { wide, .. } if !text.starts_with(['\'', '"']) => {
            Some(if wide { '"' } else { '\'' })
        }
        _ => None,
    };
    let quoted = quote.map(|quote| format!("{quote}{text}{quote}"));
    crate::parser::initial(quoted.as_deref().unwrap_or(text), at, faults)
}

/// A documentation field. Editors have no other place for a pragma, so braces in it hold one.
fn notes(documentation: &str, at: Position) -> Notes {
    let mut parts = documentation.split('{');
    let mut comment = parts.next().unwrap_or("").to_owned();
    let mut pragmas = Vec::new();
    for part in parts {
        let (pragma, after) = part.split_once('}').unwrap_or(("", part));
        pragmas.extend((!pragma.is_empty()).then(|| Pragma { text: pragma.trim().into(), at }));
        comment.push_str(after);
    }
    let words: Vec<_> = comment.split_whitespace().collect();
    Notes { pragmas, comment: (!words.is_empty()).then(|| words.join(" ")) }
}

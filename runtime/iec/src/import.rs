//! Reads the projects of graphical editors: PLCopen XML, and OpenPLC Editor v4's folders.

pub(crate) mod editor_v4;
mod extensions;
pub(crate) mod plcopen;

pub(crate) use extensions::{complete, note_folders};

use crate::diagnostic::Diagnostic;
use crate::parser::Parser;
use crate::source::Position;
use crate::syntax::{Address, Initial, Name, Notes, TypeKind, TypeSpec};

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

/// A documentation field, as the comment beside a declaration.
fn notes(documentation: &str) -> Notes {
    let words: Vec<_> = documentation.split_whitespace().collect();
    Notes { pragmas: Vec::new(), comment: (!words.is_empty()).then(|| words.join(" ")) }
}

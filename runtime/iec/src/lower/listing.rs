//! The variables that each line of a text names.

use std::collections::HashSet;

use crate::drawing::Line;
use crate::lexer::{Token, TokenKind, tokenize};
use crate::source::Position;
use crate::syntax::Literal;

/// Whether a path can start with a name.
type IsRoot<'a> = &'a dyn Fn(&str) -> bool;

/// The lines of a text, without the empty ones at its ends.
pub(super) fn lines(text: &str, at: Position, is_root: IsRoot) -> Vec<Line> {
    let line = |(text, number): (&str, u32)| Line {
        number,
        text: text.trim_end().into(),
        variables: Vec::new(),
    };
    let mut lines: Vec<_> = text.trim_end().lines().zip(at.line.max(1)..).map(line).collect();
    let mut seen = HashSet::new();
    for (row, path) in paths(text, is_root) {
        if let Some(line) =
            lines.get_mut(row as usize).filter(|_| seen.insert((row, path.to_ascii_uppercase())))
        {
            line.variables.push(path);
        }
    }
    lines.drain(..lines.iter().take_while(|line| line.text.is_empty()).count());
    lines
}

/// The variables of a whole text, each once.
pub(super) fn operands(text: &str, is_root: IsRoot) -> Vec<String> {
    let mut seen = HashSet::new();
    let paths = paths(text, is_root).into_iter().map(|(_, path)| path);
    paths.filter(|path| seen.insert(path.to_ascii_uppercase())).collect()
}

/// Each path with its row.
fn paths(text: &str, is_root: IsRoot) -> Vec<(u32, String)> {
    let (tokens, _) = tokenize(text, Position::default());
    let mut paths = Vec::new();
    // For each open bracket, the instance that it calls.
    let mut callees: Vec<Option<String>> = Vec::new();
    let mut callee = None;
    for (index, token) in tokens.iter().enumerate() {
        let follows = |texts| index > 0 && tokens[index - 1].is_any(texts);
        match token.kind {
            TokenKind::Symbol if token.is("(") => callees.push(callee.take()),
            TokenKind::Symbol if token.is(")") => drop(callees.pop()),
            TokenKind::Address(_) => paths.push((token.row, token.text.to_ascii_uppercase())),
            TokenKind::Word if !follows(&[".", "#"]) => {
                let (path, after) = path_at(&tokens[index..]);
                if !callees.is_empty() && follows(&["(", ","]) && after.is_any(&[":=", "=>"]) {
                    let instance = callees.last().and_then(Option::as_ref);
                    paths
                        .extend(instance.map(|instance| (token.row, format!("{instance}.{path}"))));
                } else if !is_root(token.text) || after.is_any(&["#", "[", "^"]) {
                } else if after.is("(") {
                    callee = Some(path);
                } else if follows(&["STEP", "INITIAL_STEP"]) && after.is(":") {
                    paths.extend(["X", "T"].map(|member| (token.row, format!("{path}.{member}"))));
                } else {
                    paths.push((token.row, path));
                }
            }
            _ => {}
        }
    }
    paths
}

/// The name that `tokens` start with, with its members and constant indices; and the token after.
fn path_at<'a>(tokens: &'a [Token<'a>]) -> (String, &'a Token<'a>) {
    let (mut path, mut rest) = (tokens[0].text.to_string(), &tokens[1..]);
    loop {
        let length = match rest {
            [dot, member, _, ..] if dot.is(".") && member.is_word() => 2,
            [open, index, close, _, ..]
                if open.is("[")
                    && close.is("]")
                    && matches!(index.kind, TokenKind::Literal(Literal::Integer(_))) =>
            {
                3
            }
            _ => return (path, &rest[0]),
        };
        path.extend(rest[..length].iter().map(|token| token.text));
        rest = &rest[length..];
    }
}

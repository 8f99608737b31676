//! The guarded XML reader. It takes no `DOCTYPE`, so no entity is ever declared or fetched.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Position};

/// Elements, texts and comments in one file.
pub const MAX_NODES: u32 = 2_000_000;
/// Elements within each other.
pub const MAX_DEPTH: usize = 128;
/// Attributes of one element.
pub const MAX_ATTRIBUTES: usize = 64;

/// A parsed file.
pub struct Document<'text> {
    tree: roxmltree::Document<'text>,
    lines: Lines<'text>,
}

/// An element. Names are compared without their namespace.
#[derive(Clone, Copy)]
pub struct Node<'doc> {
    node: roxmltree::Node<'doc, 'doc>,
    lines: &'doc Lines<'doc>,
}

/// Reads the text of `file`.
pub fn parse(text: &str, file: FileId) -> Result<Document<'_>, Diagnostic> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(index, _)| index + 1));
    let lines = Lines { text, file, starts: starts.collect() };
    check_tags(&lines)?;
    let options = roxmltree::ParsingOptions { nodes_limit: MAX_NODES, ..Default::default() };
    match roxmltree::Document::parse_with_options(text, options) {
        Ok(tree) => Ok(Document { tree, lines }),
        Err(roxmltree::Error::DtdDetected) => {
            let at = lines.position(text.find("<!DOCTYPE").unwrap_or(0));
            Err(Diagnostic::error(at, "a DOCTYPE is not supported: no entity is read")
                .help("delete it"))
        }
        Err(roxmltree::Error::NodesLimitReached) => {
            let cause = format!("the file has more than {MAX_NODES} XML nodes");
            Err(Diagnostic::error(Position::of_file(file), cause))
        }
        Err(cause) => {
            let is_cut_off = matches!(
                cause,
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream
            );
            let line = if is_cut_off { lines.starts.len() as u32 } else { cause.pos().row };
            let at = Position { line, ..Position::of_file(file) };
            Err(Diagnostic::error(at, format!("this is not well-formed XML: {cause}")))
        }
    }
}

/// Refuses depth and attributes past their limits before the parser spends time on them.
fn check_tags(lines: &Lines) -> Result<(), Diagnostic> {
    let (text, mut offset, mut depth) = (lines.text, 0, 0_usize);
    while let Some(found) = text[offset..].find('<') {
        let start = offset + found;
        let rest = &text[start..];
        let not_a_tag = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>"), ("<!", ">")];
        if let Some((open, close)) = not_a_tag.iter().find(|(open, _)| rest.starts_with(open)) {
            let Some(length) = rest[open.len()..].find(close) else { break };
            offset = start + open.len() + length;
            continue;
        }
        let (mut quote, mut attributes) = (None, 0);
        let length = rest.bytes().position(|byte| {
            match quote {
                Some(open) if open == byte => quote = None,
                None if matches!(byte, b'"' | b'\'') => {
                    quote = Some(byte);
                    attributes += 1;
                }
                _ => {}
            }
            quote.is_none() && byte == b'>'
        });
        let tag = &rest[..length.unwrap_or(rest.len())];
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') {
            depth += 1;
        }
        let refuse = |cause| Err(Diagnostic::error(lines.position(start), cause));
        if depth > MAX_DEPTH {
            return refuse(format!("XML elements are nested more than {MAX_DEPTH} deep"));
        }
        if attributes > MAX_ATTRIBUTES {
            return refuse(format!("an XML element has more than {MAX_ATTRIBUTES} attributes"));
        }
        offset = start + tag.len();
    }
    Ok(())
}

struct Lines<'text> {
    text: &'text str,
    file: FileId,
    starts: Vec<usize>,
}

impl Lines<'_> {
    fn position(&self, offset: usize) -> Position {
        // Counting columns along a file of one line would take quadratic time.
        const MAX_COUNTED: usize = 1000;
        let line = self.starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.starts[line - 1]..offset);
        let counted = before.filter(|before| before.len() < MAX_COUNTED);
        let column = counted.map_or(0, |before| before.chars().count() as u32 + 1);
        Position { line: line as u32, column, ..Position::of_file(self.file) }
    }
}

impl Document<'_> {
    /// The outermost element.
    pub fn root(&self) -> Node<'_> {
        Node { node: self.tree.root_element(), lines: &self.lines }
    }
}

impl<'doc> Node<'doc> {
    /// Its name.
    pub fn name(self) -> &'doc str {
        self.node.tag_name().name()
    }

    /// Its namespace, or nothing.
    pub fn namespace(self) -> &'doc str {
        self.node.tag_name().namespace().unwrap_or("")
    }

    /// An attribute, trimmed. One that is empty counts as absent.
    pub fn attribute(self, name: &str) -> Option<&'doc str> {
        self.node.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// Whether an attribute is `true` or `1`.
    pub fn is_set(self, name: &str) -> bool {
        self.attribute(name).is_some_and(|value| value == "1" || value.eq_ignore_ascii_case("true"))
    }

    /// The elements directly in it.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let elements = self.node.children().filter(roxmltree::Node::is_element);
        elements.map(move |node| Self { node, ..self })
    }

    /// Those of one name.
    pub fn children_named(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The first of one name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children_named(name).next()
    }

    /// All the text in it, at any depth. A `<br/>` or the start of a further `<p>` ends a line.
    pub fn text(self) -> String {
        let mut text = String::new();
        for node in self.text_holder().descendants() {
            match node.tag_name().name() {
                _ if node.is_text() => text.push_str(node.text().unwrap_or("")),
                "br" => text.push('\n'),
                "p" if !text.is_empty() => text.push('\n'),
                _ => {}
            }
        }
        text
    }

    /// Where [`text`](Self::text) starts.
    pub fn text_at(self) -> Position {
        let Some(first) = self.text_holder().descendants().find(roxmltree::Node::is_text) else {
            return self.at();
        };
        let start = first.range().start;
        let opening = "<![CDATA[";
        let is_wrapped = self.lines.text.get(start..).is_some_and(|rest| rest.starts_with(opening));
        self.lines.position(start + if is_wrapped { opening.len() } else { 0 })
    }

    /// Its line.
    pub fn at(self) -> Position {
        Position { column: 0, ..self.lines.position(self.node.range().start) }
    }

    /// The innermost element that holds all its text, such as the `<xhtml>` in an `<ST>`.
    fn text_holder(self) -> roxmltree::Node<'doc, 'doc> {
        let is_filler = |node: &roxmltree::Node| {
            node.is_comment()
                || node.is_text() && node.text().is_some_and(|text| text.trim().is_empty())
        };
        let mut holder = self.node;
        loop {
            let mut content = holder.children().filter(|node| !is_filler(node));
            match (content.next(), content.next()) {
                (Some(only), None) if only.is_element() => holder = only,
                _ => return holder,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        parse(text, FileId::default()).err().map(|fault| fault.message).unwrap_or_default()
    }

    #[test]
    fn text_is_found_inside_its_wrappers() {
        let text = "<ST>\n  <p><![CDATA[a := 1;\nb := a < 2;]]></p>\n</ST>";
        let document = parse(text, FileId::default()).unwrap();
        assert_eq!(document.root().text(), "a := 1;\nb := a < 2;");
        let at = document.root().text_at();
        assert_eq!((at.line, at.column), (2, 15));
    }

    #[test]
    fn entities_are_never_declared() {
        let text = r#"<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]><a>&e;</a>"#;
        assert!(refusal(text).contains("DOCTYPE"));
    }

    #[test]
    fn the_limits_are_exact() {
        let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert_eq!(refusal(&nested(MAX_DEPTH)), "");
        assert!(refusal(&nested(MAX_DEPTH + 1)).contains("nested"));
        let with = |count| (0..count).map(|n| format!(" a{n}='>'")).collect::<String>();
        assert_eq!(refusal(&format!("<a{}/>", with(MAX_ATTRIBUTES))), "");
        assert!(refusal(&format!("<a{}/>", with(MAX_ATTRIBUTES + 1))).contains("attributes"));
    }
}

//! YAML text to a tree that knows its lines. The only module that names `serde_yaml`.
//!
//! The parser lends keys as slices of the text, so a key's line follows from its address.
//! Limits: nesting 32 deep; 200,000 values and 8 MiB of text once aliases are expanded.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 200_000;
const MAX_TEXT: usize = 8 << 20;
/// Unicode keeps these two for a program's own use.
const MASKED_BANG: char = '\u{fdd0}';
const MASKED_PERCENT: char = '\u{fdd1}';

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) line: usize,
    pub(crate) value: Value,
    /// YAML took it for a number or a boolean, and has lost how it was written: `1.10` is `1.1`.
    pub(crate) is_respelt: bool,
}

impl Node {
    pub(crate) fn new(line: usize, value: Value) -> Self {
        Self { line, value, is_respelt: false }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Empty,
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

/// A line and a cause.
pub(crate) type Fault = (usize, String);

/// Gives the tree with its duplicate keys, or the fault that ended the parse.
pub(crate) fn parse(text: &str) -> Result<(Node, Vec<Fault>), Fault> {
    refuse_deep_brackets(text)?;
    let masked = masked(text);
    let text = masked.as_deref().unwrap_or(text);
    let parse = Parse {
        text,
        is_masked: masked.is_some(),
        line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
        offset: Cell::new(0),
        spent: Cell::new((0, 0)),
        duplicates: RefCell::default(),
    };
    match (Seed { parse: &parse, depth: 0 }).deserialize(serde_yaml::Deserializer::from_str(text)) {
        Ok(root) => Ok((root, parse.duplicates.into_inner())),
        Err(error) => {
            let line = error.location().map_or_else(|| parse.line(), |at| at.line());
            let tabbed = text
                .lines()
                .nth(line - 1)
                .is_some_and(|it| it.trim_start_matches(' ').starts_with('\t'));
            Err((
                line,
                if tabbed {
                    "YAML is indented with spaces, not tabs".into()
                } else {
                    error.to_string()
                },
            ))
        }
    }
}

/// YAML has its own use for a leading `!` or `%`, as in `when: !x` and `at: %IX0.0`. Takt's files
/// have none, so the parser is shown stand-ins. `!!str` and `%YAML` keep their meaning.
fn masked(text: &str) -> Option<String> {
    if !text.contains(['!', '%']) || text.contains([MASKED_BANG, MASKED_PERCENT]) {
        return None;
    }
    let letters = text.char_indices().map(|(at, letter)| {
        let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
        match letter {
            '!' if !before.ends_with('!') && !after.starts_with('!') => MASKED_BANG,
            '%' if after.starts_with(['I', 'Q', 'M', 'i', 'q', 'm']) => MASKED_PERCENT,
            other => other,
        }
    });
    Some(letters.collect())
}

/// The parser takes quadratic time over nested brackets, so they are counted first.
fn refuse_deep_brackets(text: &str) -> Result<(), Fault> {
    let mut depth = 0_usize;
    for (line, content) in
        (1..).zip(text.lines()).filter(|(_, it)| !it.trim_start().starts_with('#'))
    {
        for byte in content.bytes() {
            match byte {
                b'[' | b'{' if depth == MAX_DEPTH => return Err((line, too_deep())),
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }
    Ok(())
}

fn too_deep() -> String {
    format!("nesting is deeper than the limit of {MAX_DEPTH}")
}

struct Parse<'a> {
    text: &'a str,
    is_masked: bool,
    line_ends: Vec<usize>,
    /// Of the latest text that the parser lent.
    offset: Cell<usize>,
    spent: Cell<(usize, usize)>,
    duplicates: RefCell<Vec<Fault>>,
}

impl Parse<'_> {
    fn line(&self) -> usize {
        self.line_ends.partition_point(|&end| end < self.offset.get()) + 1
    }

    fn node<E: de::Error>(&self, line: usize, value: Value) -> Result<Node, E> {
        let (values, bytes) = self.spent.get();
        let length = if let Value::Text(text) = &value { text.len() } else { 0 };
        self.spent.set((values + 1, bytes + length));
        if values >= MAX_VALUES || bytes + length > MAX_TEXT {
            return Err(E::custom("the file expands past the limit of 200,000 values or 8 MiB"));
        }
        Ok(Node::new(line, value))
    }

    /// In `{ air: 2,5 bar }` YAML ends the value at the comma, and takes the rest for a key.
    fn follows_decimal_comma(&self) -> bool {
        let around =
            self.text.as_bytes().get(self.offset.get().saturating_sub(2)..=self.offset.get());
        matches!(around, Some([b'0'..=b'9', b',', b'0'..=b'9']))
    }
}

#[derive(Clone, Copy)]
struct Seed<'a> {
    parse: &'a Parse<'a>,
    depth: usize,
}

impl Seed<'_> {
    fn text<E: de::Error>(self, text: impl ToString) -> Result<Node, E> {
        let mut text = text.to_string();
        if self.parse.is_masked && !text.is_ascii() {
            text = text.replace(MASKED_BANG, "!").replace(MASKED_PERCENT, "%");
        }
        self.parse.node(self.parse.line(), Value::Text(text))
    }

    /// A number or a boolean.
    fn plain<E: de::Error>(self, text: &str) -> Result<Node, E> {
        let after_key =
            self.parse.text.get(self.parse.offset.get()..).and_then(|rest| rest.split_once(':'));
        let after_text = after_key.and_then(|(_, rest)| rest.trim_start().strip_prefix(text));
        let is_respelt = after_text
            .is_none_or(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || c == '.'));
        Ok(Node { is_respelt, ..self.text(text)? })
    }

    fn inner<E: de::Error>(self) -> Result<Self, E> {
        let inner = Self { depth: self.depth + 1, ..self };
        if inner.depth > MAX_DEPTH { Err(E::custom(too_deep())) } else { Ok(inner) }
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

/// Asks for text, so that a key such as `1.10` stays as it was written.
struct Key<'a>(Seed<'a>);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_str(self.0)
    }
}

macro_rules! visit_as_text {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Node, E> { self.plain(&value.to_string()) }
    )*};
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plain value, list or map")
    }

    visit_as_text!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.text(text)
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Node, E> {
        let offset = text.as_ptr().addr().wrapping_sub(self.parse.text.as_ptr().addr());
        if offset < self.parse.text.len() {
            self.parse.offset.set(offset);
        }
        self.text(text)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.parse.node(self.parse.line(), Value::Empty)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let (line, inner, mut items) = (self.parse.line(), self.inner()?, Vec::new());
        while let Some(item) = access.next_element_seed(inner)? {
            items.push(item);
        }
        self.parse.node(line, Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let inner = self.inner()?;
        let (mut entries, mut merged) = (Vec::<(String, Node)>::new(), Vec::new());
        let mut lines = HashMap::new();
        while let Some(Node { line, value: Value::Text(key), .. }) =
            access.next_key_seed(Key(inner))?
        {
            let decimals = self.parse.follows_decimal_comma();
            let Node { value, is_respelt, .. } = access.next_value_seed(inner)?;
            match (value, entries.last_mut()) {
                (Value::Empty, Some((_, Node { value: Value::Text(whole), .. }))) if decimals => {
                    *whole = format!("{whole},{key}");
                }
                (Value::List(maps), _) if key == "<<" => {
                    merged.extend(maps.into_iter().map(|it| it.value))
                }
                (map @ Value::Map(_), _) if key == "<<" => merged.push(map),
                (value, _) => match lines.get(&key) {
                    Some(first) => {
                        let cause = format!("duplicate key `{key}`: it is on line {first} too");
                        self.parse.duplicates.borrow_mut().push((line, cause));
                    }
                    None => {
                        lines.insert(key.clone(), line);
                        entries.push((key, Node { line, value, is_respelt }));
                    }
                },
            }
        }
        for map in merged {
            let Value::Map(map) = map else {
                return Err(de::Error::custom("`<<` merges only maps"));
            };
            entries.extend(
                map.into_iter().filter(|(key, it)| lines.insert(key.clone(), it.line).is_none()),
            );
        }
        let line = entries.first().map_or_else(|| self.parse.line(), |(_, first)| first.line);
        self.parse.node(line, Value::Map(entries))
    }
}

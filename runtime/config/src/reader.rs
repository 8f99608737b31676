//! Walks a file's tree, and collects what is wrong on the way.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use takt_core::units::{self, Dimension};
use takt_core::{Field, Scalar};

use crate::diagnostic::{Diagnostic, Diagnostics, Place, suggest};
use crate::files::Files;
use crate::sheet;
use crate::yaml::{self, Fault, Node, Value};

/// The version of every file format.
const VERSION: &str = "1";

type Parse = fn(&str) -> Result<(Node, Vec<Fault>), Fault>;

/// A kind of file, and the keys that tell it.
#[derive(Clone, Copy)]
pub(crate) struct FileKind {
    name: &'static str,
    keys: &'static [&'static str],
}

pub(crate) const MACHINE_FILE: FileKind =
    FileKind { name: "a machine or site file", keys: &["program", "machines", "recipes"] };
pub(crate) const IO_MAP: FileKind = FileKind { name: "an I/O map", keys: &["devices"] };
pub(crate) const CHART: FileKind = FileKind { name: "a chart or a scenario", keys: &["steps"] };

/// A file, with the faults found in it so far.
pub struct Document {
    /// Where it is.
    pub path: PathBuf,
    lines: Vec<String>,
    root: Node,
    faults: RefCell<Vec<Diagnostic>>,
}

impl Document {
    /// Reads a YAML file, which another may have named.
    pub fn open(files: Files, path: &Path, named_at: Option<Place>) -> Result<Self, Diagnostics> {
        Self::parse(files, path, named_at, yaml::parse)
    }

    /// Opens a table of points.
    pub(crate) fn open_sheet(
        files: Files,
        path: &Path,
        named_at: Option<Place>,
    ) -> Result<Self, Diagnostics> {
        Self::parse(files, path, named_at, sheet::parse)
    }

    fn parse(
        files: Files,
        path: &Path,
        named_at: Option<Place>,
        parse: Parse,
    ) -> Result<Self, Diagnostics> {
        let text = files.read(path).map_err(|cause| Diagnostic {
            place: named_at,
            ..Diagnostic::new(format!("cannot read {}: {cause}", path.display()))
        })?;
        let mut document = Self {
            path: path.into(),
            lines: text.lines().map(String::from).collect(),
            root: Node { line: 1, value: Value::Empty },
            faults: RefCell::default(),
        };
        let (root, duplicates) = parse(&text)
            .map_err(|(line, cause)| Diagnostic::new(cause).at(document.place(line)))?;
        if !matches!(root.value, Value::Map(_)) {
            let cause = Diagnostic::new("expected lines of `key: value`, the first `version: 1`");
            return Err(cause.at(document.place(1)).into());
        }
        document.root = root;
        duplicates.into_iter().for_each(|(line, cause)| {
            document.report(Diagnostic::new(cause).at(document.place(line)))
        });
        Ok(document)
    }

    pub(crate) fn has_key(&self, key: &str) -> bool {
        matches!(&self.root.value, Value::Map(entries) if entries.iter().any(|(name, _)| name == key))
    }

    /// Refuses a file that has the keys of another kind, before each of them becomes a fault.
    pub(crate) fn must_be(self, wanted: FileKind) -> Result<Self, Diagnostics> {
        let fits = |kind: &&FileKind| kind.keys.iter().any(|key| self.has_key(key));
        match [wanted, MACHINE_FILE, IO_MAP, CHART].iter().find(fits) {
            Some(found) if found.name != wanted.name => {
                let path = self.path.display();
                Err(Diagnostic::new(format!("{path} is {}, not {}", found.name, wanted.name))
                    .into())
            }
            _ => Ok(self),
        }
    }

    pub(crate) fn root(&self) -> Item<'_> {
        Item { document: self, key: "the file", node: &self.root }
    }

    /// The top level, with its version checked.
    pub fn top(&self) -> Section<'_> {
        let top = self.root().section();
        if let Some(version) = top.required("version") {
            let cause = |text| format!("this Takt reads version {VERSION}, not {text}");
            version.parse(|text| if text == VERSION { Ok(()) } else { Err(cause(text)) });
        }
        top
    }

    /// Notes a fault.
    pub fn report(&self, fault: Diagnostic) {
        self.faults.borrow_mut().push(fault);
    }

    /// Whether any fault has been noted.
    pub fn has_faults(&self) -> bool {
        !self.faults.borrow().is_empty()
    }

    /// Whether looking for more would only cost time.
    pub fn has_too_many_faults(&self) -> bool {
        self.faults.borrow().len() >= 100
    }

    pub(crate) fn report_all(&self, faults: Diagnostics) {
        self.faults.borrow_mut().extend(faults.0);
    }

    /// `value`, if nothing was reported. A missing value has always been.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Diagnostics> {
        let faults = Diagnostics(self.faults.into_inner());
        value.filter(|_| faults.0.is_empty()).ok_or(faults)
    }

    fn place(&self, line: usize) -> Place {
        let quote = self.lines.get(line.wrapping_sub(1)).map_or("", String::as_str);
        Place::new(
            format!("{}:{line}", self.path.display()),
            &quote[..quote.floor_char_boundary(400)],
        )
    }
}

/// A value with its key.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    /// Its file.
    pub document: &'a Document,
    /// Its key.
    pub key: &'a str,
    node: &'a Node,
}

impl<'a> Item<'a> {
    /// Its line.
    pub fn place(self) -> Place {
        self.document.place(self.node.line)
    }

    /// Notes a fault here, and gives nothing.
    pub fn fail<T>(self, cause: impl Display) -> Option<T> {
        self.document.report(Diagnostic::new(format!("{}: {cause}", self.key)).at(self.place()));
        None
    }

    /// Whether it has keys.
    pub fn is_map(self) -> bool {
        matches!(self.node.value, Value::Map(_))
    }

    /// It as a single value, with no fault if it is none.
    pub fn as_text(self) -> Option<&'a str> {
        if let Value::Text(text) = &self.node.value { Some(text.trim()) } else { None }
    }

    /// It as a single value.
    pub fn text(self) -> Option<&'a str> {
        match &self.node.value {
            Value::Text(text) => Some(text.trim()),
            Value::Empty => self.fail("the value is missing"),
            _ => self.fail("expected a single value"),
        }
    }

    /// What `parse` makes of it.
    pub fn parse<T, E: Display>(self, parse: impl FnOnce(&'a str) -> Result<T, E>) -> Option<T> {
        parse(self.text()?).map_or_else(|cause| self.fail(cause), Some)
    }

    /// It as true or false.
    pub fn flag(self) -> Option<bool> {
        self.parse(|text| Field::new("", "", bool::kind(), None)?.parse(text)).map(bool::from_si)
    }

    pub(crate) fn number(self) -> Option<f64> {
        self.parse(|text| units::parse_quantity(text, Dimension::Ratio)).map(|(number, _)| number)
    }

    /// It as a whole number in `range`.
    pub fn integer<T: TryFrom<u64>>(self, range: RangeInclusive<u64>) -> Option<T> {
        let number = self.number()?;
        let whole =
            Some(number as u64).filter(|whole| *whole as f64 == number && range.contains(whole));
        let cause = || format!("expected a whole number from {} to {}", range.start(), range.end());
        whole.and_then(|whole| whole.try_into().ok()).or_else(|| self.fail(cause()))
    }

    pub(crate) fn duration(self, range: RangeInclusive<Duration>) -> Option<Duration> {
        let (seconds, _) = self.parse(|text| units::parse_quantity(text, Dimension::Time))?;
        let time =
            Some(Duration::from_si(seconds)).filter(|time| seconds >= 0.0 && range.contains(time));
        time.or_else(|| {
            self.fail(match (range.start(), range.end()) {
                (least, &Duration::MAX) => format!("expected a time of at least {least:?}"),
                (least, most) => format!("expected a time from {least:?} to {most:?}"),
            })
        })
    }

    /// What the value names among `options`, whatever its case.
    pub fn one_of<S: AsRef<str>, T>(self, options: impl IntoIterator<Item = (S, T)>) -> Option<T> {
        let text = self.text()?;
        let (names, mut values): (Vec<S>, Vec<T>) = options.into_iter().unzip();
        let exact = names.iter().position(|name| name.as_ref() == text);
        let found = exact
            .or_else(|| names.iter().position(|name| name.as_ref().eq_ignore_ascii_case(text)));
        if found.is_none() {
            let cause = Diagnostic::new(match self.key {
                "to" | "do" | "next" | "with" | "from" | "blames" => {
                    format!("{}: `{text}` is unknown", self.key)
                }
                noun => format!("unknown {noun} `{text}`"),
            });
            self.document.report(cause.at(self.place()).help(suggest(text, &names)));
        }
        found.map(|index| values.swap_remove(index))
    }

    /// A list's items. A single value is a list of one.
    pub fn list(self) -> Vec<Self> {
        match &self.node.value {
            Value::List(nodes) => nodes.iter().map(|node| Self { node, ..self }).collect(),
            Value::Empty => Vec::new(),
            _ => vec![self],
        }
    }

    /// A map's entries, for keys that the user chooses.
    pub fn entries(self) -> Vec<Self> {
        match &self.node.value {
            Value::Map(entries) => {
                entries.iter().map(|(key, node)| Self { key, node, ..self }).collect()
            }
            Value::Empty => Vec::new(),
            Value::List(_) => self
                .fail("expected `key: value` entries, with no `-` before them")
                .unwrap_or_default(),
            Value::Text(_) => self
                .fail("expected `key: value` entries: within `{ }`, or indented on the lines below")
                .unwrap_or_default(),
        }
    }

    /// The entry with this key, if this is a map that has one.
    pub fn child(self, key: &str) -> Option<Self> {
        self.is_map().then(|| self.entries().into_iter().find(|it| it.key == key)).flatten()
    }

    /// `items`, unless there are too many.
    pub fn at_most(self, items: Vec<Self>, most: usize) -> Option<Vec<Self>> {
        if items.len() > most {
            self.fail(format!("more than the limit of {most}"))
        } else {
            Some(items)
        }
    }

    /// It as a map with fixed keys.
    pub fn section(self) -> Section<'a> {
        Section { item: self, entries: self.entries(), asked: RefCell::default() }
    }

    /// The entries as values of `fields`: index, SI value and item.
    pub(crate) fn values(self, fields: &[Field]) -> Vec<(usize, f64, Self)> {
        self.section().values(fields)
    }
}

/// A map with fixed keys. When it is dropped, the keys that nobody asked for are reported.
pub struct Section<'a> {
    /// The map itself.
    pub item: Item<'a>,
    entries: Vec<Item<'a>>,
    asked: RefCell<Vec<String>>,
}

impl<'a> Section<'a> {
    /// The entry with this key.
    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        self.asked.borrow_mut().push(key.into());
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    /// The entry with this key, or a fault.
    pub fn required(&self, key: &str) -> Option<Item<'a>> {
        self.get(key).or_else(|| self.lacks(format!("`{key}` is missing")))
    }

    /// Notes that an entry is missing, unless this is no map at all, which has been reported.
    pub fn lacks<T>(&self, cause: impl Display) -> Option<T> {
        match self.item.node.value {
            Value::Map(_) | Value::Empty => self.item.fail(cause),
            _ => None,
        }
    }

    /// The entries that `fields` name: index, SI value and item.
    pub(crate) fn values(self, fields: &[Field]) -> Vec<(usize, f64, Item<'a>)> {
        let given = fields.iter().enumerate().filter_map(|(index, field)| {
            let item = self.get(&field.name)?;
            Some((index, item.parse(|text| field.parse(text)).unwrap_or(f64::NAN), item))
        });
        given.collect()
    }

    /// Takes from `defaults` the keys that it lacks.
    pub(crate) fn fall_back_on(&mut self, defaults: Option<Item<'a>>) {
        let own = self.entries.len();
        for default in defaults.into_iter().flat_map(Item::entries) {
            if self.entries[..own].iter().all(|it| it.key != default.key) {
                self.entries.push(default);
            }
        }
    }

    /// For a section whose other keys cannot be judged after a fault.
    pub fn abandon(mut self) {
        self.entries.clear();
    }
}

impl Drop for Section<'_> {
    fn drop(&mut self) {
        let asked = self.asked.borrow();
        for entry in
            self.entries.iter().filter(|entry| !asked.iter().any(|key| key == entry.key)).take(100)
        {
            let cause =
                Diagnostic::new(format!("unknown key `{}` in {}", entry.key, self.item.key));
            entry.document.report(cause.at(entry.place()).help(suggest(entry.key, asked.iter())));
        }
    }
}

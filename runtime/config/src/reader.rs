//! Walks a file's tree, and collects what is wrong on the way.

mod section;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use takt_core::units::{self, Dimension};
use takt_core::{Field, Kind, OwnedValue, Scalar};

use crate::diagnostic::{Diagnostic, Diagnostics, MOST_SHOWN, Place, suggest};
use crate::files::{self, Files};
use crate::keys::{self, Form, Key, VERSION, VERSIONED, same_word};
use crate::sheet;
use crate::yaml::{self, Fault, Node, Value};
pub use section::{Readable, Section};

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
    /// It is a table of points, whose keys are columns.
    is_sheet: bool,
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
        Ok(Self { is_sheet: true, ..Self::parse(files, path, named_at, sheet::parse)? })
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
        Self::of_text(path, &text, parse)
    }

    /// A YAML text that Takt has made in place of the file at `path`.
    pub(crate) fn generated(path: &Path, text: &str) -> Result<Self, Diagnostics> {
        Self::of_text(path, text, yaml::parse)
    }

    fn of_text(path: &Path, text: &str, parse: Parse) -> Result<Self, Diagnostics> {
        let mut document = Self {
            path: path.into(),
            lines: text.lines().map(String::from).collect(),
            root: Node::new(1, Value::Empty),
            is_sheet: false,
            faults: RefCell::default(),
        };
        let (root, duplicates) =
            parse(text).map_err(|(line, cause)| Diagnostic::new(cause).at(document.place(line)))?;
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
        matches!(&self.root.value, Value::Map(entries) if entries.iter().any(|(name, _)| same_word(name, key)))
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

    pub(crate) fn root(&self, keys: &'static dyn Form) -> Item<'_> {
        Item { document: self, key: "the file", node: &self.root, form: keys }
    }

    /// The top level, which has these keys, with its version checked.
    pub fn top(&self, keys: &'static dyn Form) -> Section<'_> {
        const VERSION_KEY: &Key<dyn Form> = &VERSIONED.version;
        let top = self.root(keys).section();
        if let Some(version) = top.take_key(VERSION_KEY) {
            version.parse(|text| match text.parse() {
                Ok(VERSION) => Ok(()),
                _ => Err(format!("this Takt reads version {VERSION}, not {text}")),
            });
        }
        top
    }

    /// Notes a fault.
    pub fn report(&self, fault: Diagnostic) {
        self.faults.borrow_mut().push(fault);
    }

    /// As [`suggest`], but nothing once there are more faults than are shown: it takes long.
    pub fn suggest<S: AsRef<str>>(&self, name: &str, known: impl IntoIterator<Item = S>) -> String {
        if self.faults.borrow().len() < MOST_SHOWN { suggest(name, known) } else { String::new() }
    }

    /// One fault for a table's unknown column, however many rows fill it.
    fn report_column(&self, title: &str, known: &[String]) {
        let cause = format!("unknown column `{title}`");
        if !self.has_too_many_faults()
            && self.faults.borrow().iter().all(|fault| fault.message != cause)
        {
            let help =
                format!("a title that starts with # is ignored; else {}", suggest(title, known));
            self.report(Diagnostic::new(cause).at(self.place(self.root.line)).help(help));
        }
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
    /// Its place in the key table.
    form: &'static dyn Form,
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

    /// It as a path, which counts from the folder of its file.
    pub fn path(self) -> Option<PathBuf> {
        Some(files::beside(&self.document.path, self.text()?))
    }

    /// The file that it names; or, if it is a map, itself as a file of the same version.
    pub(crate) fn open_or_inline(self, files: Files) -> Result<Document, Diagnostics> {
        let Value::Map(entries) = &self.node.value else {
            return Document::open(
                files,
                &self.path().ok_or_else(Diagnostics::default)?,
                Some(self.place()),
            );
        };
        let (line, name) = (self.node.line, VERSIONED.version.name);
        let version = (
            name.into(),
            Node { line, value: Value::Text(VERSION.to_string()), is_respelt: false },
        );
        let lacks_version = !entries.iter().any(|(key, _)| same_word(key, name));
        let value =
            Value::Map(entries.iter().cloned().chain(lacks_version.then_some(version)).collect());
        let Document { path, lines, .. } = self.document;
        Ok(Document {
            path: path.clone(),
            lines: lines.clone(),
            root: Node { line, value, is_respelt: false },
            is_sheet: false,
            faults: RefCell::default(),
        })
    }

    /// All its values by their paths, wherever and however they are written.
    pub(crate) fn flattened(self) -> BTreeMap<String, String> {
        let mut values = BTreeMap::new();
        crate::values::flatten(self.key, self.node, &mut values);
        values
    }

    /// What `parse` makes of it.
    pub fn parse<T, E: Display>(self, parse: impl FnOnce(&'a str) -> Result<T, E>) -> Option<T> {
        parse(self.text()?).map_or_else(|cause| self.fail(cause), Some)
    }

    /// It as a value of `field`.
    pub fn value(self, field: &Field) -> Option<OwnedValue> {
        let item = if matches!(field.kind, Kind::Text(_)) { self.as_written()? } else { self };
        item.parse(|text| field.parse_value(text))
    }

    /// Itself, for a user's own text, unless YAML has taken that for a number and changed it.
    pub(crate) fn as_written(self) -> Option<Self> {
        if self.node.is_respelt {
            self.fail("put this text in quotes, or YAML changes it")
        } else {
            Some(self)
        }
    }

    /// It as true or false.
    pub fn flag(self) -> Option<bool> {
        self.parse(parse_flag)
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

    /// What the value names among `options`, whatever its case. `yes` and `on` name `true`.
    pub fn one_of<S: AsRef<str>, T>(self, options: impl IntoIterator<Item = (S, T)>) -> Option<T> {
        let text = self.text()?;
        let (names, mut values): (Vec<S>, Vec<T>) = options.into_iter().unzip();
        let position =
            |fits: &dyn Fn(&str) -> bool| names.iter().position(|name| fits(name.as_ref()));
        let found = position(&|name| name == text)
            .or_else(|| position(&|name| name.eq_ignore_ascii_case(text)))
            .or_else(|| {
                let flag = parse_flag(text).ok()?.to_string();
                position(&|name| name == flag)
            });
        if found.is_none() {
            let cause = Diagnostic::new(match self.key {
                "to" | "do" | "next" | "with" | "from" | "blames" => {
                    format!("{}: `{text}` is unknown", self.key)
                }
                noun => format!("unknown {noun} `{text}`"),
            });
            self.document.report(cause.at(self.place()).help(self.document.suggest(text, &names)));
        }
        found.map(|index| values.swap_remove(index))
    }

    /// A list's items. A single value is a list of one.
    pub fn list(self) -> Vec<Self> {
        let form = self.form.item().unwrap_or(self.form);
        match &self.node.value {
            Value::List(nodes) => nodes.iter().map(|node| Self { node, form, ..self }).collect(),
            Value::Empty => Vec::new(),
            _ => vec![Self { form, ..self }],
        }
    }

    /// A map's entries, for keys that the user chooses.
    pub fn entries(self) -> Vec<Self> {
        match &self.node.value {
            Value::Map(entries) => {
                let form = self.form.entry().unwrap_or(&keys::Scalar);
                entries.iter().map(|(key, node)| Self { key, node, form, ..self }).collect()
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
    pub fn child<F>(self, key: Key<F>) -> Option<Self> {
        let entries = self.is_map().then(|| self.entries())?;
        let key = self.in_table(key.name)?;
        let entry = entries.into_iter().find(|entry| key.is_spelt(entry.key))?;
        Some(Self { key: key.name, form: &key.form, ..entry })
    }

    /// Whether this is a map with an entry under a name that a program declares.
    pub fn has_entry(self, name: &str) -> bool {
        self.is_map() && self.entries().iter().any(|entry| same_word(entry.key, name))
    }

    /// The key of this name in this section's table. To ask for another section's is a bug.
    fn in_table(self, name: &str) -> Option<&'static Key<dyn Form>> {
        let key = self.form.table().and_then(|table| table.find(name));
        debug_assert!(key.is_some(), "`{name}` is not in the key table of {}", self.key);
        key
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
        Section::new(self)
    }

    /// The entries as values of `fields`: index, value and item.
    pub(crate) fn values(self, fields: &[Field]) -> Vec<(usize, OwnedValue, Self)> {
        self.section().values(fields)
    }
}

fn parse_flag(text: &str) -> Result<bool, takt_core::ValueError> {
    Field::new("", "", bool::kind(), None)?.parse(text).map(bool::from_si)
}

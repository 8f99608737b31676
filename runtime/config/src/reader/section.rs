//! A map with fixed keys, read through its part of the key table.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::time::Duration;

use takt_core::{Field, OwnedValue};

use super::Item;
use crate::diagnostic::Diagnostic;
use crate::keys::{self, Form, Key, same_word};
use crate::yaml::Value;

/// A form that says by itself how its value is read.
pub trait Readable<'a> {
    /// What it gives.
    type Value;

    /// `None` after a fault, which has been reported.
    fn read(&self, item: Item<'a>) -> Option<Self::Value>;
}

macro_rules! readable {
    ($($form:ident => $value:ty, |$item:ident| $read:expr;)*) => {$(
        impl<'a> Readable<'a> for keys::$form {
            type Value = $value;

            fn read(&self, $item: Item<'a>) -> Option<$value> {
                $read
            }
        }
    )*};
}

readable! {
    Flag => bool, |item| item.flag();
    Text => &'a str, |item| item.text();
    Scalar => &'a str, |item| item.text();
    List => Vec<Item<'a>>, |item| Some(item.list());
    Named => Vec<Item<'a>>, |item| Some(item.entries());
    Keys => Section<'a>, |item| Some(item.section());
}

impl<T: Copy + Into<u64> + TryFrom<u64>> Readable<'_> for keys::Whole<T> {
    type Value = T;

    fn read(&self, item: Item<'_>) -> Option<T> {
        item.integer(self.0.into()..=self.1.into())
    }
}

impl Readable<'_> for keys::Time {
    type Value = Duration;

    fn read(&self, item: Item<'_>) -> Option<Duration> {
        item.duration(self.0..=self.1)
    }
}

impl<T: Copy> Readable<'_> for keys::Choice<T> {
    type Value = T;

    fn read(&self, item: Item<'_>) -> Option<T> {
        let spelt =
            |(word, _): &&(&str, T)| item.as_text().is_some_and(|text| same_word(word, text));
        self.0
            .iter()
            .find(spelt)
            .map(|(_, value)| *value)
            .or_else(|| item.one_of(self.0.iter().copied()))
    }
}

/// A map with fixed keys. When it is dropped, the keys that nobody asked for are reported.
pub struct Section<'a> {
    /// The map itself.
    pub item: Item<'a>,
    /// Each with whether it has been handed out.
    entries: Vec<(Item<'a>, Cell<bool>)>,
    asked: RefCell<Vec<String>>,
    reported_missing: RefCell<Vec<String>>,
}

impl<'a> Section<'a> {
    pub(super) fn new(item: Item<'a>) -> Self {
        let entries = item.entries().into_iter().map(|entry| (entry, Cell::new(false))).collect();
        Self { item, entries, asked: RefCell::default(), reported_missing: RefCell::default() }
    }

    /// The value of this key, as its form has it. `None` if it is not given, or after a fault.
    pub fn read<F: Readable<'a> + Copy>(&self, key: Key<F>) -> Option<F::Value> {
        key.form.read(self.get(key)?)
    }

    /// As [`Self::read`]. Where the key does not apply, giving it is a fault.
    pub fn read_if<F: Readable<'a> + Copy>(&self, applies: bool, key: Key<F>) -> Option<F::Value> {
        if applies { self.read(key) } else { None }
    }

    /// The items of a list, or the entries that the user has named; none if the key is not given.
    pub fn each<F: Readable<'a, Value = Vec<Item<'a>>> + Copy>(
        &self,
        key: Key<F>,
    ) -> Vec<Item<'a>> {
        self.read(key).unwrap_or_default()
    }

    /// As [`Self::read`], where nothing can go on after a fault: then it gives `None`.
    pub fn read_or<F: Readable<'a> + Copy>(
        &self,
        key: Key<F>,
        usual: F::Value,
    ) -> Option<F::Value> {
        self.get(key).map_or(Some(usual), |item| key.form.read(item))
    }

    /// The entry with this key. If the table requires it, its absence is a fault.
    pub fn get<F>(&self, key: Key<F>) -> Option<Item<'a>> {
        self.take_key(self.item.in_table(key.name)?)
    }

    pub(super) fn take_key(&self, key: &'static Key<dyn Form>) -> Option<Item<'a>> {
        match self.take(key.name, |written| key.is_spelt(written)) {
            Some(entry) => Some(Item { key: key.name, form: &key.form, ..entry }),
            None if key.is_required => self.missing(key.name),
            None => None,
        }
    }

    /// The entry with a key that only some sections of this kind need, or a fault.
    pub fn required<F: Copy>(&self, key: Key<F>) -> Option<Item<'a>> {
        self.get(key).or_else(|| self.missing(key.name))
    }

    /// As [`Self::read`], for a key that only some sections of this kind need.
    pub fn read_required<F: Readable<'a> + Copy>(&self, key: Key<F>) -> Option<F::Value> {
        key.form.read(self.required(key)?)
    }

    /// The entry under a name that a program declares, such as a signal's or a pin's.
    pub fn declared(&self, name: &str) -> Option<Item<'a>> {
        debug_assert!(self.item.form.entry().is_some(), "{} takes no names", self.item.key);
        self.take(name, |written| same_word(name, written))
    }

    fn take(&self, name: &str, is_spelling: impl Fn(&str) -> bool) -> Option<Item<'a>> {
        self.asked.borrow_mut().push(name.into());
        let exact = self.entries.iter().find(|(entry, _)| entry.key == name);
        let (entry, is_taken) =
            exact.or_else(|| self.entries.iter().find(|(entry, _)| is_spelling(entry.key)))?;
        is_taken.set(true);
        Some(*entry)
    }

    /// Notes that the entry with this name is missing.
    pub fn missing<T>(&self, name: &str) -> Option<T> {
        let mut reported = self.reported_missing.borrow_mut();
        if reported.iter().any(|earlier| earlier == name) {
            return None;
        }
        reported.push(name.into());
        let help = self.key_spelt(name).map_or("", Key::doc);
        if self.is_map() {
            let cause = Diagnostic::new(format!("{}: `{name}` is missing", self.item.key));
            self.item.document.report(cause.at(self.item.place()).help(help));
        }
        None
    }

    /// Notes that something is missing, unless this is no map at all, which has been reported.
    pub fn lacks<T>(&self, cause: impl Display) -> Option<T> {
        if self.is_map() { self.item.fail(cause) } else { None }
    }

    fn is_map(&self) -> bool {
        matches!(self.item.node.value, Value::Map(_) | Value::Empty)
    }

    /// The entries that `fields` name: index, value and item.
    pub(crate) fn values(self, fields: &[Field]) -> Vec<(usize, OwnedValue, Item<'a>)> {
        let given = fields.iter().enumerate().filter_map(|(index, field)| {
            let item = self.declared(&field.name)?;
            Some((index, item.value(field).unwrap_or(f64::NAN.into()), item))
        });
        given.collect()
    }

    /// Takes from `defaults` the keys that it lacks.
    pub(crate) fn fall_back_on(&mut self, defaults: Option<Item<'a>>) {
        let own = self.entries.len();
        for default in defaults.into_iter().flat_map(Item::entries) {
            if !self.entries[..own].iter().any(|(entry, _)| self.are_one(entry.key, default.key)) {
                self.entries.push((default, Cell::new(false)));
            }
        }
    }

    /// For a section whose other keys cannot be judged after a fault.
    pub fn abandon(mut self) {
        self.entries.clear();
    }

    fn key_spelt(&self, written: &str) -> Option<&'static Key<dyn Form>> {
        self.item.form.table()?.find(written)
    }

    fn are_one(&self, written: &str, other: &str) -> bool {
        self.key_spelt(written).map_or_else(|| same_word(written, other), |key| key.is_spelt(other))
    }

    fn report_unread(&self, entry: Item<'_>) {
        let (document, key) = (entry.document, entry.key);
        let mut taken = self.entries.iter().filter(|(_, is_taken)| is_taken.get());
        if let Some((first, _)) = taken.find(|(first, _)| self.are_one(key, first.key)) {
            entry.fail::<()>(format!("it is given twice, as `{}` too", first.key));
            return;
        }
        let asked = self.asked.borrow();
        let help = match self.key_spelt(key) {
            Some(known) => format!("it does not apply here. {}", known.doc()),
            None if document.is_sheet => return document.report_column(key, &asked),
            None => document.suggest(key, asked.iter()),
        };
        let cause = Diagnostic::new(format!("unknown key `{key}` in {}", self.item.key));
        document.report(cause.at(entry.place()).help(help));
    }
}

impl Drop for Section<'_> {
    fn drop(&mut self) {
        let unread = self.entries.iter().filter(|(_, is_taken)| !is_taken.get());
        unread.take(100).for_each(|(entry, _)| self.report_unread(*entry));
    }
}

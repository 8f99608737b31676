//! The names and numbers that a chart gives to what it declares.

use std::collections::BTreeMap;

use takt_config::reader::{Item, Section};
use takt_core::runtime::MAX_FIELD_NUMBER;
use takt_core::{Field, Label};

use crate::keys::DOCUMENTED;

/// Of the entries of a section, and of the elementary values in one array or structure.
pub(super) const MOST_VALUES: usize = MAX_FIELD_NUMBER as usize;
const LONGEST_NAME: usize = 64;
const RESERVED: [&str; 16] = [
    "and", "or", "xor", "not", "mod", "true", "false", "unknown", "if", "then", "end_if", "step",
    "state", "mode", "draining", "alarmed",
];

pub(super) fn entries(list: Option<Item<'_>>, most: usize) -> Vec<Item<'_>> {
    list.and_then(|list| list.at_most(list.entries(), most)).unwrap_or_default()
}

/// A name that may have hyphens.
pub(super) fn label_name<'a>(item: Item<'_>, name: &'a str) -> &'a str {
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    if !is_word || name.chars().count() > LONGEST_NAME {
        item.fail::<()>(format!(
            "a name is a letter, then letters, digits and underscores, {LONGEST_NAME} in all"
        ));
    }
    name
}

/// A name that stands alone in expressions.
pub(super) fn value_name<'a>(item: Item<'_>, name: &'a str) -> &'a str {
    if name.contains('-') {
        item.fail::<()>("a hyphen would read as a minus: write an underscore");
    } else if RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name)) {
        item.fail::<()>("the name is a word of the language");
    }
    label_name(item, name)
}

pub(super) fn doc<'a>(section: &Section<'a>) -> &'a str {
    section.read(DOCUMENTED.doc).unwrap_or_default()
}

/// The numbers given so far in one list. They fix HMI addresses, so none is made up.
pub(super) struct Numbers {
    taken: BTreeMap<u16, String>,
    highest: u16,
}

impl Numbers {
    pub(super) fn up_to(highest: u16) -> Self {
        Self { taken: BTreeMap::new(), highest }
    }

    fn take(&mut self, item: Item<'_>, number: u16, name: &str) -> Option<u16> {
        match self.taken.insert(number, name.into()) {
            Some(other) => item.fail(format!("`{other}` has {number} too")),
            None if number > self.highest => {
                item.fail(format!("`{name}` would need a number past {}", self.highest))
            }
            None => Some(number),
        }
    }

    pub(super) fn claim(&mut self, item: Item<'_>, name: &str) -> Option<u16> {
        self.take(item, item.integer(1..=self.highest.into())?, name)
    }

    /// Numbers the fields of one declaration, from the `given` number on.
    pub(super) fn assign(&mut self, given: Option<Item<'_>>, fields: &mut [Field]) -> Option<()> {
        let mut next: u16 = given?.integer(1..=self.highest.into())?;
        for field in fields {
            field.number = next;
            for _ in 0..field.numbers() {
                next = self.take(given?, next, &field.name)? + 1;
            }
        }
        Some(())
    }

    pub(super) fn label(&mut self, section: &Section<'_>, number: Option<Item<'_>>) -> Label {
        let name = label_name(section.item, section.item.key);
        Label::new(number.and_then(|item| self.claim(item, name)).unwrap_or(0), name, doc(section))
    }
}

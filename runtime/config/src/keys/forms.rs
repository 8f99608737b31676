//! The forms that a key's value can have.

use std::time::Duration;

use serde_json::{Map, json};

use super::{Form, Json, Key, KeyTable};

/// True or false.
#[derive(Clone, Copy)]
pub struct Flag;

impl Form for Flag {
    fn schema(&self) -> Json {
        json!({ "type": "boolean" })
    }
}

/// Words, a path or an address.
#[derive(Clone, Copy)]
pub struct Text;

impl Form for Text {
    fn schema(&self) -> Json {
        json!({ "type": "string" })
    }
}

/// Any single value: a name, an expression, or a number with its unit.
#[derive(Clone, Copy)]
pub struct Scalar;

impl Form for Scalar {
    fn schema(&self) -> Json {
        json!({ "type": ["string", "number", "boolean"] })
    }
}

/// A whole number, from the first to the second.
#[derive(Clone, Copy)]
pub struct Whole<T>(pub T, pub T);

impl<T: Copy + Into<u64>> Form for Whole<T> {
    fn schema(&self) -> Json {
        let Self(least, most) = *self;
        json!({
            "type": ["integer", "string"],
            "minimum": least.into(),
            "maximum": most.into(),
            "pattern": "^((2|8|16)#|0[xX])?[0-9A-Fa-f_]+$",
        })
    }
}

/// A time with its unit, from the first to the second.
#[derive(Clone, Copy)]
pub struct Time(pub Duration, pub Duration);

impl Form for Time {
    fn schema(&self) -> Json {
        json!({ "type": "string", "pattern": "^([+.0-9]|[Ll]?[Tt]([Ii][Mm][Ee])?#).*[^0-9.]$" })
    }
}

impl Key<Time> {
    /// With a narrower range, where another key bounds this one.
    pub fn at_least(self, least: Duration) -> Self {
        Self { form: Time(least, self.form.1), ..self }
    }

    /// With a narrower range, where another key bounds this one.
    pub fn at_most(self, most: Duration) -> Self {
        Self { form: Time(self.form.0, most), ..self }
    }
}

/// One of these words, each with what it stands for.
#[derive(Clone, Copy)]
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T> Form for Choice<T> {
    fn schema(&self) -> Json {
        enumeration(self.0.iter().map(|(word, _)| *word))
    }
}

/// One of the words that a function gives.
#[derive(Clone, Copy)]
pub struct Words(pub fn() -> Vec<String>);

impl Form for Words {
    fn schema(&self) -> Json {
        enumeration(self.0().iter().map(String::as_str))
    }
}

/// To YAML a word such as `5` or `true` is a number or a boolean, unless it is quoted.
fn enumeration<'a>(words: impl Iterator<Item = &'a str>) -> Json {
    let spellings = words.flat_map(|word| word.parse().ok().into_iter().chain([json!(word)]));
    json!({ "enum": spellings.collect::<Vec<Json>>() })
}

/// A list, or one item alone.
#[derive(Clone, Copy)]
pub struct List(pub &'static dyn Form);

impl Form for List {
    fn schema(&self) -> Json {
        let item = self.0.schema();
        json!({ "anyOf": [item, { "type": ["array", "null"], "items": item }] })
    }

    fn item(&self) -> Option<&'static dyn Form> {
        Some(self.0)
    }
}

/// A map whose keys the user chooses.
#[derive(Clone, Copy)]
pub struct Named(pub &'static dyn Form);

impl Form for Named {
    fn schema(&self) -> Json {
        json!({ "type": ["object", "null"], "additionalProperties": self.0.schema() })
    }

    fn entry(&self) -> Option<&'static dyn Form> {
        Some(self.0)
    }
}

/// A section with the keys of this table.
#[derive(Clone, Copy)]
pub struct Keys(pub &'static dyn Form);

impl Form for Keys {
    fn schema(&self) -> Json {
        self.0.schema()
    }

    fn table(&self) -> Option<KeyTable> {
        self.0.table()
    }
}

/// A section with the keys of the first, and beside them users' names with values of the second.
#[derive(Clone, Copy)]
pub struct Open(pub &'static dyn Form, pub &'static dyn Form);

impl Form for Open {
    fn schema(&self) -> Json {
        let mut schema = self.0.schema();
        schema["additionalProperties"] = self.1.schema();
        schema
    }

    fn table(&self) -> Option<KeyTable> {
        self.0.table()
    }

    fn entry(&self) -> Option<&'static dyn Form> {
        Some(self.1)
    }
}

/// A section in which one key has a narrower form, unless another key is given.
#[derive(Clone, Copy)]
pub struct Stricter {
    /// The section.
    pub keys: &'static dyn Form,
    /// The key that is narrowed.
    pub key: &'static str,
    /// Its narrower form.
    pub form: &'static dyn Form,
    /// The key that lifts this.
    pub unless: &'static str,
}

impl Form for Stricter {
    fn schema(&self) -> Json {
        let mut schema = self.keys.schema();
        schema["if"] = json!({ "not": { "required": [self.unless] } });
        schema["then"] = json!({ "properties": { self.key: self.form.schema() } });
        schema
    }

    fn table(&self) -> Option<KeyTable> {
        self.keys.table()
    }
}

/// A short form and a long one.
#[derive(Clone, Copy)]
pub struct Either(pub &'static dyn Form, pub &'static dyn Form);

impl Form for Either {
    fn schema(&self) -> Json {
        json!({ "anyOf": [self.0.schema(), self.1.schema()] })
    }

    fn table(&self) -> Option<KeyTable> {
        self.0.table().or_else(|| self.1.table())
    }

    fn item(&self) -> Option<&'static dyn Form> {
        self.0.item().or_else(|| self.1.item())
    }

    fn entry(&self) -> Option<&'static dyn Form> {
        self.0.entry().or_else(|| self.1.entry())
    }
}

/// A section whose `type` decides on its other keys, as a function block's does on its pins.
/// The flag says whether users may add kinds of their own.
#[derive(Clone, Copy)]
pub struct Kinds(pub fn() -> Vec<Kind>, pub bool);

/// One of [`Kinds`].
#[derive(Debug, Clone)]
pub struct Kind {
    /// Its `type`.
    pub name: &'static str,
    /// Its other keys, each with whether it is required.
    pub keys: Vec<(&'static str, bool)>,
}

impl Form for Kinds {
    fn schema(&self) -> Json {
        let kinds = self.0();
        let names: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
        let rules: Vec<_> = kinds.iter().map(Kind::rule).collect();
        let own_kinds = self.1.then(|| Text.schema());
        let types = Vec::from_iter([json!({ "enum": names })].into_iter().chain(own_kinds));
        json!({ "required": ["type"], "properties": { "type": { "anyOf": types } }, "allOf": rules })
    }

    fn entry(&self) -> Option<&'static dyn Form> {
        Some(&Scalar)
    }
}

impl Kind {
    fn rule(&self) -> Json {
        let names = self.keys.iter().map(|(name, _)| *name).chain(["type"]);
        let properties: Map<_, _> =
            names.map(|name| (name.into(), List(&Scalar).schema())).collect();
        let required = self.keys.iter().filter(|(_, is_required)| *is_required);
        json!({
            "if": { "properties": { "type": { "const": self.name } } },
            "then": {
                "properties": properties,
                "required": required.map(|(name, _)| *name).collect::<Vec<_>>(),
                "additionalProperties": false,
            },
        })
    }
}

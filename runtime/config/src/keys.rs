//! The key table: each key that a file can hold, with its meaning and the form of its value.
//!
//! A section's keys are declared with [`keys!`](crate::keys!) beside the code that reads them, and
//! a file's table is the tree of its sections'. The reader takes names, ranges and choices from
//! it, and [`schema`] turns it into a JSON Schema, so the two cannot disagree.

mod forms;

pub use forms::{
    Choice, Either, Flag, Keys, Kind, Kinds, List, Named, Open, Scalar, Stricter, Text, Time,
    Whole, Words,
};
use serde_json::Map;
#[doc(hidden)]
pub use serde_json::Value as Json;
use serde_json::json;

/// Declares the keys of a section, as a constant with a field for each.
///
/// ```
/// takt_config::keys! {
///     LIGHT {
///         /// How bright it is, in per cent
///         level [required]: Whole<u8>(0, 100),
///         /// It flashes
///         flashes: Flag,
///     }
///     // This one also has the keys of `LIGHT`.
///     TOWER: LIGHT {
///         /// From the top down
///         tiers [alias "segments"]: List(&Keys(&LIGHT)),
///     }
/// }
///
/// fn level(section: &takt_config::reader::Section<'_>) -> Option<u8> {
///     section.read(LIGHT.level)
/// }
/// ```
///
/// A doc comment is what an editor shows. The compiler warns of a key that nothing reads.
#[macro_export]
macro_rules! keys {
    ($(
        $visibility:vis $table:ident $(: $first:ident $(+ $further:ident)*)? {$(
            $(#[doc = $doc:literal])+
            $key:ident $([$modifier:ident $($argument:literal)?])*:
                $form:ident $(<$value:ty>)? $(($($parameter:expr),*))?,
        )*}
    )*) => {$(
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        $visibility struct $table {
            $($visibility $key: $crate::keys::Key<$crate::keys::$form $(<$value>)?>,)*
        }

        $visibility const $table: $table = $table {$(
            $key: $crate::keys!(
                @key $key concat!($($doc),+), $form $(($($parameter),*))?
            )$(.$modifier($($argument)?))*,
        )*};

        impl $crate::keys::Form for $table {
            fn schema(&self) -> $crate::keys::Json {
                self.table().map($crate::keys::KeyTable::schema).unwrap_or_default()
            }

            fn table(&self) -> Option<$crate::keys::KeyTable> {
                // Built apart from the constant, so that its fields count as unread until they are.
                const TABLE: $crate::keys::KeyTable = $crate::keys::KeyTable {
                    includes: &[$(&$first $(, &$further)*)?],
                    keys: &[$(
                        &$crate::keys!(
                            @key $key concat!($($doc),+), $form $(::<$value>)? $(($($parameter),*))?
                        )$(.$modifier($($argument)?))*,
                    )*],
                };
                Some(TABLE)
            }
        }
    )*};
    (@key $key:ident $doc:expr, $($form:tt)+) => {{
        #[allow(unused_imports)]
        use $crate::keys::{
            Choice, Either, Flag, Keys, Kinds, List, Named, Open, Scalar, Text, Time, Whole, Words,
        };
        $crate::keys::Key::new(stringify!($key), $doc, $($form)+)
    }};
}

/// The version of every file format.
pub(crate) const VERSION: u64 = 1;

/// What a value may look like.
pub trait Form {
    /// As a JSON Schema.
    fn schema(&self) -> Json;

    /// Its keys, if it is a section.
    fn table(&self) -> Option<KeyTable> {
        None
    }

    /// The form of its items, if it is a list.
    fn item(&self) -> Option<&'static dyn Form> {
        None
    }

    /// The form of its entries, if the user names them.
    fn entry(&self) -> Option<&'static dyn Form> {
        None
    }
}

/// One key of a section.
#[derive(Clone, Copy)]
pub struct Key<F: ?Sized> {
    /// As the manual spells it.
    pub name: &'static str,
    pub(crate) alias: Option<&'static str>,
    doc: &'static str,
    pub(crate) is_required: bool,
    pub(crate) form: F,
}

#[doc(hidden)]
impl<F> Key<F> {
    pub const fn new(identifier: &'static str, doc: &'static str, form: F) -> Self {
        let name = match identifier.as_bytes() {
            [b'r', b'#', ..] => identifier.split_at(2).1,
            _ => identifier,
        };
        Self { name, alias: None, doc, is_required: false, form }
    }

    pub const fn required(mut self) -> Self {
        self.is_required = true;
        self
    }

    pub const fn alias(mut self, alias: &'static str) -> Self {
        self.alias = Some(alias);
        self
    }
}

impl<F: ?Sized> Key<F> {
    pub(crate) fn doc(&self) -> &'static str {
        self.doc.trim()
    }

    pub(crate) fn is_spelt(&self, written: &str) -> bool {
        same_word(self.name, written) || self.alias.is_some_and(|alias| same_word(alias, written))
    }
}

/// The keys of one section.
#[derive(Clone, Copy)]
pub struct KeyTable {
    #[doc(hidden)]
    pub includes: &'static [&'static dyn Form],
    #[doc(hidden)]
    pub keys: &'static [&'static Key<dyn Form>],
}

impl KeyTable {
    pub(crate) fn find(self, written: &str) -> Option<&'static Key<dyn Form>> {
        let own = self.keys.iter().copied().find(|key| key.is_spelt(written));
        own.or_else(|| self.includes.iter().find_map(|other| other.table()?.find(written)))
    }

    fn all(self) -> Vec<&'static Key<dyn Form>> {
        let included = self.includes.iter().filter_map(|other| other.table()).flat_map(Self::all);
        self.keys.iter().copied().chain(included).collect()
    }

    #[doc(hidden)]
    pub fn schema(self) -> Json {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        for key in self.all() {
            let mut form = key.form.schema();
            form["description"] = json!(key.doc());
            for name in [key.name].into_iter().chain(key.alias) {
                let earlier = properties.insert(name.into(), form.clone());
                debug_assert!(earlier.is_none(), "`{name}` is twice in one section's table");
            }
            required.extend(key.is_required.then_some(key.name));
        }
        let types = if required.is_empty() { json!(["object", "null"]) } else { json!("object") };
        json!({ "type": types, "properties": properties, "required": required, "additionalProperties": false })
    }
}

crate::keys! {
    pub(crate) VERSIONED {
        /// The format's version
        version [required]: Whole<u64>(VERSION, VERSION),
    }
}

/// The JSON Schema of a kind of file whose top level has these keys.
pub fn schema(title: &str, keys: &dyn Form) -> Json {
    let (mut schema, version) = (keys.schema(), VERSIONED.version);
    schema["properties"][version.name] = json!({ "const": VERSION, "description": version.doc() });
    if let Some(required) = schema["required"].as_array_mut() {
        required.insert(0, json!(version.name));
    }
    schema["type"] = json!("object");
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!(title);
    schema
}

/// Whether two spellings differ only in case, or in what stands between their words.
pub(crate) fn same_word(one: &str, other: &str) -> bool {
    let plain = |byte: u8| if b"- ".contains(&byte) { b'_' } else { byte.to_ascii_lowercase() };
    one.len() == other.len() && one.bytes().map(plain).eq(other.bytes().map(plain))
}

//! A file as a flat list of its values, for telling what an edit has changed.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::{Files, is_yaml};
use crate::yaml::{Node, Value};
use crate::{sheet, yaml};

/// Takt's own secrets are in files of their own, but a user's setpoint may be one.
const SECRET_WORDS: [&str; 5] = ["password", "passphrase", "passwd", "secret", "token"];
const WITHHELD: &str = "(withheld)";

/// What a file held when it was read.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileValues {
    /// From the root, with no link in it.
    pub path: String,
    /// Of its bytes.
    pub sha256: String,
    /// Each as it is written, under a name such as `recipes.m8.torque`. Secrets are withheld.
    pub values: BTreeMap<String, String>,
}

impl FileValues {
    /// A file that is neither YAML nor a table of points has no values.
    pub fn read(path: &Path, sha256: String) -> Self {
        let mut values = BTreeMap::new();
        let tree = Files::Disk.read(path).ok().and_then(|text| {
            let as_sheet = (!is_yaml(path)).then(|| sheet::parse(&text).ok()).flatten();
            as_sheet.or_else(|| yaml::parse(&text).ok())
        });
        if let Some((root @ Node { value: Value::Map(_), .. }, _)) = tree {
            flatten("", &root, &mut values);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        Self { path: path.display().to_string(), sha256, values }
    }
}

/// A line of a diagnostic, without the secret that it may quote.
pub fn without_secret(line: &str) -> String {
    let secret_key = |(at, _): &(usize, &str)| {
        line[..*at].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().is_some_and(is_secret)
    };
    match line.match_indices(": ").find(secret_key) {
        Some((at, _)) => format!("{}: {WITHHELD}", &line[..at]),
        None => line.into(),
    }
}

fn is_secret(name: &str) -> bool {
    let key = name.rsplit('.').next().unwrap_or(name).to_lowercase();
    key.rsplit('_').next().is_some_and(|last_word| SECRET_WORDS.contains(&last_word))
}

fn text(node: &Node) -> Option<&str> {
    if let Value::Text(text) = &node.value { Some(text) } else { None }
}

pub(crate) fn flatten(name: &str, node: &Node, values: &mut BTreeMap<String, String>) {
    let inner = |key: &str| if name.is_empty() { key.into() } else { format!("{name}.{key}") };
    let value = match &node.value {
        Value::Map(entries) if !entries.is_empty() => {
            return entries.iter().for_each(|(key, node)| flatten(&inner(key), node, values));
        }
        Value::List(items) => match items.iter().map(text).collect::<Option<Vec<_>>>() {
            Some(texts) => format!("[{}]", texts.join(", ")),
            None => {
                for (index, item) in items.iter().enumerate() {
                    flatten(&inner(&(index + 1).to_string()), item, values);
                }
                return;
            }
        },
        _ if is_secret(name) => WITHHELD.into(),
        _ => text(node).unwrap_or_default().into(),
    };
    values.insert(name.into(), value);
}

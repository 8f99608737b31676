//! Journals what has been edited in a machine's files, between two starts or before a reload.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::{Value, json};
use takt_config::Site;
use takt_config::values::FileValues;
use takt_journal::{Notices, Reader};

use crate::hashes::sha256;

const SUBJECT: &str = "files";
/// Keeps an event small enough for a broker, or a cell of a spreadsheet.
const CHANGES_IN_AN_EVENT: usize = 100;

/// Each machine's files as the journal last told of them. The machine file is the first.
pub(crate) struct FileAudit {
    notices: Notices,
    journalled: BTreeMap<String, Vec<FileValues>>,
}

impl FileAudit {
    pub(crate) fn recall(
        site: &Site,
        state: &Path,
        notices: Notices,
    ) -> Result<Self, takt_journal::Error> {
        let (reader, mut journalled) = (Reader::open(state)?, BTreeMap::new());
        for machine in &site.machines {
            let sources = reader.audited(&machine.name, SUBJECT)?;
            journalled.extend(sources.map(|sources| (machine.name.clone(), sources)));
        }
        Ok(Self { notices, journalled })
    }

    /// For a site whose files have just been accepted.
    pub(crate) fn record(&mut self, site: &Site, origin: &str) {
        for machine in &site.machines {
            let sources: Vec<_> = machine
                .sources
                .iter()
                .chain(&site.site_files)
                .map(|path| FileValues::read(path, sha256(path)))
                .collect();
            let events = events(self.journalled.get(&machine.name), &sources, origin);
            if self.notices.post_changes(&machine.name, &events, SUBJECT, &sources) {
                self.journalled.insert(machine.name.clone(), sources);
            }
        }
    }
}

fn events(
    old: Option<&Vec<FileValues>>,
    new: &[FileValues],
    origin: &str,
) -> Vec<(&'static str, Value)> {
    let hashes = |sources: &[FileValues]| -> Value {
        sources.iter().map(|source| (source.path.clone(), source.sha256.clone())).collect()
    };
    let Some(old) = old else {
        return vec![("files-recorded", json!({ "origin": origin, "files": hashes(new) }))];
    };
    if old == new {
        return Vec::new();
    }
    let changes: Vec<_> = pairs(old, new).flat_map(|(old, new)| changes(old, new)).collect();
    // An edit of a comment changes no value, and is still an edit.
    let lots = changes.chunks(CHANGES_IN_AN_EVENT).chain(changes.is_empty().then_some(&[][..]));
    let event = |lot| json!({ "origin": origin, "changes": lot, "files": hashes(new), "old_files": hashes(old) });
    lots.map(|lot| ("files-changed", event(lot))).collect()
}

/// Each file with what it was before, though it may have been moved or renamed.
fn pairs<'a>(
    old: &'a [FileValues],
    new: &'a [FileValues],
) -> impl Iterator<Item = (Option<&'a FileValues>, Option<&'a FileValues>)> {
    type Likeness = fn((usize, &FileValues), (usize, &FileValues)) -> bool;
    let likenesses: [Likeness; 3] = [
        |(_, old), (_, new)| old.path == new.path,
        |(_, old), (_, new)| Path::new(&old.path).file_name() == Path::new(&new.path).file_name(),
        |(old_place, _), (new_place, _)| old_place == new_place,
    ];
    let mut unpaired: Vec<_> = old.iter().enumerate().collect();
    let mut pairs: Vec<_> = new.iter().map(|source| (None, source)).collect();
    for is_alike in likenesses {
        for (place, (before, source)) in
            pairs.iter_mut().enumerate().filter(|(_, (before, _))| before.is_none())
        {
            let found = unpaired.iter().position(|&old| is_alike(old, (place, source)));
            *before = found.map(|index| unpaired.remove(index).1);
        }
    }
    let gone = unpaired.into_iter().map(|(_, old)| (Some(old), None));
    pairs.into_iter().map(|(old, new)| (old, Some(new))).chain(gone)
}

fn changes(old: Option<&FileValues>, new: Option<&FileValues>) -> Vec<Value> {
    let names: BTreeSet<_> = old.iter().chain(&new).flat_map(|it| it.values.keys()).collect();
    let file = new.or(old).map(|source| &source.path);
    let change = |name: &String| {
        let [old, new] = [old, new].map(|source| source?.values.get(name));
        (old != new).then(|| json!({ "file": file, "name": name, "old": old, "new": new }))
    };
    names.into_iter().filter_map(change).collect()
}

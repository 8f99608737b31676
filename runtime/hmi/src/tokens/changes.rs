//! What has become of the tokens between two states of their file, as events.

use serde_json::{Value, json};
use takt_journal::backup::TOKENS as FILE;

use super::{Holder, TokenFile, Verb};

/// First what `takt token` has noted, then whatever else differs, which someone has edited.
/// With no `old` state, nothing is known of where the tokens that are there came from.
pub(crate) fn events(old: Option<&TokenFile>, new: &TokenFile) -> Vec<(&'static str, Value)> {
    let mut holders = old.map_or(Vec::new(), |old| old.tokens.clone());
    let mut events = Vec::new();
    for change in new.changes.iter().filter(|it| old.is_none_or(|old| !old.changes.contains(it))) {
        let mut details = describe(&change.holder, &change.origin);
        details["changed_at"] = change.time.as_str().into();
        match change.verb {
            Verb::Added => {
                holders.push(change.holder.clone());
                events.push(("token-added", details));
            }
            Verb::Removed => {
                holders.retain(|holder| *holder != change.holder);
                events.push(("token-removed", details));
            }
        }
    }
    let mut gone: Vec<_> = holders.iter().filter(|it| !new.tokens.contains(it)).collect();
    for holder in new.tokens.iter().filter(|it| !holders.contains(it)) {
        let mut details = describe(holder, FILE);
        let is_same =
            |before: &&Holder| before.sha256 == holder.sha256 || before.name == holder.name;
        let Some(before) = gone.iter().position(is_same).map(|index| gone.remove(index)) else {
            events.push((if old.is_some() { "token-added" } else { "token-found" }, details));
            continue;
        };
        details["changes"] = differences(before, holder);
        events.push(("token-changed", details));
    }
    events.extend(gone.into_iter().map(|holder| ("token-removed", describe(holder, FILE))));
    events
}

fn describe(holder: &Holder, origin: &str) -> Value {
    json!({ "origin": origin, "name": holder.name, "role": holder.role })
}

fn differences(old: &Holder, new: &Holder) -> Value {
    let differences = [
        (old.name != new.name, "name", json!(old.name), json!(new.name)),
        (old.role != new.role, "role", json!(old.role), json!(new.role)),
        (old.sha256 != new.sha256, "token", json!("(withheld)"), json!("(withheld)")),
    ];
    let differing = differences.into_iter().filter(|(differs, ..)| *differs);
    differing.map(|(_, name, old, new)| json!({ "name": name, "old": old, "new": new })).collect()
}

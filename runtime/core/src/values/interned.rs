//! Words that a scan can hand on without owning them.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// A text that lasts as long as the process. Loading the same again takes no more room.
pub fn interned(text: &str) -> &'static str {
    static TEXTS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let text = texts.get(text).copied().unwrap_or_else(|| Box::leak(text.into()));
    texts.insert(text);
    text
}

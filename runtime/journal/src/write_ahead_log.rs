//! Bounds the write-ahead log. SQLite cannot empty it while another program is in the middle of
//! reading, and nobody can make that program stop.

use serde_json::json;

use crate::{Journal, Notices, store};

/// Longer than usual: readers have been in the way of SQLite's own checkpoints.
const LONG: u64 = 4 << 20;
const WARN_AT: u64 = 32 << 20;
const HOLD_AT: u64 = 256 << 20;

/// How far a reader has made the log grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LogLength {
    Normal,
    /// Operators are warned.
    Crowded,
    /// Machines are held, so that it grows no further.
    Full,
}

impl LogLength {
    /// Empties a long log if it can. Under `store_bytes`, the log may take no more than the store.
    pub(crate) fn after_emptying(journal: &Journal, store_bytes: Option<u64>) -> Self {
        let [_, log, _] = store::files(&journal.folder);
        let bytes = || log.metadata().map_or(0, |log| log.len());
        if bytes() > LONG {
            // A full disk shows at the next commit.
            let _ = store::checkpoint(&journal.store);
        }
        let hold_at = store_bytes.unwrap_or(HOLD_AT).clamp(2 * LONG, HOLD_AT);
        match bytes() {
            bytes if bytes >= hold_at => Self::Full,
            bytes if bytes >= WARN_AT.min(hold_at / 4 * 3) => Self::Crowded,
            _ => Self::Normal,
        }
    }

    /// Journals a change to this length.
    pub(crate) fn tell(self, notices: &Notices, machine: &str) {
        if self == Self::Normal {
            return notices.post(machine, "reader-ended", json!({}));
        }
        let text = "Another program keeps a read of journal.sqlite open, so its log grows. End it";
        let details = json!({ "holds_machines": self == Self::Full, "text": text });
        notices.post(machine, "reader-blocks-log", details);
    }
}

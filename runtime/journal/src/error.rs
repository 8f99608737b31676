//! What can go wrong with a journal.

use std::path::PathBuf;

/// Why the journal cannot do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another daemon has the state folder.
    #[error("another Takt daemon is using it")]
    InUse,
    /// A simulation was started on the state of a real machine.
    #[error("it belongs to the real machine {0}. Give the simulation another --state-dir")]
    Real(String),
    /// No daemon has ever run there.
    #[error("it holds no journal")]
    Missing,
    /// The store is from a later release.
    #[error("its journal has format version {0}, which only a later Takt reads")]
    Newer(u32),
    /// The store is not what Takt left. It is never replaced.
    #[error("its journal is damaged: {0}. Move journal.sqlite* away, then use `takt restore`")]
    Damaged(String),
    /// A filter names a machine that has never run there.
    #[error("its journal has no machine `{name}`, only: {}", known.join(", "))]
    NoSuchMachine {
        /// What was asked for.
        name: String,
        /// What there is.
        known: Vec<String>,
    },
    /// A time or a shift that was asked for does not exist.
    #[error("{0}")]
    Selection(String),
    /// The store cannot be read or written.
    #[error("journal: {0}")]
    Store(rusqlite::Error),
    /// A file that was named cannot be used.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: String,
    },
    /// A stored record cannot be read.
    #[error("journal: {0}")]
    Json(#[from] serde_json::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::DatabaseCorrupt | rusqlite::ErrorCode::NotADatabase) => {
                Self::Damaged(error.to_string())
            }
            _ => Self::Store(error),
        }
    }
}

//! Tells whether a machine's files have changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use takt_config::MachineFile;

/// The SHA-256 of each of a machine's files.
pub(crate) type Hashes = BTreeMap<PathBuf, String>;

/// Empty for a file that cannot be read.
pub(crate) fn sha256(path: &Path) -> String {
    let digest = std::fs::read(path)
        .map(|bytes| Sha256::digest(bytes).iter().map(|it| format!("{it:02x}")).collect());
    digest.unwrap_or_default()
}

pub(crate) fn hashes(file: &MachineFile) -> Hashes {
    file.sources.iter().map(|path| (path.clone(), sha256(path))).collect()
}

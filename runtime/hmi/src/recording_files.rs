//! Where a machine's flight recordings lie.

use std::io;
use std::path::{Path, PathBuf};

use takt_engine::recorder::Recording;

/// The folder of a machine's recordings, in the state folder.
pub fn folder_of(state: &Path, machine: &str) -> PathBuf {
    state.join("recordings").join(machine)
}

/// The recordings in a folder, by name, and so from the oldest.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|it| it == Recording::EXTENSION));
    paths.sort();
    Ok(paths)
}

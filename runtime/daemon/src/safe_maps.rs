//! The daemon's own copy of its outputs' wiring, in the state folder, for `takt io safe` after its death.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use takt_config::MachineFile;

const FOLDER: &str = "safe";

/// Leaves the maps of just these machines. One that is unchanged is not written again, so a full disk does not stop a start.
pub(crate) fn store<'a>(
    state: &Path,
    machines: impl IntoIterator<Item = &'a MachineFile>,
) -> io::Result<()> {
    let (folder, mut stale) = (state.join(FOLDER), stored(state)?);
    std::fs::create_dir_all(&folder)?;
    for machine in machines {
        let (path, map) =
            (folder.join(format!("{}.yaml", machine.name)), machine.wiring.safe_map());
        stale.retain(|it| *it != path);
        if std::fs::read_to_string(&path).ok().as_ref() != Some(&map) {
            let mut file = tempfile::NamedTempFile::new_in(&folder)?;
            file.write_all(map.as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(path)?;
        }
    }
    stale.into_iter().try_for_each(std::fs::remove_file)?;
    std::fs::File::open(folder)?.sync_all()
}

/// The maps that the last daemon on this state folder left.
pub fn stored(state: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = match state.join(FOLDER).read_dir() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut paths = entries.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|it| it == "yaml"));
    Ok(paths)
}

//! The folder of files in a backup.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};

use rusqlite::Connection;

use super::about;
use crate::Error;

const MOST_BYTES: u64 = 64 << 20;
const MOST_ENTRIES: usize = 10_000;

pub(super) struct FoundFiles {
    relative: PathBuf,
    mode: u32,
    content: Vec<u8>,
}

/// The regular files under `folder`, through links, without the state folder and hidden folders.
pub(super) fn find(folder: &Path, state: &Path) -> Result<Vec<FoundFiles>, Error> {
    let (state, mut found, mut bytes) = (state.canonicalize()?, Vec::new(), 0);
    let (mut waiting, mut entries) = (vec![PathBuf::new()], 0);
    while let Some(inner) = waiting.pop() {
        for entry in
            fs::read_dir(folder.join(&inner)).map_err(|it| about(&folder.join(&inner), it))?
        {
            let entry = entry?;
            let (path, relative) = (entry.path(), inner.join(entry.file_name()));
            let metadata = path.metadata().map_err(|cause| about(&path, cause))?;
            (entries, bytes) =
                (entries + 1, bytes + u64::from(metadata.is_file()) * metadata.len());
            if entries > MOST_ENTRIES || bytes > MOST_BYTES {
                return Err(about(
                    folder,
                    "it holds more than the limit of 10,000 files or 64 MiB",
                ));
            }
            let is_hidden = entry.file_name().as_bytes().starts_with(b".");
            if metadata.is_file() {
                let content = fs::read(&path).map_err(|cause| about(&path, cause))?;
                found.push(FoundFiles { relative, mode: metadata.permissions().mode(), content });
            } else if metadata.is_dir() && !is_hidden && path.canonicalize()? != state {
                waiting.push(relative);
            }
        }
    }
    Ok(found)
}

pub(super) fn keep(backup: &Connection, found: &[FoundFiles]) -> Result<(), Error> {
    for FoundFiles { relative, mode, content } in found {
        let row = (relative.as_os_str().as_bytes(), mode, content);
        backup.execute("INSERT INTO backup_files VALUES (?, ?, ?)", row)?;
    }
    Ok(())
}

/// Gives how many files the backup has.
pub(super) fn put_back(
    backup: &Connection,
    folder: &Path,
    overwrite: bool,
) -> Result<usize, Error> {
    let mut query = backup.prepare("SELECT path, mode, content FROM backup_files")?;
    let kept = query.query_map([], |row| {
        let relative = OsString::from_vec(row.get(0)?).into();
        Ok(FoundFiles { relative, mode: row.get(1)?, content: row.get(2)? })
    })?;
    let kept: Vec<FoundFiles> = kept.collect::<Result<_, _>>()?;
    for FoundFiles { relative, content, .. } in &kept {
        if !relative.components().all(|it| matches!(it, Component::Normal(_))) {
            return Err(about(relative, "the backup names a file outside its folder"));
        }
        let path = folder.join(relative);
        if !overwrite && fs::read(&path).is_ok_and(|present| present != *content) {
            return Err(about(
                &path,
                "it differs from the backup's. Give --overwrite to replace it",
            ));
        }
    }
    for FoundFiles { relative, mode, content } in &kept {
        let path = folder.join(relative);
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            let mut options = File::options();
            let mut file =
                options.write(true).create(true).truncate(true).mode(mode & 0o777).open(&path)?;
            file.write_all(content)?;
            file.sync_all()
        };
        write().map_err(|cause| about(&path, cause))?;
    }
    Ok(kept.len())
}

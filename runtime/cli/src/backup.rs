//! `takt backup`, `takt restore` and `takt compact`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use takt_config::{Files, ProgramSource, Site, is_yaml};
use takt_journal::Journal;
use takt_journal::backup::{self, Contents, RestoreOptions};

use crate::arguments::State;
use crate::outcome::{Outcome, in_state_folder};
use crate::output::{complain, print};

#[derive(Args)]
pub(crate) struct Backup {
    /// The backup's file
    archive: PathBuf,
    #[command(flatten)]
    state: State,
    /// The folder of the machine files and I/O maps [default: only the journal]
    #[arg(long, value_name = "FOLDER")]
    files: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(crate) struct Restore {
    #[command(flatten)]
    backup: Backup,
    /// Replace files that differ from the backup's
    #[arg(long, requires = "files")]
    overwrite: bool,
    /// How many sequence numbers and serials to skip [default: 1,000,000, and 10 for each second
    /// since the backup]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..1 << 40))]
    skip: Option<u64>,
}

pub(crate) fn back_up(options: &Backup, programs: &dyn ProgramSource) -> Outcome {
    for source in options.files.iter().flat_map(|folder| left_out(folder, programs)) {
        complain(format!("warning: {} is outside --files, and is not backed up", source.display()));
    }
    let done =
        backup::back_up(&options.state.state_dir, options.files.as_deref(), &options.archive);
    options.tell("backed up", done)
}

/// What the machine files and site files in `folder` need from outside it.
fn left_out(folder: &Path, programs: &dyn ProgramSource) -> BTreeSet<PathBuf> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let sites = files
        .filter(|path| is_yaml(path))
        .filter_map(|path| Site::load(Files::Disk, &[path], programs).ok());
    // A link inside the folder is followed, so only `..` or a root leads out of it.
    let is_outside = |path: &PathBuf| {
        let whole = path.canonicalize().ok().zip(folder.canonicalize().ok());
        (!path.starts_with(folder) || path.iter().any(|it| it == ".."))
            && whole.is_some_and(|(path, folder)| !path.starts_with(folder))
    };
    sites.flat_map(|it| it.machines).flat_map(|it| it.sources).filter(is_outside).collect()
}

pub(crate) fn restore(Restore { backup: options, overwrite, skip }: &Restore) -> Outcome {
    let mut how = RestoreOptions::default();
    (how.files, how.overwrite, how.skip) = (options.files.as_deref(), *overwrite, *skip);
    options.tell("restored", backup::restore(&options.archive, &options.state.state_dir, how))
}

pub(crate) fn compact(state: &Path) -> Outcome {
    let (before, after) = Journal::compact(state).map_err(|error| in_state_folder(state, error))?;
    let [before, after] = [before, after].map(|bytes| bytes as f64 / 1e6);
    Ok(print(format_args!("the journal took {before:.1} MB, and takes {after:.1} MB"))?)
}

impl Backup {
    fn tell(&self, verb: &str, done: Result<Contents, takt_journal::Error>) -> Outcome {
        let contents = done.map_err(|error| in_state_folder(&self.state.state_dir, error))?;
        if self.json {
            return Ok(print(serde_json::json!(contents))?);
        }
        let files = match self.files {
            Some(_) => format!("{} files", contents.files),
            None => "no files, since --files was not given".into(),
        };
        print(format_args!("{verb} the journal as of {}, and {files}", contents.time))?;
        for it in &contents.machines {
            print(format_args!(
                "{}: next seq {}, next serial {}",
                it.machine, it.next_seq, it.next_serial
            ))?;
        }
        Ok(())
    }
}

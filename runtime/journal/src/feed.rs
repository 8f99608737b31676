//! A rotated JSON Lines copy of one machine's parts or events.
//!
//! The feed stores no cursor: its last whole line says how far it has come. So after a crash or a
//! failed write it cuts off a torn line and goes on from the store, with no gap and no repeat.
//!
//! Others may take the file away. One that was renamed still has its lines, so the feed goes on
//! after them. One that was removed or emptied may never have been read, so its lines are written
//! again: once, or an importer that removes what it has read would get them for ever.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use serde_json::Value;
use takt_config::FeedSettings;

use crate::Error;
use crate::progress::Progress;
use crate::state_folder::FEEDS;
use crate::store::lines_after;

/// A feed that is far behind must not keep a part waiting for its commit.
const LINES_AT_A_TIME: usize = 256;
/// How often a file with nothing to write is looked for, and one that has failed is tried again.
const PAUSE: Duration = Duration::from_millis(250);

fn path(state: &Path, machine: &str, stream: &str) -> PathBuf {
    state.join(FEEDS).join(format!("{machine}.{stream}.jsonl"))
}

fn rotated(path: &Path, age: u32) -> PathBuf {
    if age == 0 { path.into() } else { path.with_added_extension(age.to_string()) }
}

struct Open {
    file: File,
    bytes: u64,
    seq: i64,
    /// The last `seq` that was in the file when it was last seen under its name.
    seen_in_place: i64,
}

pub(crate) struct Feed {
    path: PathBuf,
    machine: String,
    stream: &'static str,
    settings: FeedSettings,
    open: Option<Open>,
    /// An empty file starts after this `seq`, or after that of the latest rotated file.
    resume_after: i64,
    /// The lines up to this `seq` have been in an earlier file too.
    repeated_through: i64,
    due: Instant,
}

impl Feed {
    pub(crate) fn new(
        state: &Path,
        machine: &str,
        stream: &'static str,
        settings: FeedSettings,
    ) -> Self {
        Self {
            path: path(state, machine, stream),
            machine: machine.into(),
            stream,
            settings,
            open: None,
            resume_after: 0,
            repeated_through: 0,
            due: Instant::now(),
        }
    }

    /// The last `seq` that it is known to have.
    pub(crate) fn written(&self) -> i64 {
        self.open.as_ref().map_or(0, |open| open.seq)
    }

    pub(crate) fn sync(&self) -> io::Result<()> {
        self.open.iter().try_for_each(|open| open.file.sync_data())
    }

    /// Writes some more lines if there are any, and tells whether it has more to do at once.
    pub(crate) fn follow(&mut self, store: &Connection, progress: &Progress) -> bool {
        let stored = progress.stored.load(SeqCst);
        let has_work = self.open.as_ref().is_some_and(|open| open.seen_in_place < stored);
        if !has_work && Instant::now() < self.due {
            return false;
        }
        self.due = Instant::now() + PAUSE;
        let reached = self.catch_up(store, stored);
        if let Ok(seq) = reached {
            progress.written.store(seq, SeqCst);
        }
        let path = self.path.display();
        progress.file_fault.set(reached.as_ref().err().map(|cause| format!("{path}: {cause}")));
        reached.is_ok_and(|seq| seq < stored)
    }

    /// Writes some more lines on the way to `stored`, and gives the `seq` that it has reached.
    fn catch_up(&mut self, store: &Connection, stored: i64) -> Result<i64, Error> {
        let mut open = match self.open.take() {
            Some(open) => self.in_place(open)?,
            None => self.reopen()?,
        };
        if open.seq < stored {
            let lines = lines_after(store, &self.machine, self.stream, open.seq, LINES_AT_A_TIME)?;
            // A restore skips numbers.
            let reached = lines.last().map_or(stored, |(seq, _)| *seq);
            for (seq, line) in lines {
                if open.bytes >= self.settings.file_bytes {
                    open.file.sync_data()?;
                    self.rotate()?;
                    open = self.begin_after(open.seq)?;
                }
                let line = line + "\n";
                let written = open.file.write_all(line.as_bytes());
                written.inspect_err(|_| drop(open.file.set_len(open.bytes)))?;
                (open.bytes, open.seq) = (open.bytes + line.len() as u64, seq);
            }
            open.seq = reached;
        }
        Ok(self.open.insert(open).seq)
    }

    /// `open` if it is still the feed's file as it was left, and otherwise its successor.
    fn in_place(&mut self, open: Open) -> io::Result<Open> {
        let own = open.file.metadata()?;
        let is_own = |named: fs::Metadata| (named.dev(), named.ino()) == (own.dev(), own.ino());
        let is_whole = own.nlink() > 0 && own.len() == open.bytes;
        if is_whole && self.path.metadata().is_ok_and(is_own) {
            return Ok(Open { seen_in_place: open.seq, ..open });
        }
        tracing::info!(path = %self.path.display(), "the feed's file has been taken away or cut");
        if is_whole {
            return self.begin_after(open.seen_in_place);
        }
        self.resume_after = self.repeated_through.min(open.seq);
        self.repeated_through = self.repeated_through.max(open.seq);
        self.reopen()
    }

    fn begin_after(&mut self, seq: i64) -> io::Result<Open> {
        (self.resume_after, self.repeated_through) = (seq, self.repeated_through.max(seq));
        self.reopen()
    }

    fn rotate(&self) -> io::Result<()> {
        let aged = |age| rotated(&self.path, age);
        let mut present = (0..self.settings.files).rev().filter(|&age| aged(age).exists());
        present.try_for_each(|age| fs::rename(aged(age), aged(age + 1)))
    }

    fn reopen(&mut self) -> io::Result<Open> {
        self.path.parent().map(fs::create_dir_all).transpose()?;
        let file = File::options().create(true).read(true).append(true).open(&self.path)?;
        let (bytes, seq) = last_line(&file)?.unwrap_or_else(|| {
            (0, self.resume_after.max(last_seq(&rotated(&self.path, 1)).unwrap_or(0)))
        });
        file.set_len(bytes)?;
        let first_line = BufReader::new((&file).take(bytes)).split(b'\n').next().transpose()?;
        let before = first_line.and_then(|line| parse(&line)).map_or(seq, |(first, _)| first - 1);
        self.repeated_through = self.repeated_through.max(before);
        Ok(Open { file, bytes, seq, seen_in_place: seq })
    }
}

/// Shows `visit` the sound lines of a feed that follow `seq`, and gives the last `seq` reached.
pub(crate) fn read_after(
    state: &Path,
    machine: &str,
    stream: &str,
    mut seq: i64,
    mut visit: impl FnMut(Value) -> Result<(), Error>,
) -> Result<i64, Error> {
    let path = path(state, machine, stream);
    let files =
        (0..).map(|age| (age, rotated(&path, age))).map(|(age, file)| (age, last_seq(&file), file));
    // Just after a rotation, the current file has no line yet.
    let ahead = files.take_while(|(age, last, _)| last.map_or(*age == 0, |last| last > seq));
    let ahead: Vec<_> = ahead.filter_map(|(_, last, path)| last.and(Some(path))).collect();
    for path in ahead.iter().rev() {
        for line in BufReader::new(File::open(path)?).split(b'\n') {
            if let Some((next, line)) = parse(&line?).filter(|(next, _)| *next > seq) {
                visit(line)?;
                seq = next;
            }
        }
    }
    Ok(seq)
}

fn parse(line: &[u8]) -> Option<(i64, Value)> {
    let line: Value = serde_json::from_slice(line).ok()?;
    Some((line["seq"].as_i64()?, line))
}

fn last_seq(path: &Path) -> Option<i64> {
    Some(last_line(&File::open(path).ok()?).ok()??.1)
}

/// Where the last sound line ends, and its `seq`.
fn last_line(file: &File) -> io::Result<Option<(u64, i64)>> {
    let length = file.metadata()?.len();
    // A power cut can leave a long run of zeros at the end.
    for window in [1 << 13, 1 << 20, 1 << 26].map(|bytes| length.min(bytes)) {
        let (mut tail, mut end) = (vec![0; window as usize], length);
        file.read_exact_at(&mut tail, length - window)?;
        for line in tail.split_inclusive(|&byte| byte == b'\n').rev() {
            if let Some((seq, _)) = line.strip_suffix(b"\n").and_then(parse) {
                return Ok(Some((end, seq)));
            }
            end -= line.len() as u64;
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests;

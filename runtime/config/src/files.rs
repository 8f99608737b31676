//! Where files come from, and the one place that turns their bytes into text.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

const MAX_BYTES: u64 = 2 << 20;

/// A source of files.
#[derive(Debug, Clone, Copy)]
pub enum Files {
    /// The file system.
    Disk,
    /// Paths and texts built into the binary.
    Bundled(&'static [(&'static str, &'static str)]),
}

impl Files {
    /// A file's text, whatever its encoding and its line ends.
    pub fn read(self, path: &Path) -> io::Result<String> {
        let Self::Bundled(files) = self else { return decode(&read_bytes(path)?, path) };
        let found = files.iter().find(|(name, _)| Path::new(name) == without_dots(path));
        found.map(|(_, text)| (*text).into()).ok_or_else(|| io::Error::other("it is not built in"))
    }
}

/// The path that `written` means in the file `referrer`.
pub(crate) fn beside(referrer: &Path, written: &str) -> PathBuf {
    referrer.parent().unwrap_or(referrer).join(written.replace('\\', "/"))
}

/// Whether its extension says so, in any case.
pub fn is_yaml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("yaml") || it.eq_ignore_ascii_case("yml"))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !plain.pop() {
            plain.push(component);
        }
    }
    plain
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than the limit of 2 MiB"));
    }
    Ok(bytes)
}

/// The text of the file at `path`, in whichever encoding an editor saved these bytes.
pub fn decode(bytes: &[u8], path: &Path) -> io::Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if is_mostly_utf8(bytes) => (UTF_8, 0),
        _ => {
            tracing::warn!("{} is not UTF-8, so it is read as Windows-1252", path.display());
            (WINDOWS_1252, 0)
        }
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let line =
            text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count() + 1;
        let cause = format!("line {line} is not {} as the rest is", encoding.name());
        return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ").nfc().collect())
}

/// One stray byte must not turn every accent of a UTF-8 file into two wrong letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let accents = bytes.utf8_chunks().flat_map(|it| it.valid().chars()).filter(|c| !c.is_ascii());
    accents.count() >= bytes.utf8_chunks().map(|it| it.invalid().len()).sum()
}

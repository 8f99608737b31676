//! Who may use the web API: named tokens with a role, kept as hashes in the state folder.
//!
//! A token is 192 random bits, so a plain SHA-256 is enough to make the file useless to its reader.
//! The file also notes its latest changes, so that a daemon can journal those made while it was down.

pub(crate) mod changes;

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use takt_journal::Timestamp;
use takt_journal::backup::TOKENS as FILE;

const VERSION: u32 = 1;
/// So that `web NAME ADDRESS` fits an event's origin.
const LONGEST_NAME: usize = 20;
const MOST_TOKENS: usize = 200;
const MOST_CHANGES: usize = 200;

/// What a token's holder may do. Each role includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// Reads.
    Viewer,
    /// Runs the machine.
    Operator,
    /// Changes setpoints, and forces signals.
    Engineer,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Who has a token.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Holder {
    /// What the journal calls them.
    pub name: String,
    /// What they may do.
    pub role: Role,
    sha256: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TokenFile {
    version: u32,
    tokens: Vec<Holder>,
    /// From the oldest.
    #[serde(default)]
    changes: Vec<Change>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Change {
    time: String,
    origin: String,
    verb: Verb,
    holder: Holder,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verb {
    Added,
    Removed,
}

impl Default for TokenFile {
    fn default() -> Self {
        Self { version: VERSION, tokens: Vec::new(), changes: Vec::new() }
    }
}

impl TokenFile {
    pub(crate) fn holder_of(&self, token: &str) -> Option<Holder> {
        let sha256 = hex(&Sha256::digest(token));
        self.tokens.iter().find(|holder| holder.sha256 == sha256).cloned()
    }
}

/// The tokens of a state folder. The file is read at each use, so a change needs no restart.
#[derive(Debug, Clone)]
pub struct Tokens {
    folder: PathBuf,
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Who runs this process, as the journal is to call them.
fn origin() -> String {
    let uid = fs::metadata("/proc/self").map_or("unknown".into(), |own| own.uid().to_string());
    let sudo = std::env::var("SUDO_USER").map(|user| format!(", sudo by {user}"));
    format!("takt token uid {uid}{}", sudo.unwrap_or_default())
}

impl Tokens {
    /// Of this state folder.
    pub fn of(folder: &Path) -> Self {
        Self { folder: folder.into() }
    }

    /// Everyone who has a token.
    pub fn holders(&self) -> io::Result<Vec<Holder>> {
        Ok(self.read().map_err(io::Error::other)?.tokens)
    }

    pub(crate) fn read(&self) -> Result<TokenFile, Unreadable> {
        let bytes = match fs::read(self.folder.join(FILE)) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(TokenFile::default());
            }
            Err(cause) => return Err(Unreadable::System(cause.to_string())),
        };
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        // The parser's own words may quote the file, and go to the journal.
        let file: TokenFile = serde_json::from_slice(json)
            .map_err(|cause| Unreadable::Damaged { line: cause.line(), column: cause.column() })?;
        match file.version {
            VERSION => Ok(file),
            other => Err(Unreadable::Version(other)),
        }
    }

    /// Makes a token, and gives it. It cannot be had again.
    pub fn add(&self, name: &str, role: Role) -> io::Result<String> {
        let plain = name.chars().all(|it| it.is_alphanumeric() || "-_.@".contains(it));
        if !plain || !(1..=LONGEST_NAME).contains(&name.len()) {
            let cause = format!("a name is 1 to {LONGEST_NAME} bytes of letters, digits and -_.@");
            return Err(io::Error::other(cause));
        }
        let mut random = [0; 24];
        getrandom::fill(&mut random).map_err(|cause| io::Error::other(cause.to_string()))?;
        let token = format!("takt_{}", hex(&random));
        fs::create_dir_all(&self.folder)?;
        self.edit(|holders| {
            if holders.iter().any(|holder| holder.name == name) {
                return Err(EditError::Taken(name.into()));
            }
            if holders.len() >= MOST_TOKENS {
                return Err(EditError::TooMany);
            }
            let holder = Holder { name: name.into(), role, sha256: hex(&Sha256::digest(&token)) };
            holders.push(holder.clone());
            Ok((Verb::Added, holder))
        })?;
        Ok(token)
    }

    /// Revokes a token.
    pub fn remove(&self, name: &str) -> io::Result<()> {
        self.edit(|holders| {
            let index = holders.iter().position(|holder| holder.name == name);
            let index = index.ok_or_else(|| EditError::Unknown(name.into()))?;
            Ok((Verb::Removed, holders.remove(index)))
        })
    }

    fn edit(
        &self,
        edit: impl FnOnce(&mut Vec<Holder>) -> Result<(Verb, Holder), EditError>,
    ) -> io::Result<()> {
        let owner = fs::metadata(&self.folder)?;
        let create = |path: &Path| {
            let file =
                File::options().write(true).create(true).truncate(true).mode(0o640).open(path)?;
            // Root's file must be readable to the daemon; anyone else's stays their own.
            let _ = fchown(&file, Some(owner.uid()), Some(owner.gid()));
            Ok::<_, io::Error>(file)
        };
        let lock = create(&self.folder.join("tokens.lock"))?;
        lock.lock()?;
        let mut stored = self.read().map_err(io::Error::other)?;
        let (verb, holder) = edit(&mut stored.tokens).map_err(io::Error::other)?;
        let time = format!("{:.3}", Timestamp::now());
        stored.changes.push(Change { time, origin: origin(), verb, holder });
        stored.changes.drain(..stored.changes.len().saturating_sub(MOST_CHANGES));
        let draft = self.folder.join("tokens.new");
        let mut file = create(&draft)?;
        file.write_all(&serde_json::to_vec_pretty(&stored)?)?;
        file.sync_all()?;
        fs::rename(draft, self.folder.join(FILE))?;
        File::open(&self.folder)?.sync_all()
    }
}

/// Why the tokens' file cannot be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Unreadable {
    /// In the operating system's words.
    #[error("{FILE}: {0}")]
    System(String),
    #[error("{FILE}: it is damaged at line {line}, column {column}")]
    Damaged { line: usize, column: usize },
    #[error("{FILE}: this Takt reads version {VERSION}, not {0}")]
    Version(u32),
}

#[derive(Debug, thiserror::Error)]
enum EditError {
    #[error("`{0}` has a token already; remove it first")]
    Taken(String),
    #[error("there can be at most {MOST_TOKENS} tokens")]
    TooMany,
    #[error("`{0}` has no token")]
    Unknown(String),
}
